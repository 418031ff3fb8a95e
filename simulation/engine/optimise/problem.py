"""What a scenario asks to be decided, and how it is to end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.engine.faults import FaultList
from hydrology.engine.kernel.pools import Drive
from hydrology.engine.kernel.records import Floats
from plants.engine.operation import RunOfRiver
from simulation.engine.drives import gates_of
from simulation.engine.hydraulics.junctions import Junctions
from simulation.engine.inputs import Inputs


@dataclass(frozen=True)
class Problem:
    inputs: Inputs
    final_level_m: dict[str, float]
    water_value_eur_m3: dict[str, float]

    @classmethod
    def of(cls, inputs: Inputs) -> "Problem":
        """An end that is given for a reservoir comes before the one from a long-term run."""
        scenario, pools, faults = inputs.scenario, inputs.elements.reservoirs, FaultList()
        levels_m, values = (
            {name: value for name, value in given.items() if name in pools}
            for given in (scenario.final_level_m, scenario.water_value_eur_m3)
        )
        if scenario.end_from and inputs.source:
            with faults.at("scenarios", inputs.name, "end_from"):
                taken = scenario.end_from.loaded(inputs.source).at(int(inputs.clock.edges[-1]), inputs.clock.zone)
                own = levels_m if scenario.end_from.take == "levels" else values
                own |= {name: taken[name] for name in pools if name in taken and name not in levels_m | values}
        faults.raise_any()
        return cls(inputs, levels_m, values)

    @property
    def is_repair(self) -> bool:
        """A plan under repair may end above its final levels, and one that is optimised ends on them."""
        return self.inputs.scenario.task != "optimise"

    @cached_property
    def step_s(self) -> Floats:
        return np.diff(self.inputs.clock.edges).astype(np.float64)

    @cached_property
    def hours(self) -> Floats:
        return self.step_s / HOUR_S

    @cached_property
    def scheduled(self) -> list[str]:
        """The plants that have no mode of their own."""
        return [name for name in self.inputs.elements.plants if name not in self.inputs.scenario.operation]

    @cached_property
    def in_blocks(self) -> list[str]:
        """Those of them that run for part of a long step, the dearer hours first."""
        plants = self.inputs.elements.plants
        return [name for name in self.scheduled if self.inputs.scenario.peak and plants[name].turbines]

    @cached_property
    def followers(self) -> list[str]:
        """The plants whose mode takes whatever water comes."""
        modes = self.inputs.scenario.operation
        return [name for name in self.inputs.elements.plants if isinstance(modes.get(name), RunOfRiver)]

    @cached_property
    def gated(self) -> list[str]:
        """The reservoirs that can let water out on order."""
        return [
            name
            for name, pool in self.inputs.elements.reservoirs.items()
            if not pool.structures
            or any(
                gate.drive == Drive.AUTOMATIC
                for gates in gates_of(name, pool, self.inputs.scenario).values()
                for gate in gates
            )
        ]

    @cached_property
    def forebays(self) -> list[str]:
        """The reservoirs whose level is that of a river in unsteady flow."""
        return Junctions(self.inputs.topology).pools

    def given(self, *path: str) -> Floats:
        """A series of the scenario; zeros where it has none."""
        return self.inputs.series.get(path, np.zeros(len(self.step_s)))

    def orders_of(self, plant: str) -> list[str]:
        """What a plan of powers has a series for: the plant, or each of its units, as the given plan has it."""
        units = [f"{plant}.{unit}" for unit in self.inputs.elements.plants[plant].each_unit]
        return units if self.inputs.scenario.plan_mw.keys() & units else [plant]

    def plants_at_dam(self, pool: str) -> list[str]:
        """Those whose water stays in its river."""
        topology = self.inputs.topology
        return [name for name in topology.plants_on[pool] if not topology.diverts(topology.elements.plants[name])]

    def turbine_column(self, plant: str) -> str:
        return f"{plant}.{'turbine_m3s' if self.inputs.elements.plants[plant].pumps else 'discharge_m3s'}"

    def ceiling_m(self, pool: str) -> Floats | float:
        return self.inputs.series.get(("max_level_m", pool), self.inputs.elements.reservoirs[pool].max_level_m)

    def is_followed(self, pool: str) -> bool:
        return any(plant in self.followers for plant in self.inputs.topology.plants_on[pool])
