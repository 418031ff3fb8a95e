"""The result columns of plants and units, and what was asked of them."""

from dataclasses import dataclass

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from plants.engine.kernel.layout import TOLERANCE, Mode
from plants.engine.spec import Plant, extremes
from simulation.engine.arrays import Arrays
from simulation.engine.columns import DEMANDS
from simulation.engine.dispatch.periods import Periods
from simulation.engine.dispatch.readout import dispatch_columns
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import PlantOutput, UnitOutput
from simulation.engine.reserves import plant_reserves, unit_reserves

SHORT = 10 * TOLERANCE
"""A demand is short once it is missed by more than this share. The kernel's own slack lies within it."""


@dataclass(frozen=True)
class Demand:
    """What a plant's mode asks for, at the threshold. Both directions are counted positive."""

    quantity: str
    generating: Floats
    pumping: Floats | None = None  # None for a plant without pumps
    periods: Periods | None = None  # where it is due by the end of each, and not in every step

    def evened(self, done: Floats) -> Floats:
        return self.periods.mean(done) if self.periods else done

    @property
    def both(self) -> Floats:
        return self.generating if self.pumping is None else self.generating + self.pumping


def demand(inputs: Inputs, name: str) -> Demand | None:
    """None in the modes that follow the water."""
    plant, mode = inputs.elements.plants[name], inputs.scenario.operation[name].code
    if ("operation", name, "volume_hm3") in inputs.series:
        periods = Periods.of(inputs, name)
        return Demand("discharge_m3s", periods.due_m3s, periods=periods)
    quantity, share = ("discharge_m3s", 1.0) if mode == Mode.UNIT_DISCHARGE else ("power_mw", plant.output_share)
    if mode >= Mode.UNIT_POWER:
        orders = list(unit_orders(inputs, name, quantity).values())
    elif given := [key for key in ("energy_mwh", "power_mw") if ("operation", name, key) in inputs.series]:
        quantity, share, orders = given[0], 1.0, [inputs.series["operation", name, given[0]]]
        if not plant.pumps:
            return Demand(quantity, orders[0])
    else:
        return None
    none = np.zeros(len(inputs.clock))
    generating = sum((np.maximum(order, 0.0) for order in orders), none) * share
    pumping = sum((np.maximum(-order, 0.0) for order in orders), none) / share if plant.pumps else None
    return Demand(quantity, generating, pumping)


def unit_orders(inputs: Inputs, name: str, quantity: str) -> dict[str, Floats]:
    paths = {unit: ("operation", name, quantity, unit) for unit in inputs.elements.plants[name].each_unit}
    return {unit: inputs.series[path] for unit, path in paths.items() if path in inputs.series}


def delivered(arrays: Arrays, name: str, quantity: str, *, pumping: bool) -> Floats:
    """What the turbines, or the pumps, did of a demand's quantity."""
    if quantity == "discharge_m3s":
        return arrays.mean(name, PlantOutput.PUMP_M3S if pumping else PlantOutput.DISCHARGE_M3S)
    if pumping:
        power_mw = arrays.mean(name, PlantOutput.PUMP_MW)
    else:
        power_mw = arrays.timeline.mean(
            arrays.output(name, PlantOutput.RUNNING_MW) * arrays.output(name, PlantOutput.DUTY)
        )
    return power_mw * (arrays.timeline.step_s / HOUR_S) if quantity == "energy_mwh" else power_mw


def fulfilment(given: Floats, wanted: Floats) -> Floats:
    share = _ratio(given, wanted, 1.0)
    share[share >= 1 - SHORT] = 1.0
    return share


def plant_and_unit_columns(arrays: Arrays, name: str) -> dict[str, dict[str, Floats]]:
    plant = arrays.inputs.elements.plants[name]
    reserves = {f"{name}.{key}": unit_reserves(arrays, name, key) for key in plant.each_unit}
    whole = _plant_columns(arrays, name) | plant_reserves(plant.output_share, list(reserves.values()))
    units = {unit: _unit_columns(arrays, unit) | own for unit, own in reserves.items()}
    return {name: whole | dispatch_columns(arrays, name)} | units


