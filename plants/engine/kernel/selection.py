"""Which units run: the set that comes nearest to the demand, and among those the one of most merit.

Merit is least water (for a given flow, most power) or most spinning reserve. Ties go to fewer units, then to those
listed first.
"""

import math

from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE
from plants.engine.kernel.envelope import zone_entered
from plants.engine.kernel.heads import loses_heavily, settle
from plants.engine.kernel.layout import TOLERANCE, Mode, Site, Unit
from plants.engine.kernel.sharing import follows_inflow, runs_at_optimum
from plants.engine.kernel.trials import begin_trial, finish_trial, keep_trial

MOST_SETS = 1024
"""Up to this many distinct sets are all tried. A plant with more gets a local search."""

# Each set is listed with bounds, good at any head, on the load that it can carry.
CODE, LEAST_MW, MOST_MW, LEAST_M3S, MOST_M3S = 0, 1, 2, 3, 4
SET_SIZE = 5

ANY_COUNT = NONE
_WRONG_SIDE_M3S = 1e5
_ROUGH = 0.02
_ROUGH_PASSES = 2
_SENSITIVITY = 5.0
"""With light losses, discharge and power err by less than this many times the head's relative error."""


@inlined
def choose_units(site: Site, count: int) -> None:
    """Keep the best set of `count` units, or of any number. With nothing better, the plant stands still."""
    plant = site.plant
    _rank_available(site)
    plant.kept_miss = math.inf
    if plant.set_count <= MOST_SETS:
        _search_all(site, count)
    else:
        _search_locally(site, count)
    if plant.kept_miss > 0.0 and (count == ANY_COUNT or math.isinf(plant.kept_miss)):
        _run_set(site, 0)
        _judge(site, 0)


@inlined
def _search_all(site: Site, count: int) -> None:
    """Sets that the demand may suit come first, so that one of them can dismiss the others unseen."""
    plant, tables = site.plant, site.tables
    least, most = (LEAST_M3S, MOST_M3S) if follows_inflow(plant) else (LEAST_MW, MOST_MW)
    for suited in (True, False):
        for place in range(plant.set_count - 1):
            row = plant.sets + SET_SIZE * place
            too_big = tables[row + least] > plant.demand * (1.0 + TOLERANCE)
            gap = plant.demand - tables[row + most]
            if suited != (not too_big and gap <= 0.0):
                continue
            if runs_at_optimum(plant) or not (too_big or gap > plant.kept_miss + TOLERANCE * plant.demand):
                _try_set(site, int(tables[row + CODE]), count)


@compiled
def _rank_available(site: Site) -> None:
    for index in range(len(site.units)):
        unit = site.units[index]
        unit.rank = 0
        for earlier in site.units[unit.group_leader : index]:
            unit.rank += earlier.available and earlier.group_leader == unit.group_leader


@compiled
def _digit(code: int, unit: Unit) -> int:
    """How many units of this unit's group run in a set."""
    return code // unit.group_stride % (unit.group_size + 1)


@compiled
def _mark_running(site: Site, code: int) -> int:
    """Mark a set's units. Returns their number, or NONE if the set needs some that are out of service."""
    wanted = marked = digit = 0
    leader = NONE
    for index in range(len(site.units)):
        unit = site.units[index]
        if unit.group_leader != leader:
            leader, digit = unit.group_leader, _digit(code, unit)
        wanted += digit if index == leader else 0
        unit.running = unit.available and unit.rank < digit
        marked += unit.running
    return marked if marked == wanted else NONE


@compiled
def _run_set(site: Site, code: int) -> None:
    _mark_running(site, code)
    begin_trial(site, 0.0)
    finish_trial(site)


@compiled
def _try_set(site: Site, code: int, count: int) -> None:
    marked = _mark_running(site, code)
    if marked <= 0 or count not in (ANY_COUNT, marked):
        return
    plant = site.plant
    if plant.kept_miss == 0.0:
        begin_trial(site, plant.kept_running_m3s)
    else:
        begin_trial(site, plant.demand * (1.0 if follows_inflow(plant) else plant.last_m3s_per_mw))
    if math.isinf(plant.kept_miss) or not _is_outclassed(site):
        finish_trial(site)
        _judge(site, code)


