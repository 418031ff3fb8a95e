"""XLSX, XLS and ODS workbooks."""

import io
from collections.abc import Iterator
from itertools import pairwise

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum

from hydrology.engine.faults import refusal
from hydrology.formats.dates import holds_time
from hydrology.formats.grid import Grid, NumberedRows
from hydrology.formats.limits import MOST_CELLS, require_size, require_within
from hydrology.formats.numbers import is_number
from hydrology.formats.sheet import Row, Sheet, is_comment
from hydrology.formats.workbook_size import require_fit_to_unpack


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(name: str, content: bytes) -> Sheet:
    """The first worksheet that holds data rather than notes; failing that, the first that holds anything."""
    sheets = read_worksheets(name, content)
    return next((sheet for sheet in sheets if _holds_data(sheet.rows)), sheets[0] if sheets else Sheet(name, []))


def read_worksheets(name: str, content: bytes) -> list[Sheet]:
    """Every worksheet that holds anything."""
    sheets = [Sheet(name, [Row(*row) for row in rows], title=title) for title, rows in _worksheets(name, content)]
    return [sheet for sheet in sheets if sheet.rows]


def workbook_grids(name: str, content: bytes) -> list[Grid]:
    grids = [Grid.of(Sheet(name, [], title=title), rows) for title, rows in _worksheets(name, content)]
    return [grid for grid in grids if len(grid)]


def _worksheets(name: str, content: bytes) -> Iterator[tuple[str, NumberedRows]]:
    require_size(name, len(content))
    require_fit_to_unpack(name, content)
    cell_count = 0
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet and (page := workbook.get_sheet_by_name(about.name)).end:
                cell_count += (page.end[0] + 1) * (page.end[1] + 1)
                require_within(name, cell_count, MOST_CELLS, "cells")
                yield about.name, _rows(page)
    except (CalamineError, OSError) as error:
        raise refusal(f"cannot be read as a workbook: {error}.", spot=name) from None
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # how the library gives up; the class cannot be imported
            raise
        raise refusal("cannot be read as a workbook: it is damaged.", spot=name) from None


def _rows(page: CalamineSheet) -> NumberedRows:
    """The library gives the empty rows above the first cell, but not the empty columns to its left."""
    margin = [""] * (page.start or (0, 0))[1]
    for line, found in enumerate(page.iter_rows(), start=1):
        cells = margin + [cell.strip() if isinstance(cell, str) else cell for cell in found]
        if cells.count("") < len(cells) and not (isinstance(cells[0], str) and is_comment(cells[0])):
            yield line, cells


def _holds_data(rows: list[Row]) -> bool:
    """Whether two rows in succession each have two cells of numbers or times."""
    return any(_is_data(row) and _is_data(following) for row, following in pairwise(rows))


def _is_data(row: Row) -> bool:
    return sum(is_number(cell) or holds_time(cell) for cell in row.cells if cell != "") > 1
