"""Warnings about rivers in unsteady flow."""

from collections.abc import Iterator

import numpy as np

from hydrology.engine.clock import say
from hydrology.engine.faults import Fault, refusal
from hydrology.engine.kernel.unsteady.layout import Hold, JunctionOutput
from hydrology.engine.record_columns import field
from hydrology.engine.sections import Survey
from simulation.engine.findings import figure, steps_in_words
from simulation.engine.hydraulics.packing import junction_key
from simulation.engine.hydraulics.running import RiverRun


def refuse_backflow(river: RiverRun) -> None:
    """A held level may turn the flow round, but most places below it have no water to give."""
    inputs, junctions = river.arrays.inputs, river.junctions
    for name in filter(junctions.is_last, inputs.topology.river_nodes):
        below = inputs.topology.exit(name)
        if below and not junctions.can_give_back(below):
            leaving_m3s = river.arrays.output(junction_key(name), JunctionOutput.LEAVING_M3S)
            for piece in np.flatnonzero(leaving_m3s < -1e-9)[:1]:
                when = say(river.arrays.timeline.edges[piece], inputs.clock.zone)
                reason = f"draws water back from {below} at {when}, which only a reservoir could give."
                raise refusal(reason, "scenarios", inputs.name, "level_m", name)


def river_cautions(river: RiverRun) -> Iterator[Fault]:
    inputs, junctions = river.arrays.inputs, river.junctions
    for name in filter(junctions.is_last, inputs.topology.river_nodes):
        is_meant = ("inflow_m3s", name) in inputs.series or name in inputs.initial_level_m
        if river.junction(name).hold == Hold.FREE and not is_meant:
            reason = (
                "has no level_m, rating or inflow_m3s, so it is a closed end; inflow_m3s: 0 says that this is meant."
            )
            yield Fault(("nodes", name), reason)
    for name in inputs.topology.river_nodes:
        if inputs.elements.nodes[name].rating and river.junction(name).hold != Hold.RATING:
            why = "level_m holds the level" if ("level_m", name) in inputs.series else "the river below sets the level"
            yield Fault(("nodes", name, "rating"), f"is not used, as {why} there.")
    for name in junctions.reaches:
        yield from _overtopped(river, name)
    for name, branch in zip(river.reach_names, river.rivers.branches, strict=True):
        if branch.blur_count:
            when = say(int(inputs.clock.edges[0] + branch.first_blur_s), inputs.clock.zone)
            reason = f"a front that is too steep for its sections is smoothed, first at {when}; try a smaller dx_m."
            yield Fault(("reaches", name), reason)
    names = list(river.numbers)
    for port in river.joints.ports if river.joints else ():
        if port.doubt_count:
            when = steps_in_words(inputs.clock, river.arrays.timeline.edges[[port.first_doubt]], int(port.doubt_count))
            reason = f"the dam and the river did not agree on its level to 5 mm in {when}; try a shorter river_step."
            yield Fault((inputs.topology.section_of(names[port.junction]), names[port.junction]), reason)


def _overtopped(river: RiverRun, name: str) -> Iterator[Fault]:
    routing = river.junctions.reaches[name]
    highest_m = field(river.rivers.sections[river.spans[name]], "highest_m")
    ends_m = [
        min(own.elevation_m[0], own.elevation_m[-1]) if isinstance(own, Survey) else np.inf for own in routing.sections
    ]
    over_m = np.interp(routing.given_x_m, routing.x_m, highest_m) - ends_m
    if count := np.count_nonzero(over_m > 0):
        worst = f"by up to {figure(over_m.max())} m at x_m {routing.given_x_m[np.argmax(over_m)]:.7g}"
        reason = f"the water rises above an end of {count} of them, {worst}; upright walls are assumed there."
        yield Fault(("reaches", name, "routing", "sections"), reason)
