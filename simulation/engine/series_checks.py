"""What must hold for the values of a scenario's series, once they are on its clock."""

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.alignment import Trace
from hydrology.engine.faults import KeyPath, refusal
from hydrology.engine.kernel.records import Floats
from plants.engine.operation import PUMPING_MODES
from simulation.engine.inputs import Inputs

_MIXED = 1e-9


def check_values(inputs: Inputs, path: KeyPath, found: Trace) -> None:
    values, elements = inputs.series[path], inputs.elements

    def forbid(wrong: NDArray[np.bool_], why: str) -> None:
        if wrong.any():
            step = int(np.argmax(wrong))
            unit = f" {found.measure.unit} over the step" if found.measure.over_step == "total" else ""
            raise refusal(f"is {values[step]:.10g}{unit} at {inputs.when(step)}, {why}.", spot=found.origin)

    key, name = path[0], str(path[1]) if len(path) > 1 else ""
    if key in ("min_level_m", "max_level_m") or (key == "operation" and path[2] == "level_m"):
        reservoir = elements.reservoirs[elements.plants[name].reservoir if key == "operation" else name]
        low_m, high_m = reservoir.min_level_m, reservoir.max_level_m
        forbid((values < low_m) | (values > high_m), f"outside the reservoir's limits, {low_m:.10g} to {high_m:.10g} m")
        lowest_m, highest_m = (inputs.series.get((limit, name)) for limit in ("min_level_m", "max_level_m"))
        if lowest_m is not None and highest_m is not None:
            forbid(lowest_m > highest_m, "which puts min_level_m above max_level_m")
        for other in inputs.topology.plants_on[elements.plants[name].reservoir] if key == "operation" else ():
            others_m = inputs.series.get(("operation", other, "level_m"), values)
            forbid(values != others_m, f"while {other} has another target for the same pool")
    elif key == "operation":
        may_pump, may_generate = _directions(inputs, path)
        if not may_pump:
            pumping = f"; pumps follow the modes {', '.join(PUMPING_MODES)}" if elements.plants[name].pumps else ""
            forbid(values < 0, f"and cannot be negative{pumping}")
        if not may_generate:
            forbid(values > 0, "but there is only a pump, and pumping is negative")
        if may_pump and may_generate:
            _warn_of_netting(inputs, path, found, values)
    elif key == "plan_mw":
        plant, unit = elements.plants[name.partition(".")[0]], name.partition(".")[2]
        forbid((values < 0) & (not (unit in plant.pumps if unit else plant.pumps)), "but there is no pump")
        has_turbine = unit in plant.turbines if unit else plant.turbines
        forbid((values > 0) & (not has_turbine), "but there is only a pump, and pumping is negative")
    elif not _may_be_negative(inputs, path):
        forbid(values < 0, "and cannot be negative")
    if key == "opening_m":
        owner, part = name.split(".")[:2]
        widest_m = max(elements.reservoirs[owner].structures[part].lines)
        forbid(values > widest_m * (1 + 1e-12), f"beyond the widest opening in the table, {widest_m:g} m")


def _may_be_negative(inputs: Inputs, path: KeyPath) -> bool:
    match path:
        case ("inflow_m3s", name):
            return name not in inputs.elements.reaches or name in inputs.topology.unsteady_reaches
        case ("sub_basin", "edge_m3s", name):
            below = inputs.topology.exit(str(name))
            return below in inputs.elements.reservoirs or (below is not None and inputs.topology.is_unsteady(below))
        case ("limits", _, bound):
            return bound != "max_change"
    return path[0] in (
        "price_eur_mwh",
        "peak",
        "priorities",
        "load_mw",
        "level_m",
        "sub_basin",
    )


def _directions(inputs: Inputs, path: KeyPath) -> tuple[bool, bool]:
    """Whether an order may be negative, and whether it may be positive."""
    plant, mode = inputs.elements.plants[str(path[1])], inputs.scenario.operation[str(path[1])].mode
    if path[2] == "idle" or mode not in PUMPING_MODES:
        return False, True
    if len(path) == 4:
        return path[3] in plant.pumps, path[3] in plant.turbines
    return bool(plant.pumps), bool(plant.turbines)


def _warn_of_netting(inputs: Inputs, path: KeyPath, found: Trace, values: Floats) -> None:
    if found.is_line:
        return
    gross = Trace(found.times, np.abs(found.values), found.measure, found.zone).over(inputs.clock.edges)
    if (mixed := np.flatnonzero(gross - np.abs(values) > _MIXED * gross)).size:
        inputs.warn(
            f"both pumps and generates within {mixed.size} of the steps, first at {inputs.when(mixed[0])}. "
            "Only the difference is run, which hides the losses of the round trip; take a shorter step.",
            *path,
        )
