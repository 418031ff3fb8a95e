"""How each mode shares its demand among the running units, at their present heads."""

from hydrology.engine.kernel.curves import between, clamp, lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.linking import UNLINKED
from hydrology.engine.kernel.records import Floats, Records
from plants.engine.kernel.envelope import (
    cap_range,
    find_range,
    narrow_discharges,
    start_range_at_optimum,
    unit_discharge,
    unit_power,
)
from plants.engine.kernel.layout import Mode, Plant, Unit


@compiled
def follows_inflow(plant: Plant) -> bool:
    return plant.mode == Mode.RUN_OF_RIVER or plant.mode == Mode.RUN_OF_RIVER_OPTIMUM


@compiled
def runs_at_optimum(plant: Plant) -> bool:
    return plant.mode == Mode.DAILY_ENERGY or plant.mode == Mode.RUN_OF_RIVER_OPTIMUM


@compiled
def is_ordered_by_discharge(plant: Plant) -> bool:
    return follows_inflow(plant) or plant.mode == Mode.UNIT_DISCHARGE


@compiled
def has_unit_orders(plant: Plant) -> bool:
    return plant.mode == Mode.SHARED_POWER or plant.mode >= Mode.UNIT_POWER


@compiled
def shares_equally(plant: Plant) -> bool:
    return not (has_unit_orders(plant) or runs_at_optimum(plant))


@compiled
def share_load(tables: Floats, plant: Plant, units: Records[Unit]) -> None:
    """Give every unit its discharge and power, and the plant their totals."""
    idle_m3s = _find_ranges(tables, plant, units)
    if plant.mode == Mode.DAILY_ENERGY:
        _share_from_optimum(units, plant.demand)
    elif follows_inflow(plant):
        _share_equally(units, plant.demand - idle_m3s, False)
    elif not has_unit_orders(plant):
        _share_equally(units, plant.demand, True)
    _meet_targets(tables, plant, units)
    plant.running_m3s += idle_m3s

    plant.duty = 1.0
    if plant.mode <= Mode.DAILY_ENERGY_AT_POWER and plant.running_mw > plant.mean_demand_mw:
        plant.duty = plant.mean_demand_mw / plant.running_mw  # Vukosavić et al., eq. 9
    switching_m3s = 0.0
    if plant.dispatcher != UNLINKED:
        for unit in units:
            switching_m3s += unit.on_m3s if unit.running else unit.off_m3s
        if plant.running_m3s > 0.0:
            plant.duty = clamp((plant.most_mean_m3s - switching_m3s) / plant.running_m3s, 0.0, 1.0)
    plant.mean_m3s = plant.duty * plant.running_m3s + switching_m3s
    if plant.duty < 1.0:
        for unit in units:
            plant.mean_m3s += (1.0 - plant.duty) * resting_discharge(tables, plant, unit)


@compiled
def resting_discharge(tables: Floats, plant: Plant, unit: Unit) -> float:
    """A unit's discharge, in m³/s, in the part of a step for which the plant does not generate."""
    return lookup(tables, unit.idle_discharge, plant.still_head_m) if unit.idles else 0.0


@compiled
def _mirrors(unit: Unit, previous: Unit) -> bool:
    """Whether the unit is in the same state as the one before it, which saves working it out twice."""
    return (
        unit.same_as_previous
        and previous.running
        and unit.net_head_m == previous.net_head_m
        and unit.below_zone == previous.below_zone
        and unit.above_zone == previous.above_zone
        and unit.is_pinned == previous.is_pinned
    )


@compiled
def _copy_range(unit: Unit, twin: Unit) -> None:
    unit.row, unit.row_share, unit.has_range = twin.row, twin.row_share, twin.has_range
    unit.grid_low_m3s, unit.grid_span_m3s = twin.grid_low_m3s, twin.grid_span_m3s
    unit.low_m3s, unit.high_m3s, unit.low_mw, unit.high_mw = twin.low_m3s, twin.high_m3s, twin.low_mw, twin.high_mw
    unit.low_flow_mw, unit.high_flow_mw = twin.low_flow_mw, twin.high_flow_mw


