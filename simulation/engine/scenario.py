"""The spec of a scenario: what is asked of a river system."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Tag

from hydrology.engine.clock import Clock, Duration, DurationText, MomentText, instant
from hydrology.engine.faults import FaultList, refusal
from hydrology.engine.measures import measure_of
from hydrology.engine.schema import Name, Number, Spec, Text, either
from hydrology.engine.series import Series
from plants.engine.operation import AnyOperation
from simulation.engine.calibrate.keys import CalibrationKeys
from simulation.engine.ensemble.keys import EnsembleKeys
from simulation.engine.hydraulics.keys import HydraulicsKeys
from simulation.engine.limits import Limit
from simulation.engine.optimise.keys import SchedulingKeys
from simulation.engine.scenario_part import PlacedSeries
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

InitialLevel = Annotated[
    Annotated[Literal["measured"], Tag("<measured>")] | Annotated[Number, Tag("<level>")],
    either(lambda value: "measured" if value == "measured" else "level"),
]


def _period(start: str | None, end: str | None, zone: str) -> tuple[int, int]:
    faults, times = FaultList(), [-(2**62), 2**62]
    for place, (key, text) in enumerate((("start", start), ("end", end))):
        with faults.at(key):
            times[place] = times[place] if text is None else instant(text, zone)
    faults.raise_any()
    if times[1] <= times[0]:
        raise refusal(f"{end} must be later than the start, {start}; the end itself is not included.", "end")
    return times[0], times[1]


class Outage(Spec):
    """Without a start or an end it is open on that side."""

    unit: Text
    start: MomentText | None = None
    end: MomentText | None = None

    def period(self, zone: str) -> tuple[int, int]:
        return _period(self.start, self.end, zone)


class Scenario(WhatIfKeys, EnsembleKeys, CalibrationKeys, SchedulingKeys, HydraulicsKeys):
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
    outages: list[Outage] = []
    limits: list[Limit] = []
    measured: dict[Text, Series] = {}

    def clock(self, zone: str) -> Clock:
        return Clock.over(*_period(self.start, self.end, zone), Duration.parse(self.step), zone)

    def series(self) -> Iterator[PlacedSeries]:
        for key in SERIES_BY_ELEMENT:
            yield from (((key, name), series, measure_of(key)) for name, series in getattr(self, key).items())
        for plant, operation in self.operation.items():
            for path, series in operation.series():
                yield ("operation", plant, *path), series, measure_of(str(path[0]))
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
