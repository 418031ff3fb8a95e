"""A table's columns from a sheet."""

import math
from itertools import product
from typing import Any

from hydrology.engine.faults import InputError
from hydrology.engine.measures import measure_of
from hydrology.formats.numbers import GAP_WORDS, is_number, read_numbers
from hydrology.formats.sheet import Cell, Row, Sheet, label, looks_like_data, resembles, stated_unit, without_unit


def read_table(sheet: Sheet, required: list[str], optional: list[str] | None, decimal: str | None) -> dict[str, Any]:
    """The named columns, and under `spots` where each row stands.

    With `optional` None, every column that holds numbers is taken. Beside a single required one they are its parts,
    and may be in any of its units.
    """
    at, header = _find_header(sheet, required)
    whole = required[0] if optional is None and len(required) == 1 else None
    if optional is None:
        optional = _headings_of_numbers(header, sheet.rows[at + 1 :])
    columns = {sheet.column(header, name): name for name in reversed([*required, *optional]) if header.find(name)}
    _refuse_near_misses(sheet, header, columns, optional)
    heading, rows = [header], [row for row in sheet.rows[at + 1 :] if row.cells != header.cells]
    if rows and is_row_of_units([rows[0][column] for column in columns]):
        heading.append(rows.pop(0))
    while rows and rows[-1].is_footnote and not is_number(rows[-1][min(columns)]):
        rows.pop()
    sheet.require_fit(header, rows)

    table: dict[str, Any] = {"spots": [f"row {number} ({sheet.spot(row)})" for number, row in enumerate(rows, start=1)]}
    for column, name in sorted(columns.items()):
        values = read_numbers(sheet, rows, column, name, decimal)
        for row, value in zip(rows, values, strict=True):
            if math.isnan(value):
                raise sheet.refusal(f"{name} is {str(row[column]) or 'empty'}; a table cannot have gaps.", row)
        # A cell that has its own per cent sign is a fraction already.
        factor = 1.0 if any("%" in str(row[column]) for row in rows) else _factor(sheet, heading, column, whole or name)
        table[name] = [value * factor for value in values]
    return table


def _headings_of_numbers(header: Row, rows: list[Row]) -> list[str]:
    return [
        without_unit(label(cell))
        for column, cell in enumerate(header.cells)
        if cell != "" and any(is_number(row[column]) for row in rows)
    ]


def _refuse_near_misses(sheet: Sheet, header: Row, taken: dict[int, str], optional: list[str]) -> None:
    """A table means something else without an optional column: a gate without its openings is always open."""
    others = [label(cell) for column, cell in enumerate(header.cells) if column not in taken]
    for name, heading in product(optional, others):
        if not header.find(name) and resembles(heading, name):
            raise sheet.refusal(f"has a column {heading} but no {name}; call it {name}, or take it out.", header)


def is_row_of_units(cells: list[Cell]) -> bool:
    is_spoilt_data = all(looks_like_data(cell) or str(cell).lower() in GAP_WORDS for cell in cells)
    return not is_spoilt_data and not any(map(is_number, cells))


def _find_header(sheet: Sheet, required: list[str]) -> tuple[int, Row]:
    if not sheet.rows:
        raise sheet.refusal("is empty.")
    at, header = max(enumerate(sheet.rows[:100]), key=lambda item: sum(bool(item[1].find(name)) for name in required))
    if missing := [name for name in required if not header.find(name)]:
        found = ", ".join(label(cell) for cell in header.cells if cell != "")[:200]
        raise sheet.refusal(f"has no column {' or '.join(missing)}; this line has {found}.", header)
    return at, header


def _factor(sheet: Sheet, heading: list[Row], column: int, name: str) -> float:
    unit = stated_unit(heading, column)
    try:
        return measure_of(name).factor(unit) if unit else 1.0
    except InputError as error:
        raise sheet.refusal(f"{name}: {error.faults[0].reason}", heading[-1]) from None
