"""The ways in which a sheet lays cross-sections out, each brought to one row a point, with its section's chainage."""

from dataclasses import replace
from itertools import pairwise

from hydrology.formats.curve_headings import Heading
from hydrology.formats.curve_layouts import Layout
from hydrology.formats.numbers import is_number
from hydrology.formats.section_headings import PLUS, Title, role_of, title_in
from hydrology.formats.sheet import Cell, Row, Sheet, label, looks_like_data
from hydrology.formats.table_files import is_row_of_units

POINTS = "a row for each point"
_TOP_ROWS, _MOST_COLUMNS = 100, 50

Titled = tuple[Title, Row, list[Row]]
"""A section's chainage, the row that states it, and the rows under that."""


def lay_out_sections(sheet: Sheet) -> Layout:
    if not sheet.rows:
        raise sheet.refusal("is empty.")
    points = as_points(sheet)
    if has_chainage_column(points):
        return points
    if titled := _side_by_side(sheet):
        return joined(sheet, "sections side by side", titled)
    if len(titled := blocks(sheet.rows)) > 1:
        return joined(sheet, "a block of rows for each section", titled)
    return points


def has_chainage_column(layout: Layout) -> bool:
    roles = [role for role in map(role_of, layout.headings) if role not in ("", "name")]
    places = {"x_m"} <= set(roles) or {"station_m", "offset"} <= set(roles)
    return places and len(set(roles)) == len(roles) > 2


def _has_numbers(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _known(row: Row) -> int:
    return sum(bool(role_of(Heading(label(cell)))) for cell in row.cells[:_MOST_COLUMNS] if cell != "")


def as_points(sheet: Sheet) -> Layout:
    """The heading is the row that names the most columns, and else the last above the numbers."""
    top = sheet.rows[:_TOP_ROWS]
    first = next((at for at, row in enumerate(top) if sum(map(is_number, row.cells)) > 1), len(top))
    above = [row for row in top[:first] if row.width > 1 and not _has_numbers(row)]
    named = [row for row in top if not _has_numbers(row) and _known(row) > 1]
    header = max(named, key=_known, default=above[-1] if above else None)
    if header is None:
        rows = sheet.rows[first:] or sheet.rows
        headings = [Heading("") for _ in range(max(row.width for row in rows))]
        return Layout(POINTS, Row(rows[0].line, [""] * len(headings)), headings, _without_footnotes(rows))
    rows = [row for row in sheet.rows if row.line > header.line and row.cells != header.cells]
    has_units = bool(rows) and is_row_of_units([cell for cell in rows[0].cells if cell != ""])
    units = rows[0] if has_units else Row(0, [])
    headings = [
        Heading(label(cell), (label(units[column]),) * (units[column] != ""))
        for column, cell in enumerate(header.cells)
    ]
    return Layout(POINTS, header, headings, _without_footnotes([row for row in rows if row.cells != units.cells]))


def _without_footnotes(rows: list[Row]) -> list[Row]:
    while rows and rows[-1].is_footnote and not is_number(next(cell for cell in rows[-1].cells if cell != "")):
        rows = rows[:-1]
    return rows


def blocks(rows: list[Row]) -> list[Titled]:
    """A title that no points follow, such as the sheet's own, is passed over."""
    found: list[Titled] = []
    for row in rows:
        filled = [cell for cell in row.cells if cell != ""]
        is_point = any(is_number(one) and is_number(other) for one, other in pairwise(filled))
        if not is_point and (title := title_in(filled)):
            found.append((title, row, []))
        elif found:
            found[-1][2].append(row)
    return [own for at, own in enumerate(found) if any(map(_has_numbers, own[2])) or at > 0]


def _side_by_side(sheet: Sheet) -> list[Titled]:
    """A chainage over each group of columns. A bare number is one only if headings stand under it."""
    for at, row in enumerate(sheet.rows[: min(_TOP_ROWS, len(sheet.rows) - 1)]):
        filled = [column for column, cell in enumerate(row.cells) if cell != ""]
        is_headed = _known(sheet.rows[at + 1]) > 3
        titles = {column: title for column in filled if (title := _title_of(row[column], is_headed=is_headed))}
        if len(titles) > 1 and all(right - left > 1 for left, right in pairwise(titles)):
            width = min(right - left for left, right in pairwise(titles))
            return [(title, row, _under(sheet, at, column, width)) for column, title in titles.items()]
        if sum(map(is_number, row.cells)) > 1:
            break
    return []


def _title_of(cell: Cell, *, is_headed: bool) -> Title | None:
    return Title(cell, "") if is_headed and is_number(cell) else title_in([cell])


def _under(sheet: Sheet, at: int, column: int, width: int) -> list[Row]:
    rows = (Row(row.line, [row[column + offset] for offset in range(width)]) for row in sheet.rows[at + 1 :])
    return [row for row in rows if row.width]


def joined(sheet: Sheet, form: str, titled: list[Titled]) -> Layout:
    """The chainage becomes the first column. A section may go without headings, but may not have others."""
    units = {title.unit for title, _, _ in titled if not PLUS.fullmatch(str(title.chainage)) or title.unit == "ft"}
    if len(units) > 1:
        raise sheet.refusal("its sections' titles do not all give the chainage in one unit.", titled[0][1])
    rows: list[Row] = []
    first: Layout | None = None
    for title, title_row, under in titled:
        if not any(map(_has_numbers, under)):
            raise sheet.refusal(f"the section at {title.chainage} has no points.", title_row)
        own = as_points(replace(sheet, rows=under))
        first = first or own
        if _meanings(own) and _meanings(own) != _meanings(first):
            raise sheet.refusal("its sections are not all headed alike.", own.header)
        rows += [Row(row.line, [title.chainage, *row.cells]) for row in own.rows if _is_data(row)]
    assert first
    headings = [Heading("chainage", tuple(filter(None, units))), *first.headings]
    return Layout(form, Row(first.header.line, ["chainage", *first.header.cells]), headings, rows)


def _meanings(layout: Layout) -> dict[int, tuple[str, str]]:
    """Spellings may differ from section to section."""
    roles = enumerate(zip(map(role_of, layout.headings), layout.headings, strict=True))
    return {at: (role, heading.unit("level_m").lower()) for at, (role, heading) in roles if role}


def _is_data(row: Row) -> bool:
    return _has_numbers(row) or any(map(looks_like_data, row.cells))
