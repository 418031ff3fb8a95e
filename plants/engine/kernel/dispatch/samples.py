"""Each unit's power by discharge as a line through points, at the heads of the last trial.

The points hold the unit's limits, the edges of its zones and the corners of its table, and crowd round its present
load, so that sampling again after each trial closes in on the optimum.
"""

import math

from hydrology.engine.kernel.curves import between, clamp
from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE, Floats, Records
from plants.engine.kernel.dispatch.workspace import MOST_POINTS, Lane, Point, Work, has
from plants.engine.kernel.envelope import (
    ZONE_HIGH,
    ZONE_LOW,
    find_range,
    head_is_allowed,
    narrow_discharges,
    unit_discharge,
    unit_power,
    zone_edge,
    zone_is_in_power,
    zone_load,
)
from plants.engine.kernel.layout import Site, Unit
from plants.engine.kernel.reserve import most_power
from plants.engine.kernel.sharing import follows_inflow
from plants.engine.kernel.turbine import MOST_EFFICIENT, WATER_WEIGHT_MN_M3, edge, find_row

_EVEN_INTERVALS = 14
_MOST_CORNERS = 48
_NEAR_SHARES = (0.0, 1 / 48, -1 / 48, 1 / 192, -1 / 192, 1 / 768, -1 / 768)
_LEAST_SHARE = 1e-3
"""Of its range: a running unit without a minimum takes this much, so that it can be told from one at rest."""
_ZONE_SLACK = 1e-5


@compiled
def sample(site: Site, work: Work, members: int) -> int:
    """Returns the members that can run at these heads."""
    site.plant.cap_m3s = math.inf
    for index in range(len(site.units)):
        unit, lane = site.units[index], work.lanes[index]
        lane.is_member, lane.frozen_m3s = has(members, index), unit.discharge_m3s
        _trace_path(site, unit, lane)
        lane.open_head_m = unit.net_head_m + lane.own_k_s2m5 * unit.discharge_m3s**2
    if site.plant.has_branches:
        _weigh_branches(site, work)
    for index in range(len(site.units)):
        lane = work.lanes[index]
        if not lane.is_member:
            continue
        lane.first, lane.twin = index * MOST_POINTS, _first_twin(site, work, index)
        if lane.twin == index:
            _sample_unit(site, work, index)
        else:
            twin = work.lanes[lane.twin]
            lane.count, lane.most_mw = twin.count, twin.most_mw
            for at in range(twin.count):
                work.points[lane.first + at] = work.points[twin.first + at]  # type: ignore[index]
        members &= ~(int(lane.count == 0) << index)
    return members


@compiled
def _first_twin(site: Site, work: Work, index: int) -> int:
    unit = site.units[index]
    for earlier in range(unit.group_leader, index):
        other = site.units[earlier]
        if work.lanes[earlier].is_member and (other.group_leader, other.is_pinned) == (
            unit.group_leader,
            unit.is_pinned,
        ):
            return earlier
    return index


@inlined
def _is_branch(site: Site, conduit: int) -> bool:
    return 1 < site.conduits[conduit].unit_count < len(site.units)


@inlined
def _trace_path(site: Site, unit: Unit, lane: Lane) -> None:
    lane.own_k_s2m5, lane.trunk, conduit = 0.0, NONE, unit.conduit
    while conduit != NONE:
        lane.own_k_s2m5 += site.conduits[conduit].k_s2m5 * (site.conduits[conduit].unit_count == 1)
        lane.trunk = conduit if _is_branch(site, conduit) else lane.trunk
        conduit = site.conduits[conduit].fed_by


