"""A turbine's characteristic as the grid that the kernel reads (see kernel/turbine.py)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrology.engine.kernel.records import Floats
from plants.engine.kernel.layout import Surface
from plants.engine.kernel.turbine import WATER_WEIGHT_MN_M3

ANY_HEAD_M = np.array([0.0, 1e5])
ANY_DISCHARGE_M3S = 1e6


@dataclass(frozen=True, eq=False)
class Grid:
    surface: Surface
    heads_m: Floats  # one for each row
    lowest_m3s: Floats
    highest_m3s: Floats
    positions: Floats  # one for each column, from 0 to 1
    values: Floats
    over_gross_head: bool = False
    optimum_m3s: Floats | None = None  # where it is given rather than found
    folded_share: float = (
        0.0  # of a chart over power: the part that is left out, as it has no one efficiency for a flow
    )

    @classmethod
    def of_curve(cls, discharges_m3s: Floats, efficiencies: Floats) -> "Grid":
        """An efficiency that is the same at every head."""
        low, high = discharges_m3s[[0, -1]]
        positions = (discharges_m3s - low) / (high - low)
        values = np.tile(efficiencies, (2, 1))
        return cls(Surface.EFFICIENCY, ANY_HEAD_M, np.full(2, low), np.full(2, high), positions, values)

    @cached_property
    def discharges_m3s(self) -> Floats:
        return self.lowest_m3s[:, None] + np.outer(self.highest_m3s - self.lowest_m3s, self.positions)

    @cached_property
    def _worth(self) -> Floats:
        """Power for each m³/s, but for a factor that is constant along a row."""
        if self.surface == Surface.POWER:
            return self.values / np.maximum(self.discharges_m3s, 1e-12)
        return self.values if self.surface == Surface.EFFICIENCY else 1 / self.values

    @cached_property
    def has_optimum(self) -> bool:
        return self.optimum_m3s is not None or bool((np.ptp(self._worth, axis=1) > 1e-9 * self._worth.max()).any())

    def most_power_mw(self, discharge_m3s: float) -> float:
        """An upper bound on the power at any discharge up to the given one."""
        if self.surface == Surface.POWER:
            return float(self.values.max())
        if self.surface == Surface.CONSUMPTION:
            return float(3.6 * discharge_m3s / self.values.min())
        return float(WATER_WEIGHT_MN_M3 * self.heads_m[-1] * discharge_m3s * self.values.max())

    def best_mw_per_m3s(self, head_m: Floats) -> Floats:
        """The most power that each m³/s can give at a head."""
        best = self._worth.max(axis=1)
        if self.surface == Surface.EFFICIENCY:
            return np.asarray(WATER_WEIGHT_MN_M3 * head_m * np.interp(head_m, self.heads_m, best))
        per_metre = best * (3.6 if self.surface == Surface.CONSUMPTION else 1.0) / np.maximum(self.heads_m, 1e-9)
        return np.asarray(head_m * np.interp(head_m, self.heads_m, per_metre))

    @cached_property
    def edges_m3s(self) -> Floats:
        """For each row the lowest, the highest, the most efficient and the most powerful discharge."""
        optimum = self._most_efficient() if self.optimum_m3s is None else self.optimum_m3s
        return np.column_stack([self.lowest_m3s, self.highest_m3s, optimum, self._most_powerful()])

    def _most_efficient(self) -> Floats:
        """On a flat top the least discharge, which loses least in the conduits."""
        best = np.argmax(self._worth >= self._worth.max(axis=1, keepdims=True) * (1 - 1e-12), axis=1)
        return np.asarray(self.discharges_m3s[np.arange(len(best)), best])

    def _most_powerful(self) -> Floats:
        """Where efficiency falls steeply, power peaks before the highest discharge, and possibly inside a cell."""
        flows, worth = self.discharges_m3s, self._worth
        if self.surface == Surface.EFFICIENCY:
            slopes = np.minimum(np.diff(worth) / np.maximum(np.diff(flows), 1e-12), -1e-30)
            peaks = np.clip((flows[:, :-1] - worth[:, :-1] / slopes) / 2, flows[:, :-1], flows[:, 1:])
            worth = np.hstack([worth, worth[:, :-1] + slopes * (peaks - flows[:, :-1])])
            flows = np.hstack([flows, peaks])
        return np.asarray(flows[np.arange(len(flows)), np.argmax(flows * worth, axis=1)])
