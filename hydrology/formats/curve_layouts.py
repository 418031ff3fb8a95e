"""The ways in which a sheet lays a curve or chart out, each brought to one row a point."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

from hydrology.formats.curve_headings import QUANTITIES, Heading
from hydrology.formats.numbers import GAP_WORDS, is_number
from hydrology.formats.sheet import Cell, Row, Sheet, label
from hydrology.formats.table_files import is_row_of_units

DOWN, ACROSS, CELLS = "down", "across", "cells"
FIRST, SECOND = "first", "second"
"""What the parts of a matrix and of a contour are called where the sheet does not name them."""

_TOP_ROWS = 100
_PER = re.compile(r"(s|sec|d)\b")
_LABELLED = re.compile(r"(\D*?(?:11\D+?)?)[\s=:_]*(\d+(?:[.,]\d+)?)\s*(\D*|m3/s|m³/s)")


@dataclass(frozen=True)
class Layout:
    form: str
    header: Row
    headings: list[Heading]
    rows: list[Row]


def lay_out(sheet: Sheet, names: list[str], *, has_two_axes: bool) -> Layout:
    """`names` are the columns that are looked for."""
    if not sheet.rows:
        raise sheet.refusal("is empty.")
    if has_two_axes:
        body = _body(sheet.rows)
        for at in range(min(len(sheet.rows) - 2, _TOP_ROWS)):
            if found := _contours(sheet, at, body[at + 1 :]) or _matrix(sheet, at, body[at + 1 :]):
                return found
            if sum(map(is_number, sheet.rows[at].cells)) > 1:
                break
    return _points(sheet, names)


def _points(sheet: Sheet, names: list[str]) -> Layout:
    top = sheet.rows[:_TOP_ROWS]
    above = list(takewhile(lambda row: sum(map(is_number, row.cells)) < 2, top))
    if not above:
        width = max(row.width for row in top)
        headings = [Heading(f"column {column + 1}") for column in range(width)]
        return Layout("points", Row(top[0].line, [""] * width), headings, sheet.rows)

    def merit(row: Row) -> tuple[int, int, bool]:
        fits = [max(Heading(label(cell)).fit(name) for name in names) for cell in row.cells[:50]]
        return min(sum(fit > 1 for fit in fits), 2), sum(fit == 8 for fit in fits), row.width > 1

    candidates = [row for row in top if not any(map(is_number, row.cells))] or above
    header = max(reversed(above), key=merit)
    if merit(header)[0] < 2:  # a title may hold numbers too
        header = max([header, *candidates], key=lambda row: merit(row)[0] == 2)
    rows = [row for row in sheet.rows if row.line > header.line and row.cells != header.cells]
    below: list[Row] = []
    while len(below) < 2 and rows and is_row_of_units([cell for cell in rows[0].cells if cell != ""]):
        below.append(rows.pop(0))
    headings = [
        Heading(label(cell), tuple(label(row[column]) for row in below if row[column] != ""))
        for column, cell in enumerate(header.cells)
    ]
    return Layout("points", header, headings, rows)


def _labelled(cell: Cell) -> tuple[str, Cell, str] | None:
    """The name, number and unit in the like of `H = 50 m` or `Rend_93.5%`."""
    if not isinstance(cell, str) or (is_number(cell) and "%" not in cell):
        return ("", cell, "") if is_number(cell) else None
    match = _LABELLED.fullmatch(cell)
    if not match or (not match[1].strip(" =:_") and match[3] and match[3][0] in "-/"):
        return None
    if match[1][-1:].isalpha() and match[2] in ("2", "3", "11") and cell[match.end(1)].isdigit():
        return None  # as in m3, km2 and n11
    return match[1].strip(" =:_"), match[2], match[3].strip(" ()[]")


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in GAP_WORDS


def _body(rows: list[Row]) -> list[Row]:
    rows = list(rows)
    while rows and rows[-1].is_footnote and not is_number(next(cell for cell in rows[-1].cells if cell != "")):
        rows.pop()
    return rows


def _contours(sheet: Sheet, at: int, rows: list[Row]) -> Layout | None:
    """An efficiency over each pair of columns."""
    titles = sheet.rows[at]
    filled = [column for column, cell in enumerate(titles.cells) if cell != ""]
    found = {column: parts for column in filled if (parts := _labelled(titles[column]))}
    if len(found) < max(2, len(filled)) or any(right - left < 2 for left, right in pairwise(found)):
        return None
    above = list(takewhile(lambda row: not any(map(is_number, row.cells)), rows[:2]))
    rows, first = rows[len(above) :], min(found)
    if not rows or not all(is_number(rows[0][first + side]) for side in (0, 1)):
        return None
    pairs = {tuple(label(row[column + side]) for row in above for side in (0, 1)) for column in found}
    if len({pair for pair in pairs if any(pair)}) > 1:
        raise sheet.refusal("its contours are not all headed alike.", above[0])
    taken = {column + side for column in found for side in (0, 1)}
    for row in rows:
        if any(is_number(cell) for column, cell in enumerate(row.cells) if column not in taken):
            raise sheet.refusal("has a number beside its contours, each of which is two columns under a title.", row)
    texts = [[label(row[first + side]) for row in above if row[first + side] != ""] for side in (0, 1)]
    headings = [
        Heading(own[0], tuple(own[1:])) if own else Heading(name)
        for own, name in zip(texts, (FIRST, SECOND), strict=True)
    ]
    points = [
        Row(row.line, [row[column], row[column + 1], _plain_number(value)])
        for column, (_, value, _) in found.items()
        for row in rows
        if not (_is_blank(row[column]) and _is_blank(row[column + 1]))
    ]
    name, _, unit = found[first]
    headings.append(_with_unit(name if Heading(name).is_known else "efficiency", unit))
    return Layout("contours side by side", titles, headings, points)


def _matrix(sheet: Sheet, at: int, rows: list[Row]) -> Layout | None:
    """One axis down the first column and the other across the top. An empty cell is outside the chart."""
    top = sheet.rows[at]
    if rows and not any(map(is_number, rows[0].cells)) and is_row_of_units(rows[0].cells):
        rows = rows[1:]
    side = next((column for column, cell in enumerate(rows[0].cells) if cell != ""), 0) if rows else 0
    found = {column: parts for column in range(side + 1, top.width) if (parts := _labelled(top[column]))}
    if len(found) < max(2, top.width - side - 1) or is_number(top[side]) or not rows or not is_number(rows[0][side]):
        return None
    if len({name for name, _, _ in found.values()}) > 1:
        return None
    for row in rows:
        if row.width > top.width or (sheet.separator == " " and row.width < top.width):
            raise sheet.refusal(f"has {row.width} values under {top.width} headings.", row)
    name, _, unit = found[side + 1]
    corner = label(top[side])
    down, across = _corner(corner)
    over = sheet.rows[at - 1] if at else Row(0, [])
    spanning = next((label(cell) for cell in over.cells[side + 1 :] if cell != ""), "")
    headings = [
        Heading(down or label(over[side]) * bool(spanning) or DOWN),
        _with_unit(name or across or spanning or ACROSS, unit),
        Heading(CELLS),
    ]
    if headings[0].text == DOWN and not Heading(corner).is_known:
        headings[0] = replace(headings[0], text=corner or DOWN)
    points = [
        Row(row.line, [row[side], _plain_number(value), row[column]])
        for column, (_, value, _) in found.items()
        for row in rows
        if not _is_blank(row[column])
    ]
    return Layout("a matrix", top, headings, points)


def _corner(text: str) -> tuple[str, str]:
    """`H \\ Q` names what runs down and then what runs across."""
    for mark in re.finditer(r"[\\/|]", text):
        parts = text[: mark.start()].strip(), text[mark.end() :].strip()
        if all(any(Heading(part).fit(name) > 1 for name in QUANTITIES) for part in parts) and not _PER.match(parts[1]):
            return parts
    return ("", "") if Heading(text).fit("efficiency") > 1 else (text, "")


def _with_unit(name: str, unit: str) -> Heading:
    return Heading(name, (unit,) if unit else ())


def _plain_number(cell: Cell) -> Cell:
    """A label's decimal mark need not be that of the cells."""
    if isinstance(cell, str) and re.fullmatch(r"(?![1-9]\d{0,2}[.,]\d{3}$)\d+([.,]\d+)?", cell):
        return float(cell.replace(",", "."))
    return cell
