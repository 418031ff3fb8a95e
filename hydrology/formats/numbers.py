"""Numbers as people write them: with either decimal mark, thousands marks, and markers for a gap."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from hydrology.engine.faults import refusal
from hydrology.engine.measures import is_unit
from hydrology.formats.questions import Question
from hydrology.formats.sheet import Cell, Row, Sheet

GAP_WORDS = frozenset(
    [
        "",
        "-",
        "--",
        "---",
        "----",
        "-----",
        "–",
        "—",
        "na",
        "n/a",
        "#n/a",
        "n/e",
        "n.a.",
        "nan",
        "null",
        "none",
        "missing",
        "nodata",
    ]
)
GAP_NUMBERS = frozenset([-777.0, -999.0, -999.9, -999.99, -999.999, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0])

_TIDY = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "'": " ", "’": " "})
_DOTTED_DATE = re.compile(r"\d\d?\. ?\d\d?\. ?\d\d")
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([ {other}]\d{{3}})+|\d+)(\{mark}\d*)?|\{mark}\d+)([eE][+-]?\d+)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_SIMPLE = {mark: re.compile(rf"-?\d{{1,15}}(?:\{mark}\d*)?", re.ASCII) for mark in ".,"}
_SIMPLE_LINES = {mark: re.compile(rf"{one.pattern}(?:\n{one.pattern})*+", re.ASCII) for mark, one in _SIMPLE.items()}
_CELLS_AT_ONCE = 500
_THOUSANDS = {mark: str.maketrans({" ": None, other: None, mark: "."}) for mark, other in (".,", ",.")}
_EITHER_WAY = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        text = cell.translate(_TIDY).removesuffix("%").strip()
        return any(pattern.fullmatch(text) for pattern in _WRITTEN.values())
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def read_numbers(sheet: Sheet, rows: list[Row], column: int, name: str, decimal: str | None) -> list[float]:
    """A column's values, NaN where a cell marks a gap."""
    if decimal not in (None, ".", ","):
        raise sheet.refusal('the option decimal is "." or ",".')
    mark = decimal or decimal_mark(sheet, rows, column)
    values = parse_numbers((row[column] for row in rows), mark, name, lambda at: sheet.spot(rows[at]))
    return [math.nan if value in GAP_NUMBERS else value for value in values]


def parse_numbers(
    cells: Iterable[Cell], mark: str, name: str, spot: Callable[[int], str], gaps: frozenset[str] = GAP_WORDS
) -> Iterator[float]:
    """NaN for the words in `gaps`. Numbers that mark a gap are left as they are."""
    rest, first = iter(cells), 0
    while batch := list(islice(rest, _CELLS_AT_ONCE)):
        yield from _all_simple(batch, mark) or _one_by_one(enumerate(batch, first), mark, name, spot, gaps)
        first += len(batch)


def _all_simple(cells: list[Any], mark: str) -> list[float]:
    """Empty unless every cell is a number without frills. One match of them all is several times quicker."""
    text = "\n".join(cells) if set(map(type, cells)) == {str} else ""
    words = text.replace(",", ".").split("\n") if _SIMPLE_LINES[mark].fullmatch(text) else []
    return list(map(float, words)) if len(words) == len(cells) else []


def _one_by_one(
    cells: Iterable[tuple[int, Cell]], mark: str, name: str, spot: Callable[[int], str], gaps: frozenset[str]
) -> Iterator[float]:
    is_simple = _SIMPLE[mark].fullmatch
    for at, cell in cells:
        if isinstance(cell, str) and is_simple(cell):
            yield float(cell.replace(",", "."))
            continue
        if isinstance(cell, str) and cell.lower() in gaps:
            yield math.nan
            continue
        value = _written_number(cell, mark)
        if value is None:
            why = f' with "{mark}" as the decimal mark' if is_number(cell) else ""
            if is_unit(str(cell).lstrip("+-0123456789., ")):
                why = "; a unit belongs in the heading, in brackets"
            raise refusal(f"{name} is {str(cell)[:40]!r}, which is not a number{why}.", spot=spot(at))
        if abs(value) > 1e15:
            raise refusal(f"{name} is {cell}, which is too large to be real.", spot=spot(at))
        yield value


def _written_number(cell: Cell, mark: str) -> float | None:
    if not isinstance(cell, str):
        return float(cell) if is_number(cell) else None  # type: ignore[arg-type]
    text = cell.translate(_TIDY)
    digits = text.removesuffix("%").strip()
    if not _WRITTEN[mark].fullmatch(digits):
        return None
    return float(digits.translate(_THOUSANDS[mark])) / (100 if text.endswith("%") else 1)


def telling_cells(cells: Iterable[Cell]) -> tuple[list[int], bool]:
    """The first cell of each kind that `decimal_mark` needs, and whether the column leaves its mark open."""
    firsts: dict[str, int] = {}
    for at, cell in enumerate(cells):
        if not isinstance(cell, str) or ("," not in cell and "." not in cell):
            if "bare" not in firsts and is_number(cell):
                firsts["bare"] = at
        elif _EITHER_WAY.fullmatch(cell) or not _certain_mark(cell):
            firsts.setdefault("either way", at)
        else:
            return [*firsts.values(), at], False
    return list(firsts.values()), "either way" in firsts


def decimal_mark(sheet: Sheet, rows: list[Row], column: int) -> str:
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
    raise Question(
        f'"{mark}" in {marked[0][column]} could be a decimal mark or a thousands mark; '
        'say which is the decimal mark with the option decimal: "." or decimal: ",".',
        sheet.spot(marked[0]),
        "decimal",
        {".": "a point, as in 1,234.5", ",": "a comma, as in 1.234,5"},
    )


def _certain_mark(cell: Cell) -> str | None:
    if not isinstance(cell, str):
        return None
    text = cell.translate(_TIDY).removesuffix("%").strip()
    fits = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(text)]
    return fits[0] if len(fits) == 1 else None
