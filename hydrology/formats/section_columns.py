"""Which columns of a sheet of cross-sections hold what, and their values in metres."""

import math
from collections import defaultdict
from typing import Literal

from hydrology.engine.faults import InputError, refusal, suggest
from hydrology.engine.schema import Number, Spec, Text
from hydrology.formats.curve_headings import Heading, is_imperial, unit_factor
from hydrology.formats.curve_layouts import Layout
from hydrology.formats.curve_sheets import Understanding
from hydrology.formats.numbers import is_number, read_numbers
from hydrology.formats.section_headings import CHAINAGE_UNITS, NOUNS, PLUS, chainage_unit, role_of
from hydrology.formats.sheet import Cell, Row, Sheet, looks_like_data

_FORMS = (("x_m", "station_m", "elevation_m"), ("x_m", "easting_m", "northing_m", "elevation_m"))
_BANKS = ("left_bank_m", "right_bank_m")


class SectionFile(Spec):
    """The keys that say how a file of cross-sections is read. `units` are of x_m, station_m and elevation_m."""

    file: Text
    sheet: Text | None = None
    columns: dict[str, Text] = {}
    units: dict[str, Text] = {}
    decimal: Literal[".", ","] | None = None
    datum_m: Number = 0.0
    chainage_grows: Literal["downstream", "upstream"] | None = None


