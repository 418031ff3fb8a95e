"""Yearbook sheets: days down and months across, a table for each year."""

import calendar
import re
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from hydrology.engine.clock import DAY_S, Duration
from hydrology.engine.faults import refusal
from hydrology.engine.series import ReadOptions
from hydrology.formats.entries import Entries
from hydrology.formats.grid import Grid
from hydrology.formats.months import month_named
from hydrology.formats.numbers import is_number
from hydrology.formats.questions import Question
from hydrology.formats.series_file import Column
from hydrology.formats.sheet import Cell, Row, label
from hydrology.formats.sheet_titles import title_and_unit
from hydrology.formats.sheet_values import SheetValues
from hydrology.formats.time_layout import PART_NAMES, is_called

_YEAR = re.compile(r"(?<![\d/.,-])(1[89]\d\d|20\d\d)(?:[/-](\d\d|\d{4}))?(?![\d/-]|[.,]\d)")
_YEAR_WORD = re.compile(rf"\b({PART_NAMES['year']}|god)\b", re.IGNORECASE)
_OTHER_YEARS = re.compile(r"since|establ|found|built|open|print|osnov|dibangun|didirikan|seit|km", re.IGNORECASE)
_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class _Table:
    grid: Grid
    titles: list[Row]
    header: Row
    months: dict[int, int]  # by column
    days: dict[int, int]  # by row
    year_column: int | None


def read_yearbook(grids: list[Grid], options: ReadOptions) -> list[Column]:
    """Tables with one title are years of one series, on whichever worksheet. Nothing, if there is no such table."""
    tables = [table for grid in grids for table in _tables(grid)]
    series: dict[tuple[str, str], list[_Table]] = {}
    aliases: dict[tuple[str, str], list[str]] = {}
    key = ("value", "")
    for at, table in enumerate(tables):
        name, unit, names = title_and_unit(table.titles, table.grid.head.title)
        if name != "value" or at == 0 or table.grid is not tables[at - 1].grid:
            key = (name, unit)
        series.setdefault(key, []).append(table)
        aliases.setdefault(key, []).extend(names)
    columns = []
    for (name, unit), own in series.items():
        # Worksheets that are not years apart are stations.
        years = [tuple(_years_named(table)) for table in own]
        by_sheet = len(set(years)) < len(years) and len({id(table.grid) for table in own}) > 1
        for title in dict.fromkeys(table.grid.head.title for table in own) if by_sheet else [""]:
            some = [table for table in own if title in ("", table.grid.head.title)]
            zone = SheetValues(some[0].grid, some[0].titles, options).zone
            entries = partial(_entries, some, name, options)
            names = (name, title) if title else tuple(aliases[name, unit])
            full_name = f"{title} / {name}" if title else name
            columns.append(Column(full_name, entries, unit, zone, "start", Duration(1, "d"), aliases=names))
    return columns


def is_yearbook(grid: Grid) -> bool:
    return any(_table_under(grid, at, []) for at, row in enumerate(grid.head.rows) if _month_columns(row))


def _tables(grid: Grid) -> list[_Table]:
    tables, titles, at = [], list[Row](), 0
    while at < len(grid):
        row = grid.row(at)
        if _month_columns(row) and (table := _table_under(grid, at, titles)):
            tables.append(table)
            titles, at = [], max(table.days)
        elif sum(map(is_number, row.cells)) < 3 and not (tables and row.is_footnote and row.width > 2):
            titles = [*titles[-50:], row]
        elif tables and _day(row[0]) is not None:
            raise refusal("is a row of values outside the table of any year.", spot=grid.spot(at))
        at += 1
    return tables


def _month_columns(row: Row) -> dict[int, int]:
    """Months in their order from any first one, by column. Plain numbers count only if all twelve are there."""
    if len(row.cells) < 4:
        return {}
    named = {at: month for at, cell in enumerate(row.cells) if at and (month := _month(cell))}
    if len(named) > 6:  # a name that is not known is the month after its neighbour
        for at in range(min(named), min(max(named), min(named) + 11)):
            if at in named and row[at + 1] != "":
                named.setdefault(at + 1, named[at] % 12 + 1)
        named = dict(sorted(named.items()))
    labels = dict(enumerate(map(label, row.cells)))
    numbered = {at: int(text) for at, text in labels.items() if at and len(text) <= 4 and text.isdecimal()}
    for months, fewest in ((named, 3), (numbered, 12)):
        order = list(months.values())[:12]
        if len(order) >= fewest and order == [(order[0] + at - 1) % 12 + 1 for at in range(len(order))]:
            is_data = months is numbered and (len(months) > 12 or any(map(is_number, row.cells[: min(months)])))
            return {} if is_data else dict(list(months.items())[:12])
    return {}


def _month(cell: Cell) -> int | None:
    """A spreadsheet turns Jan 2013 into the first of that month."""
    return (cell.month if cell.day == 1 else None) if isinstance(cell, date) else month_named(label(cell))


