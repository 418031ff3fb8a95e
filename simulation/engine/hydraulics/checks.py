"""What must hold between a system and a scenario's keys for rivers in unsteady flow."""

from hydrology.engine.clock import Duration
from hydrology.engine.faults import FaultList
from simulation.engine.hydraulics.junctions import Junctions
from simulation.engine.network_checks import no_such
from simulation.engine.scenario import Scenario
from simulation.engine.sub_basin import Cut
from simulation.engine.topology import Topology

_PLANNING = ("check_plan", "optimise")


def check_hydraulics(whole: Topology, scenario: Scenario, zone: str, faults: FaultList) -> None:
    _check_names(whole, scenario, faults)
    part = Cut(whole, scenario.sub_basin.elements).topology if scenario.sub_basin else whole
    if scenario.sub_basin and (reasons := _cut_rivers(part)):
        for reason in reasons:
            faults.add(reason, "sub_basin", "elements")
        return
    junctions = Junctions(part)
    _check_held_levels(junctions, scenario, faults)
    _check_lower_ends(junctions, scenario, faults)
    for name in part.river_nodes:
        if name in scenario.guaranteed_flow_m3s:
            reason = f"cannot be kept on a saint_venant reach; check it with a limit on {name}.discharge_m3s."
            faults.add(reason, "guaranteed_flow_m3s", name)
        if scenario.initial_level_m.get(name) == "measured" and f"{name}.level_m" not in scenario.measured:
            faults.add(f"is measured, but measured has no series {name}.level_m.", "initial_level_m", name)
    for name in junctions.pools:
        if scenario.restart_every and f"{name}.level_m" in scenario.measured:
            faults.add(f"cannot move the level of {name}, which is that of a saint_venant reach too.", "restart_every")


def _check_names(whole: Topology, scenario: Scenario, faults: FaultList) -> None:
    plants = whole.elements.plants
    for name in scenario.level_m:
        if name not in whole.river_nodes:
            faults.add(no_such("node on a saint_venant reach called", name, whole.river_nodes), "level_m", name)
    for name in scenario.loss_factor:
        if name not in plants:
            faults.add(no_such("plant", name, plants), "loss_factor", name)
        elif not plants[name].conduits:
            faults.add(f"has nothing to act on, as {name} has no conduits.", "loss_factor", name)
    if scenario.optimiser != "linearisation" and not (whole.unsteady_reaches and scenario.task in _PLANNING):
        faults.add("has no use but in check_plan and optimise on saint_venant reaches.", "optimiser")
    if scenario.river_step and not whole.unsteady_reaches:
        faults.add("has no use in a system without saint_venant reaches.", "river_step")
    elif scenario.river_step and Duration.parse(scenario.river_step).of == "mo":
        faults.add("is a length of time, such as 5min or 1h; months differ.", "river_step")


def _cut_rivers(part: Topology) -> list[str]:
    plants = part.elements.plants.items()
    return [
        f"leaves out {part.elements.reaches[name].to}, whose level the reach {name} needs."
        for name in part.unsteady_reaches
        if part.exit(name) is None
    ] + [
        f"leaves out the river below {name}, which is its tailwater."
        for name, plant in plants
        if part.tailwater(plant) is None and not part.is_unsteady(part.outlet(plant))
    ]


def _check_held_levels(junctions: Junctions, scenario: Scenario, faults: FaultList) -> None:
    for name in junctions.topology.river_nodes:
        for key in ("level_m", "initial_level_m"):
            if name in getattr(scenario, key) and junctions.of_place[name] != name:
                faults.add(f"{name} leads straight to {junctions.of_place[name]}, and has its level.", key, name)
        if name in scenario.level_m and name in scenario.initial_level_m:
            faults.add("is under level_m too, which holds it from the start.", "initial_level_m", name)


def _check_lower_ends(junctions: Junctions, scenario: Scenario, faults: FaultList) -> None:
    """A last node with neither a level nor a rating is a closed end, if something else sets the river's level."""
    topology, nodes = junctions.topology, junctions.elements.nodes
    cure = "give it a level under level_m, or a rating."
    for river in junctions.rivers:
        last = [name for name in river if junctions.is_last(name)]
        closed = [name for name in last if name not in scenario.level_m and not nodes[name].rating]
        has_level = len(closed) < len(last) or scenario.initial_state is not None
        has_level |= any(name in scenario.level_m or name in scenario.initial_level_m for name in river)
        for name in closed:
            if onward := topology.exit(name):
                faults.add(f"is required, as the river flows on from here to {onward}; {cure}", "level_m", name)
            elif not has_level:
                basin = "A closed basin takes its level from initial_level_m."
                faults.add(f"is required, as the river's lower boundary; {cure} {basin}", "level_m", name)
