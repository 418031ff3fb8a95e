"""Turns the kernel's outputs into the result columns, with a value for each of the scenario's steps."""

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from plants.engine.kernel.layout import TOLERANCE, Mode
from simulation.engine.arrays import Arrays
from simulation.engine.columns import DEMANDS
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import PlantOutput, PoolOutput, UnitOutput

SHORT = 10 * TOLERANCE
"""A demand is short once it is missed by more than this share. The kernel's own slack lies within it."""


def read_columns(inputs: Inputs, arrays: Arrays) -> dict[str, Floats]:
    hours = arrays.timeline.step_s / HOUR_S
    elements = {name: _reservoir(arrays, name) for name in inputs.model.reservoirs}
    for name, plant in inputs.model.plants.items():
        elements[name] = _plant(inputs, arrays, name, hours)
        elements |= {f"{name}.{unit}": _unit(arrays, f"{name}.{unit}", hours) for unit in plant.each_unit}
    return {f"{name}.{quantity}": values for name, own in elements.items() for quantity, values in own.items()}


def _reservoir(arrays: Arrays, name: str) -> dict[str, Floats]:
    timeline = arrays.timeline
    spill_m3s = timeline.mean(
        arrays.output(name, PoolOutput.RELEASE_M3S) + arrays.output(name, PoolOutput.OVERFLOW_M3S)
    )
    return {
        "level_m": timeline.last(arrays.output(name, PoolOutput.LEVEL_M)),
        "volume_hm3": timeline.last(arrays.output(name, PoolOutput.VOLUME_M3)) / HM3,
        "inflow_m3s": timeline.mean(arrays.output(name, PoolOutput.INFLOW_M3S)),
        "spill_m3s": spill_m3s,
        "outflow_m3s": spill_m3s + timeline.mean(arrays.output(name, PoolOutput.DRAW_M3S)),
    }


def _plant(inputs: Inputs, arrays: Arrays, name: str, hours: Floats) -> dict[str, Floats]:
    timeline, duty = arrays.timeline, arrays.output(name, PlantOutput.DUTY)
    running_mw = arrays.output(name, PlantOutput.RUNNING_MW)
    discharge_m3s, power_mw = (
        timeline.mean(arrays.output(name, PlantOutput.DISCHARGE_M3S)),
        timeline.mean(running_mw * duty),
    )
    hours_running, energy_mwh = timeline.mean(duty) * hours, power_mw * hours
    columns = {
        "discharge_m3s": discharge_m3s,
        "power_mw": power_mw,
        "energy_mwh": energy_mwh,
        "units_running": timeline.fold(np.maximum, arrays.output(name, PlantOutput.UNITS_RUNNING)),
        "hours_running": hours_running,
        "fulfilment": np.ones(len(hours)),
        "specific_consumption_m3_kwh": _ratio(3.6 * discharge_m3s, power_mw, np.nan),
        "water_hm3": discharge_m3s * hours * (HOUR_S / HM3),
        "running_power_mw": _ratio(energy_mwh, hours_running, 0.0) if timeline.is_cut else running_mw,
        "gross_head_m": timeline.mean(arrays.output(name, PlantOutput.GROSS_HEAD_M)),
        "tailwater_m": timeline.mean(arrays.output(name, PlantOutput.TAILWATER_M)),
    }
    if asked := demand(inputs, name):
        quantity, values = asked
        fulfilment = _ratio(columns[quantity], values, 1.0)
        fulfilment[fulfilment >= 1 - SHORT] = 1.0
        columns |= {"fulfilment": fulfilment, DEMANDS[quantity]: values}
    return columns


def _unit(arrays: Arrays, name: str, hours: Floats) -> dict[str, Floats]:
    power_mw = arrays.timeline.mean(arrays.output(name, UnitOutput.POWER_MW))
    return {
        "discharge_m3s": arrays.timeline.mean(arrays.output(name, UnitOutput.DISCHARGE_M3S)),
        "power_mw": power_mw,
        "energy_mwh": power_mw * hours,
        "net_head_m": arrays.timeline.mean(arrays.output(name, UnitOutput.NET_HEAD_M)),
    }


def demand(inputs: Inputs, name: str) -> tuple[str, Floats] | None:
    """The quantity that a plant's mode asks for and how much of it, at the threshold. Modes 5 and 6 ask nothing."""
    for quantity in ("energy_mwh", "power_mw"):
        if ("operation", name, quantity) in inputs.series:
            return quantity, inputs.series["operation", name, quantity]
    mode = inputs.scenario.operation[name].code
    if mode < Mode.UNIT_POWER:
        return None
    quantity = "power_mw" if mode == Mode.UNIT_POWER else "discharge_m3s"
    total = sum(unit_orders(inputs, name, quantity).values(), np.zeros(len(inputs.clock)))
    return quantity, total * (inputs.model.plants[name].output_share if mode == Mode.UNIT_POWER else 1.0)


def unit_orders(inputs: Inputs, name: str, quantity: str) -> dict[str, Floats]:
    paths = {unit: ("operation", name, quantity, unit) for unit in inputs.model.plants[name].each_unit}
    return {unit: inputs.series[path] for unit, path in paths.items() if path in inputs.series}


def _ratio(part: Floats, whole: Floats, otherwise: float) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.full(len(part), otherwise), where=whole > 0))
