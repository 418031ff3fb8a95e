"""What a unit may do at its present head: the exploitation chart of Vukosavić et al., section 2.2."""

import math

from hydrology.engine.kernel.curves import between, clamp, lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import NONE, Floats
from plants.engine.kernel.generator import power_at_shaft, power_at_terminals
from plants.engine.kernel.layout import TOLERANCE, Mode, Plant, Unit
from plants.engine.kernel.turbine import (
    HIGHEST,
    MOST_EFFICIENT,
    MOST_POWERFUL,
    discharge_for_shaft_power,
    edge,
    find_row,
    grid_covers,
    shaft_power,
)

# A forbidden zone is three numbers in the tables: whether it is in MW, and the curves of its two edges by net head.
ZONE_IN_POWER, ZONE_LOW, ZONE_HIGH = 0, 1, 2
ZONE_SIZE = 3

HEAD_SLACK_M = 1e-7
"""Heads are iterated, so one that belongs on a limit may miss it by this much."""


@compiled
def unit_power(tables: Floats, unit: Unit, discharge_m3s: float) -> float:
    """Power at the terminals for a discharge, in MW."""
    return power_at_terminals(tables, unit.generator, shaft_power(tables, unit, discharge_m3s))


@compiled
def unit_discharge(tables: Floats, unit: Unit, power_mw: float) -> float:
    """Discharge for a power at the terminals, in m³/s, held within the unit's range."""
    if power_mw >= unit.high_flow_mw:
        return unit.high_m3s
    if power_mw <= unit.low_flow_mw:
        return unit.low_m3s
    guess_m3s = between(
        unit.low_m3s, unit.high_m3s, (power_mw - unit.low_flow_mw) / (unit.high_flow_mw - unit.low_flow_mw)
    )
    return discharge_for_shaft_power(tables, unit, power_at_shaft(tables, unit.generator, power_mw), guess_m3s)


@compiled
def head_is_allowed(tables: Floats, unit: Unit, gross_head_m: float) -> bool:
    within_limits = unit.min_head_m - HEAD_SLACK_M <= unit.net_head_m <= unit.max_head_m + HEAD_SLACK_M
    return within_limits and grid_covers(tables, unit, gross_head_m, HEAD_SLACK_M)


@compiled
def head_is_too_low(tables: Floats, unit: Unit, net_head_m: float, gross_head_m: float) -> bool:
    return net_head_m < unit.min_head_m or (unit.over_gross_head and gross_head_m < tables[unit.heads])


@compiled
def find_range(tables: Floats, plant: Plant, unit: Unit) -> None:
    """Set the unit's lowest and highest power. Where its limits leave no room, `has_range` is false.

    The discharges are left as the limits on discharge alone have them, until `narrow_discharges` is called.
    """
    find_row(tables, unit, plant.gross_head_m)
    head_m = unit.net_head_m
    least_m3s = max(lookup(tables, unit.min_discharge, head_m), lookup(tables, unit.idle_discharge, head_m))
    most_m3s = lookup(tables, unit.max_discharge, head_m)
    least_mw, most_mw = lookup(tables, unit.min_power, head_m), lookup(tables, unit.max_power, head_m)
    if unit.below_zone != NONE:
        limit = zone_edge(tables, unit, unit.below_zone, ZONE_LOW)
        if zone_is_in_power(tables, unit, unit.below_zone):
            most_mw = min(most_mw, limit)
        else:
            most_m3s = min(most_m3s, limit)
    if unit.above_zone != NONE:
        limit = zone_edge(tables, unit, unit.above_zone, ZONE_HIGH)
        if zone_is_in_power(tables, unit, unit.above_zone):
            least_mw = max(least_mw, limit)
        else:
            least_m3s = max(least_m3s, limit)
    if plant.mode == Mode.UNIT_DISCHARGE:
        most_m3s = min(most_m3s, unit.target, edge(tables, unit, HIGHEST))
    else:
        most_m3s = min(most_m3s, edge(tables, unit, MOST_POWERFUL))
    least_m3s = max(least_m3s, unit.grid_low_m3s)
    _set_high_flow(tables, unit, max(most_m3s, unit.grid_low_m3s))
    _set_low_flow(tables, unit, min(least_m3s, unit.high_m3s))
    least_mw, most_mw = max(least_mw, unit.low_flow_mw), min(most_mw, unit.high_flow_mw)
    unit.has_range = least_m3s <= most_m3s * (1.0 + TOLERANCE) and least_mw <= most_mw * (1.0 + TOLERANCE)
    unit.high_mw = max(most_mw, unit.low_flow_mw)
    unit.low_mw = min(least_mw, unit.high_mw)
    if plant.cap_m3s < unit.high_m3s:
        narrow_discharges(tables, unit)
        cap_range(tables, unit, plant.cap_m3s)


