"""How often a dam and the river in which it stands hear from each other."""

import numpy as np

from hydrology.engine.clock import HOUR_S, Duration
from simulation.engine.hydraulics.junctions import Junctions
from simulation.engine.inputs import Inputs

_USUAL_S = HOUR_S // 4
_LONG_STEP_S = 6 * HOUR_S
"""Orders for longer steps than this change so seldom that an hour is often enough."""


def river_cuts(inputs: Inputs) -> list[int]:
    """The times that cut each step evenly. None are needed unless a dam feels a river's level."""
    if not inputs.topology.unsteady_reaches:
        return []
    junctions, edges = Junctions(inputs.topology), inputs.clock.edges
    if not junctions.pools and not any(map(junctions.tailwater_of, inputs.elements.plants)):
        return []
    longest_s = HOUR_S if inputs.clock.step.shortest_s > _LONG_STEP_S else _USUAL_S
    if inputs.scenario.river_step:
        longest_s = Duration.parse(inputs.scenario.river_step).longest_s
    counts = -(-np.diff(edges) // longest_s)
    cuts = np.interp(np.arange(counts.sum()), np.append(0, np.cumsum(counts)), edges)
    return np.round(cuts).astype(np.int64).tolist()  # type: ignore[no-any-return]
