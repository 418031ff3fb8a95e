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
    stops: int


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
    arrays, name = ledger.arrays, f"{plant}.{key}"
    piece_s, power_mw = arrays.timeline.piece_s, arrays.output(name, UnitOutput.POWER_MW)
    loaded, before_m3s = power_mw > 0, arrays.inputs.scenario.state_at_start(name).discharge_m3s
    duty = arrays.output(plant, PlantOutput.DUTY) * loaded
    (starts, stops), hours = _switches(duty, before_m3s > 0), float(np.sum(duty * piece_s)) / HOUR_S
    pumping_mwh = pumped_hm3 = 0.0
    if key in arrays.inputs.elements.plants[plant].pumps:
        pumps = power_mw < 0
        pump_starts, pump_stops = _switches(pumps.astype(float), before_m3s < 0)
        starts, stops, hours = starts + pump_starts, stops + pump_stops, hours + float(piece_s[pumps].sum()) / HOUR_S
        pumping_mwh = abs(float(np.sum(power_mw * piece_s, where=pumps))) / HOUR_S
        pumped_hm3 = abs(float(np.sum(arrays.output(name, UnitOutput.DISCHARGE_M3S) * piece_s, where=pumps))) / HM3
    energy_mwh, water_hm3 = float(np.sum(power_mw * piece_s)) / HOUR_S, ledger.volume_hm3(f"{name}.discharge_m3s")
    work = _work(energy_mwh, water_hm3, pumping_mwh, pumped_hm3, generated=bool(loaded.any()))
    return UnitTotals(**work, hours_running=hours, starts=starts, stops=stops)


def _switches(duty: Floats, was_running: bool) -> tuple[int, int]:
    """A unit starts when it takes load after a rest, however short, or turns round. Returns the starts and stops."""
    runs_on = duty >= 1 - 1e-9
    starts = int(np.count_nonzero((duty > 0) & ~np.append(was_running, runs_on[:-1])))
    return starts, starts + int(was_running) - int(runs_on[-1])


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


def switching_costs_eur(inputs: Inputs, totals: dict[str, PlantTotals]) -> float:
    return sum(
        unit.start_cost_eur * totals[name]["units"][key]["starts"]
        + unit.stop_cost_eur * totals[name]["units"][key]["stops"]
        for name, plant in inputs.elements.plants.items()
        for key, unit in plant.each_unit.items()
    )


def peak_energy_mwh(inputs: Inputs, columns: dict[str, Floats], plant: str) -> Floats:
    """A plant that runs for part of a step does so in the dearer block first. Pumps run evenly."""
    energy_mwh, hours = columns[f"{plant}.energy_mwh"], np.diff(inputs.clock.edges) / HOUR_S
    if not (peak := inputs.scenario.peak) or (base_prices := of_plant(inputs, "price_eur_mwh", plant)) is None:
        return np.zeros(len(hours))
    running_h, peak_h = columns[f"{plant}.hours_running"], hours * peak.hours_a_day / 24
    is_dearer = inputs.series["peak", "price_eur_mwh"] >= base_prices
    in_peak_h = np.where(is_dearer, np.minimum(running_h, peak_h), np.maximum(running_h - (hours - peak_h), 0.0))
    return np.asarray(energy_mwh * in_peak_h / np.where(running_h > 0, running_h, 1.0))


def sales_eur(inputs: Inputs, columns: dict[str, Floats]) -> float:
    """Energy at each step's mean price, or at that of its block, less pumping."""
    total_eur = 0.0
    for name in inputs.elements.plants:
        if (prices := of_plant(inputs, "price_eur_mwh", name)) is not None:
            total_eur += float(np.sum(prices * columns[f"{name}.energy_mwh"]))
            if inputs.scenario.peak:
                premiums = inputs.series["peak", "price_eur_mwh"] - prices
                total_eur += float(np.sum(premiums * peak_energy_mwh(inputs, columns, name)))
    return total_eur


def revenue_eur(inputs: Inputs, columns: dict[str, Floats], totals: dict[str, PlantTotals]) -> float | None:
    """None where the scenario has no prices."""
    if not any(path[0] == "price_eur_mwh" for path in inputs.series):
        return None
    return sales_eur(inputs, columns) - switching_costs_eur(inputs, totals)
