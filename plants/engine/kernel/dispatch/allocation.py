"""The best loads for one set of units on their sampled curves, by branch and bound.

Each curve is replaced by the least concave one above it. On those, giving each next m³/s to the unit that makes most
of it is optimal, and bounds what the real curves can do. Where a unit then stands in a dip or a zone, its range is
split there, and both parts are searched.
"""

import math

from hydrology.engine.kernel.curves import between
from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE, Records
from plants.engine.kernel.dispatch.workspace import MOST_DEPTH, Lane, Point, Work
from plants.engine.kernel.layout import TOLERANCE, Site
from plants.engine.kernel.sharing import follows_inflow

_MOST_NODES = 400
_SURE_NODES = 24
"""After so many nodes a search asks for a little more gain from each further one."""
_DEAR = 20.0
"""Power lost in a dip is made up at the margin, which may take far more water than the mean. It is priced so many
times as high, lest a loading that only seems good shut out the best."""


@compiled
def allocate(site: Site, work: Work, cutoff: float, gain: float) -> float:
    """The cost of the best loading that meets the demand, to within the share `gain`; or `cutoff`, if that is less.

    The loading is left in the lanes' `best`. Their `above` and `below` are the nearest that miss, or NaN.
    """
    lanes, demand = work.lanes, site.plant.demand
    for index in range(len(lanes)):
        lanes[index].low = lanes[index].high = NONE
        lanes[index].above = lanes[index].below = math.nan
        work.spans[index].low, work.spans[index].high = 0, lanes[index].count - 1
    depth, above, below = 1, math.inf, -math.inf
    for node in range(_MOST_NODES):
        if depth == 0:
            break
        depth -= 1
        least, most = _open(site, work, depth)
        if least > demand * (1.0 + TOLERANCE) or most < demand * (1.0 - TOLERANCE):
            for lane in lanes:
                lane.above = lane.low if demand < least < above else lane.above
                lane.below = lane.high if below < most < demand else lane.below
            above, below = min(above, least) if least > demand else above, max(below, most) if most < demand else below
            continue
        flow_m3s, power_mw = _fill(site, work)
        bound, cost_per_mw = flow_m3s, _DEAR * flow_m3s / power_mw
        if follows_inflow(site.plant):
            bound, cost_per_mw = -power_mw, 1.0
        margin = gain * abs(bound) * max(1.0, node - _SURE_NODES)
        if bound >= cutoff - margin:
            continue
        dipping, point, dips_mw = _deepest_dip(work)
        if bound + dips_mw * cost_per_mw < cutoff:
            cutoff = bound + dips_mw * cost_per_mw
            for lane in lanes:
                lane.best = lane.at + lane.share
        if bound < cutoff - margin and depth + 2 <= MOST_DEPTH:
            _split(work, depth, dipping, point)
            depth += 2
    return cutoff


@compiled
def _load_at(site: Site, point: Point) -> float:
    return point.discharge_m3s if follows_inflow(site.plant) else point.power_mw


@inlined
def _open(site: Site, work: Work, depth: int) -> tuple[float, float]:
    """Take up a node. Returns the least and the most load within it."""
    least = most = 0.0
    for index in range(len(work.lanes)):
        lane, span = work.lanes[index], work.spans[depth * len(work.lanes) + index]
        if not lane.is_member:
            idle_m3s = lane.frozen_m3s * follows_inflow(site.plant)
            least, most = least + idle_m3s, most + idle_m3s
            continue
        if span.low > span.high:
            return math.inf, math.inf
        if (lane.low, lane.high) != (span.low, span.high):
            lane.low, lane.high = span.low, span.high
            _wrap(work.points[lane.first : lane.first + lane.count], lane)
        least += _load_at(site, work.points[lane.first + lane.low])
        most += _load_at(site, work.points[lane.first + lane.high])
    if site.plant.has_branches and not follows_inflow(site.plant):
        least, most = least - _start(site, work, False)[2], most - _start(site, work, True)[2]
    return least, most


@compiled
def _slope(left: Point, right: Point) -> float:
    return (right.power_mw - left.power_mw) / (right.discharge_m3s - left.discharge_m3s)


@inlined
def _wrap(points: Records[Point], lane: Lane) -> None:
    """Lay the concave hull over the open points (Andrew's monotone chain)."""
    corner = lane.low
    for at in range(lane.low + 1, lane.high + 1):
        if points[at].power_mw == -math.inf:
            continue
        slope = _slope(points[corner], points[at])
        while corner > lane.low and points[points[corner].corner_before].slope < slope:
            corner = points[corner].corner_before
            slope = _slope(points[corner], points[at])
        points[corner].slope, points[at].corner_before, corner = slope, corner, at
    points[corner].hull_mw, points[corner].slope = points[corner].power_mw, -math.inf
    while corner > lane.low:
        left = points[points[corner].corner_before]
        for point in points[points[corner].corner_before : corner]:
            point.slope = left.slope
            point.hull_mw = left.power_mw + left.slope * (point.discharge_m3s - left.discharge_m3s)
        corner = points[corner].corner_before


