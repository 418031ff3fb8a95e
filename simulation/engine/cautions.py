"""Warnings about a finished run: tables used beyond their range, and answers that are less sure than usual."""

from collections.abc import Iterator

import numpy as np

from hydrology.engine.faults import Fault, InputError
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reaches import Muskingum, MuskingumCunge
from hydrology.engine.reservoirs import HM3
from plants.engine.kernel.selection import MOST_SETS
from plants.engine.operation import ChoosesUnits
from simulation.engine.arrays import Arrays
from simulation.engine.dam_cautions import dam_cautions
from simulation.engine.findings import figure, steps_in_words
from simulation.engine.hydraulics.cautions import river_cautions
from simulation.engine.kernel.layout import NodeOutput, PlantOutput
from simulation.engine.packing.reaches import usual_step_s
from simulation.engine.table_uses import table_uses

_FATES = {"hold": "its last value is held", "extend": "it is extended", "error": "it says beyond: error"}


def cautions(arrays: Arrays, columns: dict[str, Floats]) -> list[str]:
    """Raises `InputError` where a table that says `beyond: error` was left."""
    found, errors = list(arrays.warnings), list[Fault]()
    for path, beyond, unit, (low, high), values in table_uses(arrays, columns):
        slack = 1e-9 * max((abs(end) for end in (low, high) if np.isfinite(end)), default=0.0)
        outside = np.flatnonzero((values < low - slack) | (values > high + slack))
        if outside.size:
            farthest = max(values[outside].min(), values[outside].max(), key=lambda at: max(low - at, at - high))
            span = f"{low:g} to {high:g} {unit}" if np.isfinite(low) else f"up to {high:g} {unit}"
            when = _steps(arrays, outside, len(values))
            reason = f"used beyond its range of {span.strip()} in {when}, as far as {farthest:.6g}; {_FATES[beyond]}."
            (errors if beyond == "error" else found).append(Fault(path, reason))
    if errors:
        raise InputError(errors)
    return [
        str(fault)
        for fault in (
            *found,
            *_doubts(arrays),
            *dam_cautions(arrays, columns),
            *_plant_cautions(arrays),
            *_river_cautions(arrays),
            *(river_cautions(arrays.river) if arrays.river else ()),
        )
    ]


def _steps(arrays: Arrays, indices: np.ndarray, out_of: int) -> str:
    """`indices` count steps or pieces, whichever there are `out_of` of."""
    clock = arrays.inputs.clock
    return steps_in_words(clock, (clock.edges if out_of == len(clock) else arrays.timeline.edges)[indices])


def _doubts(arrays: Arrays) -> Iterator[Fault]:
    topology = arrays.inputs.topology
    for name, place in zip(topology.routed_places, arrays.network.places, strict=True):
        if place.doubt_count == 0:
            continue
        when = steps_in_words(arrays.inputs.clock, arrays.timeline.edges[[place.first_doubt]], int(place.doubt_count))
        if name not in topology.elements.reaches:
            reason = f"heads and discharges did not converge in {when}; try a shorter step."
            yield Fault((topology.section_of(name), name), reason)
        elif isinstance(topology.elements.reaches[name].routing, MuskingumCunge):
            reason = f"its cells are so long for the step that they flatten a wave more than the river would, in {when}"
            yield Fault(("reaches", name, "routing"), f"{reason}; take a shorter dx_m.")


def _plant_cautions(arrays: Arrays) -> Iterator[Fault]:
    inputs = arrays.inputs
    for name, plant in inputs.elements.plants.items():
        record = arrays.network.plants[arrays.plants[name]]
        if isinstance(inputs.scenario.operation[name], ChoosesUnits) and record.set_count > MOST_SETS:
            reason = "has too many unlike units to try every set; the sets are the best that a local search finds."
            yield Fault(("plants", name), reason)
        if plant.pumps and plant.conduits:
            both = np.flatnonzero(
                arrays.output(name, PlantOutput.PUMP_M3S) * arrays.output(name, PlantOutput.DISCHARGE_M3S)
            )
            if both.size:
                when = _steps(arrays, both, len(arrays.timeline))
                reason = (
                    f"pumps and generates at once in {when}; each direction's conduit losses ignore the other's flow."
                )
                yield Fault(("plants", name), reason)


def _river_cautions(arrays: Arrays) -> Iterator[Fault]:
    inputs = arrays.inputs
    for name in (name for name in inputs.elements.nodes if name in arrays.places):
        untaken_m3s = arrays.output(name, NodeOutput.UNTAKEN_M3S)
        if (dry := np.flatnonzero(untaken_m3s > 1e-9)).size:
            when, hm3 = _steps(arrays, dry, len(untaken_m3s)), float(untaken_m3s @ arrays.timeline.piece_s) / HM3
            reason = f"is more negative than the river is large in {when}; {figure(hm3)} hm³ of it is left out."
            yield Fault(inputs.local_inflow(name), reason)
    for name, reach in inputs.elements.reaches.items():
        if isinstance(routing := reach.routing, Muskingum) and routing.would_dip(usual_step_s(inputs)):
            short = f"the step of {inputs.scenario.step} is shorter than 2KX = {2 * routing.k_h * routing.x:.4g} h"
            fate = "part of K is run as a pure delay, which keeps the wave's travel time and spread"
            if routing.plain:
                fate = "in the plain recurrence a rising inflow first lowers the outflow, though never below zero"
            yield Fault(("reaches", name, "routing"), f"{short}; {fate}.")
