"""The spec of a whole model: a river system and its scenarios."""

from functools import cached_property
from typing import Any, Literal

from hydrology.engine.clock import ZoneName
from hydrology.engine.faults import FaultList, refusal
from hydrology.engine.nodes import Node
from hydrology.engine.reaches import Reach
from hydrology.engine.reservoirs import Reservoir, Tailwater
from hydrology.engine.schema import Name, Spec, Text, Title, keys_of
from hydrology.engine.users import User
from plants.engine.spec import Plant
from simulation.engine.columns import result_columns
from simulation.engine.network_checks import check_network
from simulation.engine.scenario import Scenario
from simulation.engine.scenario_checks import check_scenario
from simulation.engine.topology import Topology

FORMAT = 1


class Model(Spec):
    format: Literal[1] = 1
    name: Title = "Unnamed"
    description: Text = ""
    synthetic: bool = False  # its series or curves are made up, and everything that shows them says so
    timezone: ZoneName = "UTC"
    reservoirs: dict[Name, Reservoir] = {}
    nodes: dict[Name, Node] = {}
    reaches: dict[Name, Reach] = {}
    plants: dict[Name, Plant] = {}
    users: dict[Name, User] = {}
    scenarios: dict[Title, Scenario] = {}

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        if str(version := keys_of(data).get("format", FORMAT)) != str(FORMAT):
            raise refusal(f"is {version!r}, and this version of hisweb reads format {FORMAT}.", "format")
        return data | {"format": FORMAT} if isinstance(data, dict) else data

    def dump(self) -> dict[str, Any]:
        """The model as plain data, with its tables written in place and no key at its default."""
        return {"format": FORMAT} | self.model_dump(exclude_defaults=True)

    @cached_property
    def topology(self) -> Topology:
        return Topology(self)

    def tailwater(self, plant: Plant) -> Tailwater | None:
        return self.topology.tailwater(plant)

    @cached_property
    def unit_names(self) -> list[str]:
        return [f"{name}.{unit}" for name, plant in self.plants.items() for unit in plant.each_unit]

    @cached_property
    def result_columns(self) -> list[str]:
        """Those that every run of this system has."""
        return result_columns(self.topology)

    def check(self) -> None:
        if self.scenarios and not (self.reservoirs or self.nodes):
            raise refusal("is required: a scenario needs a reservoir or a node to run on.", "reservoirs")
        check_network(self.topology)
        faults = FaultList()
        for name, scenario in self.scenarios.items():
            with faults.at("scenarios", name):
                check_scenario(self.topology, scenario, self.timezone)
        faults.raise_any()
