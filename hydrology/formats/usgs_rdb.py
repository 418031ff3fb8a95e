"""The tab-separated RDB files of the US Geological Survey: comments, names, a row of formats, and then the rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial

from hydrology.engine.faults import refusal
from hydrology.engine.series import Flag, ReadOptions
from hydrology.formats.entries import Entries, EntryList
from hydrology.formats.limits import MOST_CELLS, MOST_SERIES, require_within
from hydrology.formats.series_file import Column
from hydrology.formats.text import lines_of
from hydrology.formats.unit_words import declared_unit, known_spelling
from hydrology.formats.zones import ABBREVIATION_HOURS

_FORMATS = re.compile(r"^\d+[sdn](\t\d*[sdn])+\t* *$", re.IGNORECASE | re.MULTILINE)
_FORMATS_RESAVED = re.compile(r'^"?\d+[sdn]"?([\t,;])("?\d+[sdn]"?\1?){2,}$', re.IGNORECASE | re.MULTILINE)
_DESCRIPTION = re.compile(r"#\s+(\d+)\s+(\d{5})\s+(?:(\d{5})\s+)?(?:-?\d+\s\s+)?(\S.*)")
_CODED = re.compile(r"\d+_(\d{5})(_\d{5})?")
_UNITS = {
    "00060": "ft3/s",
    "00065": "ft",
    "peak_va": "ft3/s",
    "discharge_va": "ft3/s",
    "gage_ht": "ft",
    "gage_height_va": "ft",
}
_HOURS = ABBREVIATION_HOURS | {
    "ast": -4,
    "cst": -6,
    "akst": -9,
    "akdt": -8,
    "hst": -10,
    "sst": -11,
    "gst": 10,
    "chst": 10,
}
_REASON = re.compile(r"[A-Za-z]{2,4}|\*+|_+")  # in place of a value: Ice, Eqp, Ssn, ***


@dataclass
class _Series:
    rows: EntryList
    description: str
    has_clock: bool = False
    reasons: set[str] = field(default_factory=set)


def is_rdb(text: str) -> bool:
    return bool(_FORMATS.search(text[:1_000_000]) or _FORMATS_RESAVED.search(text[:1_000_000]))


def read_rdb(name: str, text: str, options: ReadOptions) -> list[Column]:
    """Each site has a block of its own, or shares one with others."""
    require_within(name, text.count("\t"), MOST_CELLS, "cells")
    series: dict[tuple[str, str], _Series] = {}
    descriptions: dict[str, str] = {}
    names, values, time = list[str](), list[str](), ""
    for number, line in enumerate(_with_tabs(name, text), start=1):
        if line.startswith("#") or not line.strip():
            if found := _DESCRIPTION.match(line):
                descriptions["_".join(filter(None, found.groups()[:3]))] = found[4].strip()
        elif _FORMATS.match(line):
            time, values = _roles(f"{name}, line {number}", names, line.lower().split())
        elif not time or line.startswith(names[0] + "\t"):
            names, time = line.split(), ""
        else:
            cells = line.rstrip().split("\t")
            if len(cells) > len(names):
                raise refusal(f"has {len(cells)} values under {len(names)} headings.", spot=f"{name}, line {number}")
            row = dict(zip(names, map(str.strip, cells), strict=False))
            moment = _moment(row, time, name, number)
            for column in values:
                if (key := (row.get("site_no", ""), column)) not in series:
                    series[key] = _Series(EntryList(name, "line"), descriptions.get(column, ""))
                    require_within(name, len(series), MOST_SERIES, "series")
                _add(series[key], number, moment, row.get(column, ""), row.get(f"{column}_cd", ""))
    several = len({site for site, _ in series}) > 1
    return [_column(site, column, own, several, options) for (site, column), own in series.items()]


def _with_tabs(name: str, text: str) -> Iterator[str]:
    """A spreadsheet may have saved the file again, with quotes or another separator."""
    resaved = None if _FORMATS.search(text[:1_000_000]) else _FORMATS_RESAVED.search(text)
    for line in lines_of(name, text):
        if resaved is None:
            yield line
        elif line.lstrip('"').startswith("#"):
            yield line.rstrip(resaved[1]).strip('"')
        else:
            yield "\t".join(cell.strip('"') for cell in line.split(resaved[1]))


def _roles(spot: str, names: list[str], formats: list[str]) -> tuple[str, list[str]]:
    """The column of the times, and those of values."""
    kinds = dict(zip(names, (form[-1] for form in formats), strict=False))
    time = next((name for name, kind in kinds.items() if kind == "d" or name.lower() in ("datetime", "date")), None)
    if time is None:
        raise refusal(
            "has no column of dates, so it holds no series; it may be a rating or a list of sites.", spot=spot
        )
    is_value = {name: kind == "n" or name in _UNITS or name.endswith("_va") for name, kind in kinds.items()}
    return time, [name for name in kinds if (is_value[name] or _CODED.fullmatch(name)) and name != time]


def _moment(row: dict[str, str], time: str, name: str, line: int) -> str:
    moment = f"{row.get(time, '')} {row.get(time.removesuffix('_dt') + '_tm', '')}".strip()
    if not (zone := row.get("tz_cd")) or ":" not in moment:
        return moment
    if zone.lower() not in _HOURS:
        raise refusal(f"the time zone {zone[:20]!r} is not known.", spot=f"{name}, line {line}")
    return f"{moment}{_HOURS[zone.lower()]:+03}:00"


def _add(series: _Series, line: int, moment: str, value: str, code: str) -> None:
    if _REASON.fullmatch(value):
        series.reasons.add(value)
        value = ""
    series.has_clock |= ":" in moment
    series.rows.add(line, moment, value, _flag(code))


@lru_cache(256)
def _flag(code: str) -> Flag:
    """A is approved, P provisional and e estimated; with < or > the true value is beyond the one given."""
    parts = set(re.split(r"[:, ]+", code))
    if parts & {"<", ">"}:
        return Flag.SUSPECT
    if parts & {"e", "E", "Ae", "Pe"}:
        return Flag.ESTIMATED
    return Flag.PROVISIONAL if "P" in parts else Flag.GOOD


def _column(site: str, column: str, series: _Series, several: bool, options: ReadOptions) -> Column:
    """A description reads like: Discharge, cubic feet per second (Mean)."""
    quantity, *parts = re.sub(r"\s*[\[(].*", "", series.description).split(", ")
    parameter = coded[1] if (coded := _CODED.fullmatch(column)) else column
    unit = (
        _UNITS.get(parameter)
        or next(filter(None, map(known_spelling, parts)), "")
        or declared_unit("".join(parts[-1:]))
    )
    aliases = (site, column, parameter, quantity, series.description, f"{site} / {column}")
    name, stamp = f"{site} / {column}" if several else column, "instant" if series.has_clock else "start"
    return Column(name, partial(_entries, series, options), unit, stamp=stamp, aliases=aliases)


def _entries(series: _Series, options: ReadOptions) -> Entries:
    notes = (f"Taken for gaps: {', '.join(sorted(series.reasons)[:20])}.",) if series.reasons else ()
    return series.rows.entries(options.date_order, notes=notes)