@compiled
def _start(site: Site, work: Work, at_top: bool) -> tuple[float, float, float]:
    """Put every unit at an end of its range. Returns their flow, their frozen power, and what the branches cost."""
    flow_m3s = power_mw = lost_mw = 0.0
    for branch in work.branches:
        branch.discharge_m3s = 0.0
    for index in range(len(work.lanes)):
        lane = work.lanes[index]
        discharge_m3s = lane.frozen_m3s  # of one that idles
        if lane.is_member:
            lane.at, lane.share = lane.high if at_top else lane.low, 0.0
            point = work.points[lane.first + lane.at]
            discharge_m3s, power_mw = point.discharge_m3s, power_mw + point.power_mw
        flow_m3s += discharge_m3s
        _pass_through_branches(site, work, index, discharge_m3s)
    for branch in work.branches:
        lost_mw += branch.weight * branch.discharge_m3s * (branch.discharge_m3s**2 - branch.frozen_m3s**2)
    return flow_m3s, power_mw, lost_mw


@inlined
def _pass_through_branches(site: Site, work: Work, index: int, discharge_m3s: float) -> None:
    conduit = NONE if work.lanes[index].trunk == NONE else site.units[index].conduit
    while conduit != NONE:
        work.branches[conduit].discharge_m3s += discharge_m3s
        conduit = site.conduits[conduit].fed_by


@inlined
def _marginal(site: Site, work: Work, index: int) -> float:
    """The plant's gain, in MW for each m³/s, from taking a unit to its next point."""
    lane = work.lanes[index]
    point = work.points[lane.first + lane.at]
    marginal = point.slope
    if lane.trunk != NONE and lane.at < lane.high:
        step_m3s = work.points[lane.first + lane.at + 1].discharge_m3s - point.discharge_m3s
        conduit = site.units[index].conduit
        while conduit != NONE:
            branch = work.branches[conduit]
            growth = 3.0 * branch.discharge_m3s * (branch.discharge_m3s + step_m3s) + step_m3s**2
            marginal -= branch.weight * (growth - branch.frozen_m3s**2)
            conduit = site.conduits[conduit].fed_by
    return marginal


@inlined
def _fill(site: Site, work: Work) -> tuple[float, float]:
    """Meet the demand on the hulls. Returns the flow and the power."""
    lanes, by_flow = work.lanes, follows_inflow(site.plant)
    flow_m3s, power_mw, lost_mw = _start(site, work, False)
    power_mw -= lost_mw
    for index in range(len(lanes)):
        lanes[index].marginal = _marginal(site, work, index) if lanes[index].is_member else -math.inf
    while True:
        chosen, marginal = NONE, -math.inf if by_flow else 0.0
        for index in range(len(lanes)):
            if lanes[index].marginal > marginal:
                chosen, marginal = index, lanes[index].marginal
        if chosen == NONE:
            return flow_m3s, power_mw
        lane, work.search.marginal = lanes[chosen], marginal
        at = lane.first + lane.at
        step_m3s = work.points[at + 1].discharge_m3s - work.points[at].discharge_m3s
        wanted_m3s = site.plant.demand - flow_m3s if by_flow else (site.plant.demand - power_mw) / marginal
        if wanted_m3s < step_m3s * (1.0 - TOLERANCE):
            lane.share = wanted_m3s / step_m3s if wanted_m3s > TOLERANCE * step_m3s else 0.0
            return flow_m3s + wanted_m3s, power_mw + marginal * wanted_m3s
        flow_m3s, power_mw, lane.at = flow_m3s + step_m3s, power_mw + marginal * step_m3s, lane.at + 1
        _pass_through_branches(site, work, chosen, step_m3s)
        first, end = (chosen, chosen + 1) if lane.trunk == NONE else (0, len(lanes))
        for index in range(first, end):
            if lanes[index].is_member and lanes[index].trunk == lane.trunk:
                lanes[index].marginal = _marginal(site, work, index)


@inlined
def _deepest_dip(work: Work) -> tuple[int, int, float]:
    """The unit that stands farthest below its hull, the point at which to split its range, and all units' dips."""
    deepest, point, deepest_mw, total_mw = NONE, NONE, -1.0, 0.0
    for index in range(len(work.lanes)):
        lane = work.lanes[index]
        if not lane.is_member:
            continue
        left, right = work.points[lane.first + lane.at], work.points[lane.first + lane.at + int(lane.share > 0.0)]
        left_mw, right_mw = left.hull_mw - left.power_mw, right.hull_mw - right.power_mw
        dip_mw = math.inf if math.isinf(left_mw + right_mw) else between(left_mw, right_mw, lane.share)
        total_mw += dip_mw
        if dip_mw > deepest_mw:
            deepest, point, deepest_mw = index, lane.at + int(right_mw > left_mw), dip_mw
    return deepest, point, total_mw


@inlined
def _split(work: Work, depth: int, chosen: int, point: int) -> None:
    """Open a node on each side of a point. Twins are kept in the order of their loads, which spares their likes."""
    lanes, first = work.lanes, work.lanes[chosen].first
    left = right = point
    while work.points[first + left].power_mw == -math.inf:
        left -= 1
    while work.points[first + right].power_mw == -math.inf:
        right += 1
    for index in range(len(lanes)):
        lane, is_twin = lanes[index], lanes[index].is_member and lanes[index].twin == lanes[chosen].twin
        lower, upper = work.spans[depth * len(lanes) + index], work.spans[(depth + 1) * len(lanes) + index]
        lower.low, lower.high = lane.low, min(lane.high, left) if is_twin and index >= chosen else lane.high
        upper.low, upper.high = max(lane.low, right) if is_twin and index <= chosen else lane.low, lane.high