def _day(cell: Cell) -> int | None:
    found = re.fullmatch(r"(\d\d?)(\.|[.,]0+)?", label(cell))
    return int(found[1]) if found and 1 <= int(found[1]) <= 31 else None


def _table_under(grid: Grid, header: int, titles: list[Row]) -> _Table | None:
    names = grid.row(header)
    months = _month_columns(names)
    below = [grid.row(at) for at in range(header + 1, min(header + 6, len(grid)))]
    lead = range(min(months))
    column = next((own for own in reversed(lead) if sum(_day(row[own]) is not None for row in below) > 1), None)
    if column is None:
        return None
    days: dict[int, int] = {}
    for at in range(header + 1, len(grid)):
        row = grid.row(at)
        if (day := _day(row[column])) is not None:
            if grid.head.separator != " ":
                grid.head.require_fit(names, [row])
            elif row.width <= max(months):
                raise refusal(
                    "has too few values; between spaces, write - for a day that a month lacks.", spot=grid.spot(at)
                )
            days[at] = day
        elif _month_columns(row) or (days and days[next(reversed(days))] >= 30):
            break
        elif sum(is_number(row[own]) for own in months) > 1 and not row.is_footnote:
            raise refusal(f"{label(row[column])[:40]!r} is not a day of the month.", spot=grid.spot(at))
    year_column = next((own for own in lead if own != column and is_called(names[own], "year")), None)
    return _Table(grid, titles, names, months, days, year_column)


def _years_named(table: _Table) -> list[int]:
    """The years in which the table may end, by its titles, or else by the names of its worksheet and file."""
    head = table.grid.head
    if isinstance(last := table.header[max(table.months)], date):
        return [last.year]
    rows = [*table.titles, Row(0, table.header.cells[: min(table.months)])]
    lines = [" ".join(map(label, row.cells)) for row in rows] + table.grid.comments.split("\n")
    lines = [line for line in lines if not _OTHER_YEARS.search(line)]
    outside = [_years_in(text) for text in (head.title, head.name.replace("-", " ").rpartition("/")[2])]
    years = _years_in("\n".join(lines))
    if len(years) > 1:
        worded = _years_in("\n".join(line for line in lines if _YEAR_WORD.search(line)))
        agreed = [[year for year in years if year in other] for other in (*outside, worded)]
        return next((some for some in agreed if len(some) == 1), years)
    return years or outside[0] or outside[1]


def _years_in(text: str) -> list[int]:
    """2012/13 is the year that ends in 2013. A longer span is a period of record."""
    spans = [(int(year), end) for year, end in _YEAR.findall(text)]
    return sorted({year + bool(end) for year, end in spans if not end or int(end) % 100 == (year + 1) % 100})


def _year(table: _Table, options: ReadOptions, is_alone: bool) -> int:
    years = _years_named(table)
    if options.year and (is_alone or len(years) != 1):
        return options.year
    if len(years) != 1:
        what = f"names the years {', '.join(map(str, years))}" if years else "names no year"
        reason = f"the table of days and months {what}; say which it is for with the option year."
        raise Question(reason, table.grid.head.spot(table.header), "year", {str(year): str(year) for year in years})
    return years[0]


def _entries(tables: list[_Table], name: str, options: ReadOptions) -> Entries:
    days, values, spots, notes = [], [], [], []
    for table in tables:
        grid, rows, order = table.grid, np.array(list(table.days)), list(table.months.values())
        sheet = SheetValues(grid, table.titles, options)
        if table.year_column is None:
            years = [_year(table, options, len(tables) == 1)] * len(rows)
            notes.append(f"The table in line {table.header.line} was taken to end in {years[0]}.")
        else:
            years = _years_beside(table, table.year_column)
        numbers = sheet.numbers(list(table.months), rows, name).reshape(len(rows), -1)
        for month, own in zip(order, numbers.T, strict=True):
            for row, year, value in zip(rows, years, own, strict=True):
                year, day = year - (month > order[-1]), table.days[row]
                if day <= calendar.monthrange(year, month)[1]:
                    days.append(date(year, month, day).toordinal() - _EPOCH)
                    values.append(value)
                    spots.append(grid.spot(row))
                elif not (np.isnan(value) or value == 0 or value in sheet.markers or label(value) == options.missing):
                    reason = f"has a value for {year}-{month:02}-{day}, a day that does not exist"
                    if (month, day) == (2, 29):
                        raise Question(
                            f"{reason}; give the right year with the option year.", grid.spot(row), "year", {}
                        )
                    raise refusal(f"{reason}.", spot=grid.spot(row))
    wall, offsets = np.array(days, np.int64) * DAY_S, np.full(len(days), np.nan)
    return Entries(wall, offsets, np.array(values), spots.__getitem__, None, sheet.markers, tuple(notes))


def _years_beside(table: _Table, column: int) -> list[int]:
    years: list[int] = []
    for at in table.days:
        cell = table.grid.row(at)[column]
        if not (found := _years_in(label(cell)) if cell != "" else years[-1:]):
            raise refusal(f"{label(cell)[:40]!r} is not a year.", spot=table.grid.spot(at))
        years.append(found[0])
    return years
