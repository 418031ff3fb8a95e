"""Warnings about a finished run: tables used beyond their range, and answers that are less sure than usual."""

from collections.abc import Iterator

import numpy as np

from hydrology.engine.clock import say
from hydrology.engine.faults import Fault, InputError, KeyPath
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from hydrology.engine.reservoirs import HM3, TailwaterRating
from plants.engine.kernel.selection import MOST_SETS
from plants.engine.operation import ChoosesUnits
from simulation.engine.arrays import Arrays
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import PlantOutput, PoolOutput, UnitOutput

_Use = tuple[KeyPath, str, str, tuple[float, float], Floats]
"""A table's path, its `beyond`, the column that is looked up, that column's range, and the value in each piece."""


def cautions(inputs: Inputs, arrays: Arrays) -> list[str]:
    """Raises `InputError` where a table that says `beyond: error` was left."""
    found, errors = list[Fault](), list[Fault]()
    for path, beyond, column, (low, high), values in _table_uses(inputs, arrays):
        slack = 1e-9 * max(abs(low), abs(high))
        outside = np.flatnonzero((values < low - slack) | (values > high + slack))
        if outside.size:
            farthest = max(
                values[outside].min(), values[outside].max(), key=lambda value: abs(value - (low + high) / 2)
            )
            what = {"hold": "its last value is held", "extend": "it is extended", "error": "it says beyond: error"}
            fault = Fault(
                path,
                f"used beyond its range of {low:g} to {high:g} {measure_of(column).unit} in "
                f"{_steps(inputs, arrays, outside)}, as far as {farthest:.6g}; {what[beyond]}.",
            )
            (errors if beyond == "error" else found).append(fault)
    if errors:
        raise InputError(errors)
    for name, place in arrays.plant_places.items():
        if (unsettled := np.flatnonzero(arrays.output(name, PlantOutput.UNSETTLED))).size:
            reason = f"head and discharge did not converge in {_steps(inputs, arrays, unsettled)}; try a shorter step."
            found.append(Fault(("plants", name), reason))
        if (
            isinstance(inputs.scenario.operation[name], ChoosesUnits)
            and arrays.network.plants[place].set_count > MOST_SETS
        ):
            reason = "has too many unlike units to try every set; the sets are the best that a local search finds."
            found.append(Fault(("plants", name), reason))
    return [str(fault) for fault in found]


def _steps(inputs: Inputs, arrays: Arrays, pieces: np.ndarray) -> str:
    starts = arrays.timeline.edges[pieces]
    count = len(np.unique(np.searchsorted(inputs.clock.edges, starts, "right")))
    return f"{count} step{'s' * (count > 1)}, first at {say(starts[0], inputs.clock.zone)}"


def _table_uses(inputs: Inputs, arrays: Arrays) -> Iterator[_Use]:
    model = inputs.model
    for name, reservoir in model.reservoirs.items():
        table, path = reservoir.level_volume, ("reservoirs", name, "level_volume")
        if table.beyond == "hold":
            used = arrays.output(name, PoolOutput.VOLUME_M3) / HM3
            yield path, table.beyond, "volume_hm3", (table.ys[0], table.ys[-1]), used
        else:
            used, start_m = arrays.output(name, PoolOutput.LEVEL_M), inputs.initial_level_m[name]
            if not table.xs[0] <= start_m <= table.xs[-1]:
                used = np.append(start_m, used[1:])
            yield path, table.beyond, "level_m", (table.xs[0], table.xs[-1]), used
    for name, plant in model.plants.items():
        if isinstance(rating := model.tailwater(plant), TailwaterRating):
            owner = ("reservoirs", plant.reservoir) if plant.tailwater is None else ("plants", name)
            used = _while(arrays.output(name, PlantOutput.DISCHARGE_M3S), arrays.output(name, PlantOutput.TAILRACE_M3S))
            yield (*owner, "tailwater"), rating.beyond, rating.x_name, (rating.xs[0], rating.xs[-1]), used
        if rule := inputs.scenario.operation[name].rule:
            levels_m = np.append(
                inputs.initial_level_m[plant.reservoir], arrays.output(plant.reservoir, PoolOutput.LEVEL_M)
            )
            rule_path = ("scenarios", inputs.name, "operation", name, rule[0])
            yield rule_path, rule[1].beyond, "level_m", rule[1].level_range_m, levels_m[:-1]
        yield from _unit_table_uses(inputs, arrays, name)


def _unit_table_uses(inputs: Inputs, arrays: Arrays, name: str) -> Iterator[_Use]:
    for key, unit in inputs.model.plants[name].units.items():
        for path, curve in unit.curves():
            uses: list[Floats] = []
            for element in (f"{name}.{unit_name}" for unit_name in unit.names(key)):
                power_mw = arrays.output(element, UnitOutput.POWER_MW)
                if curve.x_name == "head_m":
                    active = arrays.output(element, UnitOutput.DISCHARGE_M3S)
                    uses.append(_while(active, arrays.output(element, UnitOutput.NET_HEAD_M)))
                else:
                    uses.append(_while(power_mw, power_mw / np.maximum(arrays.output(name, PlantOutput.DUTY), 1e-300)))
            lowest, highest = np.fmin.reduce(uses), np.fmax.reduce(uses)
            used = np.asarray(np.where(lowest < curve.xs[0], lowest, highest), np.float64)
            yield ("plants", name, "units", key, *path), curve.beyond, curve.x_name, (curve.xs[0], curve.xs[-1]), used


def _while(active: Floats, values: Floats) -> Floats:
    return np.where(active > 0, values, np.nan)
