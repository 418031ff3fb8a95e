"""What the XML and JSON forms of Delft-FEWS's Published Interface share: a series' header and its events."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from hydrology.engine.clock import DAY_S, Duration, Times, say, to_wall
from hydrology.engine.faults import refusal
from hydrology.engine.series import Flag, Readings, ReadOptions
from hydrology.formats.dates import parse_time
from hydrology.formats.entries import EntryList, plain_number
from hydrology.formats.series_file import Column
from hydrology.formats.sheet_values import flag_named
from hydrology.formats.unit_words import declared_unit
from hydrology.formats.zones import Zone, moment_in, zone_named

# 0 to 2 are reliable, 3 to 5 doubtful and 6 to 8 unreliable: each as original, corrected and completed.
_FLAGS = {"1": Flag.CORRECTED, "2": Flag.ESTIMATED, "9": Flag.MISSING}
_FLAGS |= dict.fromkeys("345", Flag.SUSPECT) | dict.fromkeys("678", Flag.BAD)
_CODES = {Flag.GOOD: "0", Flag.CORRECTED: "1", Flag.ESTIMATED: "2", Flag.SUSPECT: "3", Flag.BAD: "6", Flag.MISSING: "9"}
_STAMPS = {"instantaneous": "instant", "accumulative": "end", "mean": "end"}
_UNIT_S = {"second": 1, "minute": 60, "hour": 3600, "day": DAY_S, "week": 7 * DAY_S}
_STARTS = "times name the starts of their steps"
"""PI dates a step by its end, so a series that is dated by starts says so in a qualifier."""
_LOCATION = "hisweb"


@dataclass(frozen=True)
class PiSeries:
    header: Mapping[str, Any]  # as in JSON
    events: EntryList


def add_event(events: EntryList, number: int, event: Mapping[str, Any]) -> None:
    flag = _FLAGS.get(str(event.get("flag")), Flag.GOOD)
    if "comment" in event and (named := flag_named(str(event["comment"]))) and named.word == event["comment"]:
        flag = named
    value = event.get("value")
    time = f"{event.get('date', '')} {event.get('time', '')}".strip()
    events.add(number, time, "" if value is None else str(value), flag)


def pi_zone(name: str, text: str) -> Zone | None:
    """`timeZone` is a fixed offset in hours; `daylightSavingObservingTimeZone` is a name."""
    if not text:
        return None
    hours = plain_number(text)
    zone = Zone.fixed(round(hours * 3600)) if hours is not None and abs(hours) <= 14 else zone_named(text)
    if zone is None:
        raise refusal(f"its time zone, {text[:40]!r}, is not known.", spot=name)
    return replace(zone, is_vague=False)


def pi_columns(series: list[PiSeries], zone: Zone | None, options: ReadOptions) -> list[Column]:
    """Each is named by its location and parameter, and by as much more as tells it from the others."""
    columns = [_column(one, zone, options) for one in series]
    details = [_details(one.header, column) for one, column in zip(series, columns, strict=True)]
    for level in range(len(details[0]) if details else 0):
        kinds = Counter(name for name, _ in {(one.name, own[level]) for one, own in zip(columns, details, strict=True)})
        columns = [
            replace(one, name=f"{one.name} / {own[level]}", aliases=(*one.aliases, one.name, own[level]))
            if kinds[one.name] > 1 and own[level]
            else one
            for one, own in zip(columns, details, strict=True)
        ]
    return columns


def _column(series: PiSeries, zone: Zone | None, options: ReadOptions) -> Column:
    location, parameter, station, unit, marker, kind = (
        str(series.header.get(key) or "").strip()
        for key in ("locationId", "parameterId", "stationName", "units", "missVal", "type")
    )
    return Column(
        parameter if location in ("", _LOCATION) else f"{location} / {parameter}",
        partial(series.events.entries, options.date_order, marker),
        declared_unit(unit),
        zone,
        "start" if _STARTS in _qualifiers(series.header) else _STAMPS.get(kind, ""),
        _step(series.header.get("timeStep")),
        _issued(series.header.get("forecastDate"), zone or zone_named(options.timezone or "UTC")),
        (location, parameter, station),
        is_listed=len(series.events) > 0,
    )


def _qualifiers(header: Mapping[str, Any]) -> list[str]:
    found = header.get("qualifierId") or []
    return list(map(str, found)) if isinstance(found, list) else [str(found)]


def _details(header: Mapping[str, Any], column: Column) -> list[str]:
    member = header.get("ensembleMemberIndex", header.get("ensembleMemberId"))
    return [
        " ".join(_qualifiers(header)),
        "" if member is None else f"member {member}",
        "" if column.issued is None else say(column.issued, "UTC"),
        str(header.get("moduleInstanceId") or ""),
        f"{column.step.count} {column.step.of}" if column.step else "",
    ]


def _step(keys: Any) -> Duration | None:
    if not isinstance(keys, Mapping) or str(keys.get("unit")) not in _UNIT_S:
        return None
    multiplier, divider = (plain_number(str(keys.get(key, 1))) or 1 for key in ("multiplier", "divider"))
    seconds = _UNIT_S[keys["unit"]] * multiplier / divider
    return Duration(round(seconds), "s") if 1 <= seconds <= 400 * DAY_S else None


def _issued(keys: Any, zone: Zone | None) -> int | None:
    moment = parse_time(f"{keys.get('date')} {keys.get('time', '')}", True) if isinstance(keys, Mapping) else None
    return moment_in(moment, zone)


def written_offset_s(columns: Mapping[str, Readings]) -> int:
    """The series' own offset if they keep one throughout, so that their days stay days; or else none."""
    offsets = {int(one) for own in columns.values() for one in np.unique(to_wall(own.times, own.zone) - own.times)}
    return offsets.pop() if len(offsets) == 1 and not min(offsets) % 900 else 0


def written_header(name: str, readings: Readings, offset_s: int, *, synthetic: bool) -> dict[str, Any]:
    """In the order that the schema prescribes."""
    location, _, parameter = name.partition(" / ") if " / " in name else (_LOCATION, "", name)
    steps = np.unique(np.diff(readings.times))
    step = {"unit": "second", "multiplier": str(steps[0])} if len(steps) == 1 else {"unit": "nonequidistant"}
    ends = readings.times[[0, -1]] if len(readings.times) else np.zeros(2, np.int64)
    start, end = (dict(zip(("date", "time"), text.split("T"), strict=True)) for text in _texts(ends + offset_s))
    return {
        "type": "instantaneous" if readings.stamp == "instant" else "mean",
        "locationId": location,
        "parameterId": parameter,
        "qualifierId": [_STARTS] * (readings.stamp in ("", "start")) + ["synthetic"] * synthetic,
        "timeStep": step,
        "startDate": start,
        "endDate": end,
        "missVal": "NaN",
        "units": readings.unit,
    }


def written_events(readings: Readings, offset_s: int) -> Iterator[dict[str, str]]:
    """A flag that PI lacks is written as the nearest, with its own name as the comment."""
    marks = {
        flag: {"flag": _CODES[flag]}
        if flag in _CODES
        else {"flag": "0" if flag == Flag.PROVISIONAL else "3", "comment": flag.word}
        for flag in Flag
    }
    rows = zip(_texts(readings.times + offset_s), readings.values.tolist(), readings.quality.tolist(), strict=True)
    for time, value, flag in rows:
        yield {"date": time[:10], "time": time[11:], "value": repr(value).replace("nan", "NaN"), **marks[flag]}


def _texts(wall: Times) -> list[str]:
    texts: list[str] = np.datetime_as_string(wall.astype("datetime64[s]")).tolist()
    return texts
