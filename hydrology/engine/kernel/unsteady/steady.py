"""The steady flow from which a run starts: a backwater guess, and then ever longer implicit steps."""

import math

from hydrology.engine.kernel.curves import clamp, lookup
from hydrology.engine.kernel.jit import compiled, entry_point, inlined
from hydrology.engine.kernel.records import Floats, Records
from hydrology.engine.kernel.unsteady.boundaries import read_boundaries
from hydrology.engine.kernel.unsteady.equations import friction_loss, water_in
from hydrology.engine.kernel.unsteady.layout import DRY_M, Branch, Hold, Rivers, Section, Trouble
from hydrology.engine.kernel.unsteady.newton import begin_step, iterate, take_back_step

_FIRST_STEP_S = 1e4
_ENDLESS_S = 1e9
_MOST_STEPS = 600
_GUESSED_FROUDE_SQUARED = 0.8


@entry_point
def settle(rivers: Rivers) -> None:
    pace = rivers.paces[0]
    guess_flows(rivers)
    _guess_levels(rivers)
    step_s, pace.trouble, place = _FIRST_STEP_S, Trouble.UNSETTLED, -1
    for _ in range(_MOST_STEPS):
        trouble, is_settled = _step_towards_anchors(rivers, step_s)
        if trouble == Trouble.SUPERCRITICAL or (trouble != Trouble.NONE and pace.trouble != Trouble.SUPERCRITICAL):
            pace.trouble, place = trouble, pace.section
        if is_settled and step_s == _ENDLESS_S:
            pace.trouble = trouble
            return
        # On the way, the flow may be supercritical for a while.
        if trouble == Trouble.NONE or trouble == Trouble.SUPERCRITICAL:
            step_s = min(4.0 * step_s, _ENDLESS_S)
        else:
            take_back_step(rivers)
            step_s /= 8.0
        if step_s < 1e-3:
            break
    pace.section = place if place >= 0 else pace.section


@inlined
def _step_towards_anchors(rivers: Rivers, step_s: float) -> tuple[int, bool]:
    """Returns the trouble, and whether nothing has moved."""
    begin_step(rivers, 1.0)
    is_settled, reach = True, 0.3 * min(step_s / 100.0, 1.0)
    for junction in rivers.junctions:
        if junction.is_anchor:
            depth_m = junction.level_m - junction.bed_m
            junction.held_m = junction.level_m + clamp(
                junction.anchor_m - junction.level_m, -reach * depth_m, reach * depth_m
            )
    trouble = iterate(rivers, step_s, 1.0, 1e-5, True)
    for section in rivers.sections:
        is_settled &= abs(section.level_m - section.old_level_m) <= 1e-9
        is_settled &= abs(section.flow_m3s - section.old_flow_m3s) <= 1e-7 * section.area_m2
    return trouble, is_settled and (trouble == Trouble.NONE or trouble == Trouble.SUPERCRITICAL)


@entry_point
def guess_flows(rivers: Rivers) -> None:
    """A fork shares its water evenly. Each junction's `net_m3s` is left as all that reaches it."""
    read_boundaries(rivers, 0, 0.0, 0.0)
    for junction in rivers.junctions:
        junction.net_m3s = junction.supply_m3s
    for branch in rivers.branches:
        top = rivers.junctions[branch.top]
        flow_m3s = top.net_m3s / top.branches_out
        for section in rivers.sections[branch.first_section : branch.last_section + 1]:
            section.flow_m3s, section.rise_m_s = flow_m3s, 0.0
            flow_m3s += branch.lateral_m3s * section.dx_m / branch.length_m
        rivers.junctions[branch.foot].net_m3s += rivers.sections[branch.last_section].flow_m3s


@inlined
def _guess_levels(rivers: Rivers) -> None:
    for junction in rivers.junctions:
        junction.level_m = junction.anchor_m if junction.branches_out == 0 else -math.inf
        if junction.hold == Hold.RATING:
            junction.level_m = lookup(rivers.tables, junction.curve, max(junction.net_m3s, 0.0))
    for branch in rivers.branches:
        for end in (branch.top, branch.foot):
            junction = rivers.junctions[end]
            junction.level_m = max(junction.level_m, junction.bed_m + max(branch.least_guess_m, 2.0 * DRY_M))
    for index in range(len(rivers.branches) - 1, -1, -1):
        branch = rivers.branches[index]
        sections, top = rivers.sections[branch.first_section : branch.last_section + 1], rivers.junctions[branch.top]
        top.level_m = max(
            top.level_m, _backwater(rivers.tables, branch, sections, rivers.junctions[branch.foot].level_m)
        )
    for branch in rivers.branches:
        rivers.sections[branch.first_section].level_m = rivers.junctions[branch.top].level_m
    for section in rivers.sections:
        water_in(rivers.tables, section)


@compiled
def _backwater(tables: Floats, branch: Branch, sections: Records[Section], foot_m: float) -> float:
    """Going up, find by bisection each level that makes up for the friction and keeps the flow subcritical."""
    sections[len(sections) - 1].level_m = foot_m
    for index in range(len(sections) - 2, -1, -1):
        upper, lower = sections[index], sections[index + 1]
        below = water_in(tables, lower)
        low_m, high_m = max(lower.level_m, upper.bed_m + max(branch.least_guess_m, 2.0 * DRY_M)), math.inf
        upper.level_m, stride_m = low_m, 0.1
        for _ in range(60):
            loss = friction_loss(tables, branch, upper, water_in(tables, upper), below, upper.flow_m3s)
            if upper.level_m < lower.level_m + loss.value or upper.froude_squared > _GUESSED_FROUDE_SQUARED:
                low_m, stride_m = upper.level_m, 2.0 * stride_m
            else:
                high_m = upper.level_m
            if high_m - low_m < 1e-5:
                break
            upper.level_m = min((low_m + high_m) / 2.0, low_m + stride_m)
    return sections[0].level_m


@entry_point
def fill_sections(tables: Floats, sections: Records[Section]) -> None:
    """Give each section the area and the width that its level has."""
    for section in sections:
        water_in(tables, section)
