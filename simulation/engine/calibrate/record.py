"""What must hold for the measured series of a calibration."""

import numpy as np

from hydrology.engine.alignment import Trace
from hydrology.engine.clock import say
from hydrology.engine.faults import refusal
from simulation.engine.calibrate.periods import kept_apart
from simulation.engine.inputs import Inputs
from simulation.engine.scores import varies


def check_record(inputs: Inputs, column: str, found: Trace) -> None:
    """One with a weight of 0 is only scored, and may be anything."""
    clock, scenario = inputs.clock, inputs.scenario
    if not scenario.weights.get(column, 1):
        return
    values = inputs.measured[column][~kept_apart(scenario, clock)]
    values, known = values[~np.isnan(values)], np.flatnonzero(~np.isnan(found.values))
    if not known.size:
        raise refusal("is empty, so nothing can be fitted to it.", spot=found.origin)
    if np.isnan(inputs.measured[column]).all():
        first, last = (say(time, clock.zone) for time in found.times[[known[0], known[-1] + (not found.is_line)]])
        period = f"{inputs.when(0)} to {inputs.when(len(clock))}"
        raise refusal(f"has no value in the period, {period}; it runs from {first} to {last}.", spot=found.origin)
    if not values.size:
        raise refusal("has values only in the validation period, so nothing can be fitted to it.", spot=found.origin)
    if not varies(values):
        constant = f"is constant, {values[0]:.10g} {found.measure.unit}".strip()
        cure = "leave it out, or give it 0 under weights"
        raise refusal(f"{constant} in every step that is fitted, as a stuck gauge is; {cure}.", spot=found.origin)
