"""Where reaches in unsteady flow meet each other and the rest of a system."""

from collections import defaultdict
from functools import cached_property

from hydrology.engine.nodes import Node
from hydrology.engine.saint_venant import SaintVenant
from simulation.engine.topology import Link, Topology


class Junctions:
    """A junction has one level. It is named after its node or reservoir, or after a reach that starts at a dam."""

    def __init__(self, topology: Topology) -> None:
        self.topology, self.elements = topology, topology.elements
        self.reaches: dict[str, SaintVenant] = topology.unsteady_reaches
        self.of_place = {name: self._junction_of(name) for name in topology.river_nodes}
        self.ends: dict[str, tuple[str, str]] = {}  # of each reach, the junctions above and below
        for name in self.reaches:
            reach = self.elements.reaches[name]
            self.of_place[name] = self.of_place.get(reach.source, name)
            self.ends[name] = self.of_place[name], self.of_place.get(str(reach.to), str(reach.to))
        self.names = list(dict.fromkeys(junction for ends in self.ends.values() for junction in ends))
        self.pools = [name for name in self.names if name in self.elements.reservoirs]

    def _junction_of(self, name: str) -> str:
        """A node without a rating shares the level of the reservoir, or of the river's node, that it leads to."""
        while isinstance(node := self.topology.places[name], Node) and not node.rating:
            if node.to not in self.topology.river_nodes and node.to not in self.elements.reservoirs:
                break
            name = str(node.to)
        return name

    def is_last(self, name: str) -> bool:
        """Whether it is a node at which the unsteady flow ends."""
        return name in self.topology.river_nodes and self.of_place[name] == name and not self.reaches_from(name)

    def reaches_from(self, name: str) -> list[str]:
        return [reach for reach in self.topology.reaches_from.get(name, ()) if reach in self.reaches]

    def feeds(self, name: str) -> list[Link]:
        """The ways into one of its nodes or reaches on which the flow is not found with the river's own."""
        return [link for link in self.topology.links_to[name] if not self.is_inner(link)]

    def is_inner(self, link: Link) -> bool:
        """Whether it lies within a river."""
        return link.source in self.of_place and not self.is_last(link.source)

    def can_give_back(self, place: str | None) -> bool:
        """Whether water can flow up out of a place."""
        return place in self.elements.reservoirs or place in self.of_place

    @property
    def are_joined(self) -> bool:
        """Whether anything but the rivers' own levels passes water on."""
        onward = (self.topology.exit(name) for name in self.of_place if self.is_last(name))
        return len(self.of_place) < len(self.topology.places) or any(onward)

    @property
    def inner_dams(self) -> list[str]:
        """Those between two rivers, whose levels are their headwater and their tailwater."""
        pools = self.elements.reservoirs
        return [
            name for name in self.pools if pools[name].tailwater is None and self.topology.exit(name) in self.of_place
        ]

    def tailwater_of(self, plant: str) -> str | None:
        """The junction whose level is a plant's tailwater, if the model gives it no other."""
        spec = self.elements.plants[plant]
        return self.of_place.get(self.topology.outlet(spec) or "") if self.topology.tailwater(spec) is None else None

    @cached_property
    def rivers(self) -> list[list[str]]:
        """The junctions in groups, each of all that reaches join without a dam between."""
        neighbours, left, found = defaultdict(list), dict.fromkeys(self.names), []
        for upper, lower in self.ends.values():
            neighbours[upper].append(lower)
            neighbours[lower].append(upper)
        while left:
            found.append([left.popitem()[0]])
            for name in found[-1]:
                for other in neighbours[name]:
                    if other in left:
                        del left[other]
                        found[-1].append(other)
        return found
