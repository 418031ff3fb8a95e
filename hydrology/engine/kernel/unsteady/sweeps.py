"""The double sweep along a branch, with the levels at both its ends left open.

Going down, the change in each section's flow is written as a line over the changes in its own level and in the level at
the branch's top; and the change in its level as a line over those at the next section and at the top. Once the
junctions are solved, going up gives every change.
"""

import math

from hydrology.engine.kernel.curves import clamp
from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import Floats, Records
from hydrology.engine.kernel.unsteady.equations import Row, continuity, force_on, momentum, water_in
from hydrology.engine.kernel.unsteady.layout import DRY_M, Branch, Section

_FADED = 1e-60
"""The top's influence is dropped below this, before it gets so small that arithmetic on it is slow."""

_SLOW_M_S = 0.1
"""A change in a flow that is slower than this is judged against this speed."""

_MOST_FALL, _MOST_RISE = 0.5, 2.0
"""In one iteration, as shares of the depth. Far from the answer, Newton's method overshoots."""


@compiled
def damped(change_m: float, depth_m: float) -> float:
    return clamp(change_m, -_MOST_FALL * depth_m, _MOST_RISE * depth_m)


@compiled
def sweep_down(
    tables: Floats,
    branch: Branch,
    sections: Records[Section],
    step_s: float,
    weights: tuple[float, float, float],
    is_first: bool,
) -> None:
    """`sections` are the branch's own. `weights` are those of the step's end at the top, inside and at the foot."""
    top_weight, theta, foot_weight = weights
    half_per_s, lateral_m2_s, last = 0.5 / step_s, branch.lateral_m3s / branch.length_m, len(sections) - 1
    change, by_top, by_level = 0.0, 0.0, 1.0
    above = water_in(tables, sections[0])
    for index in range(last):
        upper, lower = sections[index], sections[index + 1]
        below = water_in(tables, lower)
        force = force_on(tables, branch, upper, lower, above, below)
        if is_first:
            upper.old_force = force.value
        pace_m_s = upper.dx_m * half_per_s
        weight, next_weight = top_weight if index == 0 else theta, foot_weight if index + 1 == last else theta
        mass = continuity(upper, lower, lateral_m2_s * upper.dx_m, pace_m_s, weight, next_weight)
        motion = momentum(upper, lower, force, pace_m_s, theta)
        if index == 0:
            _eliminate(upper, lower, _from_top(mass), _from_top(motion), 0.0)
        else:
            _eliminate(upper, lower, _without_flow(mass, upper), _without_flow(motion, upper), 1.0)
        change += by_level * upper.level_change
        by_top += by_level * upper.level_by_top
        by_level = by_level * upper.level_by_next if abs(by_level) > _FADED else 0.0
        above = below
    branch.inflow_change, branch.inflow_by_top, branch.inflow_by_foot = change, by_top, by_level


@compiled
def _from_top(row: Row) -> Row:
    """In the first cell the level is the top's own, and the flow is the unknown that takes its place."""
    return Row(row.value, row.by_flow, row.by_level, row.by_next_level, row.by_next_flow)


@compiled
def _without_flow(row: Row, upper: Section) -> Row:
    """With the upper flow's line put in, `by_flow` becomes the derivative by the top's level."""
    return Row(
        row.value + row.by_flow * upper.flow_change,
        row.by_level + row.by_flow * upper.flow_by_level,
        row.by_flow * upper.flow_by_top,
        row.by_next_level,
        row.by_next_flow,
    )


@inlined
def _eliminate(upper: Section, lower: Section, mass: Row, motion: Row, of_motion: float) -> None:
    """The upper level is taken from the difference of both equations, whose pivot stays large at any step."""
    per_flow = 1.0 / (mass.by_level * motion.by_next_flow - motion.by_level * mass.by_next_flow)
    change = (motion.by_level * mass.value - mass.by_level * motion.value) * per_flow
    by_level = (motion.by_level * mass.by_next_level - mass.by_level * motion.by_next_level) * per_flow
    by_top = (motion.by_level * mass.by_flow - mass.by_level * motion.by_flow) * per_flow
    lower.flow_change, lower.flow_by_level = change, by_level
    lower.flow_by_top = by_top if abs(by_top) > _FADED else 0.0

    per_level = 1.0 / (of_motion * motion.by_level - mass.by_level)
    by_next_flow = mass.by_next_flow - of_motion * motion.by_next_flow
    upper.level_change = (mass.value - of_motion * motion.value + by_next_flow * change) * per_level
    upper.level_by_next = (mass.by_next_level - of_motion * motion.by_next_level + by_next_flow * by_level) * per_level
    upper.level_by_top = (mass.by_flow - of_motion * motion.by_flow + by_next_flow * by_top) * per_level


@compiled
def sweep_up(sections: Records[Section], top_m: float, foot_m: float) -> tuple[float, int]:
    """Apply the changes. Returns the largest as a share, and its section; infinity where the water is all but gone."""
    largest, worst, change_m = 0.0, 0, foot_m
    for index in range(len(sections) - 1, -1, -1):
        section = sections[index]
        if index < len(sections) - 1:
            change_m = section.level_change + section.level_by_next * change_m + section.level_by_top * top_m
        if index == 0:
            change_m3s, change_m = change_m, top_m
        else:
            change_m3s = section.flow_change + section.flow_by_level * change_m + section.flow_by_top * top_m
        depth_m, scale_m3s = section.level_m - section.bed_m, abs(section.flow_m3s) + _SLOW_M_S * section.area_m2
        if not (depth_m > 0.1 * DRY_M and math.isfinite(change_m + change_m3s)):
            return math.inf, index
        if abs(change_m) > largest * depth_m or abs(change_m3s) > largest * scale_m3s:
            largest, worst = max(abs(change_m) / depth_m, abs(change_m3s) / scale_m3s), index
        section.level_m += damped(change_m, depth_m)
        section.flow_m3s += change_m3s
        section.area_m2 += section.width_m * change_m
    return largest, worst
