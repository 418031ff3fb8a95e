"""What the form of a reach in unsteady flow shows: its roughness and its cross-sections."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar

from frontend.forms.controls import Group
from frontend.forms.key_controls import Control, Items, Listed, Nested, Number, OneOf, Option, Site, Together
from frontend.forms.typed_tables import Rows
from hydrology.engine import schema
from hydrology.engine.faults import Fault, InputError
from hydrology.engine.saint_venant import RoughnessByFlow, SurveyPoints
from hydrology.engine.sections import Survey, Trapezoid
from hydrology.engine.tables import Table
from hydrology.row_keys import Keys

_ENDS = "x_m is the distance downstream. The reach needs a section, of either kind, at each end."
_OF_POINTS = "Columns: x_m, station_m, elevation_m. The reach's page takes surveyors' sheets in other layouts."


class _Trapezoids(Table):
    x_m: list[schema.Number]
    bed_m: list[schema.Number]
    width_m: list[schema.Number]
    side_slope: list[schema.Number] | None = None


class _Banks(Table):
    x_m: list[schema.Number]
    left_bank_m: list[schema.Number]
    right_bank_m: list[schema.Number]


@dataclass(frozen=True)
class _Sections:
    """Three tables, of which any may be empty. A reach may mix trapezoids and surveys; they are put in order of x_m."""

    tables: ClassVar[dict[str, Rows]] = {
        "trapezoids": Rows(
            _Trapezoids, "Trapezoids, a row for each", f"Columns: x_m, bed_m, width_m, side_slope. {_ENDS}"
        ),
        "points": Rows(SurveyPoints, "Surveyed sections, a row for each point", _OF_POINTS),
        "banks": Rows(_Banks, "Banks of the surveyed sections that have floodplains"),
    }

    def owns(self, given: Keys) -> Iterable[str]:
        return ["sections"]

    def _sites(self, site: Site) -> dict[str, Site]:
        sections = site.given.get("sections", [])
        surveys = [own for own in sections if "station_m" in own]
        rows: dict[str, list[tuple[float, ...]]] = {
            "trapezoids": [
                (own["x_m"], own.get("bed_m", 0.0), own["width_m"], own.get("side_slope", 0.0))
                for own in sections
                if "station_m" not in own
            ],
            "points": [
                (own["x_m"], *point)
                for own in surveys
                for point in zip(own["station_m"], own["elevation_m"], strict=True)
            ],
            "banks": [(own["x_m"], *own["banks_m"]) for own in surveys if own.get("banks_m")],
        }
        return {key: site.within(key, _by_column(own.table, rows[key])) for key, own in self.tables.items()}

    def show(self, site: Site) -> Items:
        sites = self._sites(site)
        groups = {key: Group(table.show(sites[key])) for key, table in self.tables.items()}
        surveyed = Group([groups["points"], groups["banks"]], "Surveyed sections", folded=not sites["points"].given)
        is_surveyed = bool(sites["points"].given) and not sites["trapezoids"].given
        return [Group([groups["trapezoids"]], "Trapezoidal sections", folded=is_surveyed), surveyed]

    def read(self, site: Site) -> Keys:
        form, sites = site.form, self._sites(site)
        fields = {key: f"{own.prefix}rows" for key, own in sites.items()}
        read = {
            key: self.tables[key].read(sites[key])
            for key, name in fields.items()
            if form.typed(name) or form.cleaned_data.get(f"{name}-file")
        }
        path = (*site.path, "sections")
        spoilt = [name for name in fields.values() if name in form.errors]
        form.paths[path] = next(iter(spoilt), fields["points" if "points" in read else "trapezoids"])
        if spoilt:
            return {"sections": []}
        placed = [("trapezoids", own) for own in _by_row(read.get("trapezoids", {}))]
        placed += [("points", own) for own in self._surveys(site, read, fields["banks"])]
        placed.sort(key=lambda own: own[1]["x_m"])
        for index, (key, section) in enumerate(placed):
            form.paths[(*path, index)] = fields[key]
            try:
                schema.validate(Survey if key == "points" else Trapezoid, section)
            except InputError as error:
                for fault in error.faults:
                    field = fields["banks" if "banks_m" in fault.path else key]
                    form.add_error(field, f"At x_m {section['x_m']:.10g}, {_within_section(fault)}")
                    form.paths[(*path, index)] = field
        return {"sections": [section for _, section in placed]}

    def _surveys(self, site: Site, read: dict[str, Keys], banks_field: str) -> list[Keys]:
        surveys = SurveyPoints.model_construct(**read["points"]).sections() if "points" in read else []
        by_place = {own["x_m"]: own for own in surveys}
        for banks in _by_row(read.get("banks", {})):
            survey = by_place.pop(banks["x_m"], None)
            if survey is None:
                site.form.add_error(
                    banks_field, f"x_m {banks['x_m']:.10g} is that of no surveyed section, or comes twice."
                )
            else:
                survey["banks_m"] = [banks["left_bank_m"], banks["right_bank_m"]]
        return surveys


def _within_section(fault: Fault) -> str:
    return str(replace(fault, spot=fault.spot.partition(" (")[0]))


def _by_column(table: type[Table], rows: list[tuple[float, ...]]) -> Keys:
    return {name: [row[at] for row in rows] for at, name in enumerate(table.column_names()) if rows}


def _by_row(table: Keys) -> list[Keys]:
    names = [name for name in table if name != "spots"]
    return [dict(zip(names, row, strict=True)) for row in zip(*(table[name] for name in names), strict=True)]


def _roughness(label: str) -> OneOf:
    table = Nested("manning_n", [Rows(RoughnessByFlow, "Manning's n by the local discharge")])
    options = {
        "number": Option("one number", [Number("manning_n", "Manning's n")]),
        "table": Option("a table by discharge", [table], lambda given: isinstance(given.get("manning_n"), dict)),
    }
    return OneOf("roughness", label, options)


def _stretch(index: int) -> list[Control]:
    return [
        Number("x_m", f"Stretch {index + 1} starts at x, m", "and lasts until the next"),
        _roughness("Its roughness"),
    ]


def saint_venant() -> list[Control]:
    return [
        Number("dx_m", "Longest cell, m", "by the length and the fall if empty"),
        Number("floodplain_n", "Floodplains' n", "the channel's if empty"),
        _roughness("Roughness"),
        Together([Listed("stretches", _stretch)], "Stretches of another roughness", folds=True),
        _Sections(),
    ]
