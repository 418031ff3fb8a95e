"""What the plants, units and users did over a whole run."""

from typing import TypedDict

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from simulation.engine.balance import Ledger
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import PlantOutput, UnitOutput
from simulation.engine.plant_readout import demand


class Work(TypedDict):
    """Energy and water are net of pumping. Specific consumption is that of generating alone."""

    energy_mwh: float
    water_hm3: float
    pumping_mwh: float
    pumped_hm3: float
    specific_consumption_m3_kwh: float | None


class UnitTotals(Work):
    hours_running: float
    starts: int


class PlantTotals(Work):
    reservoir: str
    mode: str
    fulfilment: float | None  # None in the modes that ask nothing
    units: dict[str, UnitTotals]


class UserTotals(TypedDict):
    source: str
    demand_hm3: float
    withdrawal_hm3: float
    return_hm3: float


def _work(energy_mwh: float, water_hm3: float, pumping_mwh: float, pumped_hm3: float, *, generated: bool) -> Work:
    return Work(
        energy_mwh=energy_mwh,
        water_hm3=water_hm3,
        pumping_mwh=pumping_mwh,
        pumped_hm3=pumped_hm3,
        specific_consumption_m3_kwh=1000 * (water_hm3 + pumped_hm3) / (energy_mwh + pumping_mwh)
        if generated and energy_mwh + pumping_mwh > 0
        else None,
    )


def plant_totals(ledger: Ledger, name: str) -> PlantTotals:
    inputs, columns, plant = ledger.inputs, ledger.columns, ledger.inputs.elements.plants[name]
    energy_mwh, water_hm3 = (float(columns[f"{name}.{quantity}"].sum()) for quantity in ("energy_mwh", "water_hm3"))
    pumping_mwh = float(columns[f"{name}.pumping_mwh"].sum()) if plant.pumps else 0.0
    generated = bool(ledger.arrays.output(name, PlantOutput.RUNNING_MW).any())
    fulfilment = None
    if asked := demand(inputs, name):
        weights = asked.both * (1.0 if asked.quantity == "energy_mwh" else ledger.arrays.timeline.step_s)
        fulfilment = float(np.sum(columns[f"{name}.fulfilment"] * weights) / weights.sum()) if weights.any() else 1.0
    return PlantTotals(
        **_work(energy_mwh, water_hm3, pumping_mwh, abs(ledger.volume_hm3(f"{name}.pump_m3s")), generated=generated),
        reservoir=plant.reservoir,
        mode=inputs.scenario.operation[name].mode,
        fulfilment=fulfilment,
        units={unit: _unit_totals(ledger, name, unit) for unit in plant.each_unit},
    )


def _unit_totals(ledger: Ledger, plant: str, key: str) -> UnitTotals:
    """A unit starts when it takes load after a rest, however short, or turns round; the first step is no start."""
    arrays, name = ledger.arrays, f"{plant}.{key}"
    piece_s, power_mw = arrays.timeline.piece_s, arrays.output(name, UnitOutput.POWER_MW)
    loaded = power_mw > 0
    duty = arrays.output(plant, PlantOutput.DUTY) * loaded
    starts, hours = np.count_nonzero(loaded[1:] & (duty[:-1] < 1 - 1e-9)), float(np.sum(duty * piece_s)) / HOUR_S
    pumping_mwh = pumped_hm3 = 0.0
    if key in arrays.inputs.elements.plants[plant].pumps:
        pumps = power_mw < 0
        starts, hours = starts + np.count_nonzero(pumps[1:] & ~pumps[:-1]), hours + float(piece_s[pumps].sum()) / HOUR_S
        pumping_mwh = abs(float(np.sum(power_mw * piece_s, where=pumps))) / HOUR_S
        pumped_hm3 = abs(float(np.sum(arrays.output(name, UnitOutput.DISCHARGE_M3S) * piece_s, where=pumps))) / HM3
    energy_mwh, water_hm3 = float(np.sum(power_mw * piece_s)) / HOUR_S, ledger.volume_hm3(f"{name}.discharge_m3s")
    work = _work(energy_mwh, water_hm3, pumping_mwh, pumped_hm3, generated=bool(loaded.any()))
    return UnitTotals(**work, hours_running=hours, starts=int(starts))


def user_totals(ledger: Ledger, name: str) -> UserTotals:
    return UserTotals(
        source=ledger.inputs.elements.users[name].source,
        demand_hm3=ledger.volume_hm3(f"{name}.demand_m3s"),
        withdrawal_hm3=ledger.volume_hm3(f"{name}.withdrawal_m3s"),
        return_hm3=ledger.volume_hm3(f"{name}.return_m3s"),
    )


def of_plant(inputs: Inputs, key: str, plant: str) -> Floats | None:
    """A series that is given once for all plants, or for each."""
    return inputs.series.get((key, plant), inputs.series.get((key,)))


def start_costs_eur(inputs: Inputs, totals: dict[str, PlantTotals]) -> float:
    return sum(
        unit.start_cost_eur * totals[name]["units"][key]["starts"]
        for name, plant in inputs.elements.plants.items()
        for key, unit in plant.each_unit.items()
    )


def revenue_eur(inputs: Inputs, columns: dict[str, Floats], totals: dict[str, PlantTotals]) -> float | None:
    """Energy at each step's mean price, less pumping and the cost of starts. None where the scenario has no prices."""
    if not any(path[0] == "price_eur_mwh" for path in inputs.series):
        return None
    prices = {name: of_plant(inputs, "price_eur_mwh", name) for name in inputs.elements.plants}
    sales_eur = sum(float(own @ columns[f"{name}.energy_mwh"]) for name, own in prices.items() if own is not None)
    return sales_eur - start_costs_eur(inputs, totals)
