"""Dispatchers' sheets: a row for each day, and hours 1 to 24 across."""

import re
from functools import partial

import numpy as np

from hydrology.engine.clock import DAY_S, HOUR_S, Duration
from hydrology.engine.faults import refusal
from hydrology.engine.series import ReadOptions
from hydrology.formats.dates import holds_time
from hydrology.formats.entries import Entries
from hydrology.formats.grid import Grid, Indices
from hydrology.formats.numbers import is_number
from hydrology.formats.series_file import Column
from hydrology.formats.sheet import Cell, Row, label, looks_like_data
from hydrology.formats.sheet_titles import title_and_unit
from hydrology.formats.sheet_values import SheetValues
from hydrology.formats.time_column import TimeColumn

_HOUR = re.compile(
    r"(?:[^\W\d]{1,7}[ _.]{0,2})?(\d\d?)(?::00(?::00)?)?(?: ?[-–] ?(\d\d?)(?::00)?)? ?(?:[ab*]|\.? ?[^\W\d]{0,4})",
    re.IGNORECASE,
)


def read_hours_across(grid: Grid, options: ReadOptions) -> list[Column]:
    """Nothing, if the sheet is of another kind. Rows of one day are told apart by the text beside the date."""
    head = grid.head.rows
    found = next(((at, own) for at, row in enumerate(head) if (own := _hour_columns(row))), None)
    if found is None:
        return []
    at, (hours, from_zero) = found
    lead = range(min(hours))
    date = next((own for row in head[at + 1 : at + 4] for own in lead if holds_time(row[own])), None)
    if date is None or any(re.search(r"[1-9]\d?:\d\d|:[1-5]\d", str(row[date])) for row in head[at + 1 :]):
        return []
    titles = head[:at]
    values, (title, unit, aliases) = SheetValues(grid, titles, options), title_and_unit(titles, grid.head.title)
    columns = []
    for key, (rows, days) in _day_rows(grid, at, date, hours).items():
        name, own_unit, _ = title_and_unit([Row(0, [key])], "") if key else (title, unit, ())
        entries = partial(_entries, grid, values, np.array(rows), days, hours, from_zero, name, options)
        stamp, step = "" if from_zero else "end", Duration(HOUR_S, "s")
        names = (key, *key.split(" / "), *aliases)
        columns.append(Column(name, entries, own_unit or unit, values.zone, stamp, step, aliases=names))
    return columns


def _hour_columns(row: Row) -> tuple[dict[int, int], bool] | None:
    """Each hour by its column, and whether they run from 0 to 23. The hour that comes twice may have two columns."""
    if len(row.cells) < 25:
        return None
    hours = {column: hour for column, cell in enumerate(row.cells) if (hour := _hour(cell)) is not None}
    if list(hours.values())[-2:] == [23, 0]:
        hours[max(hours)] = 24
    numbers = list(hours.values())
    if 0 in hours or len(numbers) > 26 or any(holds_time(cell) for cell in row.cells[: min(hours, default=0)]):
        return None
    distinct = list(dict.fromkeys(numbers))
    # Columns such as unit1 to unit24 are series of their own.
    words = {word.lower() for column in hours for word in re.findall(r"[^\W\d_]{2,}", label(row[column]))}
    if words - {"hour", "hr", "he", "sat", "čas", "cas", "ura", "stunde", "uhr", "hora", "ora", "day", "час", "сат"}:
        return None
    if any(re.match(r"[^\W\dh]\d", label(row[column]), re.IGNORECASE) for column in hours):
        return None
    if distinct in (list(range(24)), list(range(1, 25)), list(range(1, 26))):
        return hours, distinct[0] == 0
    return None


def _hour(cell: Cell) -> int | None:
    if str(cell) in ("1 day, 0:00:00", "1900-01-01", "1899-12-31"):  # a spreadsheet's 24:00
        return 24
    found = _HOUR.fullmatch(label(cell))
    return None if found is None else int(found[1]) + (found[2] is not None)


def _day_rows(grid: Grid, header: int, date: int, hours: dict[int, int]) -> dict[str, tuple[list[int], list[Cell]]]:
    names, day = grid.row(header), grid.row(header)[date]
    found: list[tuple[int, Cell, str]] = []
    for at in range(header + 1, len(grid)):
        row = grid.row(at)
        key = " / ".join(str(row[own]) for own in range(min(hours)) if own != date and _is_word(row[own]))
        has_values = any(is_number(row[column]) for column in hours)
        if not holds_time(row[date]):
            if row.is_footnote or row.cells == names.cells or not (has_values or looks_like_data(row[date])):
                continue
            if row[date] == "" and not key and at == len(grid) - 1:  # totals without a word
                continue
        grid.head.require_fit(names, [row])
        day = day if row[date] == "" and key else row[date]
        found.append((at, day, key))
    days_recur = len({day for _, day, _ in found}) < 0.75 * len(found)
    groups: dict[str, tuple[list[int], list[Cell]]] = {}
    for at, day, key in found:
        rows, days = groups.setdefault(key if days_recur else "", ([], []))
        rows.append(at)
        days.append(day)
    return groups


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != "" and not is_number(cell)


def _entries(
    grid: Grid,
    sheet: SheetValues,
    rows: Indices,
    days: list[Cell],
    columns: dict[int, int],
    from_zero: bool,
    name: str,
    options: ReadOptions,
) -> Entries:
    times = TimeColumn(lambda at: grid.spot(rows[at]))
    for day in days:
        times.add(day)
    midnights, _ = times.resolve(options.date_order)
    for at in np.flatnonzero(midnights % DAY_S)[:1]:
        raise refusal(f"{days[at]} has a time of day, but the hours stand across.", spot=grid.spot(rows[at]))
    values = np.column_stack([sheet.numbers(column, rows, name) for column in columns]).ravel()
    wall, hours = np.repeat(midnights, len(columns)), np.tile(list(columns.values()), len(rows))
    offsets = np.full(len(wall), np.nan)

    def spot(at: int) -> str:
        return grid.spot(rows[at // len(columns)])

    if from_zero:
        note = "The columns were taken for the times 00:00 to 23:00 of each row's day."
        return Entries(wall + hours * HOUR_S, offsets, values, spot, None, sheet.markers, (note,))
    note = "The columns were taken for the hours of each row's day, hour 1 lasting from 00:00 to 01:00."
    return Entries(wall, offsets, values, spot, None, sheet.markers, (note,), hours)
