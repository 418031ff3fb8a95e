"""Which units run in each of the coming steps, by dynamic programming over the sets.

A way through the steps is judged by its faults, then by its water, in which the starts and stops are counted. The
levels are taken to stay as they are now. Minimum times make a way's past matter, so each set keeps several ways to it:
dearer ones too, if their units are free sooner.
"""

import math
from typing import NamedTuple

from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE, Floats, Records
from plants.engine.kernel.dispatch.candidates import Codes, add_code, list_codes
from plants.engine.kernel.dispatch.choosing import choose
from plants.engine.kernel.dispatch.foresight import foresee_set
from plants.engine.kernel.dispatch.loading import begin_search, kept_set
from plants.engine.kernel.dispatch.sets import code_of, locked_at, members_for, orders_at
from plants.engine.kernel.dispatch.switching import ready_after, switching_losses
from plants.engine.kernel.dispatch.workspace import MOST_SETS, Work, has, size
from plants.engine.kernel.layout import Outlook, Site

WAYS_TO_A_SET = 4
_PLANNED_S, _FURTHER_S = 24 * 3600.0, 12 * 3600.0
"""A plan is followed for the one time, and looks ahead for the other beyond that."""
_MOST_PLANNED, _MOST_STEPS = 62, 240

# A fault is a kWh of reserve that is lacking. The others count as so many of those.
_UNMET_KWH, _IDLE_MUST, _BROKEN_TIME, _NO_WAY = 100, 10**11, 10**14, 2**62


class Way:
    faults: int
    water_m3: float
    locked_s: float  # the sum of the times for which its units must stay as they are
    members: int
    came_from: int
    misses: bool


class Plan(NamedTuple):
    codes: Codes
    ways: Records[Way]  # for each step and set
    ready_s: Floats  # by a step's parity, way and unit
    sizes_mw: Floats  # the least and the most of each unit


@compiled
def horizon(site: Site, outlook: Outlook) -> tuple[int, int]:
    """The step before which a plan that is made now ends, and that before which it stops looking."""
    times_s, step, further_s = outlook.times_s, outlook.step, _FURTHER_S
    for unit in site.units:
        further_s = max(further_s, unit.min_up_s + unit.min_down_s)
    end = step + 1
    while end < min(len(times_s) - 1, step + _MOST_PLANNED) and times_s[end] < times_s[step] + _PLANNED_S:
        end += 1
    last = min(end + 2, len(times_s) - 1)
    while last < min(len(times_s) - 1, step + _MOST_STEPS) and times_s[last] < times_s[end] + further_s:
        last += 1
    return end, last


@compiled
def ask(site: Site, work: Work, outlook: Outlook, step: int) -> None:
    """Begin the search for a step's load."""
    plant, search = site.plant, work.search
    plant.demand = max(outlook.inputs[plant.power_row, step], 0.0) / plant.output_share
    search.reserve_mw = outlook.inputs[plant.reserve_row, step] / plant.output_share
    search.must, search.barred = orders_at(site.units, outlook, step)
    begin_search(search)


@inlined
def _gather_codes(site: Site, work: Work, outlook: Outlook, plan: Plan, last: int) -> int:
    """A plant with many sets adds those that are best in each step."""
    ask(site, work, outlook, outlook.step)
    site.plant.demand = 0.0
    for step in range(outlook.step, last):
        site.plant.demand = max(site.plant.demand, outlook.inputs[site.plant.power_row, step])
    count = list_codes(site, work, plan.codes)
    for index in range(len(site.units)):
        lane = work.lanes[index]
        plan.sizes_mw[0, index] = work.points[lane.first].power_mw if lane.count > 0 else 0.0
        plan.sizes_mw[1, index] = lane.most_mw if lane.count > 0 else math.inf
    for step in range(outlook.step, last if site.plant.set_count > MOST_SETS else 0):
        ask(site, work, outlook, step)
        choose(site, work, plan.ready_s[0, 0])
        count = add_code(plan.codes, count, code_of(site.units, kept_set(site)))
    return count


@inlined
def _weigh_set(site: Site, work: Work, plan: Plan, members: int, step_h: float) -> tuple[int, float, float]:
    """Its faults in the step that was asked, its discharge, and the m³ that each of its MWh takes."""
    plant, search = site.plant, work.search
    least_mw = most_mw = 0.0
    for index in range(len(site.units)):
        if has(members, index):
            least_mw, most_mw = least_mw + plan.sizes_mw[0, index], most_mw + plan.sizes_mw[1, index]
    if members != 0 and (plant.demand == 0.0 or 0.7 * least_mw > plant.demand):
        return _NO_WAY, 0.0, 0.0
    faults = _IDLE_MUST * size(search.must & ~members)
    if 1.15 * most_mw < plant.demand and members != 0:
        return faults + _UNMET_KWH * math.ceil(1e3 * (plant.demand - most_mw) * step_h), 0.0, 0.0
    flow_m3s, miss_mw, lack_mw = foresee_set(site, work, members)
    if math.isinf(flow_m3s):
        return _NO_WAY, 0.0, 0.0
    faults += _UNMET_KWH * math.ceil(1e3 * miss_mw * step_h) + math.ceil(1e3 * lack_mw * step_h)
    return faults, flow_m3s, 3600.0 * flow_m3s / (plant.demand - miss_mw) if members else 0.0


