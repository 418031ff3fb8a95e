"""Dispatchers' sheets: a row for each day, and hours 1 to 24 across."""

import re
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from hydrology.engine.clock import DAY_S, HOUR_S, Duration
from hydrology.engine.faults import refusal
from hydrology.engine.series import ReadOptions
from hydrology.formats.dates import holds_time
from hydrology.formats.entries import Entries
from hydrology.formats.grid import Grid, Indices
from hydrology.formats.months import month_named
from hydrology.formats.numbers import is_number
from hydrology.formats.series_file import Column
from hydrology.formats.sheet import Cell, Row, Sheet, label, looks_like_data
from hydrology.formats.sheet_titles import only_unit, title_and_unit
from hydrology.formats.sheet_values import SheetValues
from hydrology.formats.time_column import TimeColumn
from hydrology.formats.time_layout import PART_NAMES, is_called

_HOUR = re.compile(
    rf"(?:(?:h|{PART_NAMES['hour']})[ _.]{{0,2}})?(\d\d?)(?::00(?::00)?|[.,]0+)?(?: ?[-–] ?(\d\d?)(?:[:.]00)?)?"
    rf"\.? ?(?:[abh*]|uhr|{PART_NAMES['hour']})?",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./] ?\d\d?[./] ?\d{4}|\d\d?\.? [^\W\d]{3,} \d{4}")
_MONTH = re.compile(r"(?<![\w./])([^\W\d]+|\d\d?)[ ./,-]{1,2}(\d{4})(?!\d)")


@dataclass
class _Days:
    rows: list[int] = field(default_factory=list)
    dates: list[Cell] = field(default_factory=list)
    words: set[Cell] = field(default_factory=set)


def read_hours_across(grid: Grid, options: ReadOptions) -> list[Column]:
    """Nothing, if the sheet is of another kind. Rows of one day are told apart by the text beside the date."""
    head = grid.head.rows
    at, hours = next(((at, own) for at, row in enumerate(head) if (own := _hour_columns(row))), (0, {}))
    if not hours or (dating := _dating(grid.head, at, min(hours))) is None:
        return []
    titles, from_zero, columns = head[:at], 0 in hours.values(), []
    values, (title, unit, aliases) = SheetValues(grid, titles, options), title_and_unit(titles, grid.head.title)
    for key, days in _day_rows(grid, at, *dating, hours).items():
        name, own_unit, _ = title_and_unit([Row(0, [key])], "") if key else (title, "", ())
        own_unit = only_unit(grid.head, days.words) or own_unit or unit
        entries = partial(_entries, grid, values, np.array(days.rows), days.dates, hours, name, options)
        stamp, names = "" if from_zero else "end", (key, *key.split(" / "), *aliases, *map(str, days.words))
        columns.append(Column(name, entries, own_unit, values.zone, stamp, Duration(HOUR_S, "s"), aliases=names))
    return columns


def _hour_columns(row: Row) -> dict[int, int]:
    """Each hour by its column: 1 to 24 or 25, or 0 to 23. The hour that comes twice may have two columns."""
    if len(row.cells) < 25:
        return {}
    hours: dict[int, int] = {}
    last = -1
    for column, hour in enumerate(map(_hour, row.cells)):
        hour = 24 if (last, hour) == (23, 0) else hour
        if hour is None or column == 0:
            continue
        if not (hour == last + 1 or (hour == last and 0 < hour < 5) or (hour == 1 and not hours)):
            break
        hours[column] = last = hour
    is_day = (min(hours.values(), default=None), last) in ((0, 23), (1, 24), (1, 25)) and len(hours) <= 26
    return hours if is_day and not any(map(holds_time, row.cells[: min(hours)])) else {}


def _hour(cell: Cell) -> int | None:
    if str(cell) in ("1 day, 0:00:00", "1900-01-01", "1899-12-31"):  # a spreadsheet's 24:00
        return 24
    if (found := _HOUR.fullmatch(label(cell))) is None:
        return None
    start, *end = [int(number) for number in found.groups() if number and number.isdecimal()]
    return start if not end else start + 1 if (end[0] - start) % 24 == 1 else None


