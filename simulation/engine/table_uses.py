"""The values at which a run looked its tables up."""

from collections.abc import Iterator

import numpy as np

from hydrology.engine.faults import KeyPath
from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.layout import Hold
from hydrology.engine.measures import measure_of
from hydrology.engine.reaches import MuskingumCunge
from hydrology.engine.reservoirs import PoolBelow
from hydrology.engine.tables import Curve
from simulation.engine.arrays import Arrays
from simulation.engine.kernel.layout import PlantOutput, PoolOutput, UnitOutput
from simulation.engine.limits import DependentBound

Use = tuple[KeyPath, str, str, tuple[float, float], Floats]
"""A table's path, its `beyond`, the unit and range of the column that is looked up, and a value a step or piece."""


def table_uses(arrays: Arrays, columns: dict[str, Floats]) -> Iterator[Use]:
    inputs = arrays.inputs
    for name in inputs.elements.reservoirs:
        yield from _reservoir_uses(arrays, columns, name)
    for name in inputs.elements.plants:
        yield from _plant_uses(arrays, name)
        yield from _unit_uses(arrays, name)
    for name, node in inputs.elements.nodes.items():
        if (rating := node.rating) and _sets_level(arrays, name):
            beyond = getattr(rating, "beyond", "extend")
            yield (
                ("nodes", name, "rating"),
                beyond,
                "m³/s",
                rating.discharge_range_m3s,
                columns[f"{name}.discharge_m3s"],
            )
    for name, reach in inputs.elements.reaches.items():
        if isinstance(routing := reach.routing, MuskingumCunge) and (routing.celerity or routing.section):
            key, beyond = ("celerity", routing.celerity.beyond) if routing.celerity else ("section", "extend")
            yield (
                ("reaches", name, "routing", key),
                beyond,
                "m³/s",
                routing.discharge_range_m3s,
                columns[f"{name}.inflow_m3s"],
            )
    for index, limit in inputs.limits.items():
        for key, bound in limit.bounds.items():
            if isinstance(bound, DependentBound) and bound.beyond != "hold":
                path, unit = ("scenarios", inputs.name, "limits", index, key), measure_of(bound.by).unit
                yield path, bound.beyond, unit, (bound.at[0], bound.at[-1]), columns[bound.by]


def _sets_level(arrays: Arrays, node: str) -> bool:
    """In unsteady flow a node's rating does so only as the lower boundary."""
    return node in arrays.places or not arrays.river or arrays.river.junction(node).hold == Hold.RATING


def _use(path: KeyPath, curve: Curve, values: Floats) -> Use:
    return path, curve.beyond, measure_of(curve.x_name).unit, (curve.xs[0], curve.xs[-1]), values


def _reservoir_uses(arrays: Arrays, columns: dict[str, Floats], name: str) -> Iterator[Use]:
    inputs, reservoir, path = arrays.inputs, arrays.inputs.elements.reservoirs[name], ("reservoirs", name)
    table, levels_m, start_m = (
        reservoir.level_volume,
        arrays.output(name, PoolOutput.LEVEL_M),
        inputs.initial_level_m[name],
    )
    if table.beyond == "hold":
        volumes_hm3 = arrays.output(name, PoolOutput.VOLUME_HM3)
        yield (*path, "level_volume"), table.beyond, "hm³", (table.ys[0], table.ys[-1]), volumes_hm3
    else:
        starts_inside = table.xs[0] <= start_m <= table.xs[-1]
        yield _use((*path, "level_volume"), table, levels_m if starts_inside else np.append(start_m, levels_m[1:]))
    if reservoir.level_area and (f"{name}.evaporation_m3s" in columns or f"{name}.rain_m3s" in columns):
        yield _use((*path, "level_area"), reservoir.level_area, levels_m)
    if leakage := reservoir.leakage:
        yield (*path, "leakage"), leakage.beyond, "m", (-np.inf, leakage.top_m), levels_m
    for key, structure in reservoir.structures.items():
        used_m = _while(columns[f"{name}.{key}.discharge_m3s"], columns[f"{name}.level_m"])
        yield (*path, reservoir.kind_of(key), key), structure.beyond, "m", (-np.inf, structure.top_m), used_m


def _plant_uses(arrays: Arrays, name: str) -> Iterator[Use]:
    inputs, plant = arrays.inputs, arrays.inputs.elements.plants[name]
    path = (*(("reservoirs", plant.reservoir) if plant.tailwater is None else ("plants", name)), "tailwater")
    tailwater = inputs.topology.tailwater(plant)
    for curve in (tailwater.rating, tailwater.rise) if isinstance(tailwater, PoolBelow) else (tailwater,):
        if isinstance(curve, Curve):
            running = arrays.output(name, PlantOutput.DISCHARGE_M3S)
            yield _use(path, curve, _while(running, arrays.output(name, PlantOutput.TAILRACE_M3S)))
    if rule := inputs.scenario.operation[name].rule:
        levels_m = np.append(
            inputs.initial_level_m[plant.reservoir], arrays.output(plant.reservoir, PoolOutput.LEVEL_M)
        )
        rule_path = ("scenarios", inputs.name, "operation", name, rule[0])
        yield rule_path, rule[1].beyond, "m", rule[1].level_range_m, levels_m[:-1]


def _unit_uses(arrays: Arrays, name: str) -> Iterator[Use]:
    for key, unit in arrays.inputs.elements.plants[name].units.items():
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
            yield _use(("plants", name, "units", key, *path), curve, used)


def _while(active: Floats, values: Floats) -> Floats:
    return np.where(active > 0, values, np.nan)