@compiled
def _set_low_flow(tables: Floats, unit: Unit, discharge_m3s: float) -> None:
    unit.low_m3s, unit.low_flow_mw = discharge_m3s, unit_power(tables, unit, discharge_m3s)


@compiled
def _set_high_flow(tables: Floats, unit: Unit, discharge_m3s: float) -> None:
    unit.high_m3s, unit.high_flow_mw = discharge_m3s, unit_power(tables, unit, discharge_m3s)


@compiled
def narrow_discharges(tables: Floats, unit: Unit) -> None:
    """Bring the unit's lowest and highest discharge within its limits on power."""
    if unit.high_mw < unit.high_flow_mw:
        unit.high_m3s, unit.high_flow_mw = unit_discharge(tables, unit, unit.high_mw), unit.high_mw
    if unit.low_mw > unit.low_flow_mw:
        unit.low_m3s, unit.low_flow_mw = unit_discharge(tables, unit, unit.low_mw), unit.low_mw


@compiled
def cap_range(tables: Floats, unit: Unit, cap_m3s: float) -> None:
    """Lower the top of a narrowed range, but not below its bottom."""
    if cap_m3s < unit.high_m3s:
        _set_high_flow(tables, unit, max(cap_m3s, unit.low_m3s))
        unit.high_mw = max(unit.high_flow_mw, unit.low_mw)


@compiled
def start_range_at_optimum(tables: Floats, unit: Unit) -> None:
    """Raise the bottom of a narrowed range to the most efficient discharge."""
    _set_low_flow(tables, unit, clamp(edge(tables, unit, MOST_EFFICIENT), unit.low_m3s, unit.high_m3s))
    unit.low_mw = min(unit.low_flow_mw, unit.high_mw)


@compiled
def zone_is_in_power(tables: Floats, unit: Unit, zone: int) -> bool:
    return bool(tables[unit.zones + ZONE_SIZE * zone + ZONE_IN_POWER] != 0.0)


@compiled
def zone_edge(tables: Floats, unit: Unit, zone: int, which: int) -> float:
    return lookup(tables, int(tables[unit.zones + ZONE_SIZE * zone + which]), unit.net_head_m)


@compiled
def zone_load(tables: Floats, unit: Unit, zone: int, which: int, as_discharge: bool) -> float:
    """An edge of a zone as a discharge or as a power, whichever the zone is given in."""
    load = zone_edge(tables, unit, zone, which)
    if zone_is_in_power(tables, unit, zone):
        return unit_discharge(tables, unit, load) if as_discharge else load
    return load if as_discharge else unit_power(tables, unit, load)


@compiled
def zone_entered(tables: Floats, unit: Unit) -> int:
    """The forbidden zone that the unit is in, or NONE. A zone's edges are allowed."""
    for zone in range(unit.zone_count):
        load = unit.power_mw if zone_is_in_power(tables, unit, zone) else unit.discharge_m3s
        low, high = zone_edge(tables, unit, zone, ZONE_LOW), zone_edge(tables, unit, zone, ZONE_HIGH)
        if low + TOLERANCE * math.fabs(low) < load < high * (1.0 - TOLERANCE):
            return zone
    return NONE


@compiled
def can_pass_zone(tables: Floats, unit: Unit, zone: int) -> bool:
    narrow_discharges(tables, unit)
    top = unit.high_mw if zone_is_in_power(tables, unit, zone) else unit.high_m3s
    return zone_edge(tables, unit, zone, ZONE_HIGH) <= top