def _dating(sheet: Sheet, header: int, first_hour: int) -> tuple[int | None, str] | None:
    """The column of dates; or of days, with the month that a title names; or no column, and a title's date."""
    below, lead = sheet.rows[header + 1 :], range(first_hour)
    date = next((column for row in below[:3] for column in lead if holds_time(row[column])), None)
    if date is not None:
        has_clocks = any(re.search(r"[1-9]\d?:\d\d|:[1-5]\d", str(row[date])) for row in below)
        return None if has_clocks else (date, "")
    titles = [" ".join(map(label, row.cells)) for row in sheet.rows[: header + 1]]
    dates = {text for title in titles for text in _DATE.findall(title) if holds_time(text)}
    named = [found for title in (*titles, sheet.title) for found in _MONTH.findall(title)]
    months = {
        f"{year}-{month_named(month) or int(month)}" for month, year in named if month_named(month) or month.isdecimal()
    }
    day = next((column for column in lead if is_called(sheet.rows[header][column], "day")), None)
    if day is not None:
        if len(months) != 1:
            raise sheet.refusal("has days of the month; write their month and year in a title, as in July 2026.")
        return day, months.pop()
    return (None, dates.pop()) if len(dates) == 1 else None


def _day_rows(grid: Grid, header: int, date: int | None, titled: str, hours: dict[int, int]) -> dict[str, _Days]:
    names, lead = grid.row(header), [column for column in range(min(hours)) if column != date]
    day: Cell = ""
    found: list[tuple[int, Cell, list[Cell]]] = []
    for at in range(header + 1, len(grid)):
        row = grid.row(at)
        cell, words = titled if date is None else row[date], ["" if is_number(row[own]) else row[own] for own in lead]
        if titled and date is not None and label(cell).rstrip(".").isdecimal():
            cell = f"{titled}-{label(cell).rstrip('.')}"
        if date is None or not holds_time(cell):
            is_spoilt = not titled and looks_like_data(cell)
            if (
                row.is_footnote
                or row.cells == names.cells
                or not (is_spoilt or any(is_number(row[own]) for own in hours))
            ):
                continue
            if cell == "" and not any(words) and at == len(grid) - 1:  # totals without a word
                continue
        grid.head.require_fit(names, [row])
        day = day if cell == "" and any(words) else cell
        found.append((at, day, words))
    # A weekday or a remark does not tell the rows of one day apart.
    days = {day for _, day, _ in found}
    keys = [
        at for at in range(len(lead)) if len({(day, own[at]) for _, day, own in found if own[at]}) > 1.3 * len(days)
    ]
    groups: dict[str, _Days] = {}
    for at, day, words in found:
        group = groups.setdefault(" / ".join(str(words[key]) for key in keys if words[key]), _Days())
        group.rows.append(at)
        group.dates.append(day)
        group.words.update(words)
    return groups


def _entries(
    grid: Grid,
    sheet: SheetValues,
    rows: Indices,
    days: list[Cell],
    columns: dict[int, int],
    name: str,
    options: ReadOptions,
) -> Entries:
    times = TimeColumn(lambda at: grid.spot(rows[at]))
    for day in days:
        times.add(day)
    midnights, _ = times.resolve(options.date_order)
    for at in np.flatnonzero(midnights % DAY_S)[:1]:
        raise refusal(f"{days[at]} has a time of day, but the hours stand across.", spot=grid.spot(rows[at]))
    values = sheet.numbers(list(columns), rows, name)
    wall, hours = np.repeat(midnights, len(columns)), np.tile(list(columns.values()), len(rows))
    offsets = np.full(len(wall), np.nan)

    def spot(at: int) -> str:
        return grid.spot(rows[at // len(columns)])

    if 0 in columns.values():
        note = "The columns were taken for the times 00:00 to 23:00 of each row's day."
        return Entries(wall + hours * HOUR_S, offsets, values, spot, None, sheet.markers, (note,))
    note = "The columns were taken for the hours of each row's day, hour 1 lasting from 00:00 to 01:00."
    return Entries(wall, offsets, values, spot, None, sheet.markers, (note,), hours)
