"""Users' rules for which units run: unit charts and load coefficients (Vukosavić et al., section 3)."""

import re
from itertools import pairwise
from typing import ClassVar, Literal

import numpy as np
from pydantic import ConfigDict, Field

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import LARGEST, Number
from hydrology.engine.tables import Table

ROUNDING = 0.0101
"""Coefficients may miss a sum of 1 by this much, as three times 0.33 does; they are scaled to 1."""


class UnitChart(Table):
    """Figures 13 and 14. A row says: at this level, so many units run up to this power or inflow."""

    least_rows: ClassVar[int] = 1

    units: list[Number]
    level_m: list[Number] | None = None
    max_power_mw: list[Number] | None = None
    max_inflow_m3s: list[Number] | None = None
    beyond: Literal["error", "hold"] = "hold"

    @property
    def load_column(self) -> str:
        return "max_power_mw" if self.max_power_mw is not None else "max_inflow_m3s"

    def check(self) -> None:
        super().check()
        if (self.max_power_mw is None) == (self.max_inflow_m3s is None):
            raise refusal("needs either the column max_power_mw or the column max_inflow_m3s.")
        self.require_within(self.load_column, 0)
        seen: dict[tuple[float, float], int] = {}
        for row, (count, level) in enumerate(zip(self.units, self._levels, strict=True)):
            if count < 0 or count != int(count):
                raise refusal(f"units is {count:g}, but must be a whole number.", spot=self.spot(row))
            if seen.setdefault((count, level), row) != row:
                raise refusal(f"repeats the units and level of {self.spot(seen[count, level])}.", spot=self.spot(row))
        levels = np.unique(self._levels)
        for (fewer, lower), (more, upper) in pairwise(self.lines().items()):
            if (np.interp(levels, *upper) < np.interp(levels, *lower)).any():
                raise refusal(f"the line for {more} units lies below that for {fewer}.")

    @property
    def _levels(self) -> list[float]:
        return self.level_m or [0.0] * len(self.units)

    def lines(self) -> dict[int, tuple[Floats, Floats]]:
        """For each number of units, rising, its levels and the loads up to which it runs."""
        rows = np.array(sorted(zip(self.units, self._levels, self.columns[self.load_column], strict=True)))
        return {
            int(count): (rows[rows[:, 0] == count, 1], rows[rows[:, 0] == count, 2]) for count in np.unique(rows[:, 0])
        }

    @property
    def level_range_m(self) -> tuple[float, float]:
        return (min(self.level_m), max(self.level_m)) if self.level_m and np.ptp(self.level_m) else (-LARGEST, LARGEST)


class Shares(Table):
    """Table 1. Beside the ranges it has a column of load coefficients for each unit, headed by the unit's name."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, list[Number]] = Field(init=False)
    least_rows: ClassVar[int] = 1

    min_level_m: list[Number] | None = None
    max_level_m: list[Number] | None = None
    min_power_mw: list[Number]
    max_power_mw: list[Number]
    beyond: Literal["error", "hold"] = "hold"

    @property
    def coefficients(self) -> dict[str, list[float]]:
        """A download puts an apostrophe before a name that a spreadsheet would take for a formula."""
        return {re.sub(r"^'(?=[-+=@])", "", unit): column for unit, column in (self.model_extra or {}).items()}

    def check(self) -> None:
        super().check()
        if (self.min_level_m is None) != (self.max_level_m is None):
            raise refusal("needs both of the columns min_level_m and max_level_m, or neither.")
        for unit in self.model_extra or ():
            self.require_within(unit, 0, 1)
        ranges = self._ranges()
        for row, (min_level, max_level, min_power, max_power) in enumerate(ranges):
            if min_level >= max_level or min_power >= max_power:
                raise refusal("a range must end above its start.", spot=self.spot(row))
            total = sum(column[row] for column in self.coefficients.values())
            if total != 0 and abs(total - 1) > ROUNDING:
                raise refusal(f"the coefficients sum to {total:g}; they must sum to 1, or to 0.", spot=self.spot(row))
        for before, row in pairwise(sorted(range(len(ranges)), key=ranges.__getitem__)):
            noun, start, end = "power", ranges[row][2], ranges[before][3]
            if ranges[before][:2] != ranges[row][:2]:
                noun, start, end = "level", ranges[row][0], ranges[before][1]
            if start != end:
                raise refusal(
                    f"its {noun} range starts at {start:g}, but that of {self.spot(before)} ends at {end:g}; "
                    "ranges must meet, without a gap or an overlap.",
                    spot=self.spot(row),
                )

    def _ranges(self) -> list[tuple[float, float, float, float]]:
        count = len(self.min_power_mw)
        levels = self.min_level_m or [-LARGEST] * count, self.max_level_m or [LARGEST] * count
        return list(zip(*levels, self.min_power_mw, self.max_power_mw, strict=True))

    def rows(self, units: list[str]) -> Floats:
        """By rising level and power: the ranges, then the coefficients of `units`, scaled to a sum of exactly 1."""
        count = len(self.min_power_mw)
        shares = np.column_stack([self.coefficients.get(unit, np.zeros(count)) for unit in units])
        rows = np.hstack([self._ranges(), shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)])
        return np.array(sorted(rows.tolist()))

    @property
    def level_range_m(self) -> tuple[float, float]:
        return min(self.min_level_m or [-LARGEST]), max(self.max_level_m or [LARGEST])
