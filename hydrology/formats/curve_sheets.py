"""A curve or chart from a sheet with the user's own headings and units."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, Literal

from hydrology.engine.faults import InputError, refusal, suggest
from hydrology.engine.schema import Number, Spec, Text
from hydrology.formats.curve_headings import QUANTITIES, Heading, is_imperial, unit_factor
from hydrology.formats.curve_layouts import ACROSS, CELLS, DOWN, Layout, lay_out
from hydrology.formats.numbers import is_number
from hydrology.formats.sheet import Row, Sheet, label
from hydrology.formats.table_files import read_table

_NEVER_ASSUMED = ("volume_hm3", "area_km2")
"""No one unit is usual for these."""


class CurveFile(Spec):
    """The keys that say how a curve's file is read."""

    file: Text
    sheet: Text | None = None
    curve: Text | None = None
    columns: dict[str, Text] = {}
    units: dict[str, Text] = {}
    decimal: Literal[".", ","] | None = None
    datum_m: Number = 0.0


@dataclass(frozen=True)
class Shape:
    """The sets of columns that make a table, the preferred first. A matrix's cells hold the last of a set."""

    forms: tuple[tuple[str, ...], ...]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for form in self.forms for name in form))


@dataclass
class Understanding:
    """How a file was read, as far as it could be."""

    form: str = ""
    sheets: list[str] = field(default_factory=list)
    curves: list[str] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    table: dict[str, Any] = field(default_factory=dict)  # as it was read, before any fit or scaling

    def assume(self, name: str) -> None:
        quantity = QUANTITIES[name]
        if (
            note := f"The file states no unit of {quantity.noun}; {quantity.measure.unit} is assumed."
        ) not in self.notes:
            self.notes.append(note)


def chosen_curve(options: CurveFile, names: Iterable[str], seen: Understanding) -> str:
    seen.curves = list(dict.fromkeys(names))
    if options.curve is None and len(seen.curves) > 1:
        reason = f"holds {len(seen.curves)} curves; say which with the option curve: {suggest('', seen.curves)}"
        raise refusal(reason, spot=options.file)
    if options.curve is not None and options.curve not in seen.curves:
        raise refusal(f"has no curve {options.curve}; {suggest(options.curve, seen.curves)}", spot=options.file)
    return seen.curves[0] if options.curve is None else options.curve


def read_curve_sheet(sheet: Sheet, shape: Shape, options: CurveFile, seen: Understanding) -> dict[str, Any]:
    """Columns in the engine's units, and under `spots` where each row stands."""
    has_two_axes = any(len(form) > 2 and "offset_m" not in form for form in shape.forms)
    layout = lay_out(sheet, shape.names, has_two_axes=has_two_axes)
    numeric = [column for column in range(len(layout.headings)) if any(is_number(row[column]) for row in layout.rows)]
    seen.form, seen.headings = layout.form, [_called(layout, column) for column in numeric]
    taken = _find_columns(sheet, layout, numeric, shape, options, seen)
    rows = _rows_of_curve(layout, taken, options, seen)
    rows = [row for row in rows if any(row[column] != "" for column in taken.values())]  # a longer curve is beside it
    names: dict[int, str] = {column: name for name, column in taken.items()}
    header = Row(layout.header.line, [names.get(at, _other(layout, at, shape)) for at in range(len(layout.headings))])
    lacking = [name for name in shape.names if name not in taken and name not in options.columns]
    optional = [name for name in lacking if name in ("opening_m", "head_m", "offset_m")]
    table = read_table(replace(sheet, rows=[header, *rows]), list(taken), optional, options.decimal)
    for name, column in taken.items():
        if not any("%" in str(row[column]) for row in rows) or name != "efficiency":
            factor = _factor(sheet, layout, name, taken, table[name], options, seen)
            table[name] = table[name] if factor == 1 else [float(f"{value * factor:.15g}") for value in table[name]]
    return table


def _called(layout: Layout, column: int) -> str:
    text = layout.headings[column].text
    return text if text and [own.text for own in layout.headings].count(text) == 1 else f"column {column + 1}"


def _other(layout: Layout, column: int, shape: Shape) -> str:
    """The heading of a column that is not used, unless it would be taken for one that is."""
    heading = layout.headings[column]
    return "_" if any(heading.fit(name) > 1 for name in shape.names) else heading.text or "_"


