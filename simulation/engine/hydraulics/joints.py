"""The records of where rivers in unsteady flow touch the rest of a system."""

import math
from typing import Any

import numpy as np

from hydrology.engine.kernel.curves import HEADER
from hydrology.engine.kernel.records import NONE, Floats
from hydrology.engine.record_columns import from_rows
from plants.engine.operation import RunOfRiver
from simulation.engine.hydraulics.packing import RiverArrays
from simulation.engine.kernel.joined.layout import Forebay, Inlet, Joints, Outlet, Port, Tailrace, VolumeRow
from simulation.engine.topology import Link

_LEAST_SLACK = 1e-14
_SLACK = 1e-4
"""A flow that is off by this share moves a head by far less than the millimetre to which it is the river's."""

_TAILRACE_M3S = (0.0, 1000.0)
"""The flows at which a tailwater's straight line is given."""


def inlet_key(link: Link) -> str:
    """Its key among the outputs, which no element can have."""
    return f"{link.owner}..{link.kind}"


class JointPacker:
    """To be used once the dams are packed, since it gives them tables of their own that the kernel can rewrite."""

    def __init__(self, river: RiverArrays) -> None:
        self.river, self.arrays, self.junctions = river, river.arrays, river.junctions
        self.topology = river.arrays.inputs.topology
        self.ports: dict[str, int] = {}  # by junction
        self._felt: set[str] = set()

    def pack(self) -> Joints:
        junctions, arrays = self.junctions, self.arrays
        inlets = [
            {"way": self._way(link), "port": self._port(junction), "output": arrays.add_outputs(inlet_key(link), 1)}
            for name, junction in junctions.of_place.items()
            for link in junctions.feeds(name)
        ]
        outlets = [
            self._outlet(name) for name in junctions.of_place if junctions.is_last(name) and self.topology.exit(name)
        ]
        tailraces = [self._tailrace(name, below) for name in arrays.plants if (below := junctions.tailwater_of(name))]
        forebays = [self._forebay(name) for name in junctions.pools]
        rows = [
            {"forebay": at, "row": row} for at, name in enumerate(junctions.pools) for row in self._volume_rows(name)
        ]
        ports = [
            {"junction": self.river.numbers[name], "is_felt": name in self._felt, "rise_ratio": 1.0}
            for name in self.ports
        ]
        return Joints(
            from_rows(Port, ports),
            from_rows(Inlet, inlets),
            from_rows(Outlet, outlets),
            from_rows(Tailrace, tailraces),
            from_rows(Forebay, forebays),
            from_rows(VolumeRow, rows),
            np.isin(arrays.timeline.edges[1:], arrays.inputs.clock.edges).astype(np.float64),
            np.zeros(0),
            np.zeros(0),
            0,
        )

    def _way(self, link: Link) -> int:
        return self.arrays.ways[link.kind, link.owner]

    def _port(self, junction: str, *, is_felt: bool = False) -> int:
        self._felt |= {junction} if is_felt else set()
        return self.ports.setdefault(junction, len(self.ports))

    def _loosen(self, pool: str) -> None:
        """Flows that another search waits for, such as those that make up a guaranteed flow, stay exact."""
        network, place = self.arrays.network, self.arrays.network.places[self.arrays.places[pool]]
        is_exact = self.arrays.coupled or place.end_claim > place.first_claim
        network.pool_links[place.index].slack = _LEAST_SLACK if is_exact else _SLACK

    def _outlet(self, name: str) -> dict[str, Any]:
        least_m3s = -math.inf if self.junctions.can_give_back(self.topology.exit(name)) else 0.0
        return {"junction": self.river.numbers[name], "way": self.arrays.ways["river", name], "least_m3s": least_m3s}

    def _tailrace(self, name: str, junction: str) -> dict[str, Any]:
        arrays, plant = self.arrays, self.topology.elements.plants[name]
        intake, diverts = arrays.network.intakes[arrays.plants[name]], self.topology.diverts(plant)
        intake.tailwater = arrays.store.scratch([2, True, *_TAILRACE_M3S, 0.0, 0.0])
        intake.shares_tailrace = not diverts
        self._loosen(plant.reservoir)
        return {
            "plant": arrays.plants[name],
            "port": self._port(junction, is_felt=True),
            "way": arrays.ways[("diversion", name) if diverts else ("river", plant.reservoir)],
            "curve": intake.tailwater,
            "end_weight": arrays.network.pools[arrays.pools[plant.reservoir]].end_weight,
        }

    def _forebay(self, name: str) -> dict[str, Any]:
        arrays, operation = self.arrays, self.arrays.inputs.scenario.operation
        pool, tables = arrays.network.pools[arrays.pools[name]], arrays.store.array()
        curve: Floats = tables[pool.level_by_volume :][: HEADER + 2 * int(tables[pool.level_by_volume])]
        curve[1], grid = True, pool.grid
        self._loosen(name)
        pool.level_by_volume = arrays.store.scratch(curve)
        pool.grid = arrays.store.scratch(tables[grid : grid + pool.grid_count])
        return {
            "place": arrays.places[name],
            "port": self._port(name, is_felt=True),
            "way": next(self._way(link) for link in self.topology.links_to[name] if self.junctions.is_inner(link)),
            "holds_level": any(type(operation[plant]) is RunOfRiver for plant in self.topology.plants_on[name]),
            "level_by_volume": arrays.store.block(curve),
            "grid": grid,
            "min_volume_m3": pool.min_volume_m3,
            "max_volume_m3": pool.max_volume_m3,
            "home_volume_m3": pool.volume_m3,
        }

    def _volume_rows(self, name: str) -> list[int]:
        network = self.arrays.network
        links = network.pool_links[self.arrays.pools[name]]
        targets = [plant.target_row for plant in network.plant_links[links.first_plant : links.end_plant]]
        return [row for row in (links.min_volume_row, links.max_volume_row, *targets) if row != NONE]
