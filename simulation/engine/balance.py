"""The water balance, summed from the inputs and the result columns rather than taken from the kernel's own sums."""

from typing import TypedDict, cast

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from simulation.engine.arrays import Arrays
from simulation.engine.hydraulics.readout import boundary_inflow_m3s
from simulation.engine.kernel.layout import NodeOutput, PoolOutput
from simulation.engine.state import ReachState
from simulation.engine.topology import Link


class Balance(TypedDict):
    """One place over the whole run. The terms down to `restarts_hm3` add water, and the others take it."""

    start_hm3: float
    local_inflow_hm3: float
    from_upstream_hm3: float
    rain_hm3: float
    pumped_in_hm3: float
    restarts_hm3: float
    turbines_hm3: float
    spill_hm3: float
    river_hm3: float  # what flows on from a node or a reach
    withdrawals_hm3: float
    evaporation_hm3: float
    pumped_out_hm3: float
    end_hm3: float
    unexplained_hm3: float


_GAINS = list(Balance.__annotations__)[:6]


class Ledger:
    def __init__(self, arrays: Arrays, columns: dict[str, Floats], reach_states: dict[str, ReachState]) -> None:
        self.arrays, self.columns, self.reach_states = arrays, columns, reach_states
        self.inputs, self.topology = arrays.inputs, arrays.inputs.topology
        self._volumes_hm3: dict[str, float] = {}

    def volume_hm3(self, column: str) -> float:
        """0 for a flow that the run does not have."""
        if column not in self._volumes_hm3:
            self._volumes_hm3[column] = self._sum_hm3(self.columns[column]) if column in self.columns else 0.0
        return self._volumes_hm3[column]

    def _sum_hm3(self, flow_m3s: Floats) -> float:
        return float(np.sum(flow_m3s * self.arrays.timeline.step_s)) / HM3

    def spill_terms_hm3(self, name: str) -> dict[str, float]:
        """By result column, where a reservoir's spill has named parts."""
        structures = self.topology.elements.reservoirs[name].structures
        parts = [*(f"{name}.{key}.discharge_m3s" for key in structures), f"{name}.leakage_m3s", f"{name}.lock_m3s"]
        return {column: self.volume_hm3(column) for column in parts if column in self.columns}

    def _spill_hm3(self, name: str) -> float:
        if self.topology.elements.reservoirs[name].structures:
            return sum(self.spill_terms_hm3(name).values())
        return self.volume_hm3(f"{name}.spill_m3s")

    def _pumped_hm3(self, plant: str) -> float:
        return -self.volume_hm3(f"{plant}.pump_m3s")

    def _turbined_hm3(self, name: str) -> float:
        units = self.topology.elements.plants[name].each_unit
        return sum(self.volume_hm3(f"{name}.{unit}.discharge_m3s") for unit in units) + self._pumped_hm3(name)

    def _carried_hm3(self, link: Link) -> float:
        elements, owner = self.topology.elements, link.owner
        if link.kind in ("diversion", "pump"):
            return self._turbined_hm3(owner) if link.kind == "diversion" else self._pumped_hm3(owner)
        if link.kind == "river" and owner in elements.reservoirs:
            plants = (
                name for name in self.topology.plants_on[owner] if not self.topology.diverts(elements.plants[name])
            )
            return self._spill_hm3(owner) + sum(map(self._turbined_hm3, plants))
        quantity = "return" if link.kind == "return" else "outflow" if owner in elements.reaches else "discharge"
        return self.volume_hm3(f"{owner}.{quantity}_m3s")

    def balance(self, name: str) -> Balance:
        elements, links = self.topology.elements, self.topology.links_to[name]
        terms = dict.fromkeys(Balance.__annotations__, 0.0)
        if (inflow_m3s := self.inputs.series.get(self.inputs.local_inflow(name))) is not None:
            terms["local_inflow_hm3"] = self._sum_hm3(inflow_m3s)
        terms["from_upstream_hm3"] = float(sum(self._carried_hm3(link) for link in links if link.kind != "pump"))
        terms["pumped_out_hm3"] = float(sum(self._carried_hm3(link) for link in links if link.kind == "pump"))
        users = self.topology.users_at[name]
        terms["withdrawals_hm3"] = float(sum(self.volume_hm3(f"{user}.withdrawal_m3s") for user in users))
        if name in elements.reservoirs:
            terms |= self._reservoir_terms(name)
        elif name in elements.nodes:
            if (added_m3s := self._added_at_node_m3s(name)) is not None:
                terms["local_inflow_hm3"] += self._sum_hm3(added_m3s)
            parts = [f"{name}.{branch}" for branch in self.topology.branches(name)] or [name]
            terms["river_hm3"] = sum(self.volume_hm3(f"{part}.discharge_m3s") for part in parts)
        else:
            terms["start_hm3"], terms["end_hm3"] = (volume_m3 / HM3 for volume_m3 in self._reach_volumes_m3(name))
            terms["river_hm3"] = self.volume_hm3(f"{name}.outflow_m3s")
        terms["unexplained_hm3"] = sum(hm3 if key in _GAINS else -hm3 for key, hm3 in terms.items())
        return cast(Balance, terms)

    def _added_at_node_m3s(self, name: str) -> Floats | None:
        """What holds its level, or the part of a negative inflow that found no water."""
        if self.arrays.river and self.topology.is_unsteady(name):
            return boundary_inflow_m3s(self.arrays.river, name)
        return self.arrays.mean(name, NodeOutput.UNTAKEN_M3S)

    def _reach_volumes_m3(self, name: str) -> tuple[float, float]:
        """At the start and at the end."""
        arrays = self.arrays
        if arrays.river and self.topology.is_unsteady(name):
            return arrays.river.volumes_m3(name)
        reach = arrays.network.reaches[arrays.network.places[arrays.places[name]].index]
        return float(reach.start_volume_m3), self.reach_states[name].volume_m3

    def _reservoir_terms(self, name: str) -> dict[str, float]:
        table, plants = self.topology.elements.reservoirs[name].level_volume, self.topology.plants_on[name]
        restarts = self.arrays.output(name, PoolOutput.RESTART_M3).sum() if name in self.inputs.restart_level_m else 0
        return {
            "start_hm3": float(table.volume_m3(self.inputs.initial_level_m[name])) / HM3,
            "rain_hm3": self.volume_hm3(f"{name}.rain_m3s"),
            "pumped_in_hm3": float(sum(map(self._pumped_hm3, plants))),
            "restarts_hm3": float(restarts) / HM3,
            "turbines_hm3": float(sum(map(self._turbined_hm3, plants))),
            "spill_hm3": self._spill_hm3(name),
            "evaporation_hm3": self.volume_hm3(f"{name}.evaporation_m3s"),
            "end_hm3": float(self.columns[f"{name}.volume_hm3"][-1]),
        }

    def error(self, balances: dict[str, Balance]) -> float:
        """All the unexplained water as a share of the water handled."""
        inflows = (self.inputs.series.get(self.inputs.local_inflow(name)) for name in balances)
        handled_hm3 = sum(self._sum_hm3(np.abs(inflow_m3s)) for inflow_m3s in inflows if inflow_m3s is not None)
        for terms in balances.values():
            handled_hm3 += terms["start_hm3"] + terms["rain_hm3"] + terms["pumped_in_hm3"] + abs(terms["restarts_hm3"])
        unexplained_hm3 = sum(abs(terms["unexplained_hm3"]) for terms in balances.values())
        return unexplained_hm3 / handled_hm3 if handled_hm3 else unexplained_hm3
