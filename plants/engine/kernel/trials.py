"""A trial: one set of running units, loaded within every limit."""

import math

from hydrology.engine.kernel.curves import lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import NONE
from plants.engine.kernel.envelope import can_pass_zone, head_is_allowed, head_is_too_low, zone_entered
from plants.engine.kernel.heads import guess_heads, settle_within_head
from plants.engine.kernel.layout import TOLERANCE, Mode, Reason, Site, Unit
from plants.engine.kernel.sharing import has_unit_orders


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
    """Move units out of forbidden zones: down, since a demand is never exceeded; in Mode 1 up, for fewer hours."""
    moved = False
    for unit in site.units:
        zone = zone_entered(site.tables, unit) if unit.running else NONE
        if zone == NONE:
            continue
        moved = True
        site.plant.reasons |= Reason.FORBIDDEN_ZONE
        if zone in (unit.below_zone, unit.above_zone):
            unit.running = False
        elif site.plant.mode == Mode.DAILY_ENERGY and can_pass_zone(site.tables, unit, zone):
            unit.above_zone = zone
        else:
            unit.below_zone = zone
    return moved
