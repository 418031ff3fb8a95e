"""Brings a scenario's series onto its clock, and checks them."""

from functools import partial

import numpy as np

from hydrology.engine.alignment import Trace, trace
from hydrology.engine.clock import Clock, Duration, instant, say
from hydrology.engine.faults import FaultList, KeyPath, refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import Measure
from hydrology.engine.series import Series, SeriesSource
from simulation.engine.calibrate.record import check_record
from simulation.engine.columns import result_columns
from simulation.engine.ensemble.members import gather_members
from simulation.engine.gauged_flows import gauged_flow
from simulation.engine.inputs import Inputs
from simulation.engine.limits import DependentBound
from simulation.engine.model import Model
from simulation.engine.series_checks import check_values
from simulation.engine.state import State
from simulation.engine.study_inputs import StudyInputs
from simulation.engine.sub_basin import Cut, severed_ties
from simulation.engine.validity import with_curves_in_force

MOST_CELLS = 250_000_000
"""Steps times result columns: 2 GB of results."""


def gather(model: Model, name: str, source: SeriesSource) -> Inputs:
    """Raises `InputError` with the faults of every series at once."""
    what_if, whole = model.scenarios[name].what_if, model.as_run(name)
    scenario, faults = whole.scenarios[name], FaultList()
    clock = scenario.clock(model.timezone)
    model, of_curves = with_curves_in_force(whole, name, int(clock.edges[0]), int(clock.edges[-1]))
    cut = Cut(model.topology, scenario.sub_basin.elements) if scenario.sub_basin else None
    topology = cut.topology if cut else model.topology
    inputs = Inputs(model, name, clock, topology)
    if scenario.task != "simulate":
        inputs = StudyInputs(model, name, clock, topology, source=source, whole=whole)
    inputs.warnings += [str(own) for own in of_curves if own.path[1] in getattr(inputs.elements, str(own.path[0]))]
    if what_if:
        inputs.warn(f"in this run {'; '.join(what_if.deeds())}.", "what_if")
    for tie in severed_ties(cut, scenario.guaranteed_flow_m3s) if cut else ():
        inputs.warn(tie, "sub_basin")
    columns = set(result_columns(topology, scenario))
    if len(inputs.clock) * len(columns) > MOST_CELLS:
        raise refusal(f"makes more than {MOST_CELLS:,} results; take a longer step.", "scenarios", name, "step")
    if inputs.clock.ends_early:
        inputs.warn(f"the last step, from {inputs.when(len(inputs.clock) - 1)}, is cut short by the end.", "step")
    inputs.initial_level_m = {key: level for key, level in scenario.initial_level_m.items() if level != "measured"}
    if scenario.initial_state:
        with faults.at("scenarios", name, "initial_state"):
            _start_from(inputs, scenario.initial_state.loaded(source))
    _choose_limits(inputs, columns)
    read, varied = partial(read_trace, source=source, model=whole), []
    for path, series, measure in scenario.series():
        if not _is_used(inputs, path, columns):
            continue
        if scenario.varies(path, series):
            varied.append((path, series, measure))
            continue
        found = None
        with faults.at("scenarios", name, *path):
            found = read(series, measure, clock)
            for note in found.notes:
                inputs.warn(note, *path)
            (_add_measured if path[0] == "measured" else _add_input)(inputs, path, found)
        place, _, quantity = str(path[-1]).partition(".")
        if found and path[0] == "measured" and quantity == "level_m":
            with faults.at("scenarios", name, "initial_level_m", place):
                _follow_measured_level(inputs, place, found)
    with faults.at("scenarios", name):
        if isinstance(inputs, StudyInputs) and scenario.has_members:
            gather_members(inputs, varied, read, _add_input)
    faults.raise_any()
    return inputs


def read_trace(series: Series, measure: Measure, clock: Clock, source: SeriesSource, model: Model) -> Trace:
    if series.rating:
        return gauged_flow(series, measure, clock, source, model)
    return trace(series, measure, clock, source)


def _choose_limits(inputs: Inputs, columns: set[str]) -> None:
    for index, limit in enumerate(inputs.scenario.limits):
        others = (bound.by for bound in limit.bounds.values() if isinstance(bound, DependentBound))
        if outside := {limit.quantity, *others} - columns:
            inputs.warn(f"{min(outside)} is outside the sub-basin, so this limit is not checked.", "limits", index)
        else:
            inputs.limits[index] = limit


