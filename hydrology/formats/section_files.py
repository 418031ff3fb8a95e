"""A reach's cross-sections from a surveyor's text file or workbook."""

from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import numpy as np

from hydrology.engine.faults import refusal, suggest
from hydrology.formats.curve_layouts import Layout
from hydrology.formats.curve_sheets import Understanding
from hydrology.formats.numbers import is_number
from hydrology.formats.section_columns import Columns, SectionFile
from hydrology.formats.section_headings import NOUNS, bank_marked, role_of, title_in
from hydrology.formats.section_layouts import (
    POINTS,
    Titled,
    blocks,
    has_chainage_column,
    joined,
    lay_out_sections,
)
from hydrology.formats.sheet import Row, Sheet, label
from hydrology.formats.text import read_text
from hydrology.formats.workbook import is_workbook, read_worksheets

Keys = dict[str, Any]


def read_sections(content: bytes, options: SectionFile, seen: Understanding) -> list[Keys]:
    """The keys of each surveyed section, from upstream down, with `spots` for where its points stand."""
    sheet, layout = _laid_out(content, options, seen)
    if not layout.rows:
        raise sheet.refusal("has no points.")
    columns = Columns(sheet, layout, options, seen)
    rows = _with_chainages(columns)
    sheet.require_fit(layout.header, rows)
    values = {name: columns.lengths_m(name, rows) for name in columns.taken if name != "x_m" and "bank" not in name}
    chainages_m = columns.chainages_m(rows)
    sections: dict[float, Keys] = {}
    for x_m, group in groupby(range(len(rows)), chainages_m.__getitem__):
        points = list(group)
        own = slice(points[0], points[-1] + 1)
        if x_m in sections:
            raise sheet.refusal(f"a second section has the chainage {x_m:.10g} m.", rows[own][0])
        sections[x_m] = _section(columns, rows[own], {name: cells[own] for name, cells in values.items()})
    if len(sections) < 2:
        raise sheet.refusal("needs at least 2 sections, one at each end of the reach.")
    return _downstream(sections, options, seen)


def _laid_out(content: bytes, options: SectionFile, seen: Understanding) -> tuple[Sheet, Layout]:
    if not is_workbook(content):
        return (sheet := read_text(options.file, content)), lay_out_sections(sheet)
    sheets = {
        sheet.title: replace(sheet, name=f"{options.file}, sheet {sheet.title}")
        for sheet in read_worksheets(options.file, content)
        if sum(sum(map(is_number, row.cells)) > 1 for row in sheet.rows) > 1
    }
    if not sheets:
        raise refusal("has no sheet with points.", spot=options.file)
    seen.sheets = list(sheets)
    if options.sheet is not None and options.sheet not in sheets:
        raise refusal(f"has no sheet {options.sheet}; {suggest(options.sheet, sheets)}", spot=options.file)
    if options.sheet is not None or len(sheets) == 1:
        return (sheet := sheets[options.sheet or seen.sheets[0]]), lay_out_sections(sheet)
    layouts = {title: lay_out_sections(sheet) for title, sheet in sheets.items()}
    whole = [title for title, own in layouts.items() if own.form != POINTS or has_chainage_column(own)]
    if len(whole) == 1:
        seen.notes.append(f"They are those of the sheet {whole[0]}.")
        return sheets[whole[0]], layouts[whole[0]]
    if not whole:
        book = _Book(options.file, [], sheets=list(sheets.values()))
        return book, joined(book, "a worksheet for each section", list(map(book.section, range(len(sheets)))))
    reason = f"has {len(whole)} sheets that could be meant; say which with the option sheet: {suggest('', whole)}"
    raise refusal(reason, spot=options.file)


@dataclass(frozen=True)
class _Book(Sheet):
    """Worksheets as one. A row's line tells its worksheet too."""

    sheets: list[Sheet] = field(default_factory=list)

    def spot(self, row: Row) -> str:
        line, at = divmod(row.line, len(self.sheets))
        return self.sheets[at].spot(Row(line, []))

    def section(self, at: int) -> Titled:
        sheet = self.sheets[at]
        rows = [replace(row, line=row.line * len(self.sheets) + at) for row in sheet.rows]
        if titled := blocks(rows):
            return titled[0]
        if not (title := title_in([sheet.title])):
            raise sheet.refusal("states no chainage; name the sheet as km 12+500, or write that above its points.")
        return title, rows[0], rows