@compiled
def _is_no_worse(way: Way, faults: int, water_m3: float) -> bool:
    return way.faults < faults or (way.faults == faults and way.water_m3 <= water_m3 * (1.0 + 1e-12))


@inlined
def _place_for(ways: Records[Way], faults: int, water_m3: float, locked_s: float) -> int:
    """Which of a set's ways a new one replaces, or NONE."""
    worst, outdone = 0, NONE
    for at in range(len(ways)):
        way = ways[at]
        if _is_no_worse(way, faults, water_m3):
            if way.locked_s <= locked_s:
                return NONE
        elif way.locked_s >= locked_s:
            outdone = at
        worst = worst if _is_no_worse(way, ways[worst].faults, ways[worst].water_m3) else at
    if outdone != NONE:
        return outdone
    return NONE if _is_no_worse(ways[worst], faults, water_m3) else worst


@compiled
def make_plan(site: Site, work: Work, outlook: Outlook, plan: Plan) -> None:
    plant, units, search, times_s = site.plant, site.units, work.search, outlook.times_s
    end, last = horizon(site, outlook)
    for index in range(len(units)):
        plan.ready_s[0, 0, index] = units[index].ready_s
    count = _gather_codes(site, work, outlook, plan, last)
    width, m3_per_mwh = count * WAYS_TO_A_SET, 0.0
    for way in plan.ways[: (last - outlook.step + 1) * width]:
        way.faults, way.water_m3, way.locked_s = _NO_WAY, math.inf, math.inf
    plan.ways[0].faults, plan.ways[0].water_m3, plan.ways[0].members = 0, 0.0, plant.ran

    for turn in range(last - outlook.step):
        step = outlook.step + turn
        ask(site, work, outlook, step)
        before, ready_before, ready_now = plan.ways[turn * width :], plan.ready_s[turn % 2], plan.ready_s[1 - turn % 2]
        step_s = times_s[step + 1] - times_s[step]
        for place in range(count):
            members = members_for(units, plan.codes[place], 0, search.must, search.barred, ready_before[0])
            if members == NONE:
                continue
            own_faults, flow_m3s, consumption = _weigh_set(site, work, plan, members, step_s / 3600.0)
            m3_per_mwh = consumption if consumption > 0.0 else m3_per_mwh
            first = place * WAYS_TO_A_SET
            ways = before[width + first : width + first + WAYS_TO_A_SET]
            for origin in range(width if own_faults < _NO_WAY else 0):
                way = before[origin]
                faults, water_m3 = way.faults + own_faults, way.water_m3 + flow_m3s * step_s
                if way.faults == _NO_WAY or _place_for(ways, faults, water_m3, 0.0) == NONE:
                    continue
                members = members_for(
                    units, plan.codes[place], way.members, search.must, search.barred, ready_before[origin]
                )
                changed, locked_s = members ^ way.members, 0.0
                lost_m3, lost_mwh = switching_losses(units, changed & members, changed & way.members)
                faults += _BROKEN_TIME * size(changed & ~search.barred & locked_at(ready_before[origin], times_s[step]))
                water_m3 += lost_m3 + lost_mwh * m3_per_mwh
                for index in range(len(units)):
                    ready = _ready(site, ready_before[origin], index, changed, members, times_s[step])
                    locked_s += max(ready - times_s[step + 1], 0.0)
                at = _place_for(ways, faults, water_m3, locked_s)
                if at != NONE:
                    new = ways[at]
                    new.faults, new.water_m3, new.locked_s = faults, water_m3, locked_s
                    new.members, new.came_from, new.misses = members, origin, own_faults > 0
                    for index in range(len(units)):
                        ready_now[first + at, index] = _ready(
                            site, ready_before[origin], index, changed, members, times_s[step]
                        )
    _read_back(site, plan, width, last - outlook.step, end - outlook.step)
    plant.plan_step, plant.plan_end = outlook.step, end


@inlined
def _ready(site: Site, ready_s: Floats, index: int, changed: int, members: int, time_s: float) -> float:
    return ready_after(site.units[index], time_s, has(members, index)) if has(changed, index) else ready_s[index]


@inlined
def _read_back(site: Site, plan: Plan, width: int, turns: int, planned: int) -> None:
    at, ends = 0, plan.ways[turns * width :]
    for other in range(width):
        at = at if _is_no_worse(ends[at], ends[other].faults, ends[other].water_m3) else other
    site.plant.plan_misses = 0
    for unit in site.units:
        unit.plan = 0
    for turn in range(turns - 1, -1, -1):
        way = plan.ways[(turn + 1) * width + at]
        at = way.came_from
        if turn < planned:
            site.plant.plan_misses |= int(way.misses) << turn
            for index in range(len(site.units)):
                site.units[index].plan |= int(has(way.members, index)) << turn
