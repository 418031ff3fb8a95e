"""A scenario's keys for check_plan and optimise."""

from collections.abc import Iterator

from hydrology.engine.measures import measure_of
from hydrology.engine.series import Series
from simulation.engine.scenario_part import PlacedSeries, ScenarioPart


class SchedulingKeys(ScenarioPart):
    price_eur_mwh: Series | None = None

    def series(self) -> Iterator[PlacedSeries]:
        yield from super().series()
        if self.price_eur_mwh:
            yield ("price_eur_mwh",), self.price_eur_mwh, measure_of("price_eur_mwh")

    def schedules(self, plant: str) -> bool:
        """Whether the task can decide what a plant does, so that it needs no mode."""
        return False
