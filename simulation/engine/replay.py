"""One scenario run again and again with other series, as an optimiser needs it."""

import threading
from collections.abc import Mapping

import numpy as np

from hydrology.engine.faults import KeyPath
from hydrology.engine.kernel.records import Floats
from simulation.engine.arrays import Arrays
from simulation.engine.inputs import Inputs
from simulation.engine.packing.network import lay_out
from simulation.engine.simulate import load_engine, step_through

_ORDERS = ("operation", "release_m3s", "opening_m")


class Replay:
    """Each thread lays the scenario out once, and copies its start back before each run."""

    def __init__(self, inputs: Inputs) -> None:
        load_engine(inputs=inputs)
        self.inputs, self._own = inputs, threading.local()

    def run(self, series: Mapping[KeyPath, Floats]) -> Arrays:
        """With these series, a value for each step, in place of the inputs' own.

        The answer holds until this thread's next run. Raises `InputError` if a river goes dry or supercritical.
        """
        if not hasattr(self._own, "arrays"):
            self._lay_out()
        arrays: Arrays = self._own.arrays
        is_start_kept = all(path[0] in _ORDERS for path in series) and self._own.started
        for live, kept in zip(self._own.live, is_start_kept or self._own.packed, strict=True):
            live[...] = kept
        for path, values in series.items():
            for row in arrays.series_rows[path]:
                arrays.network.inputs[row] = arrays.timeline.spread(values)
        if arrays.river and not is_start_kept:
            arrays.river.start()
        step_through(arrays)
        return arrays

    def _lay_out(self) -> None:
        own = self._own
        arrays = own.arrays = lay_out(self.inputs)
        river = arrays.river
        parts = [*arrays.network, *(river.rivers if river else ()), *(river.joints or () if river else ())]
        arrays_by_id = {id(part): part for part in parts if isinstance(part, np.ndarray) and part.size}
        own.live = [np.asarray(part).view(np.uint8) for part in arrays_by_id.values()]
        own.packed, own.started = [part.copy() for part in own.live], None
        if river and not river.start_follows_orders:
            river.start()
            own.started = [part.copy() for part in own.live]
