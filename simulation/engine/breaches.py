"""Holds a run's results against the scenario's `limits`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hydrology.engine.clock import DAY_S, Clock, Duration, Times, from_wall, local, to_wall
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from hydrology.engine.reservoirs import HM3
from hydrology.engine.tables import extended
from simulation.engine.findings import Entry, figure, stretches
from simulation.engine.inputs import Inputs
from simulation.engine.limits import DependentBound, Limit

_SLACK = 1e-9
_WORDS = {"max": "above its maximum", "min": "below its minimum", "max_change": "beyond its greatest change"}


def breaches(inputs: Inputs, columns: dict[str, Floats]) -> Iterator[Entry]:
    for index, limit in inputs.limits.items():
        yield from _Check(inputs, columns, index, limit).entries()


def _window_firsts(clock: Clock, over: Duration) -> Times:
    """The first step of each window. Hours and days count from midnight, and months from the year's start."""
    wall = to_wall(clock.edges[:1], clock.zone) // DAY_S * DAY_S
    if over.of == "mo":
        start = local(int(clock.edges[0]), clock.zone)
        wall = np.array(
            [f"{start.year}-{(start.month - 1) // min(over.count, 12) * min(over.count, 12) + 1:02}"], "datetime64[M]"
        )
        wall = wall.astype("datetime64[s]").astype(np.int64)
    if over.longest_s <= clock.step.shortest_s:
        return np.arange(len(clock))
    edges = Clock.over(int(from_wall(wall, clock.zone)[0]), int(clock.edges[-1]), over, clock.zone).edges
    firsts = np.unique(np.searchsorted(clock.edges, edges))
    return firsts[firsts < len(clock)]


class _Check:
    """Without `of`, each step is a window of its own."""

    def __init__(self, inputs: Inputs, columns: dict[str, Floats], index: int, limit: Limit) -> None:
        self.inputs, self.columns, self.index, self.limit = inputs, columns, index, limit
        self.element, _, self.quantity = limit.quantity.rpartition(".")
        self.measure, self.step_s = measure_of(self.quantity), np.diff(inputs.clock.edges)
        self.firsts = np.arange(len(self.step_s))
        if limit.of and limit.over:
            self.firsts = _window_firsts(inputs.clock, Duration.parse(limit.over))
        self.values = self._by_window(columns[limit.quantity], limit.of)

    def _by_window(self, by_step: Floats, how: str | None) -> Floats:
        """Steps in which a result is not defined are left out."""
        if len(self.firsts) == len(by_step):
            return by_step
        if how in ("min", "max"):
            return np.asarray((np.fmin if how == "min" else np.fmax).reduceat(by_step, self.firsts))
        weights = ~np.isnan(by_step) * (1.0 if how == "total" else self.step_s)
        totals = np.add.reduceat(np.nan_to_num(by_step) * weights, self.firsts)
        known = np.add.reduceat(weights, self.firsts)
        return np.asarray(np.divide(totals, 1.0 if how == "total" else known, out=totals * np.nan, where=known > 0))

    def _bound(self, key: str) -> Floats:
        bound = self.limit.bounds[key]
        if not isinstance(bound, DependentBound):
            return self._by_window(self.inputs.series["limits", self.index, key], "mean")
        interpolate = extended if bound.beyond == "extend" else np.interp
        return np.asarray(interpolate(self._by_window(self.columns[bound.by], "mean"), bound.at, bound.limit))

    def entries(self) -> Iterator[Entry]:
        limit, unit, ends = self.limit, self.measure.unit, np.append(self.firsts[1:], len(self.step_s))
        subject = f"The {limit.of} of {limit.quantity} over {limit.over}" if limit.of else limit.quantity
        for key in limit.bounds:
            bound, values = self._bound(key), self._changes() if key == "max_change" else self.values
            excess = bound - values if key == "min" else values - bound
            broken = excess > _SLACK * (np.abs(bound) + np.abs(self.values)) + 1e-12
            span = (f" in {limit.over}" if limit.over else " a step") if key == "max_change" else ""
            soft = "" if limit.penalty is None else ", a soft limit"
            for first, end, amount in stretches(broken, np.fmax, excess):
                worst = bound[first + np.argmax(excess[first:end])]
                amounts = [f"{text} {unit}".strip() for text in (figure(amount), f"{worst:.10g}")]
                message = f"{subject} is up to {amounts[0]} {_WORDS[key]} of {amounts[1]}{span}{soft}."
                yield Entry(int(self.firsts[first]), int(ends[end - 1]), self.element, key, amount, unit, message)

    def _changes(self) -> Floats:
        """How far each value is from the one before, or from any within `over` before it.

        Where a step is longer than `over`, its change is spread evenly over it.
        """
        values = np.append(np.nan if self.limit.of else self._at_start(), self.values)
        changes = np.abs(np.diff(values))
        if self.limit.of or not self.limit.over:
            return changes
        over, edges = Duration.parse(self.limit.over), self.inputs.clock.edges
        over_s = over.count * {"s": 1, "d": DAY_S, "mo": 31 * DAY_S}[over.of]
        if over.shortest_s <= self.step_s.min():
            return (
                np.asarray(changes * np.minimum(over_s / self.step_s, 1.0))
                if over != self.inputs.clock.step
                else changes
            )
        window = pd.Series(values, edges.astype("datetime64[s]")).rolling(pd.Timedelta(seconds=over_s), closed="both")
        farthest = np.fmax(window.max().to_numpy() - values, values - window.min().to_numpy())[1:]
        return np.asarray(np.fmax(farthest, changes * np.minimum(over_s / self.step_s, 1.0)))

    def _at_start(self) -> float:
        reservoir = self.inputs.elements.reservoirs.get(self.element)
        if reservoir is None or self.quantity not in ("level_m", "volume_hm3"):
            return np.nan
        level_m = self.inputs.initial_level_m[self.element]
        return level_m if self.quantity == "level_m" else float(reservoir.level_volume.volume_m3(level_m)) / HM3
