"""Pumps that follow a schedule. Discharges and powers are positive here; the results show them as negative."""

import math

from hydrology.engine.kernel.curves import between, lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import NONE, Floats, Records
from plants.engine.kernel.conduits import head_lost, pass_flow_upstream
from plants.engine.kernel.generator import motor_power
from plants.engine.kernel.heads import site_head
from plants.engine.kernel.layout import TOLERANCE, Mode, Pump, Reason, Site
from plants.engine.kernel.turbine import hydraulic_power

_MOST_ITERATIONS = 200
_FLOW_TOLERANCE = 1e-12


@compiled
def run_pumps(site: Site, pumps: Records[Pump], order_mw: float, most_m3s: float, limit: int) -> None:
    """Carry out the pumps' own orders, or share `order_mw` among them. `limit` is the reason behind `most_m3s`."""
    plant = site.plant
    if plant.mode == Mode.UNIFORM_POWER:
        _share_power(site, pumps, order_mw, most_m3s, limit)
        return
    for pump in pumps:
        pump.running = pump.available and pump.order > 0.0
    _settle(site, pumps, 0.0, most_m3s, limit)
    for pump in pumps:
        if pump.order > 0.0 and not pump.available:
            plant.pump_reasons |= Reason.OUTAGE


@compiled
def _share_power(site: Site, pumps: Records[Pump], order_mw: float, most_m3s: float, limit: int) -> None:
    """Run the fewest pumps, in their order, that come nearest to the power."""
    plant = site.plant
    best_count, best_mw, reasons = 0, 0.0, 0
    for count in range(1, len(pumps) + 1):
        _run_first(site, pumps, count, order_mw, most_m3s, limit)
        if plant.pump_mw >= order_mw * (1.0 - TOLERANCE):
            plant.pump_reasons = 0
            return
        reasons = plant.pump_reasons | (reasons & Reason.OUTAGE) | (0 if pumps[count - 1].available else Reason.OUTAGE)
        if plant.pump_mw > best_mw * (1.0 + TOLERANCE):
            best_count, best_mw = count, plant.pump_mw
    _run_first(site, pumps, best_count, order_mw, most_m3s, limit)
    plant.pump_reasons |= reasons


@compiled
def _run_first(site: Site, pumps: Records[Pump], count: int, order_mw: float, most_m3s: float, limit: int) -> None:
    for index in range(len(pumps)):
        pumps[index].running = index < count and pumps[index].available
    _settle(site, pumps, order_mw, most_m3s, limit)


@compiled
def _settle(site: Site, pumps: Records[Pump], order_mw: float, most_m3s: float, limit: int) -> None:
    """Iterate heads and discharges. A pump that cannot run stops, the last first, and the others settle again."""
    plant = site.plant
    stopped_for = 0
    while True:
        for pump in pumps:
            pump.discharge_m3s = 0.0
        for _ in range(_MOST_ITERATIONS):
            _update_heads(site, pumps)
            change_m3s = _load(site, pumps, order_mw, most_m3s, limit)
            plant.pumps_settled = change_m3s <= _FLOW_TOLERANCE * plant.pump_m3s
            if plant.pumps_settled:
                break
        reason = _stop_a_pump(pumps)
        if reason == 0:
            break
        stopped_for |= limit if reason == Reason.MINIMUM_LOAD and plant.pump_reasons & limit else reason
    plant.pump_reasons |= stopped_for


@compiled
def _update_heads(site: Site, pumps: Records[Pump]) -> None:
    """A pump lifts against the gross head and the conduits' losses."""
    for conduit in site.conduits:
        conduit.discharge_m3s = 0.0
    total_m3s = 0.0
    for pump in pumps:
        total_m3s += pump.discharge_m3s
        if pump.conduit != NONE:
            site.conduits[pump.conduit].discharge_m3s += pump.discharge_m3s
    pass_flow_upstream(site.conduits)
    site.plant.pump_head_m = site_head(site, -total_m3s, -total_m3s)
    for pump in pumps:
        pump.head_m = site.plant.pump_head_m + head_lost(site.conduits, pump.conduit)