@compiled
def _is_outclassed(site: Site) -> bool:
    """Whether roughly settled heads already show that the trial cannot beat the kept one."""
    plant = site.plant
    if runs_at_optimum(plant):
        return False
    for _ in range(_ROUGH_PASSES):
        error = settle(site, _ROUGH)
        if loses_heavily(site) or _is_in_a_zone(site):
            return False
        if _is_behind(site, error):
            return True
        plant.gross_head_m += plant.gross_error_m
        for unit in site.units:
            unit.net_head_m += unit.head_error_m
    return False


@compiled
def _is_in_a_zone(site: Site) -> bool:
    """Leaving a zone shares the load anew, which may save water."""
    for unit in site.units:  # noqa: SIM110
        if unit.running and zone_entered(site.tables, unit) != NONE:
            return True
    return False


@compiled
def _is_behind(site: Site, error: float) -> bool:
    """Whether the trial trails the kept one by more than an error in its heads could explain."""
    plant = site.plant
    more, less = 1.0 + _SENSITIVITY * error + TOLERANCE, 1.0 - _SENSITIVITY * error - TOLERANCE
    by_flow = follows_inflow(plant)
    delivered = plant.running_m3s if by_flow else plant.running_mw
    if delivered * more < plant.demand - plant.kept_miss:
        return True
    if plant.kept_miss > 0.0 or plant.prefers_reserve:
        return False
    return plant.running_mw * more < plant.kept_merit if by_flow else plant.running_m3s * less > -plant.kept_merit


@compiled
def miss(site: Site) -> float:
    """How far the trial is from the demand; infinite if it gives more than a mode allows."""
    plant = site.plant
    if plant.mode == Mode.DAILY_ENERGY:
        gap = max(0.0, plant.demand - plant.running_mw)
    else:
        gap = plant.demand - (plant.running_m3s if follows_inflow(plant) else plant.running_mw)
    if abs(gap) <= TOLERANCE * plant.demand:
        return 0.0
    if plant.mode == Mode.RUN_OF_RIVER_OPTIMUM and plant.running_m3s <= site.intake.available_m3s:
        return abs(gap) + (_WRONG_SIDE_M3S if gap * plant.lean > 0.0 else 0.0)
    return gap if gap > 0.0 else math.inf


@compiled
def _merit(site: Site) -> float:
    plant = site.plant
    if not plant.prefers_reserve:
        return plant.running_mw if follows_inflow(plant) else -plant.running_m3s
    reserve_mw = 0.0
    for unit in site.units:
        reserve_mw += unit.high_mw - unit.power_mw if unit.running else 0.0
    return reserve_mw


@compiled
def _judge(site: Site, code: int) -> None:
    """Keep the trial if it beats the kept one."""
    plant = site.plant
    gap, merit = miss(site), _merit(site)
    if math.isinf(gap) and code != 0:
        return
    if math.isinf(plant.kept_miss) or abs(gap - plant.kept_miss) > TOLERANCE * plant.demand:
        better = gap <= plant.kept_miss
    elif abs(merit - plant.kept_merit) > TOLERANCE * abs(merit):
        better = merit > plant.kept_merit
    else:
        better = (plant.running_count, code) < (plant.kept_count, plant.kept_set)
    if better:
        keep_trial(site)
        plant.kept_set, plant.kept_miss, plant.kept_merit = code, gap, merit


@inlined
def _search_locally(site: Site, count: int) -> None:
    """Try the first n units for every n; then start, stop or swap one unit for as long as that helps."""
    plant, units = site.plant, site.units
    code = plant.kept_set = 0
    for unit in units:
        if unit.available:
            code += unit.group_stride
            _try_set(site, code, count)
    centre = NONE
    while centre != plant.kept_set:
        centre = plant.kept_set
        for stopped in range(NONE, len(units)):
            for started in range(NONE, len(units)):
                code = _neighbour(site, centre, stopped, started)
                if code != centre:
                    _try_set(site, code, count)


@compiled
def _neighbour(site: Site, code: int, stopped: int, started: int) -> int:
    """The set with a unit fewer in the group that `stopped` leads, and one more in that of `started`; or `code`."""
    change = 0
    if stopped != NONE:
        unit = site.units[stopped]
        if unit.group_leader != stopped or _digit(code, unit) == 0:
            return code
        change -= unit.group_stride
    if started != NONE:
        unit = site.units[started]
        if unit.group_leader != started or _digit(code, unit) == unit.group_size:
            return code
        change += unit.group_stride
    return code + change
