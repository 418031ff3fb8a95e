"""Where a run breaks the rules on when its units run, and on how fast they change."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import HOUR_S
from hydrology.engine.kernel.records import Floats
from plants.engine.spec import Unit
from simulation.engine.findings import Entry, figure, stretches
from simulation.engine.inputs import Inputs
from simulation.engine.plant_readout import SHORT
from simulation.engine.timeline import Timeline


def share_in_service(inputs: Inputs, unit: str) -> Floats:
    periods = [outage.period(inputs.clock.zone) for outage in inputs.scenario.outages if outage.unit == unit]
    timeline = Timeline(inputs.clock.edges, [time for period in periods for time in period])
    starts, in_service = timeline.edges[:-1], np.ones(len(timeline))
    for start, end in periods:
        in_service[(start <= starts) & (starts < end)] = 0.0
    return timeline.mean(in_service)


def must_run(inputs: Inputs, unit: str) -> NDArray[np.bool_]:
    """The steps that a unit's duty to run touches, but for those that an outage touches too."""
    edges, bound = inputs.clock.edges, np.zeros(len(inputs.clock), bool)
    for start, end in (duty.period(inputs.clock.zone) for duty in inputs.scenario.must_run if duty.unit == unit):
        bound |= (start < edges[1:]) & (edges[:-1] < end)
    return bound & (share_in_service(inputs, unit) == 1) if bound.any() else bound


def ramp_hours(inputs: Inputs) -> Floats:
    """From the middle of the step before to that of each step."""
    hours = np.diff(inputs.clock.edges) / HOUR_S
    return np.asarray((np.append(hours[0], hours[:-1]) + hours) / 2)


def flow_before_m3s(inputs: Inputs, unit: str) -> float:
    """Where its first ramp begins. Orders that are given may go on from any load, unless the scenario names one."""
    is_known = unit in inputs.scenario.units_at_start or inputs.scenario.task == "optimise"
    return inputs.scenario.state_at_start(unit).discharge_m3s if is_known else np.nan


def unit_violations(inputs: Inputs, columns: dict[str, Floats]) -> Iterator[Entry]:
    bound = {duty.unit for duty in inputs.scenario.must_run}
    for plant_name, plant in inputs.elements.plants.items():
        # The dispatcher books the water of a stop to a unit that is at rest.
        load = "power_mw" if f"{plant_name}.switching_m3s" in columns else "discharge_m3s"
        for key, unit in plant.each_unit.items():
            name = f"{plant_name}.{key}"
            if limit := unit.max_ramp_m3s_per_h:
                yield from _fast_ramp(inputs, name, columns[f"{name}.discharge_m3s"], limit)
            if unit.min_up_h or unit.min_down_h:
                ways = np.sign(columns[f"{name}.{load}"])
                yield from _short_spells(inputs, name, unit, ways, columns[f"{plant_name}.hours_running"])
            if name in bound:
                yield from _missed_duty(inputs, name, columns[f"{name}.{load}"])


def _fast_ramp(inputs: Inputs, name: str, discharge_m3s: Floats, limit: float) -> Iterator[Entry]:
    changes_m3s = np.diff(discharge_m3s, prepend=flow_before_m3s(inputs, name))
    excess = np.abs(changes_m3s) / ramp_hours(inputs) - limit
    for first, end, amount in stretches(excess > SHORT * limit, np.maximum, excess):
        message = f"{name} changes by up to {figure(limit + amount)} m³/s an hour; its limit is {limit:g}."
        yield Entry(first, end, name, "max_ramp_m3s_per_h", amount, "m³/s per h", message)


def _short_spells(inputs: Inputs, name: str, unit: Unit, ways: Floats, plant_h: Floats) -> Iterator[Entry]:
    """A spell that reaches the end may go on beyond it. A unit that turns round at once has rested for no time."""
    state, edges = inputs.scenario.state_at_start(name), inputs.clock.edges
    ways = np.append(np.sign(state.discharge_m3s), ways)
    since_s = edges[0] - state.for_h * HOUR_S
    for step in np.flatnonzero(np.diff(ways)).tolist():
        stops_early = step and ways[step] and not ways[step + 1] and plant_h[step - 1] > 0
        time_s = edges[step - 1] + round(plant_h[step - 1] * HOUR_S, 3) if stops_early else edges[step]
        hours, since_s = (time_s - since_s) / HOUR_S, time_s
        spells = [("min_up_h", "stops after running", hours)] if ways[step] else []
        if ways[step + 1]:
            spells.append(("min_down_h", "starts after resting", 0.0 if ways[step] else hours))
        for rule, event, lasted_h in spells:
            if (lacking_h := getattr(unit, rule) - lasted_h) > 1e-9:
                message = f"{name} {event} for {figure(lasted_h)} h; the least is {getattr(unit, rule):g} h."
                yield Entry(step, step + 1, name, rule, float(lacking_h), "h", message)


def _missed_duty(inputs: Inputs, name: str, load: Floats) -> Iterator[Entry]:
    hours = np.diff(inputs.clock.edges) / HOUR_S
    for first, end, amount in stretches(must_run(inputs, name) & (load <= 0), np.add, hours):
        yield Entry(
            first, end, name, "must_run", amount, "h", f"{name} rests for {figure(amount)} h in which it must run."
        )
