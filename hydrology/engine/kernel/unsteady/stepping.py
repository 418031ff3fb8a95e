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

ENOUGH = 0.03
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
    failures, in_a_row, failed_s = 0, 0, 0.0
    while time_s < end_s:
        until_s = min(end_s, next_reading_s(rivers, time_s))
        wanted_s = pace.even_s if pace.even_s > 0.0 and failures == 0 else pace.wanted_s
        count = math.ceil((until_s - time_s) / wanted_s - 1e-9)
        next_s = until_s if count <= 1 else time_s + (until_s - time_s) / count
        step_s = next_s - time_s
        theta = 1.0 if in_a_row else theta_for(rivers, step_s)
        read_boundaries(rivers, piece, time_s, next_s)
        begin_step(rivers, theta)
        enough = _ENOUGH_AT_THE_END if next_s == rivers.times_s[-1] else pace.enough
        trouble = iterate(rivers, step_s, theta, enough, False)
        if trouble == Trouble.NONE and (_judge_step(rivers, step_s) or in_a_row or pace.even_s > 0.0):
            if in_a_row and step_s > failed_s:
                _note_blur(rivers, time_s)
            _keep_step(rivers, piece, step_s)
            time_s, in_a_row = next_s, 0
            continue
        take_back_step(rivers)
        if trouble == Trouble.NONE:
            continue
        if in_a_row == 0:
            failed_s, pace.first_trouble, pace.first_section, pace.time_s = step_s, trouble, pace.section, next_s
        failures, in_a_row = failures + 1, in_a_row + 1
        pace.wanted_s, in_a_row = _next_try_s(failed_s, in_a_row, min(until_s - time_s, pace.longest_s))
        if pace.wanted_s == 0.0 or failures > _MOST_FAILURES:
            pace.trouble, pace.section = pace.first_trouble, pace.first_section
            return False
    _record_levels(rivers, piece)
    return True


@compiled
def _next_try_s(failed_s: float, number: int, longest_s: float) -> tuple[float, int]:
    """Shorter and longer steps in turn, each with its number; 0 once none is left.

    A step that is far shorter than a wave takes through a cell digs a trough ahead of a front, so a longer one can pass
    where it fails.
    """
    while True:
        factor = 2.0 ** ((number + 1) // 2)
        is_shorter, is_longer = failed_s / factor >= _SHORTEST_S, failed_s * factor < 2.0 * longest_s
        if number % 2 == 1 and is_shorter:
            return failed_s / factor, number
        if number % 2 == 0 and is_longer:
            return min(failed_s * factor, longest_s), number
        if not (is_shorter or is_longer):
            return 0.0, number
        number += 1


@inlined
def _note_blur(rivers: Rivers, time_s: float) -> None:
    for branch in rivers.branches:
        if branch.first_section <= rivers.paces[0].first_section <= branch.last_section:
            branch.first_blur_s = branch.first_blur_s if branch.blur_count else time_s
            branch.blur_count += 1


@compiled
def _crossing_s(section: Section, length_m: float) -> float:
    """How long a wave takes to go so far."""
    return length_m / math.sqrt(GRAVITY_M_S2 * section.area_m2 / section.width_m)


@compiled
def theta_for(rivers: Rivers, step_s: float) -> float:
    """Near ½ the scheme hardly damps a wave. The more cells a wave passes in a step, the more it has to."""
    courant = 0.0
    for branch in rivers.branches:
        first = rivers.sections[branch.first_section]
        courant += step_s / _crossing_s(first, first.dx_m) / len(rivers.branches)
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
    crossing_s = _crossing_s(rivers.sections[worst], rivers.sections[worst].grain_m)
    if excess > 1.0 and step_s > 2.0 * crossing_s:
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
