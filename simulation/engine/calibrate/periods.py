"""Which steps a fit sees, and which are kept apart to judge it."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import Clock, instant
from simulation.engine.scenario import Scenario

Marks: TypeAlias = NDArray[np.bool_]


def kept_apart(scenario: Scenario, clock: Clock) -> Marks:
    """The steps that reach into the validation period."""
    is_apart = np.full(len(clock), scenario.validation is not None)
    if scenario.validation and scenario.validation.start:
        is_apart &= clock.edges[1:] > instant(scenario.validation.start, clock.zone)
    if scenario.validation and scenario.validation.end:
        is_apart &= clock.edges[:-1] < instant(scenario.validation.end, clock.zone)
    return is_apart
