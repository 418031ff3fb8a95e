"""Which of very many sets are worth loading.

At any price of water, in MW for each m³/s, a unit has a greatest profit. No loading of a set gives more power from a
flow than that flow's price plus its units' profits; the least of these over the prices is the set's promise. The sets
are walked as a tree, a unit at a time, and a bough is left once it cannot keep up with those that are listed.
"""

import math

from hydrology.engine.kernel.curves import lookup
from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE
from plants.engine.kernel.dispatch.workspace import MOST_SETS, PRICES, Work, has, size
from plants.engine.kernel.layout import Site
from plants.engine.kernel.sharing import follows_inflow

_MOST_NODES = 5_000
_MIDDLE = PRICES // 2

# The layers of `work.profits`. After the prices come a unit's least and most load, its most power and its best flow.
_OWN, _TO_COME, _SO_FAR = 0, 1, 2
_LEAST, _MOST, _POWER, _FLOW = PRICES, PRICES + 1, PRICES + 2, PRICES + 3
LAYERS, COLUMNS = 3, PRICES + 4


@compiled
def _price(middle: float, column: int) -> float:
    """They crowd round the price that is thought to be right."""
    return middle * (1.0 + 0.002 * (column - _MIDDLE) * abs(column - _MIDDLE))


@inlined
def _toll(site: Site, work: Work, index: int) -> float:
    """What one more m³/s through a unit costs in its branches, in MW, at their frozen flows."""
    toll, conduit = 0.0, NONE if work.lanes[index].trunk == NONE else site.units[index].conduit
    while conduit != NONE:
        toll += 2.0 * work.branches[conduit].weight * work.branches[conduit].frozen_m3s ** 2
        conduit = site.conduits[conduit].fed_by
    return toll


@inlined
def _tabulate(site: Site, work: Work, able: int, flow_m3s: float, middle: float) -> None:
    count, profits = len(site.units), work.profits
    profits[_TO_COME, count] = profits[_SO_FAR, 0] = 0.0
    for index in range(count - 1, -1, -1):
        unit, lane, own = site.units[index], work.lanes[index], profits[_OWN, index]
        idle_m3s = lookup(site.tables, unit.idle_discharge, lane.open_head_m) if unit.idles else 0.0
        flow_m3s -= idle_m3s
        own[:] = -math.inf
        if has(able, index):
            points, toll = work.points[lane.first : lane.first + lane.count], _toll(site, work, index)
            for point in points:
                before_mw = own[_MIDDLE]
                for column in range(PRICES):
                    cost_mw = (_price(middle, column) + toll) * (point.discharge_m3s - idle_m3s)
                    own[column] = max(own[column], point.power_mw - cost_mw)
                own[_FLOW] = point.discharge_m3s if own[_MIDDLE] > before_mw else own[_FLOW]
            own[_LEAST], own[_MOST], own[_POWER] = points[0].power_mw, lane.most_mw, lane.most_mw
            if follows_inflow(site.plant):
                own[_LEAST], own[_MOST] = points[0].discharge_m3s - idle_m3s, points[lane.count - 1].discharge_m3s
        for column in range(COLUMNS):
            is_sure = has(work.search.must & able, index) or (own[column] > 0.0 and column != _LEAST)
            profits[_TO_COME, index, column] = profits[_TO_COME, index + 1, column] + (own[column] if is_sure else 0.0)
        profits[_SO_FAR, 0, _POWER] += lane.most_mw if unit.idles and has(able, index) else 0.0
    for column in range(PRICES):
        profits[_SO_FAR, 0, column] = _price(middle, column) * flow_m3s
        for branch in work.branches:
            profits[_SO_FAR, 0, column] += 2.0 * branch.weight * branch.frozen_m3s**3


@inlined
def _crowding_mw(site: Site, work: Work, members: int, flow_m3s: float) -> float:
    """About what the branches of a set cost beyond their tolls, if its units share the flow as they like best."""
    best_m3s = crowding_mw = 0.0
    for branch in work.branches:
        branch.discharge_m3s = 0.0
    for index in range(len(site.units)):
        if has(members, index):
            best_m3s += work.profits[_OWN, index, _FLOW]
            conduit = NONE if work.lanes[index].trunk == NONE else site.units[index].conduit
            while conduit != NONE:
                work.branches[conduit].discharge_m3s += work.profits[_OWN, index, _FLOW]
                conduit = site.conduits[conduit].fed_by
    for branch in work.branches:
        own_m3s = branch.discharge_m3s * flow_m3s / best_m3s
        crowding_mw += branch.weight * (own_m3s - branch.frozen_m3s) ** 2 * (own_m3s + 2.0 * branch.frozen_m3s)
    return 0.7 * crowding_mw  # Loading them anew wins some of it back.


