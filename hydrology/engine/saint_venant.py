"""The spec of a reach in unsteady flow, and the sections at which it is computed."""

from collections.abc import Mapping
from functools import cached_property
from itertools import groupby, pairwise
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, Tag

from hydrology.engine.faults import FaultList, refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import Amount, Number, Positive, Spec, either, is_mapping, validate
from hydrology.engine.sections import Section
from hydrology.engine.tables import Curve, Table

MOST_SECTIONS = 100_000

# Without dx_m, a cell is no longer than any of these allows.
_USUAL_DX_M = 1000.0
_USUAL_FALL_M = 0.1
_FEWEST_CELLS = 20
_MOST_USUAL_CELLS = 2000


class RoughnessByFlow(Curve):
    """Manning's n over the local discharge, whichever way that flows."""

    discharge_m3s: list[Number]
    manning_n: list[Number]
    beyond: Literal["hold"] = "hold"

    def check(self) -> None:
        super().check()
        self.require_within("discharge_m3s", 0)
        for row, manning_n in enumerate(self.manning_n):
            if not 0 < manning_n <= 1:
                raise refusal(f"manning_n is {manning_n:g}, but must be above 0 and at most 1.", spot=self.spot(row))


Roughness = Annotated[
    Annotated[Amount, Field(le=1), Tag("<number>")] | Annotated[RoughnessByFlow, Tag("<table>")],
    either(lambda value: "table" if is_mapping(value) else "number"),
]


class Stretch(Spec):
    """The roughness from `x_m` to the next stretch."""

    x_m: Number
    manning_n: Roughness


class SurveyPoints(Table):
    """Many surveyed sections in one table: the rows of each have its `x_m`."""

    x_m: list[Number]
    station_m: list[Number]
    elevation_m: list[Number]

    def sections(self) -> list[dict[str, Any]]:
        by_section = ((x_m, list(rows)) for x_m, rows in groupby(range(len(self.x_m)), self.x_m.__getitem__))
        return [
            {
                "x_m": x_m,
                "station_m": [self.station_m[row] for row in rows],
                "elevation_m": [self.elevation_m[row] for row in rows],
                "spots": [self.spot(row) for row in rows],
            }
            for x_m, rows in by_section
        ]


class SaintVenant(Spec):
    method: Literal["saint_venant"]
    manning_n: Roughness
    stretches: list[Stretch] = []
    floodplain_n: Annotated[Positive, Field(le=1)] | None = None  # or else that of the channel
    dx_m: Positive | None = None
    sections: list[Section]

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        if not isinstance(data, Mapping) or not isinstance(data.get("sections"), Mapping):
            return data
        faults = FaultList()
        with faults.at("sections"):
            data = {**data, "sections": validate(SurveyPoints, data["sections"], context).sections()}
        faults.raise_any()
        return data

    def check(self) -> None:
        if len(self.sections) < 2:
            raise refusal("needs at least 2 sections, one at each end of the reach.", "sections")
        for index, section in enumerate(self.sections):
            if section.x_m is None:
                raise refusal("is required.", "sections", index, "x_m")
        _require_downstream("sections", self.given_x_m.tolist())
        _require_downstream("stretches", [stretch.x_m for stretch in self.stretches])
        first_m, last_m = self.given_x_m[[0, -1]]
        for index, stretch in enumerate(self.stretches):
            if not first_m <= stretch.x_m < last_m:
                raise refusal(f"is not within the reach, {first_m:.10g} to {last_m:.10g} m.", "stretches", index, "x_m")
        if (count := self._cell_counts.sum() + 1) > MOST_SECTIONS:
            raise refusal(f"makes {count:,.0f} sections of the reach; at most {MOST_SECTIONS:,} can be run.", "dx_m")

    @cached_property
    def given_x_m(self) -> Floats:
        return np.array([section.x_m for section in self.sections], np.float64)

    @property
    def length_m(self) -> float:
        return float(self.given_x_m[-1] - self.given_x_m[0])

    @property
    def longest_cell_m(self) -> float:
        """The steeper a river, the shorter its backwater curves."""
        if self.dx_m:
            return self.dx_m
        cells = max(_FEWEST_CELLS, abs(self.sections[0].bed_m - self.sections[-1].bed_m) / _USUAL_FALL_M)
        return min(_USUAL_DX_M, self.length_m / min(cells, _MOST_USUAL_CELLS))

    @cached_property
    def _knots_m(self) -> Floats:
        """A stretch that starts between two sections starts a cell too."""
        starts_m = [stretch.x_m for stretch in self.stretches if np.abs(self.given_x_m - stretch.x_m).min() > 1.0]
        return np.union1d(self.given_x_m, starts_m) if starts_m else self.given_x_m

    @cached_property
    def _cell_counts(self) -> Floats:
        return np.maximum(np.ceil(np.diff(self._knots_m) / self.longest_cell_m - 1e-9), 1.0)

    @cached_property
    def x_m(self) -> Floats:
        """Where the flow is computed: at the given sections, and evenly between them."""
        numbers = np.append(0.0, np.cumsum(self._cell_counts))
        return np.asarray(np.interp(np.arange(numbers[-1] + 1), numbers, self._knots_m))

    @cached_property
    def bed_m(self) -> Floats:
        """The deepest point at each of `x_m`."""
        return np.asarray(np.interp(self.x_m, self.given_x_m, [section.bed_m for section in self.sections]))


def _require_downstream(key: str, places_m: list[float]) -> None:
    for index, (before_m, x_m) in enumerate(pairwise(places_m), start=1):
        if x_m <= before_m:
            raise refusal(f"{x_m:.10g} m follows {before_m:.10g} m; x_m must grow downstream.", key, index, "x_m")
