"""What spinning units could still give, as means over each step: active power, and reactive power either way."""

from collections.abc import Iterator

import numpy as np

from hydrology.engine.kernel.records import Floats
from plants.engine.reactive import spare_mvar
from plants.engine.spec import Unit
from simulation.engine.arrays import Arrays
from simulation.engine.findings import Entry, figure, stretches
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import PlantOutput, UnitOutput

Columns = dict[str, Floats]

_SLACK = 1e-6


def unit_reserves(arrays: Arrays, plant: str, key: str) -> Columns:
    """A unit without a maximum has no figure for its reserve while it spins."""
    unit = arrays.inputs.elements.plants[plant].each_unit[key]
    reserve_mw = arrays.mean(f"{plant}.{key}", UnitOutput.RESERVE_MW)
    if unit.has_turbine and not unit.has_maximum:
        reserve_mw = np.where(reserve_mw > 0, np.nan, 0.0)
    return {"reserve_mw": reserve_mw} | _reactive(arrays, plant, key, unit)


def _reactive(arrays: Arrays, plant: str, key: str, unit: Unit) -> Columns:
    if unit.rated_mva is None:
        return {}
    mean_mw, discharge_m3s = (
        arrays.output(f"{plant}.{key}", row) for row in (UnitOutput.POWER_MW, UnitOutput.DISCHARGE_M3S)
    )
    loaded = np.where(mean_mw > 0, arrays.output(plant, PlantOutput.DUTY), mean_mw < 0)
    power_mw = np.divide(np.abs(mean_mw), loaded, out=np.zeros(len(loaded)), where=loaded > 0)
    idles = arrays.inputs.series.get(("operation", plant, "idle", key))
    idling = 0.0 if idles is None else (1 - loaded) * (arrays.timeline.spread(idles) > 0) * (discharge_m3s > 0)
    limits = {"reactive_reserve_mvar": unit.max_supplied_mvar, "absorbing_reserve_mvar": unit.max_absorbed_mvar}
    return {
        quantity: arrays.timeline.mean(
            loaded * spare_mvar(unit.rated_mva, power_mw, limit)
            + idling * spare_mvar(unit.rated_mva, np.zeros(1), limit)
        )
        for quantity, limit in limits.items()
    }


def plant_reserves(output_share: float, units: list[Columns]) -> Columns:
    """Active power at the threshold; reactive power at the terminals of the generators that have a rating."""
    totals: Columns = {}
    for quantity, values in (item for own in units for item in own.items()):
        totals[quantity] = totals.get(quantity, 0.0) + values
    totals["reserve_mw"] *= output_share
    return totals


def lacking_reserve(inputs: Inputs, name: str, columns: Columns) -> Iterator[Entry]:
    if (wanted_mw := inputs.series.get(("reserve_mw", name))) is None:
        return
    lack_mw = wanted_mw - columns[f"{name}.reserve_mw"]
    for first, end, amount in stretches(lack_mw > _SLACK * wanted_mw, np.maximum, lack_mw):
        message = f"{name} holds up to {figure(amount)} MW less in reserve than it must."
        yield Entry(first, end, name, "reserve", amount, "MW", message)