def _with_chainages(columns: Columns) -> list[Row]:
    """A chainage holds until the next, but not for a section of another name."""
    layout, column = columns.layout, columns.taken["x_m"]
    naming = next((at for at, heading in enumerate(layout.headings) if role_of(heading) == "name"), None)
    rows: list[Row] = []
    last = Row(0, [])
    for row in layout.rows:
        is_renamed = naming is not None and row[naming] not in ("", last[naming])
        if row[column] != "":
            last = row if naming is None or row[naming] != "" or row[column] != last[column] else last
        elif last[column] == "" or is_renamed:
            raise columns.sheet.refusal("begins a section, but has no chainage.", row)
        if any(row[at] != "" for name, at in columns.taken.items() if name != "x_m"):
            cells = [row[at] for at in range(max(len(row.cells), column + 1))]
            cells[column] = last[column]
            rows.append(replace(row, cells=cells))
    return rows


def _section(columns: Columns, rows: list[Row], values: dict[str, list[float]]) -> Keys:
    if len(rows) < 2:
        chainage = label(rows[0][columns.taken["x_m"]])
        raise columns.sheet.refusal(
            f"is the only point at the chainage {chainage}; a section needs 2 or more.", rows[0]
        )
    stations_m = values["station_m"] if "station_m" in values else _along_line(columns, rows, values)
    section: Keys = {
        "station_m": stations_m,
        "elevation_m": [round(value + columns.options.datum_m, 6) for value in values["elevation_m"]],
        "spots": [columns.sheet.spot(row) for row in rows],
    }
    if stations_m[0] > stations_m[-1]:
        section = {key: cells[::-1] for key, cells in section.items()}
    banks_m = [_bank_m(columns, rows, stations_m, name) for name in ("left_bank_m", "right_bank_m")]
    if len(found := [bank_m for bank_m in banks_m if bank_m is not None]) == 1:
        raise columns.sheet.refusal("this section has one bank marked; mark both, or neither.", rows[0])
    return section | ({"banks_m": sorted(found)} if found else {})


def _along_line(columns: Columns, rows: list[Row], values: dict[str, list[float]]) -> list[float]:
    """A boat does not keep to the line, and the length of its track would make the river too wide."""
    points_m = np.column_stack([values["easting_m"], values["northing_m"]])
    points_m -= points_m[0].copy()
    if not (length_m := np.hypot(*points_m[-1])):
        raise columns.sheet.refusal("this section ends where it begins.", rows[0])
    if (
        note := "Stations are measured along the line from each section's first point to its last."
    ) not in columns.seen.notes:
        columns.seen.notes.append(note)
    stations_m: list[float] = (points_m @ points_m[-1] / length_m).round(3).tolist()
    return stations_m


def _bank_m(columns: Columns, rows: list[Row], stations_m: list[float], name: str) -> float | None:
    """From a column of its own, or from the code beside a point."""
    if name in columns.taken:
        found = columns.lengths_m(name, [row for row in rows if row[columns.taken[name]] != ""])
    else:
        found = [at_m for row, at_m in zip(rows, stations_m, strict=True) if name in map(bank_marked, row.cells)]
    if len(set(found)) > 1:
        raise columns.sheet.refusal(f"this section has more than one {NOUNS[name]}.", rows[0])
    return found[0] if found else None


def _downstream(sections: dict[float, Keys], options: SectionFile, seen: Understanding) -> list[Keys]:
    """River kilometres mostly count from the mouth. Only the heading x_m says which way they run."""
    chainages_m, grows = sorted(sections), options.chainage_grows
    if grows is None and seen.columns["x_m"].lower() != "x_m":
        beds_m = np.array([min(sections[x_m]["elevation_m"]) for x_m in chainages_m])
        rise = float((np.array(chainages_m) - np.mean(chainages_m)) @ (beds_m - beds_m[0]))
        grows = "upstream" if rise > 1e-6 else "downstream"
        why = "as the bed rises that way" if grows == "upstream" else "as the bed does not rise that way"
        seen.notes.append(f"The chainage is taken to grow {grows}, {why}.")
    if grows != "upstream":
        return [{"x_m": x_m} | sections[x_m] for x_m in chainages_m]
    seen.notes.append(f"Distances count from the uppermost section, at {chainages_m[-1]:,.10g} m.")
    return [{"x_m": round(chainages_m[-1] - x_m, 6)} | sections[x_m] for x_m in reversed(chainages_m)]
