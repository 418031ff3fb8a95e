"""Loading one set of units. The sampled curves propose; only a trial with the plant's full physics is judged."""

import math

from hydrology.engine.kernel.curves import between
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import NONE
from plants.engine.kernel.dispatch.allocation import allocate
from plants.engine.kernel.dispatch.samples import power_at, sample, take_side_of_zones
from plants.engine.kernel.dispatch.workspace import GAIN, Search, Work, has, size
from plants.engine.kernel.layout import TOLERANCE, Reason, Site
from plants.engine.kernel.reserve import most_power
from plants.engine.kernel.sharing import follows_inflow
from plants.engine.kernel.trials import begin_trial, finish_trial, keep_trial

_MOST_ROUNDS = 8
_TILT = 0.08
_EQUAL, _BEST, _ABOVE, _BELOW = 0, 1, 2, 3


@compiled
def begin_search(search: Search) -> None:
    """Forget the best trial."""
    search.unmet, search.tried_count, search.marginal = 2**62, 0, math.nan
    search.miss = search.lack_mw = search.cost = search.above = math.inf


@compiled
def is_content(search: Search) -> bool:
    """Whether the best trial does all that is asked."""
    return search.unmet == 0 and search.miss == 0.0 and search.lack_mw == 0.0


@compiled
def running_set(site: Site) -> int:
    """A unit without a minimum that is left no load does not count."""
    members = 0
    for index in range(len(site.units)):
        members |= int(site.units[index].power_mw > 0.0) << index
    return members


@compiled
def kept_set(site: Site) -> int:
    members = 0
    for index in range(len(site.units)):
        members |= int(site.units[index].kept_power_mw > 0.0) << index
    return members


@compiled
def recall(site: Site) -> None:
    """Make the kept trial the one under way."""
    plant = site.plant
    plant.running_count, plant.duty, plant.gross_head_m = plant.kept_count, plant.kept_duty, plant.kept_gross_head_m
    plant.running_m3s, plant.mean_m3s = plant.kept_running_m3s, plant.kept_mean_m3s
    plant.running_mw, plant.settled, plant.reasons = plant.kept_running_mw, plant.kept_settled, plant.kept_reasons
    for unit in site.units:
        unit.running, unit.net_head_m = unit.kept_running, unit.kept_net_head_m
        unit.discharge_m3s, unit.power_mw = unit.kept_discharge_m3s, unit.kept_power_mw


@compiled
def _miss(site: Site) -> float:
    """Negative where the trial gives more than the demand."""
    plant = site.plant
    gap = plant.demand - (plant.running_m3s if follows_inflow(plant) else plant.running_mw)
    return 0.0 if abs(gap) <= TOLERANCE * plant.demand else gap


@compiled
def _cost(site: Site) -> float:
    return -site.plant.running_mw if follows_inflow(site.plant) else site.plant.running_m3s


@compiled
def lack_of_reserve(site: Site, reserve_mw: float) -> float:
    lack_mw = reserve_mw
    for unit in site.units:
        if reserve_mw > 0.0 and (unit.running or unit.idles):
            lack_mw -= max(most_power(site.tables, unit, site.plant.gross_head_m) - unit.power_mw, 0.0)
    return lack_mw if lack_mw > TOLERANCE * reserve_mw else 0.0


@compiled
def judge(site: Site, search: Search) -> None:
    """Keep the trial if it beats the kept one. The demand is never exceeded, but by units that only idle."""
    plant, members, miss, cost = site.plant, running_set(site), _miss(site), _cost(site)
    unmet = size(search.must & ~members)
    if members & search.barred or (plant.only_count != NONE and size(members) not in (0, plant.only_count)):
        return
    if miss < 0.0 and members != 0:
        search.above = min(search.above, plant.demand - miss if unmet == 0 else math.inf)
        return
    lack_mw = lack_of_reserve(site, search.reserve_mw)
    if unmet != search.unmet:
        is_better = unmet < search.unmet
    elif abs(miss - search.miss) > TOLERANCE * plant.demand:
        is_better = miss < search.miss
    elif abs(lack_mw - search.lack_mw) > 1e-4 * search.reserve_mw or (lack_mw == 0.0) != (search.lack_mw == 0.0):
        is_better = lack_mw < search.lack_mw
    else:
        is_better = cost < search.cost - 10.0 * TOLERANCE * abs(cost)
    if is_better:
        keep_trial(site)
        search.unmet, search.miss, search.lack_mw, search.cost = unmet, max(miss, 0.0), lack_mw, cost


