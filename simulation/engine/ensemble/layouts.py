"""Lays members out for the kernel. Those that differ only in their inflows copy one layout instead of packing anew."""

from copy import copy
from typing import Any

import numpy as np

from simulation.engine.arrays import Arrays
from simulation.engine.inputs import Inputs
from simulation.engine.packing.network import lay_out

_STEPWISE_METHODS = ("lag", "muskingum", "muskingum_cunge")


class Layouts:
    def __init__(self, members: list[Inputs]) -> None:
        first, last = members[0], members[-1]
        differing = {path for path, values in first.series.items() if values is not last.series[path]}
        self._places = [name for name in first.topology.places if first.local_inflow(name) in differing]
        is_copyable = (
            len(self._places) == len(differing)
            and not any(differing & member.lines.keys() for member in members)
            and all(reach.routing.method in _STEPWISE_METHODS for reach in first.elements.reaches.values())  # type: ignore[union-attr]
        )
        self._pattern = lay_out(first) if is_copyable else None

    def of(self, member: Inputs) -> Arrays:
        if self._pattern is None:
            return lay_out(member)
        arrays, network = copy(self._pattern), self._pattern.network
        parts: dict[str, Any] = {
            name: part.copy() for name, part in network._asdict().items() if isinstance(part, np.ndarray)
        }
        arrays.inputs, arrays.network, arrays.warnings = member, network._replace(**parts), list(arrays.warnings)
        for name in self._places:
            row = network.places[arrays.places[name]].inflow_row
            arrays.network.inputs[row] = arrays.timeline.spread(member.series[member.local_inflow(name)])
        return arrays
