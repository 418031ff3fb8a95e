"""The spec of a reservoir and its tailwater."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Tag

from hydrology.engine.dated_tables import Dated
from hydrology.engine.faults import FaultList, refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import Name, Number, Spec, either, is_mapping, keys_of
from hydrology.engine.structures import Leakage, Structure
from hydrology.engine.tables import Beyond, Curve, extended

HM3 = 1e6
KM2 = 1e6
MM = 1e-3


class LevelVolume(Curve, Dated):
    level_m: list[Number]
    volume_hm3: list[Number]
    beyond: Beyond = "extend"

    def check(self) -> None:
        super().check()
        self.require_within("volume_hm3", 0)
        self.require_rising("volume_hm3", "volumes must rise with level")

    @property
    def empty_level_m(self) -> float:
        """Where the curve, extended downwards, reaches zero volume."""
        (low_m, next_m), (low_hm3, next_hm3) = self.level_m[:2], self.volume_hm3[:2]
        return low_m - low_hm3 * (next_m - low_m) / (next_hm3 - low_hm3)

    def volume_m3(self, level_m: ArrayLike) -> Floats:
        if self.beyond == "hold":
            level_m = np.clip(level_m, self.level_m[0], self.level_m[-1])
        return extended(level_m, self.level_m, np.array(self.volume_hm3) * HM3)


class LevelArea(Curve, Dated):
    level_m: list[Number]
    area_km2: list[Number]

    def check(self) -> None:
        super().check()
        self.require_within("area_km2", 0)

    def area_at(self, level_m: Floats) -> Floats:
        interpolate = extended if self.beyond == "extend" else np.interp
        return np.maximum(interpolate(level_m, self.level_m, self.area_km2), 0.0)


class TailwaterRating(Curve, Dated):
    """It need not rise: a pool below may back up to the dam."""

    outflow_m3s: list[Number]
    tailwater_m: list[Number]

    def check(self) -> None:
        super().check()
        self.require_within("outflow_m3s", 0)


class TailwaterRise(Curve, Dated):
    outflow_m3s: list[Number]
    rise_m: list[Number]

    def check(self) -> None:
        super().check()
        self.require_within("outflow_m3s", 0)


class PoolBelow(Spec):
    """The pool's level, plus any `rise` that the flow needs to reach it, or the `rating`'s level if that is higher."""

    reservoir: Name
    rating: TailwaterRating | None = None
    rise: TailwaterRise | None = None

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        """Either table may be written beside `reservoir`."""
        if not isinstance(data, Mapping) or not data.keys() & {"outflow_m3s", "file"}:
            return data
        table = {key: value for key, value in data.items() if key not in cls.model_fields}
        return {key: data[key] for key in data.keys() - table.keys()} | {
            "rise" if "rise_m" in data else "rating": table
        }


def _tailwater_form(value: Any) -> str:
    if not is_mapping(value):
        return "level"
    return "pool" if "reservoir" in keys_of(value) else "rating"


Tailwater = Annotated[
    Annotated[Number, Tag("<level>")]
    | Annotated[TailwaterRating, Tag("<rating>")]
    | Annotated[PoolBelow, Tag("<pool>")],
    either(_tailwater_form),
]


class Reservoir(Spec):
    level_volume: LevelVolume
    min_level_m: Number
    max_level_m: Number
    tailwater: Tailwater | None = None
    to: Name | None = None
    spillways: dict[Name, Structure] = {}
    outlets: dict[Name, Structure] = {}
    leakage: Leakage | None = None
    level_area: LevelArea | None = None

    def check(self) -> None:
        if self.max_level_m <= self.min_level_m:
            raise refusal(f"{self.max_level_m:g} m must be above min_level_m, {self.min_level_m:g} m.", "max_level_m")
        table = self.level_volume
        if self.max_level_m <= table.level_m[0] or self.min_level_m >= table.level_m[-1]:
            raise refusal(
                f"covers {table.level_m[0]:g} to {table.level_m[-1]:g} m, none of the reservoir's range of "
                f"{self.min_level_m:g} to {self.max_level_m:g} m; are the two on the same datum?",
                "level_volume",
            )
        self._check_structures()

    def _check_structures(self) -> None:
        faults, bottom_m = FaultList(), self.level_volume.level_m[0]
        for name in self.outlets.keys() & self.spillways.keys():
            faults.add("a spillway has this name too.", "outlets", name)
        for name, structure in self.structures.items():
            if structure.sill_m < bottom_m:
                faults.add(
                    f"starts at {structure.sill_m:.10g} m, below the reservoir's bottom, which level_volume puts at "
                    f"{bottom_m:.10g} m; start its table there, or take level_volume further down.",
                    self.kind_of(name),
                    name,
                )
        faults.raise_any()

    @property
    def structures(self) -> dict[str, Structure]:
        """In the order in which automatic gates open."""
        return self.outlets | self.spillways

    def kind_of(self, structure: str) -> str:
        return "outlets" if structure in self.outlets else "spillways"

    def require_within_limits(self, level_m: float) -> None:
        if not self.min_level_m <= level_m <= self.max_level_m:
            limits = f"{self.min_level_m:.10g} to {self.max_level_m:.10g} m"
            is_flood = self.structures and level_m > self.max_level_m
            hint = " To start in a flood, give the level under initial_state." if is_flood else ""
            raise refusal(f"{level_m:.10g} m is outside the reservoir's limits, {limits}.{hint}")
        if self.level_volume.volume_m3(level_m) < 0:
            raise refusal(f"{level_m:.10g} m is below the level at which level_volume reaches zero.")

    @property
    def min_volume_m3(self) -> float:
        """An extended curve may reach zero volume above the lowest level; no water is drawn beyond that."""
        return max(0.0, float(self.level_volume.volume_m3(self.min_level_m)))

    @property
    def max_volume_m3(self) -> float:
        return float(self.level_volume.volume_m3(self.max_level_m))
