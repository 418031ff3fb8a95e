"""Ratings of the US Geological Survey, in RDB: base ratings, and those that are expanded with their shifts."""

import re
from bisect import bisect_right
from dataclasses import replace
from datetime import datetime

from hydrology.engine.faults import refusal
from hydrology.formats.stated_rating import StatedRating, number

_HEADER = re.compile(r"^\W*INDEP\b.*$", re.MULTILINE)
_ZONES = {"UTC": 0, "GMT": 0, "AST": -4, "EST": -5, "CST": -6, "MST": -7, "PST": -8, "AKST": -9, "HST": -10}
_ZONES |= {name.replace("ST", "DT"): hours + 1 for name, hours in _ZONES.items() if name.endswith("ST")}


def is_usgs_rating(text: str) -> bool:
    return bool(_HEADER.search(text[:100_000]) and re.search(r"^\W*//(RATING|FILE TYPE)", text[:100_000], re.MULTILINE))


def read_usgs_rating(name: str, text: str) -> list[StatedRating]:
    """One for each unbroken period in which it was in use."""
    lines = text.split("\n")
    comments = "\n".join(line for line in lines if line.lstrip('" ').startswith("#"))
    rating = StatedRating(
        _stated(comments, "STATION", "NUMBER") or name,
        _unit(comments, "RATING_INDEP") or "ft",
        _unit(comments, "RATING_DEP") or "ft3/s",
    )
    rows = [(at, line.split()) for at, line in enumerate(lines, 1) if line.strip() and line.lstrip('" ')[:1] != "#"]
    (line, headings), *rows = rows
    if "DEP" not in headings or "INDEP" not in headings:
        raise refusal(
            "has no columns INDEP and DEP; take the base or the expanded rating.", spot=f"{name}, line {line}"
        )
    for line, cells in rows[bool(rows and re.fullmatch(r"\d+[NS]", rows[0][1][0], re.IGNORECASE)) :]:
        spot, by_heading = f"{name}, line {line}", dict(zip(headings, cells, strict=False))
        rating.stages.append(number(by_heading.get("INDEP"), "INDEP", spot))
        rating.discharges.append(number(by_heading.get("DEP"), "DEP", spot))
        rating.spots.append(spot)
    expansion = _stated(comments, "RATING", "EXPANSION").lower()
    if "SHIFT" in headings:
        _drop_repeats(rating)
    elif expansion.startswith("log"):
        offsets, breaks = (_numbered(comments, key, name) for key in ("OFFSET", "BREAKPOINT"))
        if len(offsets or [0]) != len(breaks) + 1:
            raise refusal(f"has {len(offsets)} offsets and {len(breaks)} breakpoints between them.", spot=name)
        rating.offsets = [(offsets or [0.0])[bisect_right(breaks, stage)] for stage in rating.stages]
    elif expansion != "linear":
        raise refusal(f"its RATING EXPANSION is {expansion or 'not stated'}, not logarithmic or linear.", spot=name)
    return [replace(rating, valid_from=start, valid_until=end) for start, end in _periods(comments, name)]


def _stated(comments: str, record: str, key: str) -> str:
    match = re.search(rf'//{record} (?:.* )?{key}=(?:"([^"\n]*)"|(\S*))', comments)
    return (match[1] or match[2] or "").strip() if match else ""


def _unit(comments: str, record: str) -> str:
    match = re.search(r"\(([^()]*)\)$| in (.*)$", _stated(comments, record, "PARAMETER"))
    return (match[1] or match[2]) if match else ""


def _numbered(comments: str, key: str, name: str) -> list[float]:
    found = re.findall(rf'\b{key}(\d{{1,3}})="?([^\s"]*)', comments)
    return [number(text, key, name) for _, text in sorted(found, key=lambda item: int(item[0]))]


def _drop_repeats(rating: StatedRating) -> None:
    """An expanded rating is rounded, so several stages can have one discharge. The middle one stands for them."""
    rows: dict[float, list[int]] = {}
    for row, discharge in enumerate(rating.discharges):
        rows.setdefault(discharge, []).append(row)
    kept = sorted(row for flow, own in rows.items() for row in ([own[len(own) // 2]] if flow else own))
    if len(kept) < len(rating.stages):
        rating.notes.append(f"{len(rating.stages) - len(kept)} rows that repeat a rounded discharge are left out.")
    rating.stages, rating.discharges = ([values[row] for row in kept] for values in (rating.stages, rating.discharges))
    rating.spots = [rating.spots[row] for row in kept]


def _periods(comments: str, name: str) -> list[tuple[str | None, str | None]]:
    """An end at 23:59:59 joins a start at midnight."""
    periods: list[list[datetime | None]] = []
    for line in re.findall(r"//RATING_DATETIME .*BEGIN=.*", comments):
        start, end = (_moment(line, key, name) for key in ("BEGIN", "END"))
        last = periods[-1][1] if periods else None
        if last and start and start.timestamp() - last.timestamp() <= 1:
            periods[-1][1] = end
        else:
            periods.append([start, end])
    return [(_iso(start), _iso(end)) for start, end in periods] or [(None, None)]


def _iso(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None


def _moment(line: str, key: str, name: str) -> datetime | None:
    text, zone = (_stated(line, "RATING_DATETIME", own) for own in (key, f"{key[0]}ZONE"))
    if not text.strip("-") or text >= "23":  # older files end an open period in the year 2382
        return None
    offset = f"{_ZONES[zone]:+03d}:00" if zone in _ZONES else zone if re.fullmatch(r"[+-]\d\d:?\d\d", zone) else ""
    try:
        return datetime.fromisoformat(f"{text[:8]}T{text[8:] or '00'}{offset}")
    except ValueError:
        raise refusal(f"its {key} is {text[:40]!r}, which is not a time.", spot=name) from None
