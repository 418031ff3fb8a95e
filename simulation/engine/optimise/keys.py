"""A scenario's keys for check_plan and optimise."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, Tag

from hydrology.engine.faults import FaultList
from hydrology.engine.measures import measure_of
from hydrology.engine.schema import Name, Number, Positive, Spec, Text, either, is_mapping, keys_of
from hydrology.engine.series import Series
from simulation.engine.optimise.outlook import Outlook
from simulation.engine.scenario_part import PlacedSeries, ScenarioPart

Objective = Literal["revenue", "energy", "priorities", "system_load"]
SERIES_OF_OBJECTIVE = {"revenue": "price_eur_mwh", "priorities": "priorities", "system_load": "load_mw"}

TASKS_BY_KEY = {
    "objective": ("optimise",),
    "priorities": ("optimise",),
    "load_mw": ("optimise",),
    "peak": ("optimise", "simulate"),
    "water_value_eur_m3": ("optimise",),
    "end_from": ("optimise",),
    "final_level_m": ("optimise", "check_plan"),
    "time_limit_s": ("optimise", "check_plan"),
    "plan_mw": ("optimise", "check_plan"),
}


def _form(value: Any) -> str:
    keys = keys_of(value).keys()
    return "plants" if is_mapping(value) and keys and not keys & {*Series.model_fields, "members"} else "series"


OneOrByPlant = Annotated[
    Annotated[Series, Tag("<series>")] | Annotated[dict[Name, Series], Tag("<plants>")], either(_form)
]


class PeakBlock(Spec):
    """The dearer hours within a long step. The others are base hours, at the scenario's own price."""

    hours_a_day: Annotated[Positive, Field(lt=24)]
    price_eur_mwh: Series


class SchedulingKeys(ScenarioPart):
    objective: Objective | None = None
    price_eur_mwh: OneOrByPlant | None = None
    priorities: OneOrByPlant | None = None  # a higher number is preferred
    load_mw: Series | None = None
    peak: PeakBlock | None = None
    final_level_m: dict[Name, Number] = {}
    water_value_eur_m3: dict[Name, Number] = {}  # of what a reservoir holds at the end
    end_from: Outlook | None = None
    time_limit_s: Positive | None = None
    plan_mw: dict[Text, Series] = {}  # by plant or PLANT.UNIT: the plan to check, or the one that a search starts from

    def series(self) -> Iterator[PlacedSeries]:
        yield from super().series()
        for key in ("price_eur_mwh", "priorities", "load_mw", "plan_mw"):
            given = getattr(self, key)
            if isinstance(given, Series):
                yield (key,), given, measure_of(key)
            elif given:
                yield from (((key, plant), series, measure_of(key)) for plant, series in given.items())
        if self.peak:
            yield ("peak", "price_eur_mwh"), self.peak.price_eur_mwh, measure_of("price_eur_mwh")

    def schedules(self, plant: str) -> bool:
        """Whether the task can decide what a plant does, so that it needs no mode."""
        return self.task == "optimise" or (self.task == "check_plan" and (plant in self.planned or not self.plan_mw))

    @property
    def planned(self) -> set[str]:
        """The plants that plan_mw names, as a whole or by unit."""
        return {name.partition(".")[0] for name in self.plan_mw}

    @property
    def aim(self) -> Objective:
        return self.objective or "revenue"

    def check(self) -> None:
        super().check()
        faults = FaultList()
        for key, tasks in TASKS_BY_KEY.items():
            if getattr(self, key) and self.task not in tasks:
                faults.add(f"has no use in the task {self.task}; it belongs to task: {' or '.join(tasks)}.", key)
        if self.task == "check_plan" and not self.plan_mw:
            faults.add("is required: a series for each plant whose plan is to be checked.", "plan_mw")
        if self.peak and self.price_eur_mwh is None:
            faults.add("is required beside peak, as the price of the base hours.", "price_eur_mwh")
        elif self.task == "optimise":
            self._check_objective(faults)
        faults.raise_any()

    def _check_objective(self, faults: FaultList) -> None:
        if (needed := SERIES_OF_OBJECTIVE.get(self.aim)) and getattr(self, needed) is None:
            others = "" if self.objective else "; the other objectives are energy, priorities and system_load"
            faults.add(f"is required for the objective {self.aim}{others}.", needed)
        valued = ("revenue", "system_load")
        aims = {"priorities": ("priorities",), "load_mw": ("system_load",), "peak": ("revenue",)}
        for key, own in (aims | {"water_value_eur_m3": valued}).items():
            if getattr(self, key) and self.aim not in own:
                faults.add(f"has no use for the objective {self.aim}; it belongs to {' or '.join(own)}.", key)
        if self.end_from and self.end_from.take == "water_values" and self.aim not in valued:
            faults.add(f"water values in EUR have no use for the objective {self.aim}; take: levels.", "end_from")
        for name in self.final_level_m.keys() & self.water_value_eur_m3.keys():
            faults.add("has a final_level_m too; give a level or a value.", "water_value_eur_m3", name)
