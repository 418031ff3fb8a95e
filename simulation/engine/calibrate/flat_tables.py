"""A number that is to be fitted as a curve, written as a table that has that number in every row."""

import numpy as np

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from plants.engine.grid import ANY_DISCHARGE_M3S
from plants.engine.spec import Unit
from simulation.engine.calibrate.catalogue import Target
from simulation.engine.calibrate.keys import Fit
from simulation.engine.topology import Elements, Topology

_COLUMNS = {
    "efficiency": ("discharge_m3s", "efficiency"),
    "tailwater": ("outflow_m3s", "tailwater_m"),
    "manning_n": ("discharge_m3s", "manning_n"),
}
_ROWS_A_POINT, _HEADS_OVER_POWER = 4, 9


def flat_table(fit: Fit, target: Target, elements: Elements) -> dict[str, Floats]:
    """The number is its last column."""
    path, key = target.path, str(target.path[-1])
    is_hydrological = path[0] == "reaches" and str(path[1]) not in Topology(elements).unsteady_reaches
    if key not in _COLUMNS or "pump" in path[4:] or path[0] == "nodes" or is_hydrological:
        raise refusal(f"{fit.path} can only be one number; give it no more than a min and a max.")
    over, column = _COLUMNS[key]
    if not fit.asks_for_curve:
        table = {over: np.zeros(1)}
    elif key == "efficiency":
        table = _turbine_rows(fit, elements.plants[str(path[1])].units[str(path[3])])
    elif fit.at:
        table = {over: np.array(fit.at)}
    else:
        raise refusal(f"needs the discharges at which {fit.path} is to be fitted.", "at")
    return table | {column: np.full(len(table[over]), target.value)}


def _turbine_rows(fit: Fit, unit: Unit) -> dict[str, Floats]:
    """There are rows between the points, to keep the curve smooth. They cover all that the unit could do before."""
    least_m3s, most_m3s = unit.load_bounds[2:]
    if most_m3s >= ANY_DISCHARGE_M3S:
        raise refusal(f"{fit.path} can become a curve only if its unit has a max_discharge_m3s.")
    count = _ROWS_A_POINT * (max(len(fit.at or ()), fit.points or 3, 2) - 1) + 1
    flows_m3s = np.linspace(least_m3s, most_m3s, count)
    if not fit.head_m:
        return {"discharge_m3s": flows_m3s}
    heads_m = np.linspace(fit.head_m[0], fit.head_m[1], _HEADS_OVER_POWER if fit.over == "power_mw" else 2)
    return {"head_m": np.repeat(heads_m, count), "discharge_m3s": np.tile(flows_m3s, len(heads_m))}
