"""One step of all the rivers, by Newton's method."""

import math

from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.unsteady.junctions import add_boundary, add_branch, factorise, substitute
from hydrology.engine.kernel.unsteady.layout import DRY_M, Hold, Rivers, Trouble
from hydrology.engine.kernel.unsteady.sweeps import damped, sweep_down, sweep_up

_MOST_ITERATIONS = 25


@compiled
def begin_step(rivers: Rivers, theta: float) -> None:
    """Where a junction's flows may jump, those through its branches' ends are means over the step.

    Weighted like the others, they could bring a given volume only by swinging from step to step.
    """
    for section in rivers.sections:
        section.old_level_m, section.old_flow_m3s = section.level_m, section.flow_m3s
        section.old_area_m2 = section.area_m2
    for junction in rivers.junctions:
        junction.old_level_m, junction.old_volume_m3 = junction.level_m, junction.volume_m3
        junction.net_m3s = 0.0
    for branch in rivers.branches:
        rivers.junctions[branch.top].net_m3s -= rivers.sections[branch.first_section].flow_m3s
        rivers.junctions[branch.foot].net_m3s += rivers.sections[branch.last_section].flow_m3s
    for junction in rivers.junctions:
        may_jump = junction.hold == Hold.FREE and (junction.is_fed or abs(junction.net_m3s) > 1e-8)
        junction.weight = 1.0 if may_jump or junction.hold == Hold.POOL else theta


@compiled
def take_back_step(rivers: Rivers) -> None:
    for section in rivers.sections:
        section.level_m, section.flow_m3s = section.old_level_m, section.old_flow_m3s
        section.area_m2 = section.old_area_m2
    for junction in rivers.junctions:
        junction.level_m, junction.volume_m3 = junction.old_level_m, junction.old_volume_m3


@compiled
def linearise(rivers: Rivers, step_s: float, theta: float, is_first: bool, is_settling: bool) -> None:
    """Find the change in each junction's level. The system is left factorised."""
    junctions = rivers.junctions
    for junction in junctions:
        junction.net_m3s = junction.diagonal = junction.change_m = 0.0
    for pair in rivers.pairs:
        pair.upper = pair.lower = 0.0
    for branch in rivers.branches:
        top, foot = junctions[branch.top], junctions[branch.foot]
        sections = rivers.sections[branch.first_section : branch.last_section + 1]
        sweep_down(rivers.tables, branch, sections, step_s, (top.weight, theta, foot.weight), is_first)
        add_branch(branch, sections[0], sections[len(sections) - 1], top, foot, rivers.pairs[branch.pair])
    for junction in junctions:
        add_boundary(rivers.tables, junction, step_s, is_settling)
    factorise(junctions, rivers.pairs, rivers.fills)
    substitute(junctions, rivers.pairs)
    rivers.paces[0].sweep_count += 1


@inlined
def _apply_changes(rivers: Rivers) -> float:
    """Returns the largest as a share, and notes its section."""
    largest = 0.0
    for junction in rivers.junctions:
        junction.change_m = damped(junction.change_m, junction.level_m - junction.bed_m)
        junction.level_m += junction.change_m
        junction.volume_m3 += junction.surface_m2 * junction.change_m
    for branch in rivers.branches:
        top_m, foot_m = rivers.junctions[branch.top].change_m, rivers.junctions[branch.foot].change_m
        change, index = sweep_up(rivers.sections[branch.first_section : branch.last_section + 1], top_m, foot_m)
        if change > largest:
            largest, rivers.paces[0].section = change, branch.first_section + index
    return largest


@compiled
def iterate(rivers: Rivers, step_s: float, theta: float, enough: float, is_settling: bool) -> int:
    """Until no change is a larger share than `enough`; what is then left is about its square. Returns the trouble."""
    for iteration in range(_MOST_ITERATIONS):
        linearise(rivers, step_s, theta, iteration == 0, is_settling)
        change = _apply_changes(rivers)
        if change <= enough:
            return trouble_in(rivers)
        if math.isinf(change):
            return Trouble.DRY.value
    return Trouble.UNSETTLED.value


@compiled
def trouble_in(rivers: Rivers) -> int:
    """Whether the flow is dry or supercritical. Notes where it is the worst."""
    pace, least_m, most_froude_squared, fastest = rivers.paces[0], DRY_M, 1.0, -1
    for index in range(len(rivers.sections)):
        section = rivers.sections[index]
        if section.level_m - section.bed_m < least_m:
            least_m, pace.section = section.level_m - section.bed_m, index
        if section.froude_squared > most_froude_squared:
            most_froude_squared, fastest = section.froude_squared, index
    if least_m < DRY_M:
        return Trouble.DRY.value
    if fastest >= 0:
        pace.section = fastest
        return Trouble.SUPERCRITICAL.value
    return Trouble.NONE.value