class Columns:
    def __init__(self, sheet: Sheet, layout: Layout, options: SectionFile, seen: Understanding) -> None:
        self.sheet, self.layout, self.options, self.seen = sheet, layout, options, seen
        texts = [heading.text for heading in layout.headings]
        self._called = [
            text if text and texts.count(text) == 1 else f"column {at + 1}" for at, text in enumerate(texts)
        ]
        self._numeric = [
            at
            for at in range(len(texts))
            if any(is_number(row[at]) or _has_figures(row[at], layout.headings[at]) for row in layout.rows)
        ]
        seen.form, seen.headings = layout.form, [self._called[at] for at in self._numeric]
        self.taken = self._find()
        seen.columns = {name: self._called[at] for name, at in self.taken.items()}

    def _find(self) -> dict[str, int]:
        taken = self._named()
        for name, columns in self._by_heading().items():
            free = [at for at in columns if at not in taken.values()]
            if name in self.options.columns or name not in NOUNS or not free:
                continue
            if len(free) > 1:
                rivals = " and ".join(self._called[at] for at in free)
                raise self._refusal(f"{rivals} could each be the {NOUNS[name]}; say which with the option columns.")
            taken[name] = free[0]
        self._by_order(taken)
        self.seen.columns = {name: self._called[at] for name, at in taken.items()}
        forms = _FORMS[::-1] if self.options.columns.get("easting_m") else _FORMS
        if not (form := next((own for own in forms if taken.keys() >= set(own)), None)):
            missing = " or ".join(NOUNS[name] for name in _FORMS[0] if name not in taken)
            found = ", ".join(self._called)[:200]
            raise self._refusal(f"has no column of the {missing}; it has {found}. Say which with the option columns.")
        return {name: at for name, at in taken.items() if name in (*form, *_BANKS)}

    def _named(self) -> dict[str, int]:
        """An empty heading says that the file has no such column."""
        taken: dict[str, int] = {}
        for name, heading in self.options.columns.items():
            if heading and heading not in self._called:
                raise self._refusal(f"has no column {heading}; {suggest(heading, self._called)}")
            if heading and self._called.index(heading) in taken.values():
                raise refusal(f"the column {heading} is taken twice.")
            if heading:
                taken[name] = self._called.index(heading)
        return taken

    def _by_heading(self) -> dict[str, list[int]]:
        """Beside an offset, a station is the chainage, as on a road. X and Y are what the other columns leave open."""
        found: dict[str, list[int]] = defaultdict(list)
        for at in self._numeric:
            found[role_of(self.layout.headings[at])].append(at)
        if "offset" in found:
            if "x_m" not in found and "station_m" in found:
                found["x_m"] = found.pop("station_m")
            found["station_m"] += found.pop("offset")
        axes = [found.pop(axis) for axis in "xy" if axis in found]
        lacking = [name for name in _FORMS[0] if name not in found]
        if len(axes) == 2 and lacking == ["station_m"]:
            lacking = ["easting_m", "northing_m"]
        return found | (dict(zip(lacking, axes, strict=True)) if len(lacking) == len(axes) else {})

    def _by_order(self, taken: dict[str, int]) -> None:
        """Only where just as many columns have no heading as are lacking."""
        lacking = [name for name in _FORMS[0] if name not in taken and name not in self.options.columns]
        spare = [at for at in self._numeric if at not in taken.values()]
        if lacking and len(spare) == len(lacking) and not any(self.layout.headings[at].text for at in spare):
            taken.update(zip(lacking, spare, strict=True))
            self.seen.notes.append(
                f"Columns without a heading are taken as {', '.join(map(NOUNS.__getitem__, lacking))}."
            )

    def _refusal(self, reason: str) -> InputError:
        return self.sheet.refusal(reason, self.layout.header)

    def numbers(self, name: str, rows: list[Row]) -> list[float]:
        values = read_numbers(self.sheet, rows, self.taken[name], NOUNS[name], self.options.decimal)
        for row, value in zip(rows, values, strict=True):
            if math.isnan(value):
                cell = str(row[self.taken[name]]) or "empty"
                raise self.sheet.refusal(f"the {NOUNS[name]} is {cell}; a section cannot have gaps.", row)
        return values

    def lengths_m(self, name: str, rows: list[Row]) -> list[float]:
        """All that is measured across the river has one unit."""
        key = name if name == "elevation_m" else "station_m"
        unit = self.options.units.get(key) or self._stated(name)
        unit = unit or (self.seen.units.get(key) if name in _BANKS else "") or self._assumed(key)
        try:
            factor = unit_factor("level_m", unit)
        except InputError:
            raise self._refusal(f"{unit} is no unit of the {NOUNS[name]}; give one with the option units.") from None
        self.seen.units.setdefault(key, unit)
        return [round(value * factor, 6) for value in self.numbers(name, rows)]

    def _stated(self, name: str) -> str:
        return self.layout.headings[self.taken[name]].unit("level_m")

    def _assumed(self, name: str) -> str:
        stated = [*self.options.units.values(), *(self._stated(own) for own in self.taken)]
        if any(map(is_imperial, stated)):
            raise self._refusal(f"has feet, and no unit of the {NOUNS[name]}; give one with the option units.")
        if (note := f"The file states no unit of the {NOUNS[name]}; m is assumed.") not in self.seen.notes:
            self.seen.notes.append(note)
        return "m"

    def chainages_m(self, rows: list[Row]) -> list[float]:
        column = self.taken["x_m"]
        heading = self.layout.headings[column]
        unit = self.options.units.get("x_m") or chainage_unit(
            " ".join([*(f"({own})" for own in heading.below), heading.text])
        )
        if unit not in ("", *CHAINAGE_UNITS):
            raise refusal(f"{unit} is no unit of the chainage; {suggest(unit, CHAINAGE_UNITS)}")
        if any(isinstance(row[column], str) and PLUS.search(str(row[column])) for row in rows):
            self.seen.units["x_m"] = unit = "ft" if unit == "ft" else "m"
            values = [self._with_plus(row, unit) for row in rows]
        else:
            self.seen.units["x_m"] = unit = unit or self._assumed("x_m")
            values = self.numbers("x_m", rows)
        return [round(value * CHAINAGE_UNITS[unit], 6) for value in values]

    def _with_plus(self, row: Row, unit: str) -> float:
        text = str(row[self.taken["x_m"]])
        found = PLUS.fullmatch(text.lower().removeprefix("km").strip())
        if not found or len(found[2]) != (2 if unit == "ft" else 3):
            reason = f"the chainage is {text[:40]}; write all as 12+500 in metres, or as 12+50 with the unit ft."
            raise self.sheet.refusal(reason, row)
        return float(f"{found[1]}{found[2]}.{found[3] or 0}")


def _has_figures(cell: Cell, heading: Heading) -> bool:
    """Under a known heading, spoilt numbers count too, so that they are refused as what they are."""
    return bool(PLUS.search(str(cell))) or (role_of(heading) in NOUNS and looks_like_data(cell))
