"""Reads a day's plan from a file: any series file with dates, or a sheet with a row for each step."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from hydrology.engine.alignment import trace
from hydrology.engine.clock import Clock, Duration
from hydrology.engine.faults import InputError, refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from hydrology.engine.series import ReadOptions, Series
from hydrology.formats.files import UploadedFiles
from hydrology.formats.numbers import read_numbers
from hydrology.formats.sheet import Row, Sheet, stated_unit
from hydrology.formats.table_files import is_row_of_units
from hydrology.formats.text import read_text
from hydrology.formats.workbook import is_workbook, read_workbook
from simulation.desk.columns import POWER, Cells, Column, Layout, as_cells
from simulation.desk.days import day_of, edge_names, step_means
from simulation.desk.models import STEPS

_HEADINGS_WITHIN = 20
_DATE = re.compile(r"\d{4}-\d\d-\d\d|(?<![\d.])\d\d?[./] ?\d\d?[./] ?\d\d")


def read_plan(name: str, content: bytes, options: ReadOptions, layout: Layout, clock: Clock, first: int) -> Cells:
    """The columns that the file has. Each needs a value in every step from `first` on."""
    try:
        found = _dated(name, content, options, layout, clock)
    except InputError:
        sheet = read_workbook(name, content) if is_workbook(content) else read_text(name, content)
        if 2 * sum(map(_has_date, sheet.rows)) > len(sheet.rows):
            raise
        found = _row_by_row(sheet, options, layout, clock)
    if not found:
        raise refusal(f"has no column headed by a plant's name: {', '.join(layout.plants)}.", spot=name)
    names, day = edge_names(clock), day_of(int(clock.edges[0]), clock.zone)
    for key, values in found.items():
        for step in np.flatnonzero(np.isnan(values[first:]))[:1] + first:
            raise refusal(f"{layout.columns[key].name} has no value for {names[step]} on {day}.", spot=name)
    return {key: as_cells(values.round(6)) for key, values in found.items()}


def _headings(column: Column) -> Iterator[str]:
    yield column.key
    if column.quantity == POWER:
        yield from (column.name, column.name.replace(".", " "), f"{column.name} mw")
    else:
        yield from (f"{column.name} spill", f"{column.name} release")


def _dated(name: str, content: bytes, options: ReadOptions, layout: Layout, clock: Clock) -> dict[str, Floats]:
    files, series = UploadedFiles({"plan": content}), Series(file="plan", **options.model_dump())
    try:
        file, found = files.series_file(series, clock.zone), {}
        for key, column in layout.columns.items():
            if heading := next((own for own in _headings(column) if file.all_called(own)), None):
                own = series.model_copy(update={"column": heading})
                found[key] = trace(own, measure_of(key), clock, files).over(clock.edges)
    except InputError as error:
        raise InputError(replace(own, spot=name + own.spot.removeprefix("plan")) for own in error.faults) from None
    return found


def _row_by_row(sheet: Sheet, options: ReadOptions, layout: Layout, clock: Clock) -> dict[str, Floats]:
    """Rows without dates, under the names of plants."""
    for at, header in enumerate(sheet.rows[:_HEADINGS_WITHIN]):
        places = {
            key: sheet.column(header, heading)
            for key, column in layout.columns.items()
            if (heading := next(filter(header.find, _headings(column)), None))
        }
        if places:
            rows = [row for row in sheet.rows[at + 1 :] if not row.is_footnote]
            head_rows = [header, *(row for row in rows[:1] if is_row_of_units(row.cells))]
            return _columns(sheet, head_rows, rows[len(head_rows) - 1 :], places, options, clock)
    return {}


def _has_date(row: Row) -> bool:
    return any(isinstance(cell, date) or _DATE.search(str(cell)) for cell in row.cells)


def _columns(
    sheet: Sheet, heading: list[Row], rows: list[Row], places: dict[str, int], options: ReadOptions, clock: Clock
) -> dict[str, Floats]:
    sheet.require_fit(header := heading[0], rows)
    start, end = map(int, clock.edges[[0, -1]])
    clocks = [Clock.over(start, end, Duration.parse(step), clock.zone) for step in STEPS]
    if (own := next((own for own in clocks if len(own) == len(rows)), None)) is None:
        hours, quarters = len(clocks[0]), len(clocks[-1])
        raise sheet.refusal(
            f"has {len(rows)} rows of values, and this day has {hours} hours or {quarters} quarter-hours."
        )
    if (time := re.match(r"\d\d?:\d\d", str(rows[0][0]))) and time[0].zfill(5) not in edge_names(own)[:2]:
        raise sheet.refusal(f"begins at {time[0]}, and rows without dates must begin with the day.", rows[0])
    found = {}
    for key, place in places.items():
        unit = stated_unit(heading, place)
        values = np.array(read_numbers(sheet, rows, place, str(header[place]), options.decimal))
        is_blank = np.array([row[place] == "" for row in rows])
        values = np.where(is_blank, 0.0, values) * (measure_of(key).factor(unit) if unit else 1.0)
        found[key] = step_means(values, own, clock)
    return found
