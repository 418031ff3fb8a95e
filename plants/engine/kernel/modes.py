"""Modes 1 to 8 of Vukosavić et al., section 3: one plant for one step."""

import math

from hydrology.engine.kernel.curves import clamp
from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE
from hydrology.engine.kernel.storage import unspilled_volume
from plants.engine.kernel.charts import COEFFICIENTS, MAX_POWER, MIN_POWER, shares_row, units_on_chart
from plants.engine.kernel.envelope import head_is_too_low
from plants.engine.kernel.heads import site_head
from plants.engine.kernel.layout import TOLERANCE, Mode, Reason, Site
from plants.engine.kernel.selection import ANY_COUNT, choose_units, miss
from plants.engine.kernel.sharing import follows_inflow, has_unit_orders
from plants.engine.kernel.trials import begin_trial, finish_trial, keep_trial

DRIFT_SHARE = 0.1
"""Mode 6 lets the pool wander by this share of its useful storage before it steers back."""

_TRIES_WITHOUT_JUMP = 14
_MOST_TRIES = 200


@inlined
def operate(site: Site) -> None:
    """Carry out the step's orders as far as units, head and water allow. The answer is the kept trial."""
    plant, available_m3s = site.plant, site.intake.available_m3s
    plant.still_head_m = site_head(site, 0.0, 0.0)
    for unit in site.units:
        unit.spins &= not head_is_too_low(site.tables, unit, plant.still_head_m, plant.still_head_m)
    _carry_out(site, 1.0)
    if plant.kept_mean_m3s > available_m3s * (1.0 + 1e-12):
        _make_do(site)
        plant.kept_reasons = Reason.WATER


@inlined
def _make_do(site: Site) -> None:
    """A plant that takes all the water leaves the lowest level, which spares it the search for its headwater."""
    plant, intake = site.plant, site.intake
    asked_m3s, shown_m3s = plant.kept_mean_m3s, intake.shown_draw_m3s
    for takes_all in (True, False):
        if takes_all and math.isnan(shown_m3s):
            intake.shown_draw_m3s = intake.others_draw_m3s + intake.available_m3s
        has_taken_all = _ration(site, asked_m3s, _TRIES_WITHOUT_JUMP if takes_all else _MOST_TRIES)
        intake.shown_draw_m3s = shown_m3s
        if has_taken_all:
            return


@inlined
def _ration(site: Site, asked_m3s: float, most_tries: int) -> bool:
    """Find the largest part of the orders that the water suffices for, by false position (the Illinois form).

    Returns whether that part takes all the water.
    """
    plant, available_m3s = site.plant, site.intake.available_m3s
    low, high = 0.0, 1.0
    under_m3s, over_m3s = available_m3s, asked_m3s - available_m3s
    last_side = 0
    for iteration in range(most_tries):
        if high - low <= 1e-9 * high + 1e-15 or available_m3s <= 0.0:
            break
        # Minimum loads make the discharge jump, which false position alone closes in on slowly.
        part = (low + high) / 2.0 if iteration % 4 == 3 else low + (high - low) * under_m3s / (under_m3s + over_m3s)
        _carry_out(site, part)
        excess_m3s = plant.kept_mean_m3s - available_m3s
        if -1e-10 * available_m3s <= excess_m3s <= 1e-12 * available_m3s:
            return True
        if excess_m3s > 0.0:
            under_m3s /= 2.0 if last_side > 0 else 1.0
            high, over_m3s, last_side = part, excess_m3s, 1
        else:
            over_m3s /= 2.0 if last_side < 0 else 1.0
            low, under_m3s, last_side = part, -excess_m3s, -1
    _carry_out(site, low)
    return available_m3s <= 0.0


@compiled
def _carry_out(site: Site, part: float) -> None:
    """Run the mode on `part` of its orders, whatever water that takes. On none of them, not even idling goes on."""
    plant = site.plant
    for unit in site.units:
        unit.idles = unit.spins and part > 0.0
    if has_unit_orders(plant):
        _follow_unit_orders(site, part)
        return
    _set_demand(site, part)
    if plant.demand <= 0.0 or plant.mode == Mode.DAILY_ENERGY:
        _run_all(site)
        keep_trial(site)
        if not plant.reasons & Reason.HEAD or miss(site) == 0.0:
            plant.kept_reasons |= _limit_reached(site)
            return
    count = _count_from_chart(site)
    while True:
        choose_units(site, count)
        count -= 1
        if plant.kept_count > 0 or count < 1:
            break
    if plant.kept_miss > 0.0 and not follows_inflow(plant):
        _explain_miss(site)


