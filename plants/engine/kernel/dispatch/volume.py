"""A step of `fixed_volume`: the most energy from a period's volume (Awasthi et al., eqs. 8 and 9).

One set of units runs at one discharge from the period's start until the volume is out. Both are chosen anew when a
unit goes out of service or comes back, or the units fall behind.
"""

import math

from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE, Floats
from plants.engine.kernel.dispatch.candidates import Codes, list_codes
from plants.engine.kernel.dispatch.loading import begin_search, kept_set, load_equally, load_set
from plants.engine.kernel.dispatch.sets import locked_at, members_for, orders_at, planned_set
from plants.engine.kernel.dispatch.switching import charge_switching, switching_losses
from plants.engine.kernel.dispatch.workspace import Work, has, size
from plants.engine.kernel.layout import TOLERANCE, Mode, Outlook, Reason, Site

_DAY_S = 86400.0
_HOPELESS = 0.03
"""A set that trails the best by this share at its units' optimum is not tuned."""

Worth = tuple[int, float, int, float]
"""The less the better: units that must run and do not, the share of the volume left, broken rules, and -MWh."""
_WORTHLESS = (2**62, 1.0, 0, 0.0)


@compiled
def release_volume(site: Site, work: Work, outlook: Outlook, ready_s: Floats, codes: Codes) -> None:
    plant, search, mode, step_s = site.plant, work.search, site.plant.mode, site.pool.step_s
    plant.mode, search.reserve_mw = Mode.RUN_OF_RIVER.value, outlook.inputs[plant.reserve_row, outlook.step]
    search.reserve_mw /= plant.output_share
    search.must, search.barred = orders_at(site.units, outlook, outlook.step)
    left_s = _time_left_s(site, outlook)
    if plant.plan_end <= outlook.step or (plant.plan_must, plant.plan_barred) != (search.must, search.barred):
        _decide(site, work, outlook, ready_s, codes, left_s)
        plant.plan_end, plant.plan_must, plant.plan_barred = len(outlook.times_s), search.must, search.barred
    members = planned_set(site.units, 0)
    lost_m3 = switching_losses(site.units, members & ~plant.ran, plant.ran & ~members)[0]
    days, stops_m3 = _days(step_s), switching_losses(site.units, 0, members)[0]
    budget_m3 = min(plant.owed_m3, site.intake.available_m3s * step_s)
    ends_period = outlook.times_s[outlook.step + 1] >= outlook.inputs[plant.period_end_row, outlook.step]

    charge_switching(site, 0.0, 0.0)
    plant.most_mean_m3s = budget_m3 / step_s
    runs = budget_m3 > lost_m3 + stops_m3 * days and _run_at(
        site, work, members, max(plant.planned_m3s, (plant.owed_m3 - lost_m3) / left_s)
    )
    rest_m3 = plant.owed_m3 - plant.kept_mean_m3s * step_s
    stops = plant.kept_duty < 1.0 - TOLERANCE or (not ends_period and rest_m3 <= stops_m3)
    if runs and stops:
        charge_switching(site, days - 1.0, days)
        runs = _run_at(site, work, members, plant.demand) and plant.kept_duty > 0.0
    if not runs or search.miss > 0.0:
        plant.plan_end = outlook.step + 1
    if not runs:
        _run_at(site, work, 0, 0.0)
    plant.kept_reasons = _reason(site, work, budget_m3, runs)
    plant.runs_on, plant.released_m3 = members * (runs and not stops), plant.kept_mean_m3s * step_s
    plant.mode, plant.most_mean_m3s = mode, math.inf


@compiled
def _days(time_s: float) -> float:
    return max(1.0, math.floor(time_s / _DAY_S + 0.5))


@inlined
def _reason(site: Site, work: Work, budget_m3: float, runs: bool) -> int:
    """Why the volume is not out yet, should it stay so."""
    plant = site.plant
    if plant.owed_m3 <= 0.0:
        return 0
    reasons = Reason.OUTAGE.value * (work.search.barred != 0)
    if budget_m3 < plant.owed_m3 and (not runs or plant.kept_duty < 1.0):
        return reasons | Reason.WATER.value
    if runs or reasons:
        return reasons | plant.kept_reasons & (Reason.HEAD.value | Reason.FORBIDDEN_ZONE.value)
    least_m3 = math.inf
    for unit in site.units:
        least_m3 = min(least_m3, unit.start_m3 + unit.stop_m3)
    return Reason.MINIMUM_LOAD.value if plant.owed_m3 <= 2.0 * least_m3 else Reason.HEAD.value


@inlined
def _time_left_s(site: Site, outlook: Outlook) -> float:
    """To the period's end, with each step weighed by the units that are in service then against those of now."""
    times_s, step, left_s, now_m3s = outlook.times_s, outlook.step, 0.0, 0.0
    while times_s[step] < outlook.inputs[site.plant.period_end_row, outlook.step]:
        rated_m3s = 1e-12
        for unit in site.units:
            rated_m3s += (unit.rated_m3s + 1e-6) * (outlook.inputs[unit.outage_row, step] == 0.0)
        now_m3s = rated_m3s if step == outlook.step else now_m3s
        left_s += (times_s[step + 1] - times_s[step]) * rated_m3s / now_m3s
        step += 1
    return left_s


