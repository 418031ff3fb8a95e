"""The ground of the groups of keys that a scenario is made of."""

from collections.abc import Iterator
from typing import Literal

from hydrology.engine.clock import DurationText, MomentText, instant
from hydrology.engine.faults import FaultList, KeyPath, refusal
from hydrology.engine.measures import Measure
from hydrology.engine.schema import Spec, Text
from hydrology.engine.series import Series

Task = Literal["simulate", "check_plan", "optimise", "calibrate", "ensemble"]
PlacedSeries = tuple[KeyPath, Series, Measure]


def period_between(start: str | None, end: str | None, zone: str) -> tuple[int, int]:
    faults, times = FaultList(), [-(2**62), 2**62]
    for place, (key, text) in enumerate((("start", start), ("end", end))):
        with faults.at(key):
            times[place] = times[place] if text is None else instant(text, zone)
    faults.raise_any()
    if times[1] <= times[0]:
        raise refusal(f"{end} must be later than the start, {start}; the end itself is not included.", "end")
    return times[0], times[1]


class ScenarioPart(Spec):
    description: Text = ""
    task: Task = "simulate"
    start: MomentText
    end: MomentText
    step: DurationText

    def series(self) -> Iterator[PlacedSeries]:
        """Every series in the scenario, with its path and what it measures. Each part adds its own."""
        yield from ()
