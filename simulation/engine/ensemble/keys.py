"""A scenario's keys for ensemble."""

from typing import Annotated, Literal

from pydantic import Field, Tag

from hydrology.engine.faults import KeyPath
from hydrology.engine.schema import Amount, Positive, Text, either
from hydrology.engine.series import Series, Year
from simulation.engine.scenario_part import ScenarioPart

MEMBER_TASKS = ("ensemble", "check_plan")
WEATHER_KEYS = ("inflow_m3s", "rain_mm", "evaporation_mm")

Years = Annotated[
    Annotated[Literal["all"], Tag("<all>")] | Annotated[list[Year], Field(min_length=1), Tag("<list>")],
    either(lambda value: "all" if isinstance(value, str) else "list"),
]


class EnsembleKeys(ScenarioPart):
    years: Years | None = None  # of the record, each of which gives a member its weather
    quantiles: Annotated[list[Annotated[Amount, Field(le=1)]], Field(min_length=1)] = [0.05, 0.25, 0.5, 0.75, 0.95]
    bands: list[Text] | None = None  # the columns that get quantiles, in place of the usual ones
    reliability: Annotated[Positive, Field(le=1)] = 0.95  # Vukosavić et al., section 1

    @property
    def has_members(self) -> bool:
        return self.task == "ensemble" or (
            self.task in MEMBER_TASKS and bool(self.years or any(series.members for _, series, _ in self.series()))
        )

    def varies(self, path: KeyPath, series: Series) -> bool:
        """Whether a series differs from member to member."""
        is_weather = path[0] in WEATHER_KEYS or path[:2] == ("sub_basin", "edge_m3s")
        return bool(series.members or (self.years and is_weather and (series.file or series.series)))