@compiled
def _run_at(site: Site, work: Work, members: int, flow_m3s: float) -> bool:
    """Keep the set's best loading at a discharge, or else at the nearest that it can take. False if there is none."""
    for _ in range(2):
        site.plant.demand = flow_m3s
        begin_search(work.search)
        load_set(site, work, members)
        if math.isfinite(work.search.miss) and kept_set(site) == members:
            return members != 0
        if math.isinf(work.search.above):
            break
        flow_m3s = work.search.above
    return False


@compiled
def _worth(site: Site, work: Work, members: int, flow_m3s: float, left_s: float) -> Worth:
    plant, units, days = site.plant, site.units, _days(left_s)
    if not _run_at(site, work, members, flow_m3s):
        return _WORTHLESS
    lost_m3, lost_mwh = switching_losses(units, members & ~plant.ran, plant.ran & ~members)
    running_s, broken = (plant.owed_m3 - lost_m3) / plant.kept_running_m3s, int(work.search.lack_mw > 0.0)
    kept_share = max(running_s - left_s, 0.0) * plant.kept_running_m3s / plant.owed_m3
    if running_s < left_s * (1.0 - TOLERANCE):
        start_m3, start_mwh = switching_losses(units, members, 0)
        stop_m3, stop_mwh = switching_losses(units, 0, members)
        running_s -= ((days - 1.0) * start_m3 + days * stop_m3) / plant.kept_running_m3s
        lost_mwh += (days - 1.0) * start_mwh + days * stop_mwh
        broken += work.search.must != 0
        for index in range(len(units)):
            is_brief = running_s / days < units[index].min_up_s and not has(plant.ran, index)
            broken += has(members, index) and (is_brief or (left_s - running_s) / days < units[index].min_down_s)
    if running_s <= 0.0:
        return _WORTHLESS
    energy_mwh = plant.kept_running_mw * min(running_s, left_s) / 3600.0 - lost_mwh
    return work.search.unmet, round(kept_share, 7), broken, -energy_mwh


@compiled
def _is_better(worth: Worth, other: Worth) -> bool:
    return (worth[0], worth[1], worth[2], worth[3] + 10.0 * TOLERANCE * abs(worth[3])) < other


@inlined
def _decide(site: Site, work: Work, outlook: Outlook, ready_s: Floats, codes: Codes, left_s: float) -> None:
    plant, search, chosen, best = site.plant, work.search, 0, _WORTHLESS
    plant.most_mean_m3s = plant.demand = plant.owed_m3 / left_s
    barred = search.barred | locked_at(ready_s, outlook.times_s[outlook.step]) & ~plant.ran
    for code in codes[: list_codes(site, work, codes) if plant.owed_m3 > TOLERANCE else 0]:
        members = members_for(site.units, code, plant.ran, search.must, barred, ready_s)
        if members <= 0 or plant.only_count not in (NONE, size(members)):
            continue
        worth, flow_m3s = _tune(site, work, members, left_s, best)
        if _is_better(worth, best) or (size(members) < size(chosen) and not _is_better(best, worth)):
            chosen, best, plant.planned_m3s = members, worth, flow_m3s
    for index in range(len(site.units)):
        site.units[index].plan = has(chosen, index)


@inlined
def _tune(site: Site, work: Work, members: int, left_s: float, rival: Worth) -> tuple[Worth, float]:
    """The set's best discharge: from its units' optimum, or the even flow of the period, in ever shorter strides."""
    plant, lost_m3 = site.plant, switching_losses(site.units, members & ~site.plant.ran, site.plant.ran & ~members)[0]
    even_m3s = max(plant.owed_m3 - lost_m3, 0.0) / left_s
    plant.demand = even_m3s
    for unit in site.units:
        unit.is_pinned = True
    load_equally(site, work, members)
    for unit in site.units:
        unit.is_pinned = False
    best, best_m3s, tried_m3s, stride = _WORTHLESS, even_m3s, max(plant.running_m3s, even_m3s), 0.0
    for turn in range(200):
        worth = _worth(site, work, members, tried_m3s, left_s)
        if _is_better(worth, best):
            best, best_m3s = worth, plant.kept_running_m3s
        elif turn > 1:
            stride = -stride if stride < 0.0 else -stride / 2.0
        if turn == 1:
            stride = -0.08 * best_m3s
            if best[1] > rival[1] or (best[:3] == rival[:3] and best[3] > rival[3] + _HOPELESS * abs(rival[3])):
                break
        if turn > 1 and abs(stride) <= 1e-3 * best_m3s:
            break
        tried_m3s = even_m3s if turn == 0 else max(best_m3s + stride, even_m3s)
    return best, best_m3s
