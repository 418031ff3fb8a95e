"""What the dispatcher adds to a plant's results."""

import math

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.kernel.records import Floats
from plants.engine.kernel.dispatch.outputs import DispatchOutput
from plants.engine.operation import Dispatched, OptimalPower
from simulation.engine.arrays import Arrays
from simulation.engine.dispatch.packing import dispatch_rows
from simulation.engine.kernel.layout import PlantOutput


def dispatch_columns(arrays: Arrays, name: str) -> dict[str, Floats]:
    """The saving leaves out the water of starts and stops. It is not defined where equal loads give another power."""
    operation = arrays.inputs.scenario.operation[name]
    if not isinstance(operation, Dispatched):
        return {}
    switching_m3s = arrays.mean(dispatch_rows(name), DispatchOutput.SWITCHING_M3S)
    if not isinstance(operation, OptimalPower):
        return {"switching_m3s": switching_m3s}
    equal_m3s = arrays.mean(dispatch_rows(name), DispatchOutput.EQUAL_M3S)
    saved_m3s = equal_m3s - (arrays.mean(name, PlantOutput.DISCHARGE_M3S) - switching_m3s)
    saved_m3s[np.abs(saved_m3s) <= 1e-6 * equal_m3s] = 0.0
    return {"switching_m3s": switching_m3s, "equal_loading_m3s": equal_m3s, "saved_m3s": saved_m3s}


class NearestLoads:
    """The loads on either side of those that `optimal_power` could not meet, at the threshold."""

    def __init__(self, arrays: Arrays, name: str, wanted_mw: Floats, given_mw: Floats) -> None:
        self.wanted_mw, self.below_mw = wanted_mw, given_mw
        self.above_mw = arrays.timeline.fold(np.minimum, arrays.output(dispatch_rows(name), DispatchOutput.ABOVE_MW))

    @property
    def gaps(self) -> NDArray[np.int64]:
        """A number for each step, which changes wherever the load does while it lies in a gap."""
        in_gap = np.isfinite(self.above_mw)
        return np.asarray(np.cumsum(np.diff(self.wanted_mw, prepend=np.nan) != 0) * in_gap)

    def sentence(self, first: int, end: int) -> str:
        below, above = _span(self.below_mw[first:end], upwards=False), self.above_mw[first:end]
        if np.isinf(above).any():
            return f" The nearest load that the units can give is {below}; there is none above."
        return f" The nearest loads that the units can give are {below} below and {_span(above, upwards=True)} above."


def _span(loads_mw: Floats, *, upwards: bool) -> str:
    ends = dict.fromkeys(_rounded(float(end), upwards=upwards) for end in (loads_mw.min(), loads_mw.max()))
    return f"{' to '.join(ends)} MW"


def _rounded(load_mw: float, *, upwards: bool) -> str:
    """To five digits, away from the gap, so that the figure can be given as an order."""
    if load_mw <= 0:
        return "0"
    last_digit = 10.0 ** (math.floor(math.log10(load_mw)) - 4)
    digits = math.ceil(load_mw / last_digit - 1e-4) if upwards else math.floor(load_mw / last_digit + 1e-4)
    return f"{digits * last_digit:,.6g}"
