"""The spec of a dam's spillways, outlets and leakage (Arsić et al., section 3.2)."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from hydrology.engine.dated_tables import Dated
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import Count, Number
from hydrology.engine.tables import Beyond

MOST_FIELDS = 100
STEP_M = 1e-6
"""A table that starts with a flow is reached from zero over this much level."""


class Leakage(Dated):
    """Discharge over level, and zero below the first level."""

    level_m: list[Number]
    discharge_m3s: list[Number]
    beyond: Beyond = "extend"

    def _rows_by_opening(self) -> dict[float, list[int]]:
        return {0.0: list(range(len(self.level_m)))}

    @cached_property
    def lines(self) -> dict[float, tuple[Floats, Floats]]:
        """Levels and discharges for each opening, the narrowest first."""
        levels, flows = np.array(self.level_m), np.array(self.discharge_m3s)
        by_opening = sorted(self._rows_by_opening().items())
        ordered = {opening: sorted(rows, key=self.level_m.__getitem__) for opening, rows in by_opening}
        return {opening: (levels[rows], flows[rows]) for opening, rows in ordered.items()}

    def check(self) -> None:
        super().check()
        self.require_within("discharge_m3s", 0)
        for opening_m, rows in self._rows_by_opening().items():
            if len(rows) < 2 and self.discharge_m3s[rows[0]] > 0:
                raise refusal(f"the opening {opening_m:g} m needs at least 2 levels.", spot=self.spot(rows[0]))
            for lower, row in pairwise(sorted(rows, key=self.level_m.__getitem__)):
                if self.level_m[row] == self.level_m[lower]:
                    raise refusal(f"the level {self.level_m[row]:.10g} m comes twice.", spot=self.spot(row))
                self._require_no_less(lower, row, "level")

    def _require_no_less(self, before: int, row: int, cause: str) -> None:
        if self.discharge_m3s[row] < self.discharge_m3s[before]:
            change = f"falls from {self.discharge_m3s[before]:.10g} to {self.discharge_m3s[row]:.10g} m³/s"
            raise refusal(f"discharge {change}; it cannot fall as the {cause} rises.", spot=self.spot(row))

    @property
    def sill_m(self) -> float:
        """The highest level at which nothing can pass."""
        sills = [levels[max(int(np.argmax(flows > 0)) - 1, 0)] for levels, flows in self.lines.values() if flows.any()]
        return float(min(sills, default=max(self.level_m)))

    @property
    def top_m(self) -> float:
        """The level up to which the widest opening is tabulated."""
        return float(self.lines[max(self.lines)][0][-1])

    def bends_m(self) -> Floats:
        steps = [levels[0] - STEP_M for levels, flows in self.lines.values() if flows[0] > 0]
        return np.append(self.level_m, steps)

    def flows_m3s(self, level_m: Floats) -> Floats:
        """A row for each opening. A wider one passes at least what a narrower does."""
        rows = []
        for levels, flows in self.lines.values():
            row = np.interp(level_m, np.append(levels[0] - STEP_M, levels), np.append(0.0, flows))
            if self.beyond != "hold" and len(levels) > 1:
                row += np.maximum(level_m - levels[-1], 0) * (flows[-1] - flows[-2]) / (levels[-1] - levels[-2])
            rows.append(row)
        return np.asarray(np.maximum.accumulate(rows))


class Structure(Leakage):
    """A spillway or an outlet. The table is that of one field; with gates it has a row for each level and opening."""

    of_every_period = ("fields",)

    opening_m: list[Number] | None = None
    fields: Annotated[Count, Field(le=MOST_FIELDS)] = 1

    @property
    def has_gates(self) -> bool:
        return self.opening_m is not None

    def _rows_by_opening(self) -> dict[float, list[int]]:
        rows = defaultdict(list)
        for row, opening_m in enumerate(self.opening_m or [0.0] * len(self.level_m)):
            rows[opening_m].append(row)
        return rows

    def check(self) -> None:
        super().check()
        if self.opening_m is None:
            return
        self.require_within("opening_m", 0)
        if max(self.opening_m) == 0:
            raise refusal("is 0 in every row; leave the column out for a structure without gates.", "opening_m")
        for narrower, row in pairwise(np.lexsort((self.opening_m, self.level_m)).tolist()):
            if self.level_m[row] == self.level_m[narrower]:
                self._require_no_less(narrower, row, "opening")
