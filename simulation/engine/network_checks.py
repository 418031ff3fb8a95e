"""What must hold between the elements of a model."""

from collections.abc import Collection
from graphlib import CycleError

from hydrology.engine.faults import FaultList, suggest
from hydrology.engine.nodes import Node
from hydrology.engine.reaches import Reach
from hydrology.engine.reservoirs import PoolBelow
from simulation.engine.hydraulics.network_checks import check_neighbours, check_ways_on
from simulation.engine.topology import Topology

_NOUNS = {"reservoirs": "reservoir", "nodes": "node", "reaches": "reach", "plants": "plant", "users": "user"}


def no_such(noun: str, name: str, known: Collection[str]) -> str:
    return f"there is no {noun} {name}; {suggest(name, known)}"


def check_network(topology: Topology) -> None:
    """In rounds, as each rests on the one before."""
    rounds = (
        (_unique_names, _known_names),
        (check_ways_on, _one_way_on),
        (_no_cycle,),
        (check_neighbours, _plants, _users),
    )
    for checks in rounds:
        faults = FaultList()
        for check in checks:
            check(topology, faults)
        faults.raise_any()


def _unique_names(topology: Topology, faults: FaultList) -> None:
    taken: dict[str, str] = {}
    for section, noun in _NOUNS.items():
        for name in getattr(topology.elements, section):
            if taken.setdefault(name, noun) != noun:
                faults.add(f"a {taken[name]} has this name too; names must be unique within the file.", section, name)


def _known_names(topology: Topology, faults: FaultList) -> None:
    elements = topology.elements
    pools, junctions = elements.reservoirs, [*elements.reservoirs, *elements.nodes]

    def require(name: str | None, known: Collection[str], *path: str) -> None:
        if name is not None and name not in known:
            noun = "reservoir" if known is pools or not elements.nodes else "reservoir or node"
            is_reach = name in elements.reaches and known is not pools
            reason = f"{name} is a reach; a reach names its own start with from, and here a {noun} is needed."
            faults.add(reason if is_reach else no_such(noun, name, known), *path)

    for section in ("reservoirs", "nodes", "reaches", "plants"):
        for name, element in getattr(elements, section).items():
            require(element.to, junctions, section, name, "to")
            if isinstance(tailwater := getattr(element, "tailwater", None), PoolBelow):
                require(tailwater.reservoir, pools, section, name, "tailwater", "reservoir")
                if tailwater.reservoir == getattr(element, "reservoir", name):
                    faults.add("a pool cannot be its own tailwater.", section, name, "tailwater")
    for name, reach in elements.reaches.items():
        require(reach.source, junctions, "reaches", name, "from")
    for name, plant in elements.plants.items():
        require(plant.reservoir, pools, "plants", name, "reservoir")
    for name, user in elements.users.items():
        require(user.source, junctions, "users", name, "from")
        require(user.return_to, junctions, "users", name, "return_to")
        require(user.supplied_by, pools, "users", name, "supplied_by")
    for name, node in elements.nodes.items():
        known = [*topology.reaches_from.get(name, ()), *junctions]
        for branch in node.branches:
            if branch not in known:
                faults.add(no_such("reservoir, node or reach from here", branch, known), "nodes", name, "split", branch)


def _one_way_on(topology: Topology, faults: FaultList) -> None:
    for name, place in topology.places.items():
        reaches, path = topology.reaches_from.get(name, []), (topology.section_of(name), name)
        if name in topology.river_nodes and any(map(topology.is_unsteady, reaches)):
            continue
        if isinstance(place, Node) and place.split is not None:
            for reach in set(reaches).difference(place.branches):
                faults.add(f"leaves out the reach {reach}, which starts here.", *path, "split")
        elif not isinstance(place, Reach) and len(reaches) + bool(place.to) > 1:
            ways = " and ".join([f"the reach {reach}" for reach in reaches] + [f"to: {place.to}"] * bool(place.to))
            cure = "give it a split" if isinstance(place, Node) else "lead it to a node that has a split"
            if len(reaches) == 1:
                cure = f"leave to out where a reach starts, or {cure}"
            faults.add(f"has more than one way on, {ways}; {cure}.", *path)


def _no_cycle(topology: Topology, faults: FaultList) -> None:
    try:
        _ = topology.upstream_first
    except CycleError as error:
        circle = error.args[1]
        link = next(link for link in topology.links_to[circle[1]] if link.source == circle[0])
        faults.add(f"water would flow in a circle: {' → '.join(circle)}.", *link.path)


def _plants(topology: Topology, faults: FaultList) -> None:
    for name, plant in topology.elements.plants.items():
        lacks_tailwater = topology.tailwater(plant) is None and not topology.is_unsteady(topology.outlet(plant))
        if lacks_tailwater and topology.diverts(plant):
            faults.add("is required for a plant that sends its water elsewhere.", "plants", name, "tailwater")
        elif lacks_tailwater:
            faults.add(f"is required, for the head of {name}.", "reservoirs", plant.reservoir, "tailwater")
        source = topology.pump_source(plant)
        if plant.pumps and source is not None and source not in topology.elements.reservoirs:
            reason = (
                f"its pumps need a pool to lift from, and {source} is none; give it tailwater: {{reservoir: NAME}}."
            )
            faults.add(reason, "plants", name)


def _users(topology: Topology, faults: FaultList) -> None:
    for name, user in topology.elements.users.items():
        node = topology.elements.nodes.get(user.source)
        if user.return_share and not user.return_to and node and node.split is not None:
            faults.add(f"is required, as the river splits at {user.source}.", "users", name, "return_to")
        if user.supplied_by and len(topology.river_between(user.supplied_by, user.source)) < 2:
            reason = f"{user.supplied_by} is not upstream of {user.source} on one river without a split"
            faults.add(
                reason + " or a saint_venant reach" * bool(topology.unsteady_reaches) + ".",
                "users",
                name,
                "supplied_by",
            )
