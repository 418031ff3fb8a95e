"""The ENTSO-E Transparency Platform's exports, as CSV or a workbook: a row for each market time unit (MTU)."""

import re
from dataclasses import replace
from functools import partial

from hydrology.engine.series import ReadOptions
from hydrology.formats.entries import Entries
from hydrology.formats.grid import Grid
from hydrology.formats.rows_down import RowsDown
from hydrology.formats.series_file import Column
from hydrology.formats.sheet import Cell, Sheet, label
from hydrology.formats.zones import zone_within

_MINUTES = re.compile(r"(?<![\d:])\d\d?:(\d\d)")


def read_entsoe_export(grid: Grid, options: ReadOptions) -> list[Column]:
    """Areas, auctions and resolutions are kept apart. Nothing, if the sheet is of another kind."""
    heading = next((row for row in grid.head.rows if re.match(r"MTU\b", label(row[0]))), None)
    if heading is None:
        return []
    table = RowsDown(_with_dates(grid), options.model_copy(update={"date_order": options.date_order or "dmy"}))
    grid = table.grid
    keys = [grid.cells(at, table.rows) for name in ("Area", "Sequence") for at in table.names.find(name)]
    interval = table.layout.date if table.layout.clock is None else table.layout.clock
    groups = table.grouped([*keys, map(_resolution, grid.cells(interval, table.rows))])
    titles = " ".join(label(cell) for row in grid.head.rows[: table.layout.first] for cell in row.cells)
    zone = zone_within(label(heading[0])) or zone_within(titles)
    currencies = {cell for at in table.names.find("Currency") for cell in grid.cells(at, table.rows)} - {""}
    unit = f"{currencies.pop()}/MWh" if len(currencies) == 1 else ""
    return [
        replace(
            column,
            entries=partial(_as_prices, column),
            unit=column.unit.replace(" ", "") or unit,
            stated_zone=replace(zone, is_vague=False) if zone else column.stated_zone,
            stamp="start",
        )
        for column in table.columns(groups)
    ]


def _with_dates(grid: Grid) -> Grid:
    """The older workbooks have a block for each day: its date, the headings again, and then the hours."""
    if not any(re.fullmatch(r"\d\d:\d\d - \d\d:\d\d", label(row[0])) for row in grid.head.rows):
        return grid
    rows: list[tuple[int, list[Cell]]] = []
    day, has_hours = "", False
    for row in map(grid.row, range(len(grid))):
        if dated := re.fullmatch(r"(\d\d\.\d\d\.\d{4}|\d{4}-\d\d-\d\d)", label(row[0])):
            day = dated[1]
        elif re.match(r"\d\d:\d\d", label(row[0])):
            rows.append((row.line, [f"{day} {row[0]}", *row.cells[1:]]))
            has_hours = True
        elif not has_hours and not label(row[0])[:1].isdigit():
            rows.append((row.line, row.cells))
        elif not has_hours:
            rows.append((row.line, [f"Period: {row[0]}"]))
    return Grid.of(Sheet(grid.head.name, [], grid.head.separator, grid.head.title), rows)


def _resolution(interval: Cell) -> str:
    minutes = _MINUTES.findall(str(interval))
    return f"PT{(int(minutes[-1]) - int(minutes[0])) % 60 or 60}M" if minutes else ""


def _as_prices(column: Column) -> Entries:
    """The platform marks a gap with a word, so even -999 is a price."""
    return replace(column.entries(), markers=frozenset())
