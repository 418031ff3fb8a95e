"""The ground of the groups of keys that a scenario is made of."""

from collections.abc import Iterator
from typing import Literal

from hydrology.engine.clock import DurationText, MomentText
from hydrology.engine.faults import KeyPath
from hydrology.engine.measures import Measure
from hydrology.engine.schema import Spec, Text
from hydrology.engine.series import Series

Task = Literal["simulate", "check_plan", "optimise", "calibrate", "ensemble"]
PlacedSeries = tuple[KeyPath, Series, Measure]


class ScenarioPart(Spec):
    description: Text = ""
    task: Task = "simulate"
    start: MomentText
    end: MomentText
    step: DurationText

    def series(self) -> Iterator[PlacedSeries]:
        """Every series in the scenario, with its path and what it measures. Each part adds its own."""
        yield from ()