@compiled
def _find_ranges(tables: Floats, plant: Plant, units: Records[Unit]) -> float:
    """Find what each running unit may do in this mode. Returns the idling units' total discharge."""
    idle_m3s = 0.0
    for index in range(len(units)):
        unit = units[index]
        if not unit.running:
            unit.power_mw = 0.0
            unit.discharge_m3s = lookup(tables, unit.idle_discharge, unit.net_head_m) if unit.idles else 0.0
            idle_m3s += unit.discharge_m3s
        elif index > 0 and plant.mode != Mode.UNIT_DISCHARGE and _mirrors(unit, units[index - 1]):
            _copy_range(unit, units[index - 1])
        else:
            find_range(tables, plant, unit)
            at_optimum = unit.has_optimum and (runs_at_optimum(plant) or unit.is_pinned)
            if at_optimum or is_ordered_by_discharge(plant):
                narrow_discharges(tables, unit)
            if at_optimum:
                start_range_at_optimum(tables, unit)
                if plant.mode != Mode.DAILY_ENERGY:
                    cap_range(tables, unit, 0.0)
    return idle_m3s


@compiled
def _share_from_optimum(units: Records[Unit], mean_power_mw: float) -> None:
    """Stay at the optimum, or take every unit the same part of the way to its maximum (eqs. 7 and 8)."""
    optimum_mw = maximum_mw = 0.0
    for unit in units:
        if unit.running:
            optimum_mw += unit.low_mw
            maximum_mw += unit.high_mw
    part = clamp((mean_power_mw - optimum_mw) / (maximum_mw - optimum_mw), 0.0, 1.0) if maximum_mw > optimum_mw else 0.0
    for unit in units:
        if unit.running:
            unit.target = between(unit.low_mw, unit.high_mw, part)


@compiled
def _share_equally(units: Records[Unit], total: float, of_power: bool) -> None:
    """Give each running unit its order and an equal share of the rest (eq. 13).

    One that meets a limit stays there, and the others make it up.
    """
    free = 0
    for unit in units:
        unit.share_is_fixed = not unit.running
        free += unit.running
        total -= unit.order if unit.running else 0.0
    while free > 0:
        even = total / free
        excess = 0.0
        for unit in units:
            if not unit.share_is_fixed:
                low, high = (unit.low_mw, unit.high_mw) if of_power else (unit.low_m3s, unit.high_m3s)
                unit.target = clamp(unit.order + even, low, high)
                excess += unit.target - (unit.order + even)
        if not abs(excess) > 0.0:
            return
        # If the limits add load, the even share must fall, so the units on their minimum stay on it; and conversely.
        for unit in units:
            due = unit.order + even
            if not unit.share_is_fixed and (unit.target > due if excess > 0.0 else unit.target < due):
                unit.share_is_fixed = True
                total -= unit.target - unit.order
                free -= 1


@compiled
def _meet_targets(tables: Floats, plant: Plant, units: Records[Unit]) -> None:
    plant.running_m3s = plant.running_mw = 0.0
    plant.running_count = 0
    for index in range(len(units)):
        unit = units[index]
        if not unit.running:
            continue
        if index > 0 and _mirrors(unit, units[index - 1]) and unit.target == units[index - 1].target:
            unit.discharge_m3s, unit.power_mw = units[index - 1].discharge_m3s, units[index - 1].power_mw
        elif is_ordered_by_discharge(plant):
            unit.discharge_m3s = clamp(unit.target, unit.low_m3s, unit.high_m3s)
            unit.power_mw = unit_power(tables, unit, unit.discharge_m3s)
        else:
            unit.power_mw = clamp(unit.target, unit.low_mw, unit.high_mw)
            unit.discharge_m3s = unit_discharge(tables, unit, unit.power_mw)
        plant.running_m3s += unit.discharge_m3s
        plant.running_mw += unit.power_mw
        plant.running_count += unit.power_mw > 0.0
