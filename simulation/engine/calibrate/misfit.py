"""How far a candidate is from the record: residuals whose squares add up to the misfit."""

from dataclasses import dataclass

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.calibrate.periods import Marks, kept_apart
from simulation.engine.inputs import Inputs

_KNEE = 0.005
"""Relative errors below this are squared, so that the percent misfit has a slope everywhere."""


@dataclass(frozen=True)
class Gauge:
    """One measured series. Its squares add up to its weight times 1 - NSE, or times about MAPE / 100."""

    column: str
    measured: Floats  # of the compared values alone
    compared: Marks
    weight: float
    in_percent: bool
    first_reading: float | None = None  # simulated, where readings are compared and not the steps' means

    @classmethod
    def of(
        cls, inputs: Inputs, column: str, values: Floats, seen: Marks, first_reading: float | None = None
    ) -> "Gauge":
        in_percent = inputs.scenario.misfit.get(column) == "percent"
        compared = seen & ~np.isnan(values) & ~(in_percent & (values == 0))
        return cls(
            column, values[compared], compared, inputs.scenario.weights.get(column, 1), in_percent, first_reading
        )

    def errors(self, simulated: Floats) -> Floats:
        """A result that is not defined, as specific consumption at rest, counts as 0."""
        if self.first_reading is not None:
            simulated = _readings_behind(simulated, self.first_reading)
        return np.asarray(np.nan_to_num(simulated[self.compared]) - self.measured)

    def residuals(self, simulated: Floats) -> Floats:
        errors, share = self.errors(simulated), self.weight / len(self.measured)
        if not self.in_percent:
            return np.asarray(errors * np.sqrt(share) / self.measured.std())
        relative = errors / np.abs(self.measured)
        return np.asarray(relative * np.sqrt(share / (np.hypot(relative, _KNEE) + _KNEE)))

    def curvatures(self, simulated: Floats) -> Floats:
        """The misfit's true second derivative at each residual, over that of a square."""
        if not self.in_percent:
            return np.ones(len(self.measured))
        size = np.hypot(self.errors(simulated) / self.measured, _KNEE)
        return np.asarray(2 * _KNEE**2 / (size * (size + _KNEE)))


def step_gauges(inputs: Inputs, columns: list[str]) -> list[Gauge]:
    seen = ~kept_apart(inputs.scenario, inputs.clock)
    return [Gauge.of(inputs, column, inputs.measured[column], seen) for column in columns]


def _readings_behind(means: Floats, first: float) -> Floats:
    """Those at the steps' edges, of which each mean is the middle of two."""
    signs = np.resize([1.0, -1.0], len(means) + 1)
    return np.asarray(signs * np.cumsum(np.append(first, 2 * means) * signs))
