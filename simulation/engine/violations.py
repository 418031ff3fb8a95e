"""Where a run breaks the limits of its reservoirs, rivers and units."""

from collections.abc import Iterator

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.arrays import Arrays
from simulation.engine.findings import LEVEL_SLACK_M, Entry, figure, stretches
from simulation.engine.inputs import Inputs
from simulation.engine.packing.claims import guarantee_of
from simulation.engine.plant_readout import SHORT
from simulation.engine.unit_violations import unit_violations


def floor_m(inputs: Inputs, name: str) -> Floats | float:
    """The level below which no order draws a pool."""
    reservoir = inputs.elements.reservoirs[name]
    return np.maximum(
        inputs.series.get(("min_level_m", name), reservoir.min_level_m), reservoir.level_volume.empty_level_m
    )


def violations(arrays: Arrays, columns: dict[str, Floats]) -> Iterator[Entry]:
    inputs = arrays.inputs
    for name, reservoir in inputs.elements.reservoirs.items():
        level_m, ceiling_m = columns[f"{name}.level_m"], inputs.series.get(("max_level_m", name), reservoir.max_level_m)
        yield from _beyond_level(name, "min_level_m", floor_m(inputs, name) - level_m, floor_m(inputs, name))
        yield from _beyond_level(name, "max_level_m", level_m - ceiling_m, ceiling_m)
    for path, guaranteed_m3s in inputs.series.items():
        if path[0] == "guaranteed_flow_m3s":
            yield from _low_flow(arrays, str(path[1]), guaranteed_m3s)
    yield from unit_violations(inputs, columns)


def _beyond_level(name: str, rule: str, excess_m: Floats, limit_m: Floats | float) -> Iterator[Entry]:
    """No order takes a pool beyond its limits, but a flood, losses, an open gate, the season or a restart can."""
    side = "below its lowest" if rule == "min_level_m" else "above its highest"
    for first, end, amount in stretches(excess_m > LEVEL_SLACK_M, np.maximum, excess_m):
        worst_m = np.broadcast_to(limit_m, len(excess_m))[first + np.argmax(excess_m[first:end])]
        yield Entry(
            first, end, name, rule, amount, "m", f"{name} is up to {figure(amount)} m {side} level of {worst_m:g} m."
        )


def _low_flow(arrays: Arrays, name: str, guaranteed_m3s: Floats) -> Iterator[Entry]:
    lacking_m3s = arrays.timeline.mean(np.maximum(arrays.output(guarantee_of(name)), 0.0))
    for first, end, amount in stretches(lacking_m3s > SHORT * guaranteed_m3s + 1e-12, np.maximum, lacking_m3s):
        due_m3s = guaranteed_m3s[first + np.argmax(lacking_m3s[first:end])]
        message = f"The river at {name} lacks up to {figure(amount)} m³/s of its guaranteed flow of {due_m3s:g} m³/s."
        yield Entry(first, end, name, "guaranteed_flow_m3s", amount, "m³/s", message)
