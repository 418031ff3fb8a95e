"""The rules that tie a unit's steps together: starts, least times up and down, ramps and the duty to run."""

import numpy as np

from hydrology.engine.clock import HOUR_S
from simulation.engine.optimise.linear.draft import Draft, Loading
from simulation.engine.optimise.linear.expression import Expression, Marks
from simulation.engine.optimise.linear.program import FIRM, Rule
from simulation.engine.optimise.machines import Group
from simulation.engine.unit_violations import flow_before_m3s, ramp_hours

Counts = list[tuple[Group, Expression]]
"""How many of each group run."""


def add_commitment(draft: Draft, name: str, loadings: list[Loading]) -> None:
    counts = [
        (group, sum((loading.count for loading in loadings if loading.group is group), draft.nothing))
        for group in draft.basin.machines.groups[name]
    ]
    switches = [_add_switches(draft, group, count) for group, count in counts]
    for key, unit in draft.inputs.elements.plants[name].each_unit.items():
        own = [at for at, (group, _) in enumerate(counts) if group.units == [f"{name}.{key}"]]
        if unit.max_ramp_m3s_per_h:
            _add_ramp(draft, f"{name}.{key}", unit.max_ramp_m3s_per_h)
        if unit.min_down_h and draft.stage.commits:
            running = sum((counts[at][1] for at in own), draft.nothing)
            stops = sum((switches[at][1] for at in own), draft.nothing)
            _add_rest(draft, f"{name}.{key}", unit.min_down_h, running, stops)
    if draft.stage.commits:
        _keep_one_way(draft, counts)
        for (group, count), (starts, _) in zip(counts, switches, strict=True):
            _add_duties(draft, group, count, starts)


def _was_running(draft: Draft, group: Group) -> bool:
    return draft.inputs.scenario.state_at_start(group.units[0]).discharge_m3s * group.sign > 0


def _add_switches(draft: Draft, group: Group, count: Expression) -> tuple[Expression, Expression]:
    """The starts and the stops."""
    if not group.is_watched:
        return draft.nothing, draft.nothing
    rise = count - count.before(len(group.units) * _was_running(draft, group))
    starts = Expression.of(np.maximum(rise.constant, 0.0))
    if draft.stage.commits:
        starts = draft.program.variable(0.0, len(group.units))
        draft.program.hold(starts - rise, 0.0)
    stops = starts - rise
    draft.switching_eur.append(starts * group.spec.start_cost_eur + stops * group.spec.stop_cost_eur)
    return starts, stops


def _lately(draft: Draft, events: Expression, hours: float, hours_before: float | None) -> Expression:
    """How many events lie less than so many hours back, with one that was `hours_before` the start."""
    starts_s = draft.inputs.clock.edges[:-1]
    firsts = np.searchsorted(starts_s, starts_s - hours * HOUR_S + 1e-6, "right")
    recent = events.between(firsts, np.arange(len(starts_s)) + 1)
    if hours_before is None:
        return recent
    still_counts: Marks = (starts_s - starts_s[0]) / HOUR_S + hours_before < hours - 1e-9
    return recent + still_counts


def _add_duties(draft: Draft, group: Group, count: Expression, starts: Expression) -> None:
    name, hours = group.units[0], group.spec.min_up_h
    if hours:
        before_h = draft.inputs.scenario.state_at_start(name).for_h if _was_running(draft, group) else None
        rule = Rule(name, "min_up_h", f"the least running time of {name}, {hours:g} h", FIRM)
        draft.program.require(rule, count - _lately(draft, starts, hours, before_h), 0.0)
    if group.must_run.any():
        rule = Rule(name, "must_run", f"the duty of {', '.join(group.units)} to run", FIRM)
        draft.program.require(rule, count, np.where(group.must_run, len(group.units), -np.inf))


def _add_rest(draft: Draft, name: str, hours: float, running: Expression, stops: Expression) -> None:
    state = draft.inputs.scenario.state_at_start(name)
    rule = Rule(name, "min_down_h", f"the least resting time of {name}, {hours:g} h", FIRM)
    recent = _lately(draft, stops, hours, None if state.discharge_m3s else state.for_h)
    draft.program.require(rule, running + recent, highest=1.0)


def _add_ramp(draft: Draft, name: str, limit: float) -> None:
    flow_m3s, most_m3s = draft[f"{name}.discharge_m3s"], limit * ramp_hours(draft.inputs)
    change_m3s = flow_m3s - flow_m3s.before(flow_before_m3s(draft.inputs, name))
    rule = Rule(name, "max_ramp_m3s_per_h", f"the ramp of {name}, {limit:g} m³/s an hour", FIRM)
    draft.program.require(rule, change_m3s, -most_m3s, most_m3s)


def _keep_one_way(draft: Draft, counts: Counts) -> None:
    """A plant never pumps and generates at once."""
    if len({group.sign for group, _ in counts}) < 2:
        return
    pumps = draft.program.variable(0.0, 1.0, whole=True)
    lead = sum((count * -group.sign for group, count in counts), draft.nothing)
    draft.program.wish(pumps, lambda values: (lead.value(values) > 0).astype(float))
    for group, count in counts:
        draft.program.hold(count - (pumps if group.sign < 0 else 1.0 - pumps) * len(group.units), highest=0.0)
