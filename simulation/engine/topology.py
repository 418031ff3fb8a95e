"""Which way water flows between the places of a system: its reservoirs, nodes and reaches."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Literal, Protocol

from hydrology.engine.faults import KeyPath
from hydrology.engine.nodes import Node
from hydrology.engine.reaches import Reach
from hydrology.engine.reservoirs import PoolBelow, Reservoir, Tailwater
from hydrology.engine.saint_venant import SaintVenant
from hydrology.engine.users import User
from plants.engine.spec import Plant


class Elements(Protocol):
    @property
    def reservoirs(self) -> dict[str, Reservoir]: ...
    @property
    def nodes(self) -> dict[str, Node]: ...
    @property
    def reaches(self) -> dict[str, Reach]: ...
    @property
    def plants(self) -> dict[str, Plant]: ...
    @property
    def users(self) -> dict[str, User]: ...


@dataclass(frozen=True)
class Link:
    """One way from a place. A pump's runs downhill too, with a negative flow."""

    kind: Literal["river", "branch", "diversion", "pump", "return"]
    owner: str  # the place, its branch as NODE.BRANCH, the plant or the user
    source: str
    target: str | None  # None where the water leaves the system
    path: KeyPath


class Topology:
    """`edges` are nodes that stand in for what feeds a sub-basin: nothing flows into them."""

    def __init__(self, elements: Elements, edges: frozenset[str] = frozenset()) -> None:
        self.elements, self.edges = elements, edges
        self.places: dict[str, Reservoir | Node | Reach] = {**elements.reservoirs, **elements.nodes, **elements.reaches}
        self.reaches_from: dict[str, list[str]] = defaultdict(list)
        for name, reach in elements.reaches.items():
            self.reaches_from[reach.source].append(name)
        self.unsteady_reaches = {
            name: reach.routing for name, reach in elements.reaches.items() if isinstance(reach.routing, SaintVenant)
        }
        ends = {end for name in self.unsteady_reaches for end in (elements.reaches[name].source, self.exit(name))}
        self.river_nodes = dict.fromkeys(name for name in elements.nodes if name in ends and name not in edges)

    def is_unsteady(self, place: str | None) -> bool:
        """Whether it is a saint_venant reach, or a node at the end of one."""
        return place in self.unsteady_reaches or place in self.river_nodes

    def branches(self, name: str) -> list[str]:
        """The ways on from a node at which the river parts, by a split or by its levels."""
        if not isinstance(node := self.places[name], Node):
            return []
        reaches = [reach for reach in self.reaches_from.get(name, ()) if reach in self.unsteady_reaches]
        return node.branches or (reaches if len(reaches) > 1 and name not in self.edges else [])

    def section_of(self, place: str) -> str:
        """The key of the model that lists a place."""
        return {Reservoir: "reservoirs", Node: "nodes", Reach: "reaches"}[type(self.places[place])]

    def _inside(self, name: str | None) -> str | None:
        return name if name in self.places and name not in self.edges else None

    def exit(self, name: str) -> str | None:
        """Where a place's river goes on; None where it leaves the system or splits."""
        place = self.places[name]
        if self.branches(name):
            return None
        return self._inside(place.to or next(iter(self.reaches_from.get(name, ())), None))

    def tailwater(self, plant: Plant) -> Tailwater | None:
        """None where it is the level of the unsteady river that takes the plant's water."""
        if plant.tailwater is None and self.diverts(plant):
            return None
        return self.elements.reservoirs[plant.reservoir].tailwater if plant.tailwater is None else plant.tailwater

    def diverts(self, plant: Plant) -> bool:
        return plant.to is not None and plant.to != self.elements.reservoirs[plant.reservoir].to

    def outlet(self, plant: Plant) -> str | None:
        """Where a plant's water goes."""
        return self._inside(plant.to) if self.diverts(plant) else self.exit(plant.reservoir)

    def pump_source(self, plant: Plant) -> str | None:
        """The pool that is its tailwater, or else where its water goes."""
        tailwater = self.tailwater(plant)
        return self._inside(tailwater.reservoir) if isinstance(tailwater, PoolBelow) else self.outlet(plant)

    def side_plants(self, reservoir: str) -> list[str]:
        """Those of its plants that send water, or lift it from, somewhere other than its tailrace."""
        plants = {name: self.elements.plants[name] for name in self.plants_on[reservoir]}
        return [
            name
            for name, plant in plants.items()
            if self.diverts(plant) or (plant.pumps and self.pump_source(plant) != self.outlet(plant))
        ]

    @cached_property
    def links(self) -> list[Link]:
        return [*self._rivers(), *self._side_ways()]

    def _rivers(self) -> Iterator[Link]:
        for name in self.places:
            section = self.section_of(name)
            yield Link("river", name, name, self.exit(name), (section, name))
            for branch in self.branches(name):
                yield Link("branch", f"{name}.{branch}", name, self._inside(branch), (section, name, "split", branch))

    def _side_ways(self) -> Iterator[Link]:
        for name, plant in self.elements.plants.items():
            if self.diverts(plant):
                yield Link("diversion", name, plant.reservoir, self.outlet(plant), ("plants", name, "to"))
            if plant.pumps:
                yield Link("pump", name, plant.reservoir, self.pump_source(plant), ("plants", name))
        for name, user in self.elements.users.items():
            if user.return_share:
                target = self._inside(user.return_to) if user.return_to else self.exit(user.source)
                yield Link("return", name, user.source, target, ("users", name, "return_to"))

    @cached_property
    def links_to(self) -> dict[str | None, list[Link]]:
        found: dict[str | None, list[Link]] = {name: [] for name in (*self.places, None)}
        for link in self.links:
            found[link.target].append(link)
        return found

    @cached_property
    def plants_on(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {name: [] for name in self.elements.reservoirs}
        for name, plant in self.elements.plants.items():
            found[plant.reservoir].append(name)
        return found

    @cached_property
    def users_at(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {name: [] for name in self.places}
        for name, user in self.elements.users.items():
            found[user.source].append(name)
        return found

    @cached_property
    def upstream_first(self) -> list[str]:
        """Raises `CycleError`."""
        sources = {name: [link.source for link in self.links_to[name]] for name in self.places}
        return list(TopologicalSorter(sources).static_order())

    @cached_property
    def routed_places(self) -> list[str]:
        """Those whose outflow follows from their inflow, upstream first: all but the unsteady ones."""
        return [name for name in self.upstream_first if not self.is_unsteady(name)]

    def river_between(self, upper: str, lower: str) -> list[str]:
        """The places from `upper` down to `lower`; empty unless one undivided river without backwater joins them."""
        places: list[str] = []
        place = upper if upper in self.places else None
        while place is not None and not self.is_unsteady(place) and lower not in places:
            places.append(place)
            place = self.exit(place)
        return places if lower in places else []
