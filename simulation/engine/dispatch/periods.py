"""The periods in which a fixed volume is due: the calendar's days, or the steps where these are as long."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import DAY_S, Times, from_wall, to_wall
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from simulation.engine.inputs import Inputs


@dataclass(frozen=True)
class Periods:
    firsts: NDArray[np.int64]  # the first step of each, and the number of steps
    step_s: Floats
    volumes_m3: Floats

    @classmethod
    def of(cls, inputs: Inputs, plant: str) -> "Periods":
        """A step belongs to the day in which it starts. A day that the run covers in part owes that part."""
        edges, zone = inputs.clock.edges, inputs.clock.zone
        days = _in_days(edges, zone)
        starts = np.flatnonzero(np.diff(np.floor(days[:-1]), prepend=-np.inf))
        by_step_m3 = inputs.series["operation", plant, "volume_hm3"] * np.diff(days) * HM3
        return cls(np.append(starts, len(edges) - 1), np.diff(edges).astype(float), np.add.reduceat(by_step_m3, starts))

    def spread(self, by_period: NDArray[np.generic]) -> Floats:
        return np.asarray(np.repeat(by_period, np.diff(self.firsts)))

    def fold(self, how: np.ufunc, by_step: NDArray[np.generic]) -> Floats:
        """Each step takes the sum, say, of its period."""
        return self.spread(how.reduceat(by_step, self.firsts[:-1]))

    def mean(self, by_step: Floats) -> Floats:
        return self.fold(np.add, by_step * self.step_s) / self.fold(np.add, self.step_s)

    @property
    def due_m3s(self) -> Floats:
        return self.spread(self.volumes_m3) / self.fold(np.add, self.step_s)


def _in_days(times: Times, zone: str) -> Floats:
    """Since 1970, with a day of 23 or 25 hours as one."""
    day = to_wall(times, zone) // DAY_S
    start, end = from_wall(day * DAY_S, zone), from_wall((day + 1) * DAY_S, zone)
    return np.asarray(day - day[0] + (times - start) / (end - start))
