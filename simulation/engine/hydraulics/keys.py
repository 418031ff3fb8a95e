"""A scenario's keys for rivers in unsteady flow."""

from collections.abc import Iterator
from typing import Literal

from hydrology.engine.clock import DurationText
from hydrology.engine.measures import LEVEL, PLAIN
from hydrology.engine.schema import Name
from hydrology.engine.series import Series
from simulation.engine.scenario_part import PlacedSeries, ScenarioPart


class HydraulicsKeys(ScenarioPart):
    level_m: dict[Name, Series] = {}  # held at a node
    river_step: DurationText | None = None  # the longest step of the rivers, and of the dams in them
    optimiser: Literal["linearisation", "genetic"] = "linearisation"  # of check_plan and optimise
    loss_factor: dict[Name, Series] = {}  # on the K of all of a plant's conduits, as when its trash racks clog

    def series(self) -> Iterator[PlacedSeries]:
        yield from super().series()
        yield from ((("level_m", name), series, LEVEL) for name, series in self.level_m.items())
        yield from ((("loss_factor", name), series, PLAIN) for name, series in self.loss_factor.items())