@inlined
def _weigh_branches(site: Site, work: Work) -> None:
    """A branch's loss costs its units what a metre of head gives them, for each of its m³/s."""
    for branch in work.branches:
        branch.weight = branch.frozen_m3s = 0.0
    for index in range(len(site.units)):
        unit, lane = site.units[index], work.lanes[index]
        mw_per_m = 0.0
        if unit.running:
            lane.open_head_m += 0.01
            mw_per_m = (power_at(site, unit, lane, lane.frozen_m3s) - unit.power_mw) / 0.01
            lane.open_head_m -= 0.01
        conduit = unit.conduit
        while conduit != NONE:
            work.branches[conduit].weight += max(mw_per_m, 0.0)
            work.branches[conduit].frozen_m3s += lane.frozen_m3s
            conduit = site.conduits[conduit].fed_by
    for index in range(len(site.conduits)):
        branch, k_s2m5 = work.branches[index], site.conduits[index].k_s2m5 * _is_branch(site, index)
        branch.weight = k_s2m5 * (
            branch.weight / branch.frozen_m3s if branch.weight > 0.0 else 0.9 * WATER_WEIGHT_MN_M3
        )


@compiled
def power_at(site: Site, unit: Unit, lane: Lane, discharge_m3s: float) -> float:
    """Put the unit at a discharge, whatever its limits. Returns its power."""
    unit.discharge_m3s, unit.net_head_m = discharge_m3s, lane.open_head_m - lane.own_k_s2m5 * discharge_m3s**2
    find_row(site.tables, unit, site.plant.gross_head_m)
    unit.power_mw = unit_power(site.tables, unit, discharge_m3s)
    return unit.power_mw


@compiled
def take_side_of_zones(tables: Floats, unit: Unit) -> bool:
    """Hold the unit between the zones that are next to its load. Returns whether that load is outside them all."""
    unit.below_zone = unit.above_zone = NONE
    floor_mw, ceiling_mw, is_allowed = -math.inf, math.inf, True
    for zone in range(unit.zone_count):
        load = unit.power_mw if zone_is_in_power(tables, unit, zone) else unit.discharge_m3s
        low, high = zone_edge(tables, unit, zone, ZONE_LOW), zone_edge(tables, unit, zone, ZONE_HIGH)
        is_allowed &= not low * (1.0 + _ZONE_SLACK) < load < high * (1.0 - _ZONE_SLACK)
        is_above = load > (low + high) / 2.0
        edge_mw = zone_load(tables, unit, zone, ZONE_HIGH if is_above else ZONE_LOW, False)
        if is_above and edge_mw > floor_mw:
            unit.above_zone, floor_mw = zone, edge_mw
        elif not is_above and edge_mw < ceiling_mw:
            unit.below_zone, ceiling_mw = zone, edge_mw
    return is_allowed


@compiled
def _limit(site: Site, unit: Unit, lane: Lane, zone: int, which: int) -> float:
    """An end of the unit's range or of a zone, as a discharge, at the head that this discharge leaves."""
    discharge_m3s = lane.frozen_m3s
    peak_m3s = math.sqrt(max(lane.open_head_m, 0.0) / (2.0 * lane.own_k_s2m5))
    for _ in range(8):
        unit.net_head_m = lane.open_head_m - lane.own_k_s2m5 * discharge_m3s**2
        find_range(site.tables, site.plant, unit)
        last_m3s = discharge_m3s
        if zone != NONE:
            discharge_m3s = zone_load(site.tables, unit, zone, which, True)
        else:
            narrow_discharges(site.tables, unit)
            discharge_m3s = unit.high_m3s if which == ZONE_HIGH else unit.low_m3s
        if lane.own_k_s2m5 == 0.0:
            break
        discharge_m3s = min(discharge_m3s, peak_m3s)
        if abs(discharge_m3s - last_m3s) <= 1e-5 * discharge_m3s:
            break
    return discharge_m3s


@compiled
def _add(points: Records[Point], lane: Lane, discharge_m3s: float) -> None:
    """Insert a point between the first and the last, unless one is there already."""
    at = lane.count - 1
    while at > 0 and points[at - 1].discharge_m3s > discharge_m3s:
        at -= 1
    if at == 0 or lane.count == MOST_POINTS:
        return
    if (
        min(discharge_m3s - points[at - 1].discharge_m3s, points[at].discharge_m3s - discharge_m3s)
        > 1e-7 * discharge_m3s
    ):
        for later in range(lane.count, at, -1):
            points[later].discharge_m3s = points[later - 1].discharge_m3s
        points[at].discharge_m3s = discharge_m3s
        lane.count += 1


