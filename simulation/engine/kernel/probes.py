"""Reads the simulator's own turbines, pumps and tailwaters at many points at once."""

import math
from typing import NamedTuple

from hydrology.engine.kernel.curves import between
from hydrology.engine.kernel.head import tailwater
from hydrology.engine.kernel.jit import compiled, entry_point
from hydrology.engine.kernel.pools import Intake
from hydrology.engine.kernel.records import Floats, Records
from plants.engine.kernel.conduits import conduit_loss
from plants.engine.kernel.envelope import find_range, head_is_allowed, narrow_discharges, unit_power
from plants.engine.kernel.layout import Plant, Pump, Unit
from plants.engine.kernel.pumps import _discharge as pump_discharge
from plants.engine.kernel.pumps import _power as pump_power
from plants.engine.kernel.turbine import find_row

_MOST_TRIES = 100


class Probe(NamedTuple):
    """A row for each step. A position runs from 0 at the machine's least discharge to 1 at its most."""

    k_s2m5: float  # of the conduits that the machine has to itself
    least_share: float  # of its most discharge, that it takes whenever it runs
    ceiling_m3s: float
    gross_head_m: Floats
    inlet_head_m: Floats  # at the head of its own conduits
    positions: Floats
    discharge_m3s: Floats  # these two are filled in, with NaN where it cannot run
    power_mw: Floats


@compiled
def _can_run(tables: Floats, plant: Plant, unit: Unit, probe: Probe, step: int, discharge_m3s: float) -> bool:
    """Sets the unit's range at the head that a discharge leaves it."""
    plant.gross_head_m = probe.gross_head_m[step]
    unit.net_head_m = probe.inlet_head_m[step] - conduit_loss(probe.k_s2m5, discharge_m3s)
    find_range(tables, plant, unit)
    narrow_discharges(tables, unit)
    return unit.has_range and head_is_allowed(tables, unit, plant.gross_head_m)


@compiled
def _range(tables: Floats, plant: Plant, unit: Unit, probe: Probe, step: int) -> tuple[float, float]:
    """Each end is found at its own head. Once a third of the head is lost, more water gives less power."""
    most_m3s = min(probe.ceiling_m3s, math.sqrt(max(probe.inlet_head_m[step], 1e-9) / (3.0 * probe.k_s2m5)))
    low_m3s = high_m3s = 0.0
    low_runs = high_runs = False
    for _ in range(_MOST_TRIES):
        before_m3s = low_m3s + high_m3s
        low_runs = _can_run(tables, plant, unit, probe, step, low_m3s)
        low_m3s = min(unit.low_m3s, most_m3s)
        high_runs = _can_run(tables, plant, unit, probe, step, high_m3s)
        high_m3s = min(unit.high_m3s, most_m3s)
        if probe.k_s2m5 == 0.0 or abs(low_m3s + high_m3s - before_m3s) <= 1e-13 * high_m3s:
            break
    if low_runs == high_runs:
        return (low_m3s, high_m3s) if low_runs else (math.nan, math.nan)
    good_m3s, bad_m3s = (low_m3s, high_m3s) if low_runs else (high_m3s, low_m3s)
    for _ in range(45):
        middle_m3s = (good_m3s + bad_m3s) / 2.0
        if _can_run(tables, plant, unit, probe, step, middle_m3s):
            good_m3s = middle_m3s
        else:
            bad_m3s = middle_m3s
    return (low_m3s, good_m3s) if low_runs else (good_m3s, high_m3s)


@entry_point
def trace_turbine(tables: Floats, plants: Records[Plant], units: Records[Unit], probe: Probe) -> None:
    """Of the first of the plants and units, between the zones that the unit's record names."""
    plant, unit = plants[0], units[0]
    for step in range(len(probe.positions)):
        low_m3s, high_m3s = _range(tables, plant, unit, probe, step)
        low_m3s = max(low_m3s, probe.least_share * high_m3s)
        for point in range(probe.positions.shape[1]):
            flow_m3s = power_mw = math.nan
            if low_m3s <= high_m3s * (1.0 + 1e-9):
                flow_m3s = between(low_m3s, high_m3s, probe.positions[step, point])
                unit.net_head_m = probe.inlet_head_m[step] - conduit_loss(probe.k_s2m5, flow_m3s)
                find_row(tables, unit, plant.gross_head_m)
                power_mw = unit_power(tables, unit, flow_m3s)
            probe.discharge_m3s[step, point], probe.power_mw[step, point] = flow_m3s, power_mw


@entry_point
def trace_pump(tables: Floats, pumps: Records[Pump], probe: Probe) -> None:
    pump = pumps[0]
    for step in range(len(probe.positions)):
        high_m3s = pump.max_discharge_m3s
        for _ in range(_MOST_TRIES if probe.k_s2m5 > 0.0 else 1):
            pump.head_m = probe.inlet_head_m[step] + conduit_loss(probe.k_s2m5, high_m3s)
            high_m3s = min(pump.max_discharge_m3s, pump_discharge(tables, pump, pump.max_power_mw))
        low_m3s = max(pump.min_discharge_m3s, probe.least_share * high_m3s)
        runs = low_m3s <= high_m3s and probe.inlet_head_m[step] > 0.0
        for point in range(probe.positions.shape[1]):
            flow_m3s = between(low_m3s, high_m3s, probe.positions[step, point]) if runs else math.nan
            pump.head_m = probe.inlet_head_m[step] + conduit_loss(probe.k_s2m5, flow_m3s)
            probe.discharge_m3s[step, point] = flow_m3s
            probe.power_mw[step, point] = pump_power(tables, pump, flow_m3s) if runs else math.nan


@entry_point
def trace_tailwater(tables: Floats, intakes: Records[Intake], below_m: Floats, flows_m3s: Floats, out: Floats) -> None:
    for step in range(len(below_m)):
        intakes[0].pool_below_m = below_m[step]
        for point in range(flows_m3s.shape[1]):
            out[step, point] = tailwater(tables, intakes[0], max(flows_m3s[step, point], 0.0))
