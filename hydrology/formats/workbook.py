"""XLSX, XLS and ODS workbooks."""

import io
from itertools import pairwise

from python_calamine import CalamineError, CalamineWorkbook

from hydrology.engine.faults import refusal
from hydrology.formats.dates import holds_time
from hydrology.formats.numbers import is_number
from hydrology.formats.sheet import Row, Sheet, is_comment


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(name: str, content: bytes) -> Sheet:
    """The first worksheet that holds data rather than notes; failing that, the first that holds anything."""
    notes: list[Row] = []
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for title in workbook.sheet_names:
            lines = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            rows = [
                Row(line, [cell.strip() if isinstance(cell, str) else cell for cell in cells])
                for line, cells in enumerate(lines, start=1)
            ]
            rows = [row for row in rows if row.width and not is_comment(str(row[0]))]
            if _holds_data(rows):
                return Sheet(name, rows)
            notes = notes or rows
    except (CalamineError, OSError) as error:
        raise refusal(f"cannot be read as a workbook: {error}.", spot=name) from None
    return Sheet(name, notes)


def _holds_data(rows: list[Row]) -> bool:
    """Whether two rows in succession each have two cells of numbers or times."""
    return any(_is_data(row) and _is_data(following) for row, following in pairwise(rows))


def _is_data(row: Row) -> bool:
    return sum(is_number(cell) or holds_time(cell) for cell in row.cells if cell != "") > 1
