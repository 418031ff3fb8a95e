"""Where a sheet with a row for each time keeps its times: in one column, in two, or in a column for each part."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache
from itertools import count, takewhile

import numpy as np

from hydrology.engine.clock import DAY_S, Times
from hydrology.engine.faults import refusal
from hydrology.formats.dates import holds_time, is_time_of_day
from hydrology.formats.grid import Grid, Indices
from hydrology.formats.months import month_named
from hydrology.formats.numbers import GAP_WORDS, is_number
from hydrology.formats.sheet import Cell, Row, Sheet, label, looks_like_data
from hydrology.formats.time_column import TimeColumn

PART_NAMES = {
    "year": "year|yr|yyyy|jahr|godina|leto|rok|ann[eé]e|anno|a[ñn]o|tahun|год|година",
    "month": "month|mon?|mm|monat|mj?esec|měsíc|miesiąc|mois|mese?|bulan|месяц|месец",
    "day": "day|dy|dd|tag|dan|den|dzień|jour|giorno|d[ií]a|tanggal|день|дан",
    "hour": r"hour( ending)?|hr|hh|he|stunde|sat|[cč]as|ura|h?ora|godzina|hodina|heure|uur|jam"
    r"|час|сат|time|vr(ij)?eme|zeit",
    "minute": "minut[ea]?|mi|mn",
}
_DASH = re.compile(r"\s+(?:[-–—]|to)\s+")
_TIGHT_DASH = re.compile(r"(?<=\d)[-–](?=\d\d?(?::\d\d)?$)")
_HOUR_SPAN = re.compile(r"(\d\d?) ?[-–] ?(\d\d?)")
_HOUR = re.compile(r"h?(\d\d?)[.ab*h]?", re.IGNORECASE)


@dataclass(frozen=True)
class TimeLayout:
    first: int  # the first row of data
    date: int  # the column of the date, or of the year
    clock: int | None = None
    hour: int | None = None  # a column that numbers the hours of the day
    parts: dict[str, int] = field(default_factory=dict)
    dash: re.Pattern[str] | None = None  # between the start and the end of an interval

    @property
    def columns(self) -> list[int]:
        return sorted({self.date, self.clock, self.hour, *self.parts.values()} - {None})  # type: ignore[arg-type]

    def is_dated(self, row: Row) -> bool:
        if self.parts:
            return is_number(row[self.date])
        if row[self.date] == "" and (within := self.hour if self.clock is None else self.clock) is not None:
            return is_time_of_day(self._start(row[within])) or hour_number(row[within]) is not None
        return holds_time(self._start(row[self.date]))

    def _start(self, cell: Cell) -> Cell:
        return self.dash.split(cell, 1)[0] if self.dash and isinstance(cell, str) else cell

    def read(self, grid: Grid, rows: Indices) -> TimeColumn:
        times = TimeColumn(lambda at: grid.spot(rows[at]))
        days = self._days(grid, rows)
        if self.clock is None:
            for cell in map(self._start, days) if self.dash else days:
                times.add(cell)
        else:
            as_clock = cache(lambda cell: _as_clock(self._start(cell)))
            for day, clock in zip(days, grid.cells(self.clock, rows), strict=True):
                times.add_apart(day, as_clock(clock))
        return times

    def _days(self, grid: Grid, rows: Indices) -> Iterator[Cell]:
        if self.parts:
            for cells in zip(*(grid.cells(column, rows) for column in self.parts.values()), strict=True):
                part = dict(zip(self.parts, map(label, cells), strict=True))
                month = part.get("month", "1")
                clock = f" {part['hour']}:{part['minute']:0>2}" if "minute" in part else ""
                yield f"{part['year']}-{month_named(month) or month}-{part.get('day', 1)}{clock}"
        elif self.clock is None and self.hour is None:
            yield from grid.cells(self.date, rows)
        else:  # a day may be written only beside its first hour
            day: Cell = ""
            for cell in grid.cells(self.date, rows):
                yield (day := day if cell == "" else cell)

    def hours(self, grid: Grid, rows: Indices) -> Times | None:
        if self.hour is None:
            return None
        hours = [hour_number(cell) for cell in grid.cells(self.hour, rows)]
        if None in hours:
            raise refusal("the hour is not a whole number from 0 to 25.", spot=grid.spot(rows[hours.index(None)]))
        return np.array(hours, np.int64)


def hour_number(cell: Cell) -> int | None:
    if span := _HOUR_SPAN.fullmatch(label(cell)):
        return int(span[1]) + 1 if (int(span[2]) - int(span[1])) % 24 == 1 and int(span[1]) < 25 else None
    found = _HOUR.fullmatch(label(cell))
    return int(found[1]) if found and int(found[1]) <= 25 else None


def _counts_hours(cells: list[Cell]) -> bool:
    return [hour_number(cell) for cell in cells[:25]] in ([*range(24), 0], [*range(1, 25), 1])


def is_called(cell: Cell, part: str) -> bool:
    return bool(re.fullmatch(rf"({PART_NAMES[part]})( ?[(\[].*)?", label(cell), re.IGNORECASE))


def _as_clock(cell: Cell) -> Cell:
    """A spreadsheet keeps a time of day as a fraction, and 24:00 as its own first day. Loggers write 0930."""
    if isinstance(cell, str):
        if ":" in cell or not cell:
            return cell
        if re.fullmatch(r"\d\d?\.\d\d(\.\d\d)?", cell):
            return cell.replace(".", ":")
        if re.fullmatch(r"0[.,]\d{3,}", cell):
            return timedelta(days=float(cell.replace(",", ".")))
    if isinstance(cell, float) and 0 < cell <= 1:
        return timedelta(days=cell)
    if re.fullmatch(r"\d{1,4}", digits := label(cell)):
        return f"{digits[:-2] or 0}:{digits[-2:]:0>2}"
    if str(cell)[:10] in ("1899-12-31", "1900-01-01"):
        return timedelta(seconds=DAY_S) if not isinstance(cell, datetime) or not cell.hour else cell.time()
    return cell


def find_times(sheet: Sheet) -> TimeLayout:
    if not sheet.rows:
        raise sheet.refusal("is empty.")
    dated, in_parts = _first_date(sheet.rows), _in_parts(sheet.rows)
    if in_parts and (dated is None or dated[0] < in_parts.first or is_number(sheet.rows[dated[0]][dated[1]])):
        return in_parts
    if dated is None:
        raise sheet.refusal("holds no column of dates, such as 2026-07-23 06:00 or 23.07.2026, with values beside.")
    first, date = dated
    rows, above = sheet.rows[first:], sheet.rows[max(first - 3, 0) : first]
    if dash := _dash_in([row[date] for row in rows]):
        return TimeLayout(first, date, dash=dash)
    if any(re.search(r"\d:\d\d", str(row[date])) and " 00:00:00" not in f" {row[date]}" for row in rows):
        return TimeLayout(first, date)
    days_recur = len({row[date] for row in rows}) < 0.8 * len(rows) or any(row[date] == "" for row in rows[:-1])
    for beside in [column for column in (date + 1, date - 1, date + 2) if column >= 0]:
        cells = [row[beside] for row in rows]
        is_hour = any(is_called(row[beside], "hour") for row in above) or (days_recur and _counts_hours(cells))
        dash = _dash_in(cells)
        if days_recur and _HOUR_SPAN.fullmatch(label(cells[0])):
            return TimeLayout(first, date, hour=beside)
        if dash and all(":" not in str(cell) for cell in cells):
            continue
        if dash or (is_time_of_day(cells[0]) and (beside == date + 1 or days_recur or is_hour)):
            return TimeLayout(first, date, clock=beside, dash=dash)
        if is_hour and days_recur:
            is_numbered = sum(hour_number(cell) is not None for cell in cells) > len(cells) / 2
            return TimeLayout(first, date, hour=beside) if is_numbered else TimeLayout(first, date, clock=beside)
    return TimeLayout(first, date)


def _dash_in(cells: list[Cell]) -> re.Pattern[str] | None:
    """06:00-07:00 is also a time with an offset, but offsets do not change from row to row."""
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    if texts and _is_interval(texts[0]):
        return _DASH
    ends = {parts[1] for text in texts if ":" in text and len(parts := _TIGHT_DASH.split(text)) == 2}
    is_bare = texts and re.fullmatch(r"\d\d?:\d\d[-–]\d\d?:\d\d", texts[0])
    return _TIGHT_DASH if len(ends) > 2 or (is_bare and len(ends) > 1) else None


def _is_interval(text: str) -> bool:
    start, *end = _DASH.split(text)
    if len(end) != 1 or not (holds_time(start) or is_time_of_day(start)):
        return False
    return holds_time(end[0]) or (":" in start and is_time_of_day(end[0]))


def _first_date(rows: list[Row]) -> tuple[int, int] | None:
    """The row and column: a time with a value beside it, or at the top of a run of times."""
    candidates = dict.fromkeys(
        (at, column)
        for at, row in enumerate(rows)
        for column in sorted(range(min(len(row.cells), 200)), key=lambda column: is_number(row[column]))
        if (column == 0 or not is_number(row[column])) and (holds_time(row[column]) or _is_interval(str(row[column])))
    )
    found = []
    for at, column in candidates:
        run = list(takewhile(lambda below: (below, column) in candidates, count(at)))  # noqa: B023
        has_value = any(is_number(cell) for own in run for other, cell in enumerate(rows[own].cells) if other != column)
        if has_value or len(run) > 1:
            # A short run may be a title's dates, if a long one follows under a heading of its own.
            is_title = len(run) == 1 and _is_new_heading(rows, at + 1)
            found.append((is_title or (not has_value and len(run) < 4), at, column))
            if not found[-1][0]:
                break
    if not found:
        return None
    _, at, column = min(found, key=lambda one: one[:2])
    # A spoilt time in the first rows is an error there, not a part of the heading.
    while at > 1 and looks_like_data(rows[at - 1][column]) and rows[at - 1].width == rows[at].width:
        at -= 1
    return at, column


def _is_new_heading(rows: list[Row], at: int) -> bool:
    if at >= len(rows) or any(row.cells == rows[at].cells for row in rows[:at]):
        return False
    words = [cell for cell in rows[at].cells if str(cell).lower() not in GAP_WORDS]
    return len(words) > 1 and not any(looks_like_data(cell) or is_number(cell) for cell in words)


def _in_parts(rows: list[Row]) -> TimeLayout | None:
    for at, row in enumerate(rows[:-1]):
        parts: dict[str, int] = {}
        for part in PART_NAMES:
            called = [own for own, cell in enumerate(row.cells) if is_called(cell, part) and own not in parts.values()]
            if part == "minute" and "hour" in parts and label(row[parts["hour"] + 1]).lower() in ("min", "mm"):
                called = [parts["hour"] + 1]
            if not called:
                break
            parts[part] = called[0]
        if not parts or row.width <= len(parts) or any(map(is_number, row.cells)):
            continue
        for first in range(at + 1, min(at + 3, len(rows))):
            if re.fullmatch(r"\d{4}", label(rows[first][parts["year"]])):
                if "hour" not in parts or "minute" in parts:
                    return TimeLayout(first, parts["year"], parts=parts)
                within = parts.pop("hour")
                if hour_number(rows[first][within]) is None:
                    return TimeLayout(first, parts["year"], clock=within, parts=parts)
                return TimeLayout(first, parts["year"], hour=within, parts=parts)
    return None
