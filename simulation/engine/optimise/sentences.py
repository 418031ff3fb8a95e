"""A sentence for each change of a plan, whichever search has made it."""

from typing import cast

import numpy as np

from hydrology.engine.clock import DAY_S, Clock, iso_texts, local
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from simulation.engine.breaches import Breach, bound_key
from simulation.engine.findings import Finding, figure
from simulation.engine.optimise.facts import Change
from simulation.engine.optimise.faults_of_plan import steps_of
from simulation.engine.optimise.problem import Problem
from simulation.engine.results import Results
from simulation.engine.violations import floor_m

_PURPOSES = {
    "guaranteed_flow_m3s": "to keep the guaranteed flow at {}",
    "max_ramp_m3s_per_h": "to keep {} within its ramp",
    "min_up_h": "to keep {} running for its least time",
    "min_down_h": "to let {} rest for its least time",
    "must_run": "because {} must run",
    "reserve_mw": "to keep the reserve of {}",
    "water": "to leave {} its water",
    "capacity": "to stay within what {} can give at this head",
    "outage": "because a unit of {} is out of service",
    "head": "to keep the units of {} within their range of heads",
    "forbidden_zone": "to keep the units of {} out of their forbidden zones",
    "minimum_load": "because no unit of {} may run below its minimum load",
}


def purpose(problem: Problem, broken: Results, cause: Finding) -> str:
    """Why a change is made, from what is `broken` without it."""
    name, rule, steps = cause["element"], cause["rule"], steps_of(problem, cause)
    if "limit" in cause:
        index = cast(Breach, cause)["limit"]
        limit, bound = problem.inputs.limits[index], broken.guides[bound_key(index, rule)][steps.start]
        amount = f"{bound:.7g} {measure_of(limit.quantity).unit}".strip()
        subject = name if limit.quantity == f"{name}.level_m" else limit.quantity
        subject = f"the {limit.of} of {limit.quantity} over {limit.over}" if limit.of else subject
        if rule == "max_change":
            return f"to keep the change of {subject} within {amount} {f'in {limit.over}' if limit.over else 'a step'}"
        return f"to keep {subject} {'above' if rule == 'min' else 'below'} {amount}"
    if rule in ("min_level_m", "max_level_m"):
        levels_m = floor_m(problem.inputs, name) if rule == "min_level_m" else problem.ceiling_m(name)
        level_m = np.broadcast_to(levels_m, len(problem.hours))[steps.start]
        return f"to keep {name} {'above' if rule == 'min_level_m' else 'below'} {level_m:.7g} m"
    if rule == "final_level_m":
        return f"to leave {name} at {problem.final_level_m[name]:.7g} m at the end"
    return _PURPOSES.get(rule, "to keep the limits of {}").format(name)


def change_of(
    clock: Clock, name: str, steps: slice, amounts: Floats, unit: str, why: str, cause: Finding | None
) -> Change:
    """`amounts` are the repaired plan less the given one in those steps: MW of a plant, or m³/s of a pool's spill."""
    largest = float(amounts[np.argmax(np.abs(amounts))])
    verb = "spills" if unit != "MW" else "raised" if largest > 0 else "lowered"
    size = f"{'up to ' * bool(np.ptp(amounts) > 1e-3 * abs(largest))}{figure(abs(largest))} {unit}"
    start, end = iso_texts(clock.edges[[steps.start, steps.stop]], clock.zone)
    return Change(
        element=name,
        rule=cause["rule"] if cause else "other_changes",
        cause=cause["element"] if cause else name,
        start=start,
        end=end,
        amount=largest,
        unit=unit,
        message=f"{name}, {_when(clock, steps)}, {verb} {size} {why}.",
    )


def _when(clock: Clock, steps: slice) -> str:
    """Days are named only where the plan has several."""
    start, end = (local(int(clock.edges[step]), clock.zone) for step in (steps.start, steps.stop))
    if clock.step.longest_s >= DAY_S:
        return f"{start.day} {start:%b %Y} to {end.day} {end:%b %Y}"
    first, last = (local(int(time), clock.zone).date() for time in (clock.edges[0], clock.edges[-1] - 1))
    day = "" if first == last else f"{start.day} {start:%b} "
    if local(int(clock.edges[steps.stop]) - 1, clock.zone).date() == start.date():
        return f"{day}{start:%H:%M} to {end:%H:%M}".replace("to 00:00", "to 24:00")
    return f"{day}{start:%H:%M} to {end.day} {end:%b %H:%M}"
