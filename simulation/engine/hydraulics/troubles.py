"""Where and when a river left the flow that its equations can follow."""

from hydrology.engine.clock import say
from hydrology.engine.faults import Fault, InputError
from hydrology.engine.kernel.unsteady.layout import Trouble
from simulation.engine.hydraulics.packing import RiverArrays

_WORDS = {
    Trouble.DRY: (
        "runs dry",
        "saint_venant needs water in every section: keep a least flow in it, or use muskingum_cunge",
    ),
    Trouble.SUPERCRITICAL: (
        "becomes supercritical",
        "saint_venant follows subcritical flow only: check the bed, manning_n and the level below",
    ),
    Trouble.UNSETTLED: (
        "cannot be solved",
        "it is close to dry or supercritical there, or its sections change too abruptly for dx_m",
    ),
}


class RiverError(InputError):
    """The flow in a reach has left what the equations, or its sections, can follow."""

    reach: str


def raise_trouble(river: RiverArrays) -> None:
    """Raises `RiverError` if the kernel has stopped."""
    pace, clock = river.rivers.paces[0], river.arrays.inputs.clock
    if pace.trouble == Trouble.NONE:
        return
    name, span = next((name, span) for name, span in river.spans.items() if pace.section < span.stop)
    x_m, (what, cure) = river.junctions.reaches[name].x_m[pace.section - span.start], _WORDS[Trouble(pace.trouble)]
    when = say(int(clock.edges[0] + pace.time_s), clock.zone)
    error = RiverError([Fault(("reaches", name), f"the flow {what} at x_m {x_m:.7g} at {when}; {cure}.")])
    error.reach = name
    raise error
