"""The water that stands behind a dam: in its reservoir, and in the river that is a part of it."""

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.layout import BranchOutput
from hydrology.engine.reservoirs import HM3
from simulation.engine.arrays import Arrays
from simulation.engine.hydraulics.junctions import Junctions
from simulation.engine.kernel.layout import PoolOutput


def store_of(junctions: Junctions, pool: str) -> tuple[str, ...]:
    """The reservoirs and reaches whose water it can draw on without another dam's leave."""
    river = next((names for names in junctions.rivers if pool in names), [pool])
    reaches = [name for name, (upper, _) in junctions.ends.items() if upper in river]
    return *(name for name in junctions.elements.reservoirs if name in river), *reaches


def gained_m3(arrays: Arrays, store: tuple[str, ...]) -> Floats:
    """From the start to the end of each step."""
    return arrays.timeline.last(np.sum([_gained_m3(arrays, name) for name in store], axis=0))


def _gained_m3(arrays: Arrays, name: str) -> Floats:
    inputs = arrays.inputs
    if arrays.river and name in arrays.river.spans:
        return arrays.output(name, BranchOutput.VOLUME_M3) - arrays.river.start_volume_m3(name)
    start_m3 = inputs.elements.reservoirs[name].level_volume.volume_m3(inputs.initial_level_m[name])
    return arrays.output(name, PoolOutput.VOLUME_HM3) * HM3 - start_m3
