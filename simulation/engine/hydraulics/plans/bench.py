"""The plants on their own, at given heads: what the simulator's dispatch makes of an order of power."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.nodes import Node
from hydrology.engine.reaches import Reach
from hydrology.engine.reservoirs import Reservoir
from hydrology.engine.users import User
from plants.engine.kernel.turbine import hydraulic_power
from plants.engine.spec import Plant
from simulation.engine.arrays import Arrays
from simulation.engine.kernel.layout import PlantOutput, UnitOutput
from simulation.engine.kernel.stepping import run_steps
from simulation.engine.optimise.plan import Plan, plant_of
from simulation.engine.optimise.problem import Problem
from simulation.engine.packing.network import lay_out
from simulation.engine.topology import Topology

Orders = dict[str, Floats]
"""A value for each step, by the plant or the unit that a plan gives a power for."""

_DEEP_M = 1e4
_LAKE = Reservoir.model_validate(
    {
        "level_volume": {"level_m": [-_DEEP_M, _DEEP_M], "volume_hm3": [0, 1e12]},
        "min_level_m": -_DEEP_M,
        "max_level_m": _DEEP_M,
        "tailwater": 0,
    }
)
"""No plant can move its level, which is its head."""


class Outcome(NamedTuple):
    """The power is that of the step's worst piece, since an order has to be met in all."""

    power_mw: Floats
    discharge_m3s: Floats


@dataclass(frozen=True)
class _Elements:
    reservoirs: dict[str, Reservoir]
    plants: dict[str, Plant]
    nodes: dict[str, Node]
    reaches: dict[str, Reach]
    users: dict[str, User]


class Bench:
    def __init__(self, problem: Problem, keys: list[str], most_m3s: float) -> None:
        """`most_m3s` bounds a plant that has no maximum of its own."""
        inputs, self.most_m3s = problem.inputs, most_m3s
        lakes = {plant_of(key): f"{plant_of(key)}..lake" for key in keys}
        plants = {
            name: inputs.elements.plants[name].model_copy(update={"reservoir": lake, "to": None, "tailwater": None})
            for name, lake in lakes.items()
        }
        nothing = np.zeros(len(inputs.clock))
        alone = replace(
            inputs,
            topology=Topology(_Elements(dict.fromkeys(lakes.values(), _LAKE), plants, {}, {}, {})),
            series={path: own for path, own in inputs.series.items() if path[0] == "loss_factor"},
            initial_level_m=dict.fromkeys(lakes.values(), 0.0),
            restart_level_m=dict.fromkeys(lakes.values(), nothing),
        )
        self._arrays = lay_out(Plan(power_mw=dict.fromkeys(keys, nothing)).as_inputs(Problem(alone, {}, {})))
        self._lakes = {key: self._arrays.pools[lakes[plant_of(key)]] for key in keys}

    def run(self, power_mw: Orders, head_m: Orders) -> dict[str, Outcome]:
        arrays, network, spread = self._arrays, self._arrays.network, self._arrays.timeline.spread
        for key, lake in self._lakes.items():
            network.inputs[network.pool_links[lake].restart_row] = spread(_LAKE.level_volume.volume_m3(head_m[key]))
            network.inputs[order_row(arrays, key)] = spread(power_mw[key])
        network.outputs[:] = 0.0
        run_steps(network, 0, len(arrays.timeline))
        return {key: self._outcome(key) for key in self._lakes}

    def most_mw(self, head_m: Orders, sign: float = 1.0) -> Orders:
        """With a `sign` of -1, the most that the pumps can take, as a negative power."""
        orders = {key: sign * hydraulic_power(1.0, self.most_m3s) * np.maximum(own, 1.0) for key, own in head_m.items()}
        return {key: outcome.power_mw for key, outcome in self.run(orders, head_m).items()}

    def _outcome(self, key: str) -> Outcome:
        timeline, (power_mw, flow_m3s) = self._arrays.timeline, by_piece(self._arrays, key, slice(None))
        least_mw = np.sign(timeline.mean(power_mw)) * timeline.fold(np.minimum, np.abs(power_mw))
        return Outcome(least_mw, timeline.mean(flow_m3s).copy())


def order_row(arrays: Arrays, key: str) -> int:
    """The row of the kernel's inputs that holds a plant's or a unit's power."""
    [row] = arrays.series_rows["operation", plant_of(key), "power_mw", *key.split(".")[1:]]
    return row


def by_piece(arrays: Arrays, key: str, pieces: slice) -> tuple[Floats, Floats]:
    """The power and the discharge of a plant or a unit, net of pumping."""

    def read(row: int) -> Floats:
        return arrays.output(key, row)[pieces]

    if key != plant_of(key):
        return read(UnitOutput.POWER_MW), read(UnitOutput.DISCHARGE_M3S)
    power_mw, flow_m3s = read(PlantOutput.RUNNING_MW), read(PlantOutput.DISCHARGE_M3S)
    if arrays.inputs.elements.plants[key].pumps:
        return power_mw - read(PlantOutput.PUMP_MW), flow_m3s - read(PlantOutput.PUMP_M3S)
    return power_mw, flow_m3s
