"""XLSX, XLS and ODS workbooks."""

import io

from python_calamine import CalamineError, CalamineWorkbook

from hydrology.engine.faults import refusal
from hydrology.formats.sheet import Row, Sheet


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(name: str, content: bytes) -> Sheet:
    """The first worksheet that holds more than a line."""
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for title in workbook.sheet_names:
            lines = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            rows = [
                Row(line, [cell.strip() if isinstance(cell, str) else cell for cell in cells])
                for line, cells in enumerate(lines, start=1)
            ]
            rows = [row for row in rows if row.width and not str(row[0]).startswith("#")]
            if len(rows) > 1:
                return Sheet(name, rows)
    except (CalamineError, OSError) as error:
        raise refusal(f"cannot be read as a workbook: {error}.", spot=name) from None
    return Sheet(name, [])