def _is_used(inputs: Inputs, path: KeyPath, columns: set[str]) -> bool:
    """Not if it belongs to an element outside the sub-basin."""
    match path:
        case ("measured", column) if column not in columns:
            inputs.warn("is outside the sub-basin, so it is not scored.", *path)
            return False
        case ("limits", index, _):
            return index in inputs.limits
        case ("measured" | "sub_basin" | "peak", *_) | (_,):
            return True
    owner, elements = str(path[1]).partition(".")[0], inputs.elements
    is_place = owner in inputs.topology.places and owner not in inputs.topology.edges
    return is_place or owner in elements.plants or owner in elements.users


def _start_from(inputs: Inputs, state: State) -> None:
    """A level under initial_level_m comes first."""
    zone, start = inputs.clock.zone, int(inputs.clock.edges[0])
    if state.time and (time := instant(state.time, zone)) != start:
        inputs.warn(f"is of {say(time, zone)}, and the scenario starts at {say(start, zone)}.", "initial_state")
    for name, reservoir in inputs.elements.reservoirs.items():
        if name in inputs.scenario.initial_level_m:
            continue
        if name not in state.level_m:
            raise refusal(f"has no level for {name}; give it under initial_level_m.")
        if reservoir.level_volume.volume_m3(state.level_m[name]) < -1e-9 * reservoir.max_volume_m3:
            raise refusal(f"puts {name} at {state.level_m[name]:.10g} m, below the level at which it is empty.")
        inputs.initial_level_m[name] = state.level_m[name]
    for name in inputs.elements.reaches:
        if name in state.reaches:
            inputs.reach_states[name] = state.reaches[name]
        else:
            inputs.warn(f"has nothing for the reach {name}, which starts in steady flow.", "initial_state")


def _add_input(inputs: Inputs, path: KeyPath, found: Trace) -> None:
    edges = inputs.clock.edges
    found.require_complete(int(edges[1 if found.measure.over_step == "state" else 0]), int(edges[-1]))
    inputs.series[path] = found.over(edges)
    if found.measure.over_step == "state":
        _require_known(inputs, inputs.series[path], found)
    if found.is_line:
        inputs.lines[path] = found
    if found.is_line and not np.isnan(first := float(found.at(edges[:1])[0])):
        inputs.at_start[path] = first
    check_values(inputs, path, found)


def _require_known(inputs: Inputs, values: Floats, found: Trace) -> None:
    for step in np.flatnonzero(np.isnan(values))[:1]:
        raise refusal(f"has no value for the step from {inputs.when(step)}.", spot=found.origin)


def _add_measured(inputs: Inputs, path: KeyPath, found: Trace) -> None:
    values = inputs.measured[str(path[1])] = found.over(inputs.clock.edges)
    if isinstance(inputs, StudyInputs) and inputs.scenario.task == "calibrate":
        inputs.records[str(path[1])] = found
        check_record(inputs, str(path[1]), found)
    if np.isnan(values).all():
        inputs.warn("has no value in the scenario's period, so it is not scored.", *path)
    elif len(found.times) > 2 and np.median(np.diff(found.times)) > 1.5 * inputs.clock.step.longest_s:
        inputs.warn("is coarser than the step, so most steps are scored against values in between.", *path)


def _follow_measured_level(inputs: Inputs, name: str, levels: Trace) -> None:
    """Take a place's start level, and a reservoir's restarts, from the record, as the scenario asks."""
    at_starts, reservoir = levels.at(inputs.clock.edges[:-1]), inputs.elements.reservoirs.get(name)
    if inputs.scenario.initial_level_m.get(name) == "measured":
        if np.isnan(at_starts[0]):
            raise refusal(
                f"{name}.level_m has no value at the start, {inputs.when(0)}. A row holds the level at its step's end, "
                "so the row before the start is needed; readings at their own time take stamp: instant."
            )
        if reservoir:
            reservoir.require_within_limits(float(at_starts[0]))
        inputs.initial_level_m[name] = float(at_starts[0])
    if reservoir and inputs.scenario.restart_every:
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
