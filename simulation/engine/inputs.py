"""A scenario's series, brought onto its clock and checked."""

from dataclasses import dataclass, field

import numpy as np

from hydrology.engine.alignment import Trace, trace
from hydrology.engine.clock import Clock, Duration, say
from hydrology.engine.faults import Fault, FaultList, KeyPath, refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.series import SeriesSource
from simulation.engine.model import Model
from simulation.engine.scenario import Scenario

_MAY_BE_NEGATIVE = ("inflow_m3s", "price_eur_mwh")
MOST_CELLS = 250_000_000
"""Steps times result columns: 2 GB of results."""


@dataclass
class Inputs:
    """All that a run needs, in memory. Each array has a value for each step."""

    model: Model
    name: str
    clock: Clock
    series: dict[KeyPath, Floats] = field(default_factory=dict)  # by their paths in the scenario
    measured: dict[str, Floats] = field(default_factory=dict)
    initial_level_m: dict[str, float] = field(default_factory=dict)
    restart_level_m: dict[str, Floats] = field(default_factory=dict)  # at a step's start; NaN for no restart
    warnings: list[str] = field(default_factory=list)

    @property
    def scenario(self) -> Scenario:
        return self.model.scenarios[self.name]

    def warn(self, text: str, *path: str | int) -> None:
        self.warnings.append(str(Fault(path, text)))

    def when(self, step: int) -> str:
        return say(self.clock.edges[step], self.clock.zone)


def gather(model: Model, name: str, source: SeriesSource) -> Inputs:
    """Raises `InputError` with the faults of every series at once."""
    scenario, faults = model.scenarios[name], FaultList()
    inputs = Inputs(model, name, scenario.clock(model.timezone))
    if len(inputs.clock) * len(model.result_columns) > MOST_CELLS:
        raise refusal(f"makes more than {MOST_CELLS:,} results; take a longer step.", "scenarios", name, "step")
    if inputs.clock.ends_early:
        inputs.warn(f"the last step, from {inputs.when(len(inputs.clock) - 1)}, is cut short by the end.", "step")
    inputs.initial_level_m = {key: level for key, level in scenario.initial_level_m.items() if level != "measured"}
    for path, series, measure in scenario.series():
        found = None
        with faults.at("scenarios", name, *path):
            found = trace(series, measure, inputs.clock, source)
            for note in found.notes:
                inputs.warn(note, *path)
            (_add_measured if path[0] == "measured" else _add_input)(inputs, path, found)
        reservoir, _, quantity = str(path[-1]).partition(".")
        if found and path[0] == "measured" and quantity == "level_m":
            with faults.at("scenarios", name, "initial_level_m", reservoir):
                _follow_measured_level(inputs, reservoir, found)
    faults.raise_any()
    return inputs


def _add_input(inputs: Inputs, path: KeyPath, found: Trace) -> None:
    edges = inputs.clock.edges
    found.require_complete(int(edges[0]), int(edges[-1]))
    values = inputs.series[path] = found.over(edges)
    if path[0] not in _MAY_BE_NEGATIVE and values.min() < 0:
        step = int(np.argmax(values < 0))
        raise refusal(f"is {values[step]:g} at {inputs.when(step)}, and cannot be negative.", spot=found.origin)


def _add_measured(inputs: Inputs, path: KeyPath, found: Trace) -> None:
    values = inputs.measured[str(path[1])] = found.over(inputs.clock.edges)
    if np.isnan(values).all():
        inputs.warn("has no value in the scenario's period, so it is not scored.", *path)
    elif len(found.times) > 2 and np.median(np.diff(found.times)) > 1.5 * inputs.clock.step.longest_s:
        inputs.warn("is coarser than the step, so most steps are scored against values in between.", *path)


def _follow_measured_level(inputs: Inputs, name: str, levels: Trace) -> None:
    """Take a reservoir's start level and its restarts from the record, as the scenario asks."""
    at_starts = levels.at(inputs.clock.edges[:-1])
    if inputs.scenario.initial_level_m[name] == "measured":
        if np.isnan(at_starts[0]):
            raise refusal(
                f"{name}.level_m has no value at the start, {inputs.when(0)}. A row holds the level at its step's end, "
                "so the row before the start is needed; readings at their own time take stamp: instant."
            )
        inputs.model.reservoirs[name].require_within_limits(float(at_starts[0]))
        inputs.initial_level_m[name] = float(at_starts[0])
    if inputs.scenario.restart_every:
        inputs.restart_level_m[name] = _restarts(inputs, name, at_starts, Duration.parse(inputs.scenario.restart_every))


def _restarts(inputs: Inputs, name: str, at_starts: Floats, every: Duration) -> Floats:
    """A restart that finds no measurement waits for the next one."""
    edges = inputs.clock.edges
    if every.longest_s <= inputs.clock.step.shortest_s:
        due = np.arange(1, len(at_starts))
    else:
        due = np.searchsorted(edges, Clock.over(int(edges[0]), int(edges[-1]), every, inputs.clock.zone).edges[1:-1])
        due = due[due < len(at_starts)]
    known = np.append(np.flatnonzero(~np.isnan(at_starts)), len(at_starts))
    taken = known[np.searchsorted(known, due)]
    if (late := due[taken != due]).size:
        inputs.warn(
            f"{name}.level_m has no value at {late.size} of the restarts, first at {inputs.when(late[0])}; "
            "each waits for the next measurement.",
            "restart_every",
        )
    taken = taken[taken < len(at_starts)]
    levels = np.full(len(at_starts), np.nan)
    levels[taken] = at_starts[taken]
    reservoir = inputs.model.reservoirs[name]
    for step in np.flatnonzero((levels < reservoir.min_level_m) | (levels > reservoir.max_level_m))[:1]:
        outside = f"{name} restarts outside its limits, first at {inputs.when(step)} on {levels[step]:g} m."
        inputs.warn(outside, "restart_every")
    return levels
