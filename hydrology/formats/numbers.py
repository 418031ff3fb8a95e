"""Numbers as people write them: with either decimal mark, thousands marks, and markers for a gap."""

import math
import re

from hydrology.engine.measures import is_unit
from hydrology.formats.sheet import Cell, Row, Sheet

GAP_WORDS = frozenset(["", "-", "--", "---", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "missing"])
GAP_NUMBERS = frozenset([-777.0, -999.0, -999.9, -999.99, -9999.0, -99999.0])

_TIDY = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "'": " ", "’": " "})
_DOTTED_DATE = re.compile(r"\d\d?\. ?\d\d?\. ?\d\d")
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([ {other}]\d{{3}})+|\d+)(\{mark}\d*)?|\{mark}\d+)([eE][+-]?\d+)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        text = cell.translate(_TIDY).removesuffix("%").strip()
        return any(pattern.fullmatch(text) for pattern in _WRITTEN.values())
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def read_numbers(sheet: Sheet, rows: list[Row], column: int, name: str, decimal: str | None) -> list[float]:
    """A column's values, NaN where a cell marks a gap."""
    if decimal not in (None, ".", ","):
        raise sheet.refusal('the option decimal is "." or ",".')
    mark = decimal or _decimal_mark(sheet, rows, column)
    pattern, thousands = _WRITTEN[mark], str.maketrans({" ": None, ",.".replace(mark, ""): None, mark: "."})
    values = []
    for row in rows:
        cell = row[column]
        text = cell.translate(_TIDY) if isinstance(cell, str) else ""
        if pattern.fullmatch(text):
            value = float(text.translate(thousands))
        elif isinstance(cell, str) and text.lower() in GAP_WORDS:
            value = math.nan
        elif text.endswith("%") and pattern.fullmatch(text[:-1].strip()):
            value = float(text[:-1].translate(thousands)) / 100
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            value = float(cell)
        else:
            why = f' with "{mark}" as the decimal mark' if is_number(cell) else ""
            if is_unit(text.lstrip("+-0123456789., ")):
                why = "; a unit belongs in the heading, in brackets"
            raise sheet.refusal(f"{name} is {str(cell)[:40]!r}, which is not a number{why}.", row)
        if abs(value) > 1e15:
            raise sheet.refusal(f"{name} is {cell}, which is too large to be real.", row)
        values.append(math.nan if value in GAP_NUMBERS else value)
    return values


def _decimal_mark(sheet: Sheet, rows: list[Row], column: int) -> str:
    """Settled by the column's own cells, or else by the other columns'. Only the like of 1,234 can be read two ways."""
    marked = [row for row in rows if isinstance(cell := row[column], str) and ("," in cell or "." in cell)]
    if not marked:
        return "."
    for cells in ((row[column] for row in marked), (cell for row in rows for cell in row.cells)):
        if mark := next(filter(None, map(_certain_mark, cells)), None):
            return mark
    mark = "," if "," in str(marked[0][column]) else "."
    # Dates like 23.07.2026 and semicolons both come from where the full stop marks thousands.
    dotted_dates = sheet.separator != "," and any(_DOTTED_DATE.match(str(cell)) for cell in rows[0].cells)
    every_row = len(marked) >= sum(is_number(row[column]) for row in rows)
    if mark == "." and not dotted_dates and (sheet.separator != ";" or every_row):
        return mark
    if mark == "," and every_row and (sheet.separator == ";" or dotted_dates):
        return mark
    raise sheet.refusal(
        f'"{mark}" in {marked[0][column]} could be a decimal mark or a thousands mark; '
        'say which is the decimal mark with the option decimal: "." or decimal: ",".',
        marked[0],
    )


def _certain_mark(cell: Cell) -> str | None:
    if not isinstance(cell, str):
        return None
    text = cell.translate(_TIDY).removesuffix("%").strip()
    fits = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(text)]
    return fits[0] if len(fits) == 1 else None
