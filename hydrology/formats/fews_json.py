"""Delft-FEWS PI time series in JSON."""

import json
import re
from collections.abc import Mapping
from typing import Any

from hydrology.engine.faults import InputError, refusal
from hydrology.engine.series import Readings, ReadOptions
from hydrology.formats.entries import EntryList
from hydrology.formats.fews_pi import (
    PiSeries,
    add_event,
    pi_columns,
    pi_zone,
    written_events,
    written_header,
    written_offset_s,
)
from hydrology.formats.limits import MOST_ROWS, require_within
from hydrology.formats.series_file import Column


def is_json(opening: str) -> bool:
    return bool(re.match(r'\{\s*["}]|\[\s*[\[{\]]', opening))


class _Gatherer:
    """Takes each event as it is parsed, so that a million of them are never held as dictionaries."""

    def __init__(self, name: str) -> None:
        self.name, self.count, self.events = name, 0, EntryList(name, "event")

    def __call__(self, keys: dict[str, Any]) -> Any:
        if "date" in keys and ("value" in keys or "flag" in keys):
            self.count += 1
            add_event(self.events, self.count, keys)
            return None
        if not isinstance(keys.get("header"), dict):
            return keys
        events, self.events = self.events, EntryList(self.name, "event")
        listed = keys.get("events") or []
        if not isinstance(listed, list) or listed.count(None) != len(listed) or len(listed) != len(events):
            raise refusal("each of a series' events needs a date, a time and a value.", spot=self.name)
        return PiSeries(keys["header"], events)


def read_pi_json(name: str, text: str, options: ReadOptions) -> list[Column]:
    require_within(name, text.count("{") + text.count("["), 2 * MOST_ROWS, "objects and lists")
    try:
        document = json.loads(text, object_hook=_Gatherer(name), parse_int=str, parse_float=str)
    except InputError:
        raise
    except RecursionError:
        raise refusal("is nested too deep.", spot=name) from None
    except ValueError as error:
        raise refusal(f"is not valid JSON: {error}.", spot=name) from None
    series = document.get("timeSeries") if isinstance(document, dict) else None
    if not isinstance(series, list) or not all(isinstance(one, PiSeries) for one in series):
        raise refusal("is JSON, but not FEWS PI: it needs a list timeSeries, each with header and events.", spot=name)
    zone = document.get("timeZone") or document.get("daylightSavingObservingTimeZone") or ""
    return pi_columns(series, pi_zone(name, str(zone)), options)


def write_pi_json(columns: Mapping[str, Readings], *, synthetic: bool = False) -> bytes:
    offset_s, series = written_offset_s(columns), []
    for name, readings in columns.items():
        header = json.dumps(written_header(name, readings, offset_s, synthetic=synthetic))
        events = ",\n".join(map(json.dumps, written_events(readings, offset_s)))
        series.append(f'{{"header": {header}, "events": [\n{events}\n]}}')
    return f'{{"version": "1.23", "timeZone": "{offset_s / 3600}", "timeSeries": [{", ".join(series)}]}}\n'.encode()
