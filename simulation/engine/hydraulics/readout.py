"""The results of rivers in unsteady flow: columns, long profiles and the final state."""

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.layout import BranchOutput, Hold, JunctionOutput
from hydrology.engine.record_columns import field
from hydrology.engine.reservoirs import HM3
from simulation.engine.hydraulics.facts import Profile, profile_key
from simulation.engine.hydraulics.joints import inlet_key
from simulation.engine.hydraulics.packing import junction_key, points_key
from simulation.engine.hydraulics.running import RiverRun
from simulation.engine.state import ReachState


def river_columns(river: RiverRun) -> dict[str, dict[str, Floats]]:
    """By element, and by the branches of each fork."""
    arrays, found = river.arrays, {}
    topology = arrays.inputs.topology
    for name in topology.river_nodes:
        level_m = level_at(river, river.junctions.of_place[name])
        found[name] = {"discharge_m3s": _discharge_m3s(river, name), "level_m": level_m}
        for reach in topology.branches(name):
            found[f"{name}.{reach}"] = {"discharge_m3s": arrays.mean(reach, BranchOutput.INFLOW_M3S)}
    for name in river.spans:
        found[name] = {
            "inflow_m3s": arrays.mean(name, BranchOutput.INFLOW_M3S),
            "outflow_m3s": arrays.mean(name, BranchOutput.OUTFLOW_M3S),
            "volume_hm3": arrays.timeline.last(arrays.output(name, BranchOutput.VOLUME_M3)) / HM3,
        }
    return found


def level_at(river: RiverRun, junction: str) -> Floats:
    return river.arrays.timeline.last(river.arrays.output(junction_key(junction), JunctionOutput.LEVEL_M))


def _discharge_m3s(river: RiverRun, name: str) -> Floats:
    """What flows on from a node."""
    arrays, junctions = river.arrays, river.junctions
    none = np.zeros(len(arrays.inputs.clock))
    if reaches := junctions.reaches_from(name):
        return sum((arrays.mean(reach, BranchOutput.INFLOW_M3S) for reach in reaches), none)
    if junctions.is_last(name):
        is_closed = river.junction(name).hold == Hold.FREE
        return none if is_closed else arrays.mean(junction_key(name), JunctionOutput.LEAVING_M3S)
    arriving_m3s = none + arrays.inputs.series.get(("inflow_m3s", name), 0.0)
    for link in arrays.inputs.topology.links_to[name]:
        if not junctions.is_inner(link):
            arriving_m3s += arrays.mean(inlet_key(link))
        elif link.source in river.spans:
            arriving_m3s += arrays.mean(link.source, BranchOutput.OUTFLOW_M3S)
        else:
            arriving_m3s += _discharge_m3s(river, link.source)
    return arriving_m3s


def boundary_inflow_m3s(river: RiverRun, name: str) -> Floats | None:
    """What it takes to hold the level of a node from which the river flows on."""
    if river.junctions.is_last(name) or ("level_m", name) not in river.arrays.inputs.series:
        return None
    return -river.arrays.mean(junction_key(name), JunctionOutput.LEAVING_M3S)


def long_profiles(river: RiverRun) -> tuple[dict[str, Profile], dict[str, Floats]]:
    """For the summary, and for the guides."""
    arrays, profiles, guides = river.arrays, {}, dict[str, Floats]()
    for name, points in river.points.items():
        routing, reach = river.junctions.reaches[name], arrays.inputs.elements.reaches[name]
        top_m, foot_m = (level_at(river, end) for end in river.junctions.ends[name])
        inner_m = (arrays.timeline.last(arrays.output(points_key(name), at)) for at in range(len(points) - 2))
        levels_m = np.array([top_m, *inner_m, foot_m])
        guides |= {profile_key(name, at): own for at, own in enumerate(levels_m)}
        profiles[name] = Profile(
            source=reach.source,
            to=str(reach.to),
            x_m=routing.x_m[points].tolist(),
            bed_m=routing.bed_m[points].tolist(),
            initial_level_m=river.start_levels_m[river.spans[name]][points].tolist(),
            lowest_level_m=levels_m.min(axis=1).tolist(),
            highest_level_m=levels_m.max(axis=1).tolist(),
        )
    return profiles, guides


def final_profile(river: RiverRun, name: str) -> ReachState:
    sections = river.rivers.sections[river.spans[name]]
    return ReachState.model_construct(
        x_m=river.junctions.reaches[name].x_m.tolist(),
        level_m=field(sections, "level_m").tolist(),
        discharge_m3s=field(sections, "flow_m3s").tolist(),
    )