@compiled
def _list(work: Work, members: int, promise_mw: float, rank_mw: float, most: int) -> None:
    search, listed = work.search, work.candidates
    for tried in listed[MOST_SETS : MOST_SETS + search.tried_count]:
        if tried.members == members:
            return
    if search.candidate_count == most and rank_mw <= listed[most - 1].rank_mw:
        return
    at = min(search.candidate_count, most - 1)
    search.candidate_count = at + 1
    while at > 0 and listed[at - 1].rank_mw < rank_mw:
        listed[at] = listed[at - 1]  # type: ignore[index]
        at -= 1
    listed[at].members, listed[at].promise_mw, listed[at].rank_mw = members, promise_mw, rank_mw


@inlined
def _may_run(site: Site, work: Work, able: int, members: int, index: int) -> bool:
    """Of like units that are free to choose, the first ones run."""
    free = able & ~work.search.must
    for earlier in range(site.units[index].group_leader, index if has(free, index) else 0):
        if has(free & ~members, earlier) and work.lanes[earlier].twin == work.lanes[index].twin:
            return False
    return has(able, index)


@compiled
def rank_sets(
    site: Site, work: Work, able: int, flow_m3s: float, price: float, floor_mw: float, most: int
) -> tuple[int, int]:
    """List up to `most` sets that promise more than `floor_mw` from a flow, the best first.

    Returns the largest set that is too small for the demand, and the smallest that is too large; or 0.
    """
    _tabulate(site, work, able, flow_m3s, price)
    search, profits, demand, count = work.search, work.profits, site.plant.demand, len(site.units)
    slack = 0.02 if site.plant.has_branches else 0.001
    held_mw = 0.0 if follows_inflow(site.plant) or search.reserve_mw == 0.0 else demand + search.reserve_mw
    small = large = members = second_tries = depth = search.candidate_count = 0
    small_load, large_load = 0.0, math.inf
    for _ in range(_MOST_NODES):
        so_far, to_come = profits[_SO_FAR, depth], profits[_TO_COME, depth]
        promise_mw, goes_on = math.inf, False
        for column in range(PRICES):
            promise_mw = min(promise_mw, so_far[column] + to_come[column])
        least, most_load = so_far[_LEAST] + to_come[_LEAST], so_far[_MOST] + to_come[_MOST]
        widest = members | (able >> depth << depth)
        if small_load < most_load < demand:
            small, small_load = widest, most_load
        if demand < least < large_load:
            large, large_load = members | (search.must & able), least
        fits = least * (1.0 - slack) <= demand <= most_load * (1.0 + slack)
        fits &= (so_far[_POWER] + to_come[_POWER]) * (1.0 + slack) >= held_mw
        fits &= site.plant.only_count == NONE or size(members) <= site.plant.only_count <= size(widest)
        if fits and promise_mw > (work.candidates[most - 1].rank_mw if search.candidate_count == most else floor_mw):
            goes_on = depth < count
            if not goes_on and members != 0:
                _list(work, members, promise_mw, promise_mw - _crowding_mw(site, work, members, flow_m3s), most)

        # Each unit is tried first as it is likelier to be.
        if goes_on:
            runs = has(search.must, depth) or profits[_OWN, depth, _MIDDLE] > 0.0
            may_run = _may_run(site, work, able, members, depth)
            second_tries |= int(may_run and not has(search.must, depth)) << depth
            members |= int(runs and may_run) << depth
        else:
            if second_tries == 0:
                break
            while not has(second_tries, depth):
                depth -= 1
            second_tries ^= 1 << depth
            members = (members ^ (1 << depth)) & ((2 << depth) - 1)
        for column in range(COLUMNS):
            own = profits[_OWN, depth, column] if has(members, depth) else 0.0
            profits[_SO_FAR, depth + 1, column] = profits[_SO_FAR, depth, column] + own
        depth += 1
    return small, large
