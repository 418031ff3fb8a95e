"""A trial: one set of running units, loaded within every limit."""

import math

from hydrology.engine.kernel.curves import lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import NONE
from plants.engine.kernel.envelope import (
    ZONE_HIGH,
    ZONE_LOW,
    can_pass_zone,
    head_is_allowed,
    head_is_too_low,
    zone_entered,
    zone_load,
)
from plants.engine.kernel.heads import guess_heads, settle_within_head
from plants.engine.kernel.layout import TOLERANCE, Mode, Reason, Site, Unit
from plants.engine.kernel.sharing import follows_inflow, has_unit_orders, shares_equally


@compiled
def begin_trial(site: Site, guess_m3s: float) -> None:
    """Start a trial of the units marked `running`, less those that lack head before any water flows."""
    plant = site.plant
    plant.reasons = 0
    plant.cap_m3s = math.inf
    for unit in site.units:
        unit.below_zone = unit.above_zone = NONE
        if unit.running and head_is_too_low(site.tables, unit, plant.still_head_m + 1e-9, plant.still_head_m + 1e-9):
            unit.running = False
            plant.reasons |= Reason.HEAD
    guess_heads(site, guess_m3s)


@compiled
def finish_trial(site: Site) -> None:
    """Load the units. Those that break a limit leave their forbidden zone or stop, and the rest settle again."""
    plant = site.plant
    while True:
        held_back = settle_within_head(site)
        if not (_stop_a_unit(site) or _leave_zones(site)):
            break
        plant.cap_m3s = math.inf
        guess_heads(site, 0.0)
    if held_back:
        plant.reasons |= Reason.HEAD


@compiled
def keep_trial(site: Site) -> None:
    """Make the trial the plant's answer, until a better one is kept."""
    plant = site.plant
    plant.kept_count, plant.kept_duty, plant.kept_gross_head_m = plant.running_count, plant.duty, plant.gross_head_m
    plant.kept_running_m3s, plant.kept_mean_m3s = plant.running_m3s, plant.mean_m3s
    plant.kept_running_mw, plant.kept_settled, plant.kept_reasons = plant.running_mw, plant.settled, plant.reasons
    for unit in site.units:
        unit.kept_running, unit.kept_net_head_m = unit.running, unit.net_head_m
        unit.kept_discharge_m3s, unit.kept_power_mw = unit.discharge_m3s, unit.power_mw


@compiled
def _reason_to_stop(site: Site, unit: Unit) -> int:
    plant = site.plant
    if not head_is_allowed(site.tables, unit, plant.gross_head_m):
        return Reason.HEAD.value
    ordered_too_little = False
    if plant.mode == Mode.UNIT_DISCHARGE:
        ordered_too_little = not unit.has_range and unit.high_m3s >= unit.target
    elif has_unit_orders(plant):
        ordered_too_little = unit.target < unit.low_mw * (1.0 - TOLERANCE)
    if unit.has_range and not ordered_too_little:
        return 0
    if unit.below_zone != NONE or unit.above_zone != NONE:
        return Reason.FORBIDDEN_ZONE.value
    return Reason.MINIMUM_LOAD.value if ordered_too_little else Reason.HEAD.value


@compiled
def _is_surplus(site: Site, unit: Unit) -> bool:
    """In Mode 1, units without an optimum run evenly through the step, so one stops if the minimums give too much."""
    plant = site.plant
    if plant.mode != Mode.DAILY_ENERGY or plant.has_optimum or plant.duty >= 1.0 - TOLERANCE:
        return False
    others_mw = -unit.high_mw
    for other in site.units:
        others_mw += other.high_mw if other.running else 0.0
    return others_mw >= plant.demand


@compiled
def _stop_a_unit(site: Site) -> bool:
    """Stop one unit that cannot run, the last first: the head that this frees may be enough for the others."""
    for index in range(len(site.units) - 1, -1, -1):
        unit = site.units[index]
        if not unit.running:
            continue
        reason = _reason_to_stop(site, unit)
        if reason or _is_surplus(site, unit):
            unit.running = False
            site.plant.reasons |= reason
            if site.plant.mode == Mode.UNIT_DISCHARGE and reason == Reason.MINIMUM_LOAD:
                idle_m3s = lookup(site.tables, unit.idle_discharge, unit.net_head_m)
                unit.idles |= 0.0 < idle_m3s <= unit.target * (1.0 + TOLERANCE)
            return True
    return False


@compiled
def _leave_zones(site: Site) -> bool:
    """Move units out of forbidden zones. Where they share a demand, one moves at a time and the others make it up."""
    moved = False
    for index in range(len(site.units) - 1, -1, -1):
        unit = site.units[index]
        zone = zone_entered(site.tables, unit) if unit.running else NONE
        if zone == NONE:
            continue
        moved = True
        site.plant.reasons |= Reason.FORBIDDEN_ZONE
        if zone in (unit.below_zone, unit.above_zone):
            unit.running = False
        elif _goes_above(site, unit, zone) and can_pass_zone(site.tables, unit, zone):
            unit.above_zone = zone
        else:
            unit.below_zone = zone
        if shares_equally(site.plant):
            break
    return moved


@compiled
def _goes_above(site: Site, unit: Unit, zone: int) -> bool:
    """In Mode 1 always, for fewer hours. Else if the demand cannot be met from below, and the others can give way."""
    plant = site.plant
    if not shares_equally(plant):
        return plant.mode == Mode.DAILY_ENERGY
    by_flow = follows_inflow(plant)
    least = most = 0.0
    for other in site.units:
        if other.running:
            least += other.low_m3s if by_flow else other.low_mw
            most += other.high_m3s if by_flow else other.high_mw
        elif by_flow:
            least, most = least + other.discharge_m3s, most + other.discharge_m3s
    low, high = (unit.low_m3s, unit.high_m3s) if by_flow else (unit.low_mw, unit.high_mw)
    below, above = (
        zone_load(site.tables, unit, zone, ZONE_LOW, by_flow),
        zone_load(site.tables, unit, zone, ZONE_HIGH, by_flow),
    )
    fits_below = below > low and most - high + below >= plant.demand * (1.0 - TOLERANCE)
    return not fits_below and least - low + above <= plant.demand * (1.0 + TOLERANCE)
