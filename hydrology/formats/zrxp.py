"""KISTERS' ZRXP: blocks of `#KEYvalue|*|` header lines, each followed by rows of a time and a value."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import partial

from hydrology.engine.faults import refusal
from hydrology.engine.series import Flag, ReadOptions
from hydrology.formats.dates import parse_time
from hydrology.formats.entries import Entries, EntryList
from hydrology.formats.limits import MOST_SERIES, require_within
from hydrology.formats.series_file import Column
from hydrology.formats.text import lines_of
from hydrology.formats.unit_words import declared_unit
from hydrology.formats.zones import Zone, moment_in, zone_named, zone_within

_KEYS = "SANR|SNAME|SWATER|CNAME|CNR|CUNIT|REXCHANGE|RINVAL|TSPATH|TSNAME|TZ|LAYOUT"
_FIELD = re.compile(rf"({_KEYS})(.*)")
_SIGN = re.compile(r"^#.*(\|\*\||;\*;)|^#(ZRXP|REXCHANGE|RINVAL|SANR\d|LAYOUT\()", re.MULTILINE)
_NAMING = ("SANR", "SNAME", "CNAME", "CNR", "TSNAME", "REXCHANGE", "TSPATH")


@dataclass
class _Series:
    header: dict[str, str]
    forecast: str
    member: str
    rows: EntryList
    has_status: bool = False


def is_zrxp(text: str) -> bool:
    return bool(_SIGN.search(text[:4096]))


def read_zrxp(name: str, text: str, options: ReadOptions) -> list[Column]:
    """Blocks with the same header are parts of one series."""
    series: dict[tuple[str, ...], _Series] = {}
    header, layout, block = dict[str, str](), list[str](), ""
    for number, line in enumerate(map(str.strip, lines_of(name, text)), start=1):
        if line.startswith("##") or not line:
            continue
        if line.startswith("#"):
            parts = (_FIELD.match(part.strip()) for part in re.split(r"\|\*\||;\*;", line[1:]))
            fields = {part[1]: part[2].strip() for part in parts if part and part[2].strip() != "*"}
            if fields and (layout or fields.keys() & header.keys() & set(_NAMING)):
                header, layout = {}, []
            header |= fields
            continue
        if not layout:
            layout = re.findall(r"\w+", header.get("LAYOUT", "timestamp,value,status").lower())
            block = repr(sorted(header.items()))
            if not {"timestamp", "value"} <= set(layout):
                raise refusal("its LAYOUT needs a timestamp and a value.", spot=f"{name}, line {number}")
        row = dict(zip(layout, line.split(), strict=False))
        time, forecast = row.get("timestamp", ""), row.get("forecast", "")
        if forecast:  # the timestamp is then the issue of the forecast
            time, forecast = forecast, time
        if (key := (block, forecast, row.get("member", ""))) not in series:
            series[key] = _Series(header, *key[1:], EntryList(name, "line"))
            require_within(name, len(series), MOST_SERIES, "series")
        status = row.get("status") or row.get("primary_status", "")
        series[key].has_status |= bool(status)
        flag = Flag.MISSING if status.startswith("-") else Flag.GOOD
        series[key].rows.add(number, time, row.get("value", "").replace(",", "."), flag)
    return _columns(name, list(series.values()), options)


def _columns(name: str, series: list[_Series], options: ReadOptions) -> list[Column]:
    """Each is named by its station, and by as much more as tells it from the others."""
    parts = [[*(one.header.get(key, "") for key in _NAMING), one.forecast, one.member] for one in series]
    names = [" / ".join(filter(None, own[:2])) or own[5] or own[6] or own[2] or "value" for own in parts]
    for level in range(2, len(_NAMING) + 2):
        kinds = Counter(known for known, _ in {(known, own[level]) for known, own in zip(names, parts, strict=True)})
        names = [
            f"{known} / {own[level]}" if kinds[known] > 1 and own[level] else known
            for known, own in zip(names, parts, strict=True)
        ]
    columns = []
    for one, known, own in zip(series, names, parts, strict=True):
        zone, unit = _zone(name, one.header.get("TZ", "")), declared_unit(one.header.get("CUNIT", ""))
        issued = moment_in(parse_time(one.forecast, True), zone or zone_named(options.timezone or "UTC"))
        columns.append(Column(known, partial(_entries, one, options), unit, zone, "instant", None, issued, tuple(own)))
    return columns


def _zone(name: str, text: str) -> Zone | None:
    zone = zone_named(text) or zone_within(text)
    if text and zone is None:
        raise refusal(f"its time zone, {text[:40]!r}, is not known.", spot=name)
    return zone


def _entries(series: _Series, options: ReadOptions) -> Entries:
    notes = ("The status codes differ from agency to agency, and were passed over.",) * series.has_status
    return series.rows.entries(options.date_order, series.header.get("RINVAL", "").replace(",", "."), notes)
