"""Warnings about dams whose model does not hold, or is not what was meant."""

from collections.abc import Iterator

import numpy as np

from hydrology.engine.faults import Fault
from hydrology.engine.kernel.pools import Drive
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import PoolBelow
from plants.engine.kernel.layout import Reason
from simulation.engine.arrays import Arrays
from simulation.engine.drives import gates_of
from simulation.engine.findings import steps_in_words
from simulation.engine.hydraulics.readout import level_at
from simulation.engine.kernel.layout import PlantOutput, PoolOutput
from simulation.engine.topology import Topology

_LARGE_MOVE = 0.1
"""Of the level in one step, as a share of the head."""


def dam_cautions(arrays: Arrays, columns: dict[str, Floats]) -> Iterator[Fault]:
    for name in arrays.inputs.elements.reservoirs:
        yield from _gateless(arrays, name)
        yield from _drowned(arrays, columns, name)
    for name in arrays.inputs.elements.plants:
        yield from _stray_water(arrays.inputs.model.topology, name)
        yield from _unsure_head(arrays, name)


def _gateless(arrays: Arrays, name: str) -> Iterator[Fault]:
    inputs = arrays.inputs
    gates = gates_of(name, inputs.elements.reservoirs[name], inputs.scenario)
    if not gates or any(gate.drive == Drive.AUTOMATIC for own in gates.values() for gate in own):
        return
    is_supplier = any(user.supplied_by == name for user in inputs.elements.users.values())
    if is_supplier or any((key, name) in inputs.series for key in ("guaranteed_flow_m3s", "release_m3s")):
        reason = "has no gate that is free to open, so it cannot add to what its turbines and structures pass anyway."
        yield Fault(("reservoirs", name), reason)


def _drowned(arrays: Arrays, columns: dict[str, Floats], name: str) -> Iterator[Fault]:
    """A structure's table knows only the level above it."""
    reservoir = arrays.inputs.elements.reservoirs[name]
    below = reservoir.tailwater.reservoir if isinstance(reservoir.tailwater, PoolBelow) else None
    below_m = columns.get(f"{below}.level_m") if below else None
    if arrays.river and (junction := arrays.river.junctions.of_place.get(arrays.inputs.topology.exit(name) or "")):
        below, below_m = junction, level_at(arrays.river, junction)
    if below_m is None:
        return
    is_uphill = below_m >= columns[f"{name}.level_m"]
    for key in reservoir.structures:
        if (steps := np.flatnonzero(is_uphill & (columns[f"{name}.{key}.discharge_m3s"] > 0))).size:
            when = steps_in_words(arrays.inputs.clock, arrays.inputs.clock.edges[steps])
            reason = f"flows by its table although {below} stands as high as {name}, in {when}."
            yield Fault(("reservoirs", name, reservoir.kind_of(key), key), reason)


def _stray_water(whole: Topology, name: str) -> Iterator[Fault]:
    plant = whole.elements.plants[name]
    if isinstance(below := whole.tailwater(plant), PoolBelow) and plant.turbines and whole.outlet(plant) is None:
        reason = (
            f"its tailwater is {below.reservoir}, but its water leaves the system; is to: {below.reservoir} missing?"
        )
        yield Fault(("plants", name), reason)


def _unsure_head(arrays: Arrays, name: str) -> Iterator[Fault]:
    """The mean of a step's first and last level is not that of a pool which is full or empty early in the step."""
    inputs, pool = arrays.inputs, arrays.inputs.elements.plants[name].reservoir
    if inputs.scenario.head_at != "mean":
        return
    rise_m = np.diff(arrays.output(pool, PoolOutput.LEVEL_M), prepend=inputs.initial_level_m[pool])
    pieces = np.flatnonzero(np.abs(rise_m) > _LARGE_MOVE * arrays.output(name, PlantOutput.GROSS_HEAD_M))
    spills = arrays.output(pool, PoolOutput.SPILL_M3S)[pieces] > 0
    runs_dry = arrays.output(name, PlantOutput.REASONS)[pieces] == Reason.WATER
    runs = arrays.output(name, PlantOutput.RUNNING_MW)[pieces] > 0
    if (pieces := pieces[runs & np.where(rise_m[pieces] > 0, spills, runs_dry)]).size:
        when = steps_in_words(inputs.clock, arrays.timeline.edges[pieces])
        reason = (
            f"{pool} fills or empties by over a tenth of the head within {when}; a shorter step gives a truer head."
        )
        yield Fault(("plants", name), reason)