@compiled
def _set_demand(site: Site, part: float) -> None:
    plant = site.plant
    plant.mean_demand_mw = part * plant.mean_power_mw
    if plant.mode == Mode.DAILY_ENERGY:
        plant.demand = plant.mean_demand_mw  # eq. 6
    elif plant.mode == Mode.DAILY_ENERGY_AT_POWER:
        plant.demand = plant.power_mw if plant.mean_demand_mw > 0.0 else 0.0
    elif plant.mode == Mode.UNIFORM_POWER:
        plant.demand = part * plant.power_mw
    else:
        plant.demand = part * clamp(plant.inflow_m3s, 0.0, site.intake.available_m3s)
        plant.lean = _lean(site)


@compiled
def _lean(site: Site) -> int:
    """Whether Mode 6 should take more than the inflow (1) or less (-1) to bring the pool home."""
    pool = site.pool
    drift_m3 = pool.volume_m3 - site.plant.home_volume_m3
    band_m3 = DRIFT_SHARE * (pool.max_volume_m3 - pool.min_volume_m3)
    if drift_m3 > band_m3 or unspilled_volume(pool, site.intake.others_draw_m3s) > pool.max_volume_m3:
        return 1
    return -1 if drift_m3 < -band_m3 else 0


@compiled
def _run_all(site: Site) -> None:
    for unit in site.units:
        unit.running = unit.available and site.plant.demand > 0.0
    begin_trial(site, 0.0)
    finish_trial(site)


@compiled
def _count_from_chart(site: Site) -> int:
    plant = site.plant
    if plant.chart == NONE:
        return ANY_COUNT
    load = plant.demand if follows_inflow(plant) else plant.demand * plant.output_share
    return units_on_chart(site.tables, plant.chart, site.pool.level_m, load)


@compiled
def _limit_reached(site: Site) -> int:
    """The reason to give if all the available units are not enough."""
    for unit in site.units:
        if not unit.available:
            return Reason.OUTAGE.value
    return Reason.CAPACITY.value


@compiled
def _explain_miss(site: Site) -> None:
    """Find why the best set falls short, from what all the available units would do."""
    plant = site.plant
    if plant.kept_reasons & Reason.FORBIDDEN_ZONE:
        return
    _run_all(site)
    if plant.reasons:
        plant.kept_reasons |= plant.reasons
    elif miss(site) > 0.0 and not math.isinf(miss(site)):
        plant.kept_reasons |= _limit_reached(site)
    elif plant.chart != NONE and (miss(site) == 0.0 or plant.kept_count > 0 or _count_from_chart(site) == 0):
        plant.kept_reasons |= Reason.UNIT_CHART
    else:
        plant.kept_reasons |= Reason.MINIMUM_LOAD


@compiled
def _follow_unit_orders(site: Site, part: float) -> None:
    """Modes 4, 7 and 8. In the last two, short water is taken from the last unit first."""
    plant = site.plant
    reasons = 0
    if plant.mode == Mode.SHARED_POWER:
        reasons = _order_by_shares(site, part * plant.power_mw)
        part = 1.0
    budget = 0.0
    for unit in site.units:
        budget += part * unit.order if unit.available else 0.0
    for unit in site.units:
        unit.target = unit.order if part == 1.0 else clamp(budget, 0.0, unit.order)
        unit.running = unit.available and unit.target > 0.0
        if unit.available:
            budget -= unit.target
        elif unit.order > 0.0:
            reasons |= Reason.OUTAGE
    begin_trial(site, 0.0)
    finish_trial(site)
    for unit in site.units:
        load = unit.discharge_m3s if plant.mode == Mode.UNIT_DISCHARGE else unit.power_mw
        held_otherwise = unit.below_zone != NONE or unit.discharge_m3s >= plant.cap_m3s
        if unit.running and load < unit.target * (1.0 - TOLERANCE) and not held_otherwise:
            reasons |= Reason.CAPACITY
    plant.reasons |= reasons
    keep_trial(site)


@compiled
def _order_by_shares(site: Site, power_mw: float) -> int:
    """Order each unit its share of the power (eq. 14). Returns SHARES if the table does not give all of it."""
    tables, plant = site.tables, site.plant
    threshold_mw = power_mw * plant.output_share
    row = shares_row(tables, plant.shares, len(site.units), site.pool.level_m, threshold_mw)
    if threshold_mw > tables[row + MAX_POWER] * (1.0 + TOLERANCE):
        threshold_mw = tables[row + MAX_POWER]
    elif threshold_mw < tables[row + MIN_POWER] * (1.0 - TOLERANCE):
        threshold_mw = 0.0
    ordered_mw = 0.0
    for index in range(len(site.units)):
        site.units[index].order = tables[row + COEFFICIENTS + index] * threshold_mw / plant.output_share
        ordered_mw += site.units[index].order
    return Reason.SHARES.value if ordered_mw < power_mw * (1.0 - TOLERANCE) else 0
