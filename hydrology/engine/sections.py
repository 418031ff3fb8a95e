"""A river's cross-section, and the uniform flow through it by Manning or Chézy."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field, Tag

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import Amount, Number, Positive, Spec, either, keys_of
from hydrology.engine.tables import Table

_DEPTHS_M = np.geomspace(1e-3, 500.0, 600)
"""Each about 2 % deeper than the last."""

Wetted = tuple[Floats, Floats, Floats]
"""Area, perimeter and top width: a row for each part of the section, a column for each level."""


class Trapezoid(Spec):
    x_m: Number | None = None
    bed_m: Number = 0.0
    width_m: Amount
    side_slope: Amount = 0.0  # across for each metre up

    def check(self) -> None:
        if self.width_m == self.side_slope == 0:
            raise refusal("must be above 0 where the sides are upright.", "width_m")

    @property
    def top_m(self) -> float:
        return np.inf

    def levels_m(self) -> Floats:
        return self.bed_m + _DEPTHS_M

    def wetted(self, level_m: Floats) -> Wetted:
        depth_m = (level_m - self.bed_m)[None, :]
        area_m2 = depth_m * (self.width_m + self.side_slope * depth_m)
        perimeter_m = self.width_m + 2 * depth_m * np.hypot(1.0, self.side_slope)
        return area_m2, perimeter_m, self.width_m + 2 * self.side_slope * depth_m


class Survey(Table):
    """Points from one bank to the other. Above its ends the section has upright walls."""

    x_m: Number | None = None
    station_m: list[Number]
    elevation_m: list[Number]
    banks_m: tuple[Number, Number] | None = None  # the stations that part the channel from its floodplains

    def check(self) -> None:
        super().check()
        if min(self.station_m) == max(self.station_m):
            raise refusal("is the same at every point, so the section has no width.", "station_m")
        for row in np.flatnonzero(np.diff(self.station_m) < 0)[:1]:
            if not self._only_overhangs():
                reason = "station_m falls, and not as at an overhang; list the points from one bank to the other."
                raise refusal(reason, spot=self.spot(int(row) + 1))
        if self.banks_m and not self.station_m[0] <= self.banks_m[0] < self.banks_m[1] <= self.station_m[-1]:
            span = f"{self.station_m[0]:g} to {self.station_m[-1]:g} m"
            raise refusal(f"must be two rising stations within the section's {span}.", "banks_m")

    def _only_overhangs(self) -> bool:
        """Then at every height the outline goes down into the water and up out of it in turn, from left to right."""
        stations_m, elevations_m = self.outline(max(self.elevation_m) + 1.0)
        heights_m = np.unique(elevations_m)
        for level_m in np.concatenate([heights_m[:-1] + share * np.diff(heights_m) for share in (1e-6, 1 - 1e-6)]):
            pieces = np.flatnonzero(np.diff(elevations_m > level_m))
            rises_m, runs_m = np.diff(elevations_m)[pieces], np.diff(stations_m)[pieces]
            crossings_m = stations_m[pieces] + runs_m * (level_m - elevations_m[pieces]) / rises_m
            downs_m, ups_m = np.sort(crossings_m[rises_m < 0]), np.sort(crossings_m[rises_m > 0])
            if np.any(downs_m > ups_m) or np.any(ups_m[:-1] > downs_m[1:]):
                return False
        return True

    @property
    def bed_m(self) -> float:
        return min(self.elevation_m)

    @property
    def top_m(self) -> float:
        return max(self.elevation_m[0], self.elevation_m[-1])

    def levels_m(self) -> Floats:
        return self.bed_m + _DEPTHS_M

    def wetted(self, level_m: Floats) -> Wetted:
        """It is parted at its banks."""
        stations_m, elevations_m = self.outline(float(level_m.max()))
        across_m, low_m = np.diff(stations_m)[:, None], np.minimum(elevations_m[:-1], elevations_m[1:])[:, None]
        height_m = np.abs(np.diff(elevations_m))[:, None]
        depth_m = np.maximum(level_m - low_m, 0.0)
        wet = np.minimum(depth_m / np.maximum(height_m, 1e-12), 1.0)
        pieces = across_m * wet * (depth_m - wet * height_m / 2), np.hypot(across_m, height_m) * wet, across_m * wet
        partings_m = self.banks_m or ()
        # An upright piece belongs to the side on which its water is.
        middles_m = (stations_m[:-1] + stations_m[1:]) / 2 - 1e-6 * np.sign(np.diff(elevations_m))
        parts = np.searchsorted(partings_m, middles_m) == np.arange(len(partings_m) + 1)[:, None]
        area_m2, perimeter_m, width_m = (parts @ piece for piece in pieces)
        return area_m2, perimeter_m, width_m

    def outline(self, wall_top_m: float) -> tuple[Floats, Floats]:
        """The points, with one at each bank and one on top of each wall."""
        banks_m = [station for station in self.banks_m or () if station not in self.station_m]
        places = np.searchsorted(self.station_m, banks_m)
        stations_m = np.insert(np.array(self.station_m), places, banks_m)
        elevations_m = np.insert(
            np.array(self.elevation_m), places, np.interp(banks_m, self.station_m, self.elevation_m)
        )
        return np.pad(stations_m, 1, "edge"), np.pad(elevations_m, 1, constant_values=max(wall_top_m, self.top_m))


def _section_form(value: Any) -> str:
    return "survey" if keys_of(value).keys() & {"station_m", "elevation_m", "file"} else "trapezoid"


Section = Annotated[
    Annotated[Trapezoid, Tag("<trapezoid>")] | Annotated[Survey, Tag("<survey>")], either(_section_form)
]


@dataclass(frozen=True)
class UniformFlow:
    """From the dry bed up, by strictly rising discharge."""

    level_m: Floats
    discharge_m3s: Floats
    area_m2: Floats
    width_m: Floats


class Friction(Spec):
    slope: Annotated[Positive, Field(lt=1)]
    manning_n: Annotated[Positive, Field(le=1)] | None = None
    chezy_c: Positive | None = None

    def require_roughness(self) -> None:
        if (self.manning_n is None) == (self.chezy_c is None):
            raise refusal("needs either manning_n or chezy_c.")

    def uniform_flow(self, section: Trapezoid | Survey) -> UniformFlow:
        """Q = C·A·√(R·S) in each part, with Manning's C = R^(1/6)/n.

        Where water spreads over a flat, the formula has the discharge fall for a while. Those levels are bridged.
        """
        level_m = section.levels_m()
        area_m2, perimeter_m, width_m = section.wetted(level_m)
        radius_m = area_m2 / np.maximum(perimeter_m, 1e-12)
        chezy_c = radius_m ** (1 / 6) / self.manning_n if self.manning_n else self.chezy_c or 0.0
        discharge_m3s = np.sum(chezy_c * area_m2 * np.sqrt(radius_m * self.slope), axis=0)
        rises = discharge_m3s > 1.01 * np.maximum.accumulate(np.append(0.0, discharge_m3s[:-1]))
        top_width_m = width_m.sum(axis=0)[rises]
        return UniformFlow(
            np.append(section.bed_m, level_m[rises]),
            np.append(0.0, discharge_m3s[rises]),
            np.append(0.0, area_m2.sum(axis=0)[rises]),
            np.append(top_width_m[0], top_width_m),
        )
