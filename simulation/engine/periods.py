"""A run's steps gathered into the days or hours of its wall clock."""

import numpy as np

from hydrology.engine.clock import DAY_S, HOUR_S, Times, from_wall, to_wall
from hydrology.engine.kernel.records import Floats


class Periods:
    """The first and the last may be cut short by the run. A step that lies in two is shared by its time in each."""

    def __init__(self, step_edges: Times, cuts: Times) -> None:
        inside = cuts[(step_edges[0] < cuts) & (cuts < step_edges[-1])]
        self.edges: Times = np.union1d(step_edges[[0, -1]], inside)
        self.seconds = np.diff(self.edges).astype(np.float64)
        self._step_edges, self._pieces = step_edges, np.union1d(step_edges, inside)
        self._steps = np.searchsorted(step_edges, self._pieces[:-1], "right") - 1
        self._firsts = np.searchsorted(self._pieces, self.edges[:-1])

    @classmethod
    def days(cls, step_edges: Times, zone: str) -> "Periods":
        first, last = to_wall(step_edges[[0, -1]], zone) // DAY_S
        return cls(step_edges, from_wall(np.arange(first, last + 1) * DAY_S, zone))

    @classmethod
    def hours(cls, step_edges: Times, zone: str) -> "Periods":
        first = step_edges[0] - to_wall(step_edges[:1], zone)[0] % HOUR_S
        return cls(step_edges, np.arange(first, step_edges[-1], HOUR_S))

    def _integral(self, by_piece: Floats) -> Floats:
        return np.add.reduceat(by_piece * np.diff(self._pieces), self._firsts)

    def mean(self, by_step: Floats) -> Floats:
        return self._integral(by_step[self._steps]) / self.seconds

    def total(self, by_step: Floats) -> Floats:
        return self._integral((by_step / np.diff(self._step_edges))[self._steps])

    def lowest(self, by_step: Floats) -> Floats:
        return np.minimum.reduceat(by_step[self._steps], self._firsts)

    def highest(self, by_step: Floats) -> Floats:
        return np.maximum.reduceat(by_step[self._steps], self._firsts)

    def of_state(self, at_edges: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The mean, lowest, highest and last value of what runs straight from one edge of a step to the next."""
        values = np.interp(self._pieces, self._step_edges, at_edges)
        starts, ends = values[:-1], values[1:]
        return (
            self._integral((starts + ends) / 2) / self.seconds,
            np.minimum.reduceat(np.minimum(starts, ends), self._firsts),
            np.maximum.reduceat(np.maximum(starts, ends), self._firsts),
            np.interp(self.edges[1:], self._step_edges, at_edges),
        )