def _find_columns(
    sheet: Sheet, layout: Layout, numeric: list[int], shape: Shape, options: CurveFile, seen: Understanding
) -> dict[str, int]:
    taken = _named_columns(sheet, layout, shape, options)
    free = [name for name in shape.names if name not in options.columns]
    fits = {
        (name, column): heading.fit(name)
        for column, heading in enumerate(layout.headings)
        for name in free
        if column in numeric or heading.fit(name) == 8 or (len(numeric) < 2 and heading.fit(name) >= 4)
    }
    doubts: dict[str, list[int]] = {}
    for (name, column), fit in sorted(fits.items(), key=lambda item: -item[1]):
        best = max(layout.headings[column].fit(other) for other in QUANTITIES if other != "tailwater_m")
        if not fit or name in taken or name in doubts or column in taken.values() or fit + 1 < min(best, 6):
            continue
        rivals = [at for (own, at), same in fits.items() if (own, same) == (name, fit) and at not in taken.values()]
        if len(rivals) > 1:
            doubts[name] = rivals
        else:
            taken[name] = column
    if layout.form != "points":
        _fill_in_axes(layout, shape, taken)
    seen.columns = {name: _called(layout, column) for name, column in taken.items()}
    for name, rivals in doubts.items():
        which = " and ".join(_called(layout, column) for column in rivals)
        raise sheet.refusal(
            f"{which} could each be {name}; say which with the option columns: {{{name}: HEADING}}.", layout.header
        )
    asked = {name for name, heading in options.columns.items() if heading}
    complete = [form for form in shape.forms if asked <= set(form) <= taken.keys()]
    complete = [form for form in complete if layout.form == "points" or len(form) == len(layout.headings)]
    if not complete:
        forms = [form for form in shape.forms if layout.form == "points" or len(form) == len(layout.headings)]
        form = min(forms, key=lambda form: (not asked <= set(form), len(set(form) - taken.keys())))
        if not (missing := [name for name in form if name not in taken]):
            raise refusal(f"{', '.join(sorted(asked))} do not make one table.", "columns")
        found = ", ".join(_called(layout, column) for column in range(len(layout.headings)))[:200]
        others = " (or power_mw)" * ("discharge_m3s" in missing and "efficiency" in form)
        raise sheet.refusal(
            f"has no column {' or '.join(missing)}{others}; read as {layout.form}, it has {found}. Say which is which "
            f"with the option columns: {{{', '.join(f'{name}: HEADING' for name in missing)}}}.",
            layout.header,
        )
    seen.columns = {name: seen.columns[name] for name in complete[0]}
    return {name: taken[name] for name in complete[0]}


def _named_columns(sheet: Sheet, layout: Layout, shape: Shape, options: CurveFile) -> dict[str, int]:
    """An empty heading says that the file has no such column."""
    for key in ("columns", "units"):
        for name in getattr(options, key).keys() - set(shape.names):
            raise refusal(f"unknown key; {suggest(name, shape.names)}", key, name)
    called = Row(0, [_called(layout, column) for column in range(len(layout.headings))])
    taken: dict[str, int] = {}
    for name, heading in options.columns.items():
        if not heading:
            continue
        if len(found := called.find(heading)) != 1:
            reason = f"has no column {heading}; {suggest(heading, map(str, called.cells))}"
            raise sheet.refusal(reason, layout.header)
        if found[0] in taken.values():
            raise refusal(f"the column {heading} is taken twice.", "columns", name)
        taken[name] = found[0]
    return taken


def _fill_in_axes(layout: Layout, shape: Shape, taken: dict[str, int]) -> None:
    """The cells of a matrix, and an axis that can be only one thing."""
    forms = [form for form in shape.forms if len(form) == len(layout.headings)]
    if layout.headings[-1].text == CELLS and len(layout.headings) - 1 not in taken.values():
        taken.setdefault(forms[0][-1], len(layout.headings) - 1)
    left = {name for form in forms if taken.keys() <= set(form) for name in form} - taken.keys()
    spare = [column for column in range(len(layout.headings)) if column not in taken.values()]
    if len(left) == len(spare) == 1 and layout.headings[spare[0]].text in (DOWN, ACROSS):
        taken[left.pop()] = spare[0]


def _rows_of_curve(layout: Layout, taken: dict[str, int], options: CurveFile, seen: Understanding) -> list[Row]:
    """Several curves may share a sheet, told apart by a column of names. A name holds until the next."""
    data = [row for row in layout.rows if any(is_number(row[column]) for column in taken.values())]
    for column, heading in enumerate(layout.headings):
        if column in taken.values() or not heading.names_curves or not data or data[0][column] == "":
            continue
        names, name = {}, label(data[0][column])
        for row in layout.rows:
            is_footnote = row.line > data[-1].line
            name = names[row.line] = name if is_footnote else _curve_name(row, column) or name
        if len(set(names.values())) < len(data) and any(
            len(list(run)) > 1 for _, run in groupby(sorted(names.values()))
        ):
            chosen = chosen_curve(options, names.values(), seen)
            return [row for row in layout.rows if names[row.line] == chosen]
    if options.curve is not None:
        raise refusal(f"{options.file} has no column of names that tells curves apart.", "curve")
    return layout.rows


def _curve_name(row: Row, column: int) -> str:
    cell = row[column]
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _factor(
    sheet: Sheet,
    layout: Layout,
    name: str,
    taken: dict[str, int],
    values: list[float],
    options: CurveFile,
    seen: Understanding,
) -> float:
    heading: Heading = layout.headings[taken[name]]
    unit, quantity = options.units.get(name) or heading.unit(name), QUANTITIES[name]
    cure = f"with the option units: {{{name}: UNIT}}."
    others = (options.units.get(own) or layout.headings[at].unit(own) for own, at in taken.items())
    if not unit and (name in _NEVER_ASSUMED or (name not in ("efficiency", "n11") and any(map(is_imperial, others)))):
        choice = ", ".join(quantity.measure.factors)
        raise sheet.refusal(f"{heading} states no unit; give one of {choice} {cure}", layout.header)
    if not unit and name == "efficiency":
        unit = "%" if max(values, default=0) > 2 else "1"
    elif not unit:
        unit = next(iter(quantity.measure.factors))
        seen.assume(name)
    seen.units[name] = unit
    try:
        factor = unit_factor(name, unit)
    except InputError as error:
        raise sheet.refusal(f"{heading}: {error.faults[0].reason} Say which {cure}", layout.header) from None
    if name == "efficiency" and name not in options.units and max(values, default=2) <= 1:
        seen.units[name] = "1"  # a spreadsheet shows 0.91 as 91 %, under a heading that says so
        return 1.0
    return factor