def _plant_columns(arrays: Arrays, name: str) -> dict[str, Floats]:
    timeline, duty = arrays.timeline, arrays.output(name, PlantOutput.DUTY)
    hours, running_mw = timeline.step_s / HOUR_S, arrays.output(name, PlantOutput.RUNNING_MW)
    discharge_m3s, power_mw = arrays.mean(name, PlantOutput.DISCHARGE_M3S), timeline.mean(running_mw * duty)
    consumption, done = (
        _ratio(3.6 * discharge_m3s, power_mw, np.nan),
        {"discharge_m3s": discharge_m3s, "power_mw": power_mw},
    )
    pumping = {}
    if arrays.inputs.elements.plants[name].pumps:
        pump_m3s, pump_mw = arrays.mean(name, PlantOutput.PUMP_M3S), arrays.mean(name, PlantOutput.PUMP_MW)
        pumping = {"turbine_m3s": discharge_m3s, "pump_m3s": -pump_m3s, "pumping_mwh": pump_mw * hours}
        done = {"discharge_m3s": discharge_m3s + pump_m3s, "power_mw": power_mw + pump_mw}
        discharge_m3s, power_mw = discharge_m3s - pump_m3s, power_mw - pump_mw
        duty = np.maximum(duty, arrays.output(name, PlantOutput.PUMP_M3S) > 0)
        running_mw = running_mw - arrays.output(name, PlantOutput.PUMP_MW)
    hours_running, energy_mwh = timeline.mean(duty) * hours, power_mw * hours
    columns = {
        "discharge_m3s": discharge_m3s,
        "power_mw": power_mw,
        "energy_mwh": energy_mwh,
        "units_running": timeline.fold(np.maximum, arrays.output(name, PlantOutput.UNITS_RUNNING)),
        "hours_running": hours_running,
        "fulfilment": np.broadcast_to(1.0, len(hours)),
        "specific_consumption_m3_kwh": consumption,
        "water_hm3": discharge_m3s * (timeline.step_s / HM3),
        "running_power_mw": _ratio(energy_mwh, hours_running, 0.0) if timeline.is_cut else running_mw,
        "gross_head_m": arrays.mean(name, PlantOutput.GROSS_HEAD_M),
        "tailwater_m": arrays.mean(name, PlantOutput.TAILWATER_M),
    } | pumping
    if asked := demand(arrays.inputs, name):
        columns["fulfilment"] = fulfilment(asked.evened(done.get(asked.quantity, energy_mwh)), asked.both)
        columns[DEMANDS[asked.quantity]] = (
            asked.generating if asked.pumping is None else asked.generating - asked.pumping
        )
    if (target_m := arrays.inputs.series.get(("operation", name, "level_m"))) is not None:
        columns["target_level_m"] = target_m
    return columns


def _unit_columns(arrays: Arrays, name: str) -> dict[str, Floats]:
    power_mw = arrays.mean(name, UnitOutput.POWER_MW)
    is_hourly = arrays.inputs.clock.step.longest_s == HOUR_S and not arrays.inputs.clock.ends_early
    return {
        "discharge_m3s": arrays.mean(name, UnitOutput.DISCHARGE_M3S),
        "power_mw": power_mw,
        "energy_mwh": power_mw if is_hourly else power_mw * (arrays.timeline.step_s / HOUR_S),
        "net_head_m": arrays.mean(name, UnitOutput.NET_HEAD_M),
    }


def spilled_energy_mwh(arrays: Arrays, plants: list[str], spill_m3s: Floats) -> Floats:
    """At the yield of the reservoir's best plant: its own in that step, or its best at that head while it rests."""
    energy_mwh, steps = np.zeros(len(spill_m3s)), np.flatnonzero(spill_m3s > 0)
    for name in plants if steps.size else ():
        power_mw = delivered(arrays, name, "power_mw", pumping=False)[steps]
        rests = power_mw <= 0
        yields = _ratio(power_mw, arrays.mean(name, PlantOutput.DISCHARGE_M3S)[steps], 0.0)
        heads_m = np.maximum(arrays.mean(name, PlantOutput.GROSS_HEAD_M)[steps[rests]], 0.0)
        yields[rests] = _best_mw_per_m3s(arrays.inputs.elements.plants[name], heads_m)
        energy_mwh[steps] = np.maximum(
            energy_mwh[steps], yields * spill_m3s[steps] * arrays.timeline.step_s[steps] / HOUR_S
        )
    return energy_mwh


def _best_mw_per_m3s(plant: Plant, head_m: Floats) -> Floats:
    units = (unit for unit in plant.units.values() if unit.has_turbine)
    yields = [unit.grid.best_mw_per_m3s(head_m) * extremes(unit.generator_efficiency)[1] for unit in units]
    return np.asarray(np.max(yields, axis=0) * plant.output_share)


def _ratio(part: Floats, whole: Floats, otherwise: float) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.full(len(part), otherwise), where=whole > 0))
