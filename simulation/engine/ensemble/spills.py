"""When a reservoir loses water that nobody asked it to release."""

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.inputs import Inputs

_FULL_M = 1e-3
_LEAST_M3S = 1e-6


def unwanted_spill_m3s(inputs: Inputs, columns: dict[str, Floats], name: str) -> Floats:
    """What passes the turbines by beyond the orders, while the pool is full or a free spillway runs."""
    series, reservoir, spill_m3s = inputs.series, inputs.elements.reservoirs[name], columns[f"{name}.spill_m3s"]
    if not spill_m3s.any():
        return spill_m3s
    ceiling_m = series.get(("max_level_m", name), reservoir.max_level_m)
    for plant in inputs.topology.plants_on[name]:
        ceiling_m = np.minimum(ceiling_m, series.get(("operation", plant, "level_m"), np.inf))
    overflows = columns[f"{name}.level_m"] >= ceiling_m - _FULL_M
    for key, spillway in reservoir.spillways.items():
        if not spillway.has_gates:
            overflows |= columns[f"{name}.{key}.discharge_m3s"] > 0
    excess_m3s = spill_m3s - _wanted_m3s(inputs, columns, name)
    return np.where(overflows & (excess_m3s > _LEAST_M3S), excess_m3s, 0.0)


def _wanted_m3s(inputs: Inputs, columns: dict[str, Floats], name: str) -> Floats:
    wanted_m3s = np.zeros(len(inputs.clock))
    for quantity in ("leakage_m3s", "lock_m3s"):
        wanted_m3s += columns.get(f"{name}.{quantity}", 0.0)
    for path, ordered in inputs.series.items():
        if path[0] in ("release_m3s", "opening_m") and str(path[1]).partition(".")[0] == name:
            wanted_m3s += ordered if path[0] == "release_m3s" else columns[f"{path[1]}.discharge_m3s"]
    turbines_m3s = columns[f"{name}.outflow_m3s"] - columns[f"{name}.spill_m3s"]
    if (guaranteed_m3s := inputs.series.get(("guaranteed_flow_m3s", name))) is not None:
        wanted_m3s = np.maximum(wanted_m3s, guaranteed_m3s - turbines_m3s)
    return wanted_m3s