@compiled
def begin_set(site: Site, members: int) -> None:
    guess_m3s = site.plant.demand * (1.0 if follows_inflow(site.plant) else site.plant.last_m3s_per_mw)
    for index in range(len(site.units)):
        site.units[index].running, site.units[index].order = has(members, index), 0.0
    begin_trial(site, guess_m3s)


@compiled
def _try(site: Site, work: Work, members: int, which: int) -> None:
    """Run a set with equal loads, or with one of the last allocation's outcomes, and judge it."""
    begin_set(site, members)
    ordered = 0.0
    for index in range(len(site.units)):
        unit, lane = site.units[index], work.lanes[index]
        if which != _EQUAL and unit.running:
            place = lane.best if which == _BEST else lane.above if which == _ABOVE else lane.below
            left, right = work.points[lane.first + int(place)], work.points[lane.first + math.ceil(place)]
            power_at(site, unit, lane, between(left.discharge_m3s, right.discharge_m3s, place - int(place)))
            take_side_of_zones(site.tables, unit)
            unit.order = unit.discharge_m3s if follows_inflow(site.plant) else unit.power_mw
            ordered += unit.order
    for unit in site.units:  # An excess that was shared equally could leave the smallest load nothing.
        unit.order *= site.plant.demand / ordered if which == _BEST and ordered > site.plant.demand else 1.0
    finish_trial(site)
    judge(site, work.search)


@compiled
def load_equally(site: Site, work: Work, members: int) -> None:
    _try(site, work, members, _EQUAL)


@compiled
def load_set(site: Site, work: Work, members: int) -> None:
    load_equally(site, work, members)
    if size(members) < 2 and not site.plant.reasons & Reason.FORBIDDEN_ZONE:
        return
    if _miss(site) == 0.0 or site.plant.reasons & Reason.FORBIDDEN_ZONE or not is_content(work.search):
        refine(site, work, members)


@compiled
def refine(site: Site, work: Work, members: int) -> None:
    """From the trial under way: sample, allocate and try, for as long as that promises a gain."""
    search, nearest, own_cost = work.search, math.inf, math.inf
    for _ in range(0 if site.plant.loads_equally else _MOST_ROUNDS):
        cutoff = math.inf
        if _miss(site) == 0.0 and running_set(site) == members:
            own_cost = cutoff = _cost(site)
            if is_content(search):  # Less flow gives more head, which the frozen curves do not show.
                cutoff = (own_cost + min(search.cost, own_cost)) / 2.0
        if sample(site, work, members) != members:
            return
        if allocate(site, work, cutoff, GAIN) < cutoff:
            _try(site, work, members, _BEST)
            continue
        if math.isfinite(cutoff):
            return
        lane = work.lanes[size((members & -members) - 1)]
        for which, place in ((_ABOVE, lane.above), (_BELOW, lane.below)):
            if not math.isnan(place) and (which == _ABOVE or _miss(site) != 0.0 or math.isnan(lane.above)):
                _try(site, work, members, which)
        if not abs(_miss(site)) < nearest * (1.0 - 1e-6):
            return
        nearest = abs(_miss(site))


@compiled
def try_other_branch_flows(site: Site, work: Work) -> None:
    """The branches' cost is exact only near their present flows, which may hide a slightly better loading far off.

    So the kept set is loaded again with each branch made a little dearer, and a little cheaper.
    """
    for turn in range(2 * len(work.branches) * (not site.plant.loads_equally)):
        recall(site)
        members, branch = running_set(site), work.branches[turn // 2]
        if not 1 < site.conduits[turn // 2].unit_count < len(site.units) or sample(site, work, members) != members:
            continue
        branch.weight *= 1.0 + _TILT * (1 - 2 * (turn % 2))
        if size(members) > 1 and math.isfinite(allocate(site, work, math.inf, GAIN)):
            _try(site, work, members, _BEST)
            refine(site, work, members)
