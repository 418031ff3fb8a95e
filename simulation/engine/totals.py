"""What the plants and units did over a whole run."""

from typing import TypedDict

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from simulation.engine.arrays import Arrays
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import PlantOutput, UnitOutput
from simulation.engine.readout import demand


class UnitTotals(TypedDict):
    energy_mwh: float
    water_hm3: float
    specific_consumption_m3_kwh: float | None
    hours_running: float
    starts: int


class PlantTotals(TypedDict):
    reservoir: str
    mode: str
    energy_mwh: float
    water_hm3: float
    specific_consumption_m3_kwh: float | None
    fulfilment: float | None  # None in the modes that ask nothing
    units: dict[str, UnitTotals]


def plant_totals(inputs: Inputs, arrays: Arrays, columns: dict[str, Floats], name: str) -> PlantTotals:
    plant = inputs.model.plants[name]
    energy_mwh, water_hm3 = (float(columns[f"{name}.{quantity}"].sum()) for quantity in ("energy_mwh", "water_hm3"))
    fulfilment = None
    if asked := demand(inputs, name):
        weights = asked[1] * (1.0 if asked[0] == "energy_mwh" else arrays.timeline.step_s)
        fulfilment = float(np.average(columns[f"{name}.fulfilment"], weights=weights)) if weights.any() else 1.0
    return PlantTotals(
        reservoir=plant.reservoir,
        mode=inputs.scenario.operation[name].mode,
        energy_mwh=energy_mwh,
        water_hm3=water_hm3,
        specific_consumption_m3_kwh=_consumption(water_hm3, energy_mwh),
        fulfilment=fulfilment,
        units={unit: _unit_totals(arrays, name, f"{name}.{unit}") for unit in plant.each_unit},
    )


def _unit_totals(arrays: Arrays, plant: str, name: str) -> UnitTotals:
    """A unit starts when it takes load after a rest, however short; the run's first step has nothing before it."""
    piece_s, power_mw = arrays.timeline.piece_s, arrays.output(name, UnitOutput.POWER_MW)
    loaded = power_mw > 0
    duty = arrays.output(plant, PlantOutput.DUTY) * loaded
    energy_mwh = float(np.sum(power_mw * piece_s)) / HOUR_S
    water_hm3 = float(np.sum(arrays.output(name, UnitOutput.DISCHARGE_M3S) * piece_s)) / HM3
    return UnitTotals(
        energy_mwh=energy_mwh,
        water_hm3=water_hm3,
        specific_consumption_m3_kwh=_consumption(water_hm3, energy_mwh),
        hours_running=float(np.sum(duty * piece_s)) / HOUR_S,
        starts=int(np.count_nonzero(loaded[1:] & (duty[:-1] < 1 - 1e-9))),
    )


def _consumption(water_hm3: float, energy_mwh: float) -> float | None:
    return 1000 * water_hm3 / energy_mwh if energy_mwh > 0 else None


def revenue_eur(inputs: Inputs, columns: dict[str, Floats], totals: dict[str, PlantTotals]) -> float | None:
    """Energy at each step's mean price, less the cost of starts. None where the scenario has no prices."""
    if (prices := inputs.series.get(("price_eur_mwh",))) is None:
        return None
    revenue = 0.0
    for name, plant in inputs.model.plants.items():
        revenue += float(np.sum(prices * columns[f"{name}.energy_mwh"]))
        revenue -= sum(
            unit.start_cost_eur * totals[name]["units"][key]["starts"] for key, unit in plant.each_unit.items()
        )
    return revenue
