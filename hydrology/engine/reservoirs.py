"""The spec of a reservoir and its tailwater."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Tag

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.storage import Pool
from hydrology.engine.schema import Name, Number, Spec, either, is_mapping, keys_of
from hydrology.engine.table_store import TableStore
from hydrology.engine.tables import Beyond, Curve

HM3 = 1e6


class LevelVolume(Curve):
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
        levels, volumes = np.array(self.level_m), np.array(self.volume_hm3) * HM3
        left = np.clip(np.searchsorted(levels, np.asarray(level_m), "right") - 1, 0, len(levels) - 2)
        share = (level_m - levels[left]) / (levels[left + 1] - levels[left])
        if self.beyond == "hold":
            share = np.clip(share, 0, 1)
        return np.asarray(volumes[left] + share * (volumes[left + 1] - volumes[left]))


class TailwaterRating(Curve):
    """It need not rise: a pool below may back up to the dam."""

    outflow_m3s: list[Number]
    tailwater_m: list[Number]

    def check(self) -> None:
        super().check()
        self.require_within("outflow_m3s", 0)


class PoolBelow(Spec):
    reservoir: Name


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
    reserved = ("spillways", "outlets", "leakage", "level_area")

    level_volume: LevelVolume
    min_level_m: Number
    max_level_m: Number
    tailwater: Tailwater | None = None
    to: Name | None = None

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

    def require_within_limits(self, level_m: float) -> None:
        if not self.min_level_m <= level_m <= self.max_level_m:
            limits = f"{self.min_level_m:.10g} to {self.max_level_m:.10g} m"
            raise refusal(f"{level_m:.10g} m is outside the reservoir's limits, {limits}.")
        if self.level_volume.volume_m3(level_m) < 0:
            raise refusal(f"{level_m:.10g} m is below the level at which level_volume reaches zero.")

    @property
    def min_volume_m3(self) -> float:
        """An extended curve may reach zero volume above the lowest level; no water is drawn beyond that."""
        return max(0.0, float(self.level_volume.volume_m3(self.min_level_m)))

    @property
    def max_volume_m3(self) -> float:
        return float(self.level_volume.volume_m3(self.max_level_m))


def pack_pool(pool: Pool, reservoir: Reservoir, level_m: float, store: TableStore) -> None:
    """Fill the kernel's record for a reservoir that starts at `level_m`."""
    table = reservoir.level_volume
    pool.level_by_volume = store.line(np.array(table.volume_hm3) * HM3, table.level_m, extends=table.beyond != "hold")
    pool.min_volume_m3, pool.max_volume_m3 = reservoir.min_volume_m3, reservoir.max_volume_m3
    pool.volume_m3 = float(table.volume_m3(level_m))
    pool.level_m = min(max(level_m, table.level_m[0]), table.level_m[-1]) if table.beyond == "hold" else level_m
