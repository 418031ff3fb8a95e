"""The spec of a whole model: a river system and its scenarios."""

from functools import cached_property
from typing import Any, Literal

from hydrology.engine.clock import ZoneName
from hydrology.engine.faults import FaultList, InputError, refusal
from hydrology.engine.nodes import Node
from hydrology.engine.reaches import Reach
from hydrology.engine.reservoirs import Reservoir, Tailwater
from hydrology.engine.schema import Name, Spec, Text, Title, keys_of, validate
from hydrology.engine.users import User
from plants.engine.spec import Plant
from simulation.engine.columns import result_columns
from simulation.engine.element_kinds import SECTIONS
from simulation.engine.network_checks import check_network
from simulation.engine.scenario import Scenario
from simulation.engine.scenario_checks import check_scenario
from simulation.engine.topology import Topology
from simulation.engine.what_if import ChangedElements, explaining_absences, placing_faults
from simulation.engine.what_if_keys import WhatIf, names_files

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

    def model_post_init(self, files: Any, /) -> None:
        """The tables that a what-if names are read now, while the files are at hand."""
        faults = FaultList()
        for name, scenario in self.scenarios.items():
            if scenario.what_if and names_files([scenario.what_if.add, scenario.what_if.change]):
                with faults.at("scenarios", name, "what_if"):
                    ChangedElements(self._elements, scenario.what_if).write_tables_in_place(files)
        faults.raise_any()

    @property
    def _elements(self) -> dict[str, Any]:
        return {section: getattr(self, section) for section in SECTIONS}

    def changed_by(self, what_if: WhatIf | None) -> "Model":
        """The system as a what-if has it, checked as a whole. Faults are counted from the scenario."""
        if not what_if:
            return self
        own, faults = {key: getattr(self, key) for key in Model.model_fields if key != "scenarios"}, FaultList()
        with faults.at("what_if"):
            elements = ChangedElements(self._elements, what_if).keys
            with placing_faults(what_if):
                return validate(Model, own | elements)
        raise InputError(faults.faults)

    def as_run(self, name: str) -> "Model":
        """With a scenario's what-if made part of the system."""
        scenario = self.scenarios[name]
        if not scenario.what_if:
            return self
        alone = {name: scenario.model_copy(update={"what_if": None})}
        return self.changed_by(scenario.what_if).model_copy(update={"scenarios": alone})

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
                self.check_scenario(scenario)
        faults.raise_any()

    def check_scenario(self, scenario: Scenario) -> None:
        topology = self.changed_by(scenario.what_if).topology
        if not (topology.elements.reservoirs or topology.elements.nodes) and scenario.what_if:
            raise refusal("leaves no reservoir or node to run on.", "what_if", "switch_off")
        with explaining_absences(scenario.what_if):
            check_scenario(topology, scenario, self.timezone)
