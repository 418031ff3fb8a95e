"""Holds a run's results against the scenario's `limits`."""

from collections.abc import Iterable, Iterator
from typing import TypedDict, cast

import numpy as np
import pandas as pd

from hydrology.engine.clock import DAY_S, Clock, Duration, Times, from_wall, local, to_wall
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from hydrology.engine.reservoirs import HM3
from simulation.engine.findings import Entry, Finding, figure, in_order, stretches
from simulation.engine.inputs import Inputs
from simulation.engine.limits import DependentBound, Limit

_SLACK = 1e-9
_WORDS = {"max": "above its maximum", "min": "below its minimum", "max_change": "beyond its greatest change"}


class CheckedBound(TypedDict):
    limit: int  # its place in the scenario's list
    quantity: str
    rule: str
    of: str | None
    over: str | None


class Breach(Finding):
    limit: int


def bound_key(limit: int, rule: str) -> str:
    """Among a run's guides, a bound in each step."""
    return f"limits.{limit}.{rule}"


def judged_key(limit: int, rule: str) -> str:
    """Among a run's guides, the changes or the windows' values that a bound is on. Absent if it is on the column."""
    return f"limits.{limit}.{rule}.judged"


class Breaches:
    def __init__(self, inputs: Inputs, columns: dict[str, Floats]) -> None:
        self.clock = inputs.clock
        self.bounds: list[CheckedBound] = []
        self.guides: dict[str, Floats] = {}
        self._entries: list[tuple[Entry, int | None]] = []
        for index, limit in inputs.limits.items():
            check = Check(inputs, columns, index, limit)
            self._entries += [(entry, index) for entry in check.entries()]
            self.guides |= check.guides
            self.bounds += [
                CheckedBound(limit=index, quantity=limit.quantity, rule=rule, of=limit.of, over=limit.over)
                for rule in limit.bounds
            ]

    def among(self, others: Iterable[Entry]) -> list[Finding]:
        """All violations in order of time. Those of the scenario's limits say which."""
        if not self._entries:
            return in_order(others, self.clock)
        entries = sorted([*((entry, None) for entry in others), *self._entries], key=lambda pair: pair[0].first)
        findings = in_order([entry for entry, _ in entries], self.clock)
        for finding, (_, index) in zip(findings, entries, strict=True):
            if index is not None:
                cast(Breach, finding)["limit"] = index
        return findings


def span_s(over: Duration) -> int:
    """How far back a limit on change looks."""
    return over.count * {"s": 1, "d": DAY_S, "mo": 31 * DAY_S}[over.of]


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


class Check:
    """Without `of`, each step is a window of its own."""

    def __init__(self, inputs: Inputs, columns: dict[str, Floats], index: int, limit: Limit) -> None:
        self.inputs, self.columns, self.index, self.limit = inputs, columns, index, limit
        self.element, _, self.quantity = limit.quantity.rpartition(".")
        self.measure, self.step_s = measure_of(self.quantity), np.diff(inputs.clock.edges)
        self.firsts = np.arange(len(self.step_s))
        if limit.of and limit.over:
            self.firsts = _window_firsts(inputs.clock, Duration.parse(limit.over))
        self.values = self.by_window(columns[limit.quantity], limit.of)
        self.guides: dict[str, Floats] = {}

    def _by_step(self, by_window: Floats) -> Floats:
        if len(self.firsts) == len(self.step_s):
            return by_window
        return np.repeat(by_window, np.diff(self.firsts, append=len(self.step_s)))

    def by_window(self, by_step: Floats, how: str | None) -> Floats:
        """Steps in which a result is not defined are left out."""
        if len(self.firsts) == len(by_step):
            return by_step
        if how in ("min", "max"):
            return np.asarray((np.fmin if how == "min" else np.fmax).reduceat(by_step, self.firsts))
        weights = ~np.isnan(by_step) * (1.0 if how == "total" else self.step_s)
        totals = np.add.reduceat(np.nan_to_num(by_step) * weights, self.firsts)
        known = np.add.reduceat(weights, self.firsts)
        return np.asarray(np.divide(totals, 1.0 if how == "total" else known, out=totals * np.nan, where=known > 0))

    def bound(self, key: str) -> Floats:
        bound = self.limit.bounds[key]
        if not isinstance(bound, DependentBound):
            return self.by_window(self.inputs.series["limits", self.index, key], "mean")
        return bound.at_value(self.by_window(self.columns[bound.by], "mean"))

    def excess(self, key: str) -> Floats:
        """In each window; negative where the bound is kept."""
        values = self._changes() if key == "max_change" else self.values
        return (values - self.bound(key)) * (-1 if key == "min" else 1)

    def entries(self) -> Iterator[Entry]:
        limit, unit, ends = self.limit, self.measure.unit, np.append(self.firsts[1:], len(self.step_s))
        subject = f"The {limit.of} of {limit.quantity} over {limit.over}" if limit.of else limit.quantity
        for key in limit.bounds:
            bound, values = self.bound(key), self._changes() if key == "max_change" else self.values
            self.guides[bound_key(self.index, key)] = self._by_step(bound)
            if limit.of or key == "max_change":
                self.guides[judged_key(self.index, key)] = self._by_step(values)
            excess = self.excess(key)
            broken = excess > _SLACK * (np.abs(bound) + np.abs(self.values)) + 1e-12
            span = (f" in {limit.over}" if limit.over else " a step") if key == "max_change" else ""
            soft = "" if limit.penalty is None else ", a soft limit"
            for first, end, amount in stretches(broken, np.fmax, excess):
                worst = bound[first + np.argmax(excess[first:end])]
                amounts = [f"{text} {unit}".strip() for text in (figure(amount), f"{worst:.7g}")]
                message = f"{subject} is up to {amounts[0]} {_WORDS[key]} of {amounts[1]}{span}{soft}."
                yield Entry(int(self.firsts[first]), int(ends[end - 1]), self.element, key, amount, unit, message)

    def _changes(self) -> Floats:
        """How far each value is from the one before, or from any within `over` before it.

        Where a step is longer than `over`, its change is spread evenly over it.
        """
        values = np.append(np.nan if self.limit.of else self.at_start(), self.values)
        changes = np.abs(np.diff(values))
        if self.limit.of or not self.limit.over:
            return changes
        over, edges = Duration.parse(self.limit.over), self.inputs.clock.edges
        over_s = span_s(over)
        if over.shortest_s <= self.step_s.min():
            return (
                np.asarray(changes * np.minimum(over_s / self.step_s, 1.0))
                if over != self.inputs.clock.step
                else changes
            )
        window = pd.Series(values, edges.astype("datetime64[s]")).rolling(pd.Timedelta(seconds=over_s), closed="both")
        farthest = np.fmax(window.max().to_numpy() - values, values - window.min().to_numpy())[1:]
        return np.asarray(np.fmax(farthest, changes * np.minimum(over_s / self.step_s, 1.0)))

    def at_start(self) -> float:
        reservoir = self.inputs.elements.reservoirs.get(self.element)
        if reservoir is None or self.quantity not in ("level_m", "volume_hm3"):
            return np.nan
        level_m = self.inputs.initial_level_m[self.element]
        return level_m if self.quantity == "level_m" else float(reservoir.level_volume.volume_m3(level_m)) / HM3