@inlined
def _sample_unit(site: Site, work: Work, index: int) -> None:
    tables, unit, lane = site.tables, site.units[index], work.lanes[index]
    points = work.points[lane.first : lane.first + MOST_POINTS]
    unit.below_zone = unit.above_zone = NONE
    low_m3s = _limit(site, unit, lane, NONE, ZONE_LOW)
    can_run = unit.has_range and head_is_allowed(tables, unit, site.plant.gross_head_m)
    high_m3s = _limit(site, unit, lane, NONE, ZONE_HIGH)
    can_run |= unit.has_range and head_is_allowed(tables, unit, site.plant.gross_head_m)
    lane.most_mw = most_power(tables, unit, site.plant.gross_head_m)
    enough_m3s = 1.2 * site.plant.demand
    if not follows_inflow(site.plant):
        enough_m3s = unit_discharge(tables, unit, enough_m3s)
    best_m3s = clamp(edge(tables, unit, MOST_EFFICIENT), low_m3s, high_m3s)
    if unit.is_pinned and unit.has_optimum:
        low_m3s = high_m3s = best_m3s
    elif unit.zone_count == 0:
        high_m3s = clamp(enough_m3s, low_m3s, high_m3s)
    low_m3s = max(low_m3s, _LEAST_SHARE * min(high_m3s, enough_m3s))
    points[0].discharge_m3s, points[1].discharge_m3s = low_m3s, high_m3s
    lane.count = int(can_run) * (1 + int(high_m3s > low_m3s * (1.0 + 1e-7)))
    if lane.count == 2:
        _add_corners(site, unit, lane, points, best_m3s)
        top_m3s = clamp(enough_m3s, low_m3s, high_m3s)
        for step in range(1, _EVEN_INTERVALS + 1):
            _add(points, lane, between(low_m3s, top_m3s, step / _EVEN_INTERVALS))
        _add_near_loads(site, work, index, points, top_m3s - low_m3s)
    _evaluate(site, unit, lane, points)


@inlined
def _add_corners(site: Site, unit: Unit, lane: Lane, points: Records[Point], best_m3s: float) -> None:
    """A zone gets a point inside it too, which marks it."""
    if unit.position_count <= _MOST_CORNERS:
        for column in range(unit.position_count):
            _add(points, lane, unit.grid_low_m3s + unit.grid_span_m3s * site.tables[unit.positions + column])
    for zone in range(unit.zone_count):
        low_m3s, high_m3s = _limit(site, unit, lane, zone, ZONE_LOW), _limit(site, unit, lane, zone, ZONE_HIGH)
        for discharge_m3s in (low_m3s, high_m3s, (low_m3s + high_m3s) / 2.0):
            _add(points, lane, discharge_m3s)
    _add(points, lane, best_m3s)


@inlined
def _add_near_loads(site: Site, work: Work, index: int, points: Records[Point], span_m3s: float) -> None:
    """Round the present load of the unit and of each of its twins."""
    lane, last_m3s = work.lanes[index], 0.0
    for other in range(index, len(site.units)):
        load_m3s = work.lanes[other].frozen_m3s
        if site.units[other].group_leader == site.units[index].group_leader and load_m3s not in (0.0, last_m3s):
            last_m3s = load_m3s
            for share in _NEAR_SHARES:
                _add(points, lane, load_m3s + share * span_m3s)


@inlined
def _evaluate(site: Site, unit: Unit, lane: Lane, points: Records[Point]) -> None:
    """Give the points their power, and drop those at the ends that are forbidden or past the greatest power."""
    kept = count = 0
    most_mw = -math.inf
    for at in range(lane.count):
        point = points[kept]
        point.discharge_m3s = points[at].discharge_m3s
        point.power_mw = power_at(site, unit, lane, point.discharge_m3s)
        if unit.zone_count > 0 and not take_side_of_zones(site.tables, unit):
            point.power_mw = -math.inf
        kept += kept > 0 or point.power_mw > -math.inf
        if point.power_mw > most_mw:
            count, most_mw = kept, point.power_mw
    lane.count = count
