"""Taking the rivers through a piece of the timeline, in steps whose length follows the flow."""

import math

from hydrology.engine.kernel.jit import compiled, entry_point, inlined
from hydrology.engine.kernel.records import NONE
from hydrology.engine.kernel.unsteady.boundaries import next_reading_s, read_boundaries
from hydrology.engine.kernel.unsteady.equations import passing
from hydrology.engine.kernel.unsteady.layout import (
    GRAVITY_M_S2,
    BranchOutput,
    JunctionOutput,
    Rivers,
    Section,
    Trouble,
)
from hydrology.engine.kernel.unsteady.newton import begin_step, iterate, take_back_step

_ENOUGH = 0.03
"""What Newton's method leaves after a change of this share is less than the scheme's own error in such a step."""

_ENOUGH_AT_THE_END = 1e-7
"""In a run's last step, so that its last levels hold the very water that was counted."""

# How far a level may stray, in one step, from the straight line of the step before.
_BEND_OF_DEPTH = 1e-3
_BEND_OF_MOVE = 0.2  # of the largest move anywhere, so that small waves are followed as well as large ones
_LEAST_BEND_M = 1e-4

_SHORTEST_S = 0.01
_MOST_FAILURES = 2000


@entry_point
def run_rivers(rivers: Rivers, first: int, end: int) -> None:
    """Simulate pieces `first` to `end - 1`, or until there is trouble."""
    for piece in range(first, end):
        if not advance(rivers, piece):
            return


@compiled
def advance(rivers: Rivers, piece: int) -> bool:
    """Returns whether the piece's end was reached."""
    pace, time_s, end_s = rivers.paces[0], rivers.times_s[piece], rivers.times_s[piece + 1]
    _clear_outputs(rivers, piece)
    failures, has_failed = 0, False
    while time_s < end_s:
        until_s = min(end_s, next_reading_s(rivers, time_s))
        count = math.ceil((until_s - time_s) / pace.wanted_s - 1e-9)
        next_s = until_s if count <= 1 else time_s + (until_s - time_s) / count
        step_s = next_s - time_s
        theta = 1.0 if has_failed else theta_for(rivers, step_s)
        read_boundaries(rivers, piece, time_s, next_s)
        begin_step(rivers, theta)
        enough = _ENOUGH_AT_THE_END if next_s == rivers.times_s[-1] else _ENOUGH
        trouble = iterate(rivers, step_s, theta, enough, False)
        if trouble != Trouble.NONE:
            take_back_step(rivers)
            failures += 1
            if step_s < _SHORTEST_S or failures > _MOST_FAILURES:
                pace.trouble, pace.time_s = trouble, next_s
                return False
            pace.wanted_s, has_failed = step_s / 2.0, True
        elif _judge_step(rivers, step_s):
            _keep_step(rivers, piece, step_s)
            time_s, has_failed = next_s, False
        else:
            take_back_step(rivers)
    _record_levels(rivers, piece)
    return True


@compiled
def _crossing_s(section: Section) -> float:
    """How long a wave takes through a cell. A shorter step shows nothing more."""
    return section.dx_m / math.sqrt(GRAVITY_M_S2 * section.area_m2 / section.width_m)


@compiled
def theta_for(rivers: Rivers, step_s: float) -> float:
    """Near ½ the scheme hardly damps a wave. The more cells a wave passes in a step, the more it has to."""
    courant = 0.0
    for branch in rivers.branches:
        courant += step_s / _crossing_s(rivers.sections[branch.first_section]) / len(rivers.branches)
    return 0.51 + 0.2 * courant / (courant + 30.0)


@inlined
def _judge_step(rivers: Rivers, step_s: float) -> bool:
    """Set the next step's length by how much the levels bent in this one. False if it has to be taken again."""
    pace = rivers.paces[0]
    of_depth, bend_m, move_m, worst = 0.0, 0.0, 0.0, 0
    for index in range(len(rivers.sections)):
        section = rivers.sections[index]
        own_move_m = section.level_m - section.old_level_m
        own_bend_m = abs(own_move_m - step_s * section.rise_m_s)
        bend_m, move_m = max(bend_m, own_bend_m), max(move_m, abs(own_move_m))
        if own_bend_m > of_depth * (section.level_m - section.bed_m):
            of_depth, worst = own_bend_m / (section.level_m - section.bed_m), index
    excess = max(of_depth / _BEND_OF_DEPTH, bend_m / (_BEND_OF_MOVE * move_m + _LEAST_BEND_M))
    excess *= 2.0 * step_s / (step_s + min(pace.last_s, 2.0 * step_s))
    crossing_s = _crossing_s(rivers.sections[worst])
    if excess > 1.0 and step_s > max(2.0 * crossing_s, pace.shortest_s):
        pace.wanted_s = step_s / 2.0
        return excess < 4.0
    if excess < 0.25 or step_s < crossing_s:
        pace.wanted_s = min(max(pace.wanted_s, 2.0 * step_s), pace.longest_s)
    return True


@inlined
def _clear_outputs(rivers: Rivers, piece: int) -> None:
    for branch in rivers.branches:
        rivers.outputs[branch.outputs + BranchOutput.INFLOW_M3S, piece] = 0.0
        rivers.outputs[branch.outputs + BranchOutput.OUTFLOW_M3S, piece] = 0.0
    for junction in rivers.junctions:
        rivers.outputs[junction.outputs + JunctionOutput.LEAVING_M3S, piece] = 0.0


@inlined
def _keep_step(rivers: Rivers, piece: int, step_s: float) -> None:
    outputs, share, per_s = rivers.outputs, step_s / (rivers.times_s[piece + 1] - rivers.times_s[piece]), 1.0 / step_s
    for section in rivers.sections:
        section.rise_m_s = (section.level_m - section.old_level_m) * per_s
        section.highest_m = max(section.highest_m, section.level_m)
    for junction in rivers.junctions:
        outputs[junction.outputs + JunctionOutput.LEAVING_M3S, piece] += share * junction.supply_m3s
    for branch in rivers.branches:
        top, foot = rivers.junctions[branch.top], rivers.junctions[branch.foot]
        inflow_m3s = share * passing(rivers.sections[branch.first_section], top.weight)
        outflow_m3s = share * passing(rivers.sections[branch.last_section], foot.weight)
        outputs[branch.outputs + BranchOutput.INFLOW_M3S, piece] += inflow_m3s
        outputs[branch.outputs + BranchOutput.OUTFLOW_M3S, piece] += outflow_m3s
        outputs[top.outputs + JunctionOutput.LEAVING_M3S, piece] -= inflow_m3s
        outputs[foot.outputs + JunctionOutput.LEAVING_M3S, piece] += outflow_m3s
    rivers.paces[0].last_s = step_s
    rivers.paces[0].step_count += 1


@inlined
def _record_levels(rivers: Rivers, piece: int) -> None:
    for junction in rivers.junctions:
        rivers.outputs[junction.outputs + JunctionOutput.LEVEL_M, piece] = junction.level_m
    for branch in rivers.branches:
        volume_m3 = 0.0
        for index in range(branch.first_section, branch.last_section):
            upper, lower = rivers.sections[index], rivers.sections[index + 1]
            volume_m3 += 0.5 * (upper.area_m2 + lower.area_m2) * upper.dx_m
            if upper.output != NONE:
                rivers.outputs[upper.output, piece] = upper.level_m
        rivers.outputs[branch.outputs + BranchOutput.VOLUME_M3, piece] = volume_m3