@compiled
def _power(tables: Floats, pump: Pump, discharge_m3s: float) -> float:
    """At the motor's terminals, in MW."""
    shaft_mw = hydraulic_power(max(pump.head_m, 0.0), discharge_m3s) / pump.efficiency
    return motor_power(tables, pump.motor, shaft_mw)


@compiled
def _discharge(tables: Floats, pump: Pump, power_mw: float) -> float:
    if pump.head_m <= 0.0 or math.isinf(power_mw):
        return math.inf
    return power_mw * lookup(tables, pump.motor, power_mw) * pump.efficiency / hydraulic_power(pump.head_m, 1.0)


@compiled
def _load(site: Site, pumps: Records[Pump], order_mw: float, most_m3s: float, limit: int) -> float:
    """Move each pump toward its order at the present heads. Returns the largest change of discharge asked for."""
    tables, plant = site.tables, site.plant
    for pump in pumps:
        pump.high_m3s = min(pump.max_discharge_m3s, _discharge(tables, pump, pump.max_power_mw))
    if plant.mode == Mode.UNIFORM_POWER:
        _order_equally(tables, pumps, order_mw)
    plant.pump_m3s = plant.pump_mw = change_m3s = 0.0
    plant.pump_reasons, left_m3s = 0, most_m3s
    for pump in pumps:
        if not pump.running:
            pump.power_mw = 0.0
            continue
        wanted_m3s = pump.order if plant.mode == Mode.UNIT_DISCHARGE else _discharge(tables, pump, pump.order)
        if left_m3s < min(wanted_m3s, pump.high_m3s):
            plant.pump_reasons |= limit
        elif pump.high_m3s < wanted_m3s * (1.0 - TOLERANCE):
            plant.pump_reasons |= Reason.CAPACITY
        flow_m3s = min(wanted_m3s, pump.high_m3s, left_m3s)
        left_m3s -= flow_m3s
        change_m3s = max(change_m3s, abs(flow_m3s - pump.discharge_m3s))
        # More flow means more loss and so less flow for the same power: heavy losses need shorter moves.
        losses = max(0.0, 1.0 - plant.pump_head_m / pump.head_m) if pump.head_m > 0.0 else 0.0
        is_exact = plant.mode == Mode.UNIT_DISCHARGE and flow_m3s == wanted_m3s
        pump.discharge_m3s = flow_m3s if is_exact else between(pump.discharge_m3s, flow_m3s, 1.0 / (1.0 + 2.0 * losses))
        pump.power_mw = _power(tables, pump, pump.discharge_m3s)
        plant.pump_m3s += pump.discharge_m3s
        plant.pump_mw += pump.power_mw
    return change_m3s


@compiled
def _order_equally(tables: Floats, pumps: Records[Pump], order_mw: float) -> None:
    """Order each running pump the same power; those that can take more make up for those that cannot."""
    even_mw = 0.0
    for _ in range(len(pumps)):
        left_mw, free = order_mw, 0
        for pump in pumps:
            high_mw = _power(tables, pump, pump.high_m3s)
            if pump.running and high_mw <= even_mw:
                left_mw -= high_mw
            else:
                free += pump.running
        if free > 0:
            even_mw = left_mw / free
    for pump in pumps:
        pump.order = even_mw


@compiled
def _stop_a_pump(pumps: Records[Pump]) -> int:
    for index in range(len(pumps) - 1, -1, -1):
        pump = pumps[index]
        if pump.running and (pump.head_m <= 0.0 or pump.discharge_m3s < pump.min_discharge_m3s * (1.0 - TOLERANCE)):
            pump.running = False
            return Reason.HEAD.value if pump.head_m <= 0.0 else Reason.MINIMUM_LOAD.value
    return 0
