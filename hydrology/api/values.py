"""A series' values as the API takes and gives them."""

import json
import re
from collections import Counter
from datetime import datetime
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from hydrology.api.parts import with_nulls
from hydrology.engine.clock import iso_texts
from hydrology.engine.faults import refusal, suggest
from hydrology.engine.quality import FlaggedValues
from hydrology.engine.schema import Number, Spec, Text, validate
from hydrology.engine.series import Flag, Readings, ReadOptions
from hydrology.formats.dates import YEARS
from hydrology.formats.reading import open_series_file
from hydrology.series_models import KEY_PATTERN, Series

MOST_JSON_VALUES = 1_000_000
MOST_JSON_BYTES = 64 * 2**20
MOST_SERIES_AT_ONCE = 5000
_FLAGS = {flag.word: flag for flag in Flag}


class Pushed(Spec):
    times: Annotated[list[str], Field(fail_fast=True)]
    values: Annotated[list[Number | None], Field(fail_fast=True)]
    flags: Annotated[list[str], Field(fail_fast=True)] | None = None
    unit: Text = ""
    issued: str | None = None

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        """What was pulled can be pushed."""
        return {key: value for key, value in data.items() if key not in ("key", "timezone", "stamp", "synthetic")}

    def check(self) -> None:
        for key, own in (("values", self.values), ("flags", self.flags)):
            if own is not None and len(own) != len(self.times):
                raise refusal(f"has {len(own)} entries, and times has {len(self.times)}.", key)
        for index, word in enumerate(self.flags or ()):
            if word not in _FLAGS:
                raise refusal(f"is not a flag; {suggest(word[:60], _FLAGS)}", "flags", index)


def seconds_of(text: str, *path: str | int) -> int:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None:
        cure = "; in an address, write + as %2B" * (text[-6:-5] == " " and text[-3:-2] == ":")
        raise refusal(f"{text[:60]!r} is not a time with an offset, like 2026-07-23T06:00+02:00{cure}.", *path)
    if moment.year not in YEARS or moment.microsecond:
        raise refusal(f"{text[:60]} must be a whole second in the years {YEARS[0]} to {YEARS[-1]}.", *path)
    return int(moment.timestamp())


def read_push(
    series: Series, name: str, content: bytes, options: ReadOptions, column: str | None
) -> tuple[Readings, int | None]:
    """With the issue time, if the content states one."""
    if (data := _own_json(content)) is None:
        file = open_series_file(name or "the body", content, options, series.timezone)
        found = file.find(column)
        return file.readings(found), found.issued
    return read_json_push(series, data)


def read_json_push(series: Series, data: Any) -> tuple[Readings, int | None]:
    if not isinstance(data, dict):
        raise refusal("expected the keys times and values.")
    pushed = validate(Pushed, data)
    times = np.array([seconds_of(text, "times", index) for index, text in enumerate(pushed.times)], np.int64)
    flags = None if pushed.flags is None else np.array([_FLAGS[word] for word in pushed.flags], np.uint8)
    values, stamp = np.array(pushed.values, np.float64), data.get("stamp") or ""
    if stamp not in ("", "start", "end", "instant"):
        raise refusal("expected start, end or instant.", "stamp")
    if data.get("synthetic") and not series.synthetic:
        raise refusal(f"these values are synthetic, and {series.key} is not labelled so.", "synthetic")
    order = np.argsort(times, kind="stable")
    flags = None if flags is None else flags[order]
    readings = Readings(times[order], values[order], series.timezone, pushed.unit, "the body", stamp, flags)
    return readings, None if pushed.issued is None else seconds_of(pushed.issued, "issued")


def pushes_by_key(content: bytes) -> dict[str, Any]:
    data = _own_json(content) or {}
    if list(data) != ["series"] or not isinstance(data["series"], dict):
        raise refusal('expected JSON like {"series": {"KEY": {"times": [...], "values": [...]}}}.')
    if len(data["series"]) > MOST_SERIES_AT_ONCE:
        raise refusal(f"can hold {MOST_SERIES_AT_ONCE:,} series at most.", "series")
    for key in data["series"]:
        if not re.fullmatch(KEY_PATTERN, key):
            raise refusal(f"{key[:60]!r} is not the key of a series.", "series")
    return data["series"]


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of a key that is given twice, one would be lost in silence."""
    for key, count in Counter(key for key, _ in pairs).most_common(1):
        if count > 1:
            raise ValueError(f"the key {key[:60]!r} is given twice")
    return dict(pairs)


def _own_json(content: bytes) -> dict[str, Any] | None:
    """Nothing for any other format, the JSON of PI among them."""
    if not content[:1000].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") or b'"timeSeries"' in content:
        return None
    if len(content) > MOST_JSON_BYTES:
        raise refusal(f"JSON can have {MOST_JSON_BYTES >> 20} MB at most; push it in parts, or as CSV.")
    try:
        return dict(json.loads(content, object_pairs_hook=_once_each))
    except (ValueError, RecursionError) as error:
        raise refusal(f"The body is not JSON that can be read: {error}.") from None


def as_json(series: Series, found: FlaggedValues) -> dict[str, Any]:
    if len(found) > MOST_JSON_VALUES:
        cure = "give a start and an end, or ask for CSV"
        raise refusal(f"these are {len(found):,} values, and JSON holds {MOST_JSON_VALUES:,}; {cure}.", "format")
    return {
        "key": series.key,
        "unit": series.unit,
        "timezone": series.timezone,
        "stamp": series.stamp or "start",
        "synthetic": series.synthetic,
        "times": iso_texts(found.times, series.timezone),
        "values": with_nulls(found.values),
        "flags": found.words(),
    }
