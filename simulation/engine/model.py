"""The spec of a whole model: a river system and its scenarios."""

from collections.abc import Iterator
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, Literal

from pydantic import Field

from hydrology.engine.clock import ZoneName
from hydrology.engine.faults import FaultList, KeyPath, refusal, suggest
from hydrology.engine.reservoirs import PoolBelow, Reservoir, Tailwater
from hydrology.engine.schema import Name, Spec, Text, Title, keys_of
from plants.engine.spec import Plant
from simulation.engine.columns import PLANT_QUANTITIES, RESERVOIR_QUANTITIES, UNIT_QUANTITIES
from simulation.engine.scenario import Scenario

FORMAT = 1


class Model(Spec):
    reserved = ("nodes", "reaches")

    format: Literal[1] = 1
    name: Title = "Unnamed"
    description: Text = ""
    synthetic: bool = False  # its series or curves are made up, and everything that shows them says so
    timezone: ZoneName = "UTC"
    reservoirs: Annotated[dict[Name, Reservoir], Field(min_length=1)]
    plants: dict[Name, Plant] = {}
    scenarios: dict[Title, Scenario] = {}

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        if (version := keys_of(data).get("format", FORMAT)) != FORMAT:
            raise refusal(f"is {version!r}, and this version of hisweb reads format {FORMAT}.", "format")
        return data

    def dump(self) -> dict[str, Any]:
        """The model as plain data, with its tables written in place and no key at its default."""
        return {"format": FORMAT} | self.model_dump(exclude_defaults=True)

    def tailwater(self, plant: Plant) -> Tailwater | None:
        return self.reservoirs[plant.reservoir].tailwater if plant.tailwater is None else plant.tailwater

    def outlet(self, plant: Plant) -> str | None:
        """Where a plant's water goes."""
        return plant.to or self.reservoirs[plant.reservoir].to

    @cached_property
    def upstream_first(self) -> list[str]:
        sources: dict[str, list[str]] = {name: [] for name in self.reservoirs}
        for _, source, target in self._links():
            sources[target].append(source)
        return list(TopologicalSorter(sources).static_order())

    def _links(self) -> Iterator[tuple[KeyPath, str, str]]:
        for name, reservoir in self.reservoirs.items():
            if reservoir.to:
                yield ("reservoirs", name, "to"), name, reservoir.to
        for name, plant in self.plants.items():
            if plant.to:
                yield ("plants", name, "to"), plant.reservoir, plant.to

    @cached_property
    def unit_names(self) -> list[str]:
        return [f"{name}.{unit}" for name, plant in self.plants.items() for unit in plant.each_unit]

    @cached_property
    def result_columns(self) -> list[str]:
        """Those that every run of this system has."""
        kinds = (
            (self.reservoirs, RESERVOIR_QUANTITIES),
            (self.plants, PLANT_QUANTITIES),
            (self.unit_names, UNIT_QUANTITIES),
        )
        return [f"{name}.{quantity}" for names, quantities in kinds for name in names for quantity in quantities]

    def check(self) -> None:
        faults = FaultList()
        with faults.at():
            self._check_network()
        for name, scenario in self.scenarios.items():
            with faults.at("scenarios", name):
                self._check_scenario(scenario)
        faults.raise_any()

    def _no_reservoir(self, name: str) -> str:
        return f"there is no reservoir {name}; {suggest(name, self.reservoirs)}"

    def _check_network(self) -> None:
        faults = FaultList()
        named = [(path, target) for path, _, target in self._links()]
        named += [(("plants", name, "reservoir"), plant.reservoir) for name, plant in self.plants.items()]
        for kind, elements in (("reservoirs", self.reservoirs), ("plants", self.plants)):
            for name, element in elements.items():
                if isinstance(element.tailwater, PoolBelow):
                    named.append(((kind, name, "tailwater", "reservoir"), element.tailwater.reservoir))
                    if element.tailwater.reservoir == getattr(element, "reservoir", name):
                        faults.add("a pool cannot be its own tailwater.", kind, name, "tailwater")
        for path, name in named:
            if name not in self.reservoirs:
                faults.add(self._no_reservoir(name), *path)
        for name in self.plants.keys() & self.reservoirs.keys():
            faults.add("a reservoir has this name too; names must be unique within the file.", "plants", name)
        faults.raise_any()

        for name, plant in self.plants.items():
            if self.tailwater(plant) is None:
                faults.add(f"is required, for the head of {name}.", "reservoirs", plant.reservoir, "tailwater")
            elif plant.tailwater is None and self.outlet(plant) != self.reservoirs[plant.reservoir].to:
                faults.add("is required for a plant that sends its water elsewhere.", "plants", name, "tailwater")
        try:
            _ = self.upstream_first
        except CycleError as error:
            faults.add(f"water would flow in a circle: {' → '.join(error.args[1])}.", "reservoirs", error.args[1][0])
        faults.raise_any()

    def _check_scenario(self, scenario: Scenario) -> None:
        faults = FaultList()
        with faults.at():
            scenario.clock(self.timezone)
        for key in ("initial_level_m", "inflow_m3s", "release_m3s"):
            for name in getattr(scenario, key):
                if name not in self.reservoirs:
                    faults.add(self._no_reservoir(name), key, name)
        for name in self.reservoirs:
            with faults.at("initial_level_m", name):
                self._check_initial_level(scenario, name)
        for name in self.plants:
            if name not in scenario.operation:
                faults.add("is required: every plant needs a mode.", "operation", name)
        for name, operation in scenario.operation.items():
            with faults.at("operation", name):
                if name not in self.plants:
                    raise refusal(f"there is no plant {name}; {suggest(name, self.plants)}")
                operation.check_against(self.plants[name])
        for index, outage in enumerate(scenario.outages):
            with faults.at("outages", index):
                if outage.unit not in self.unit_names:
                    raise refusal(f"there is no unit {outage.unit}; {suggest(outage.unit, self.unit_names)}", "unit")
                outage.period(self.timezone)
        for column in scenario.measured:
            if column not in self.result_columns:
                faults.add(f"is not a result; {suggest(column, self.result_columns)}", "measured", column)
        if scenario.restart_every and not any(f"{name}.level_m" in scenario.measured for name in self.reservoirs):
            faults.add("needs a reservoir's level under measured, to restart from.", "restart_every")
        faults.raise_any()

    def _check_initial_level(self, scenario: Scenario, name: str) -> None:
        level = scenario.initial_level_m.get(name)
        if level is None:
            raise refusal("is required: a level, or measured.")
        if level != "measured":
            self.reservoirs[name].require_within_limits(level)
        elif f"{name}.level_m" not in scenario.measured:
            raise refusal(f"is measured, but measured has no series {name}.level_m.")
