"""A part of a system that runs alone. Each flow that enters it from outside becomes a node with that inflow."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from pydantic import Field

from hydrology.engine.faults import FaultList, suggest
from hydrology.engine.nodes import Node
from hydrology.engine.reaches import Reach
from hydrology.engine.reservoirs import PoolBelow, Reservoir
from hydrology.engine.schema import Name, Spec, Text
from hydrology.engine.series import Series
from hydrology.engine.users import User
from plants.engine.spec import Plant
from simulation.engine.network_checks import no_such
from simulation.engine.topology import Link, Topology


class SubBasin(Spec):
    elements: Annotated[list[Name], Field(min_length=1)]  # a reach between two of them belongs to it too
    edge_m3s: dict[Text, Series] = {}
    edge_level_m: dict[Name, Series] = {}  # of the pools outside that are a tailwater inside


@dataclass(frozen=True)
class Edge:
    target: str
    column: str  # of a run of the whole system


@dataclass(frozen=True)
class _Elements:
    reservoirs: dict[str, Reservoir]
    nodes: dict[str, Node]
    reaches: dict[str, Reach]
    plants: dict[str, Plant]
    users: dict[str, User]


class Cut:
    def __init__(self, whole: Topology, names: list[str]) -> None:
        self.whole, self.inside = whole, set(names)
        reaches = whole.elements.reaches.items()
        self.inside |= {name for name, reach in reaches if {reach.source, reach.to} <= self.inside}

    @cached_property
    def edges(self) -> dict[str, Edge]:
        """By the name of what brings the water."""
        crossing = [link for link in self.whole.links if link.source not in self.inside and link.target in self.inside]
        return {name: Edge(str(link.target), column) for link in crossing for name, column in [self._carrier(link)]}

    def _carrier(self, link: Link) -> tuple[str, str]:
        """A pump that lifts from where its turbines discharge is counted in with them."""
        whole, owner = self.whole, link.owner
        if link.kind in ("pump", "diversion"):
            plant = whole.elements.plants[owner]
            if plant.pumps and whole.pump_source(plant) != whole.outlet(plant):
                return (
                    (f"{owner}.pumps", f"{owner}.pump_m3s") if link.kind == "pump" else (owner, f"{owner}.turbine_m3s")
                )
            if whole.diverts(plant):
                return owner, f"{owner}.discharge_m3s"
            owner = plant.reservoir
        if owner in whole.elements.reservoirs:
            return owner, f"{owner}.{'tailrace_m3s' if whole.side_plants(owner) else 'outflow_m3s'}"
        if link.kind == "return":
            return owner, f"{owner}.return_m3s"
        return owner, f"{owner}.{'outflow_m3s' if owner in whole.elements.reaches else 'discharge_m3s'}"

    @cached_property
    def topology(self) -> Topology:
        elements, inside = self.whole.elements, self.inside
        edge_nodes = {name: Node(to=edge.target) for name, edge in self.edges.items()}
        part = _Elements(
            {name: reservoir for name, reservoir in elements.reservoirs.items() if name in inside},
            edge_nodes | {name: node for name, node in elements.nodes.items() if name in inside},
            {name: reach for name, reach in elements.reaches.items() if name in inside},
            {name: plant for name, plant in elements.plants.items() if plant.reservoir in inside},
            {name: user for name, user in elements.users.items() if user.source in inside},
        )
        return Topology(part, frozenset(self.edges))

    @cached_property
    def pools_outside(self) -> dict[str, str]:
        """Those that are a tailwater inside, each with a plant that sees it."""
        tailwaters = {name: self.topology.tailwater(plant) for name, plant in self.topology.elements.plants.items()}
        pools = {
            tailwater.reservoir: name for name, tailwater in tailwaters.items() if isinstance(tailwater, PoolBelow)
        }
        return {pool: plant for pool, plant in pools.items() if pool not in self.inside}


def severed_ties(cut: Cut, guaranteed: Collection[str]) -> Iterator[str]:
    """What the elements outside would have asked of those inside, which no edge can bring."""
    whole, inside = cut.whole, cut.inside
    users = whole.elements.users
    claims: list[tuple[str, str, int, str | None]] = []
    claims += [(f"the guaranteed flow at {place}", place, 0, None) for place in guaranteed]
    claims += [(name, user.source, user.priority, user.supplied_by) for name, user in users.items()]
    for name, place, priority, supplier in claims:
        river = whole.river_between(supplier, place) if supplier else []
        pools = [pool for pool in river if pool in whole.elements.reservoirs and pool in inside]
        if pools and not inside.issuperset(river[river.index(pools[0]) :]):
            yield f"{pools[0]} releases nothing for {name}, as the way there leaves the sub-basin."
        for junior, user in cut.topology.elements.users.items() if place not in inside else ():
            way = whole.river_between(user.source, place)[:-1]
            if user.priority > priority and way and not whole.elements.reservoirs.keys() & way:
                yield f"{junior} leaves no water for {name}, which is outside."
    for name, plant in cut.topology.elements.plants.items():
        if plant.pumps and (source := whole.pump_source(plant)) and source not in inside:
            yield f"the pumps of {name} are not limited by the water in {source}, which is outside."


def check_sub_basin(whole: Topology, sub_basin: SubBasin) -> None:
    faults = FaultList()
    for index, name in enumerate(sub_basin.elements):
        if name not in whole.places:
            faults.add(no_such("reservoir, node or reach", name, whole.places), "elements", index)
    faults.raise_any()
    cut = Cut(whole, sub_basin.elements)
    for name, edge in cut.edges.items():
        if name not in sub_basin.edge_m3s:
            reason = f"is required, as its water enters {edge.target}; a run of the whole has it as {edge.column}."
            faults.add(reason, "edge_m3s", name)
    for pool, plant in cut.pools_outside.items():
        if pool not in sub_basin.edge_level_m:
            reason = f"is required, as the tailwater of {plant}; a run of the whole has it as {pool}.level_m."
            faults.add(reason, "edge_level_m", pool)
    for name in sub_basin.edge_m3s.keys() - cut.edges.keys():
        faults.add(f"does not feed the sub-basin from outside; {suggest(name, cut.edges)}", "edge_m3s", name)
    for name in sub_basin.edge_level_m.keys() - cut.pools_outside.keys():
        faults.add(f"is no tailwater outside the sub-basin; {suggest(name, cut.pools_outside)}", "edge_level_m", name)
    faults.raise_any()
