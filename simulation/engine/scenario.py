"""The spec of a scenario: what is asked of a river system."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Tag

from hydrology.engine.clock import Clock, Duration, DurationText
from hydrology.engine.measures import WATER_USED, measure_of
from hydrology.engine.schema import Name, Number, Text, either
from hydrology.engine.series import Series
from plants.engine.operation import AnyOperation
from simulation.engine.calibrate.keys import CalibrationKeys
from simulation.engine.commitment_keys import CommitmentKeys
from simulation.engine.ensemble.keys import EnsembleKeys
from simulation.engine.hydraulics.keys import HydraulicsKeys
from simulation.engine.limits import Limit
from simulation.engine.optimise.keys import SchedulingKeys
from simulation.engine.scenario_part import PlacedSeries, period_between
from simulation.engine.state import State
from simulation.engine.sub_basin import SubBasin
from simulation.engine.what_if_keys import WhatIfKeys

SERIES_BY_ELEMENT = (
    "inflow_m3s",
    "evaporation_mm",
    "rain_mm",
    "min_level_m",
    "max_level_m",
    "guaranteed_flow_m3s",
    "demand_m3s",
    "lock_m3s",
    "release_m3s",
    "opening_m",
)
_DAILY_VOLUME = replace(WATER_USED, over_step="mean")

InitialLevel = Annotated[
    Annotated[Literal["measured"], Tag("<measured>")] | Annotated[Number, Tag("<level>")],
    either(lambda value: "measured" if value == "measured" else "level"),
]


class Scenario(WhatIfKeys, EnsembleKeys, CalibrationKeys, SchedulingKeys, HydraulicsKeys, CommitmentKeys):
    head_at: Literal["mean", "start", "end"] = "mean"
    restart_every: DurationText | None = None
    initial_level_m: dict[Name, InitialLevel] = {}
    initial_state: State | None = None
    sub_basin: SubBasin | None = None
    inflow_m3s: dict[Name, Series] = {}
    evaporation_mm: dict[Name, Series] = {}
    rain_mm: dict[Name, Series] = {}
    min_level_m: dict[Name, Series] = {}
    max_level_m: dict[Name, Series] = {}
    guaranteed_flow_m3s: dict[Name, Series] = {}
    demand_m3s: dict[Name, Series] = {}
    lock_m3s: dict[Name, Series] = {}
    release_m3s: dict[Text, Series] = {}
    opening_m: dict[Text, Series] = {}
    operation: dict[Name, AnyOperation] = {}
    limits: list[Limit] = []
    measured: dict[Text, Series] = {}

    def clock(self, zone: str) -> Clock:
        return Clock.over(*period_between(self.start, self.end, zone), Duration.parse(self.step), zone)

    def series(self) -> Iterator[PlacedSeries]:
        for key in SERIES_BY_ELEMENT:
            yield from (((key, name), series, measure_of(key)) for name, series in getattr(self, key).items())
        for plant, operation in self.operation.items():
            for path, series in operation.series():
                yield (
                    ("operation", plant, *path),
                    series,
                    _DAILY_VOLUME if path[0] == "volume_hm3" else measure_of(str(path[0])),
                )
        for key in ("edge_m3s", "edge_level_m") if self.sub_basin else ():
            for name, series in getattr(self.sub_basin, key).items():
                yield ("sub_basin", key, name), series, measure_of(key)
        for index, limit in enumerate(self.limits):
            measure = measure_of(limit.quantity.rpartition(".")[2])
            if measure.over_step == "total":  # A limit holds for each step or window, however long.
                measure = replace(measure, over_step="mean")
            for key, bound in limit.bounds.items():
                if isinstance(bound, Series):
                    yield ("limits", index, key), bound, measure
        yield from super().series()
        for column, series in self.measured.items():
            yield ("measured", column), series, measure_of(column.rpartition(".")[2])
