"""Sensitivities as rows of a linear program."""

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.hydraulics.plans.sensitivities import Passage, Sensitivities
from simulation.engine.optimise.linear.expression import Expression, Numbers, Places
from simulation.engine.optimise.linear.program import Program, Rule

_FAINT = 2e-3
"""A response that is nowhere this share of the column's strongest is left out, and so is a tail that changes less."""


class MarginedProgram(Program):
    """A requirement on what the river does is kept with `room` to spare, in m³/s over a step."""

    def __init__(self, steps: int, room: float) -> None:
        super().__init__(steps)
        self.room, self.foreseen = room, np.zeros(0, np.int64)

    def require(
        self,
        rule: Rule,
        expression: Expression,
        lowest: Numbers = -np.inf,
        highest: Numbers = np.inf,
        steps: Places | None = None,
        room: Numbers | None = None,
        *,
        is_exact: bool = False,
    ) -> None:
        is_foreseen = (np.isin(expression.variables, self.foreseen) & (expression.factors != 0)).any(axis=1)
        room = self.room * is_foreseen * (not is_exact) if room is None else room
        super().require(rule, expression, lowest, highest, steps, room)


class Responses:
    """They are written over the sums of the flows so far.

    Once a wave has died down it no longer matters when its water passed, so a row needs only the last few sums.
    """

    def __init__(self, program: MarginedProgram, sensitivities: Sensitivities) -> None:
        self.program, self._matrices = program, sensitivities.by_column
        self._sums = {passage: program.free() for passage in sensitivities.passages}
        self._made: dict[str, Expression | None] = {}

    def flow_m3s(self, passage: Passage) -> Expression:
        return self._sums[passage] - self._sums[passage].before()

    def of(self, column: str) -> Expression | None:
        """The change of a column; None if no flow moves it."""
        if column not in self._made:
            matrices = self._matrices.get(column, {})
            size = max((float(np.abs(matrix).max()) for matrix in matrices.values()), default=0.0)
            self._made[column] = self._named(matrices, size) * size if size > 1e-13 else None
        return self._made[column]

    def _named(self, matrices: dict[Passage, Floats], size: float) -> Expression:
        """In m³/s of the passage that moves it most."""
        felt = {passage: matrix / size for passage, matrix in matrices.items() if np.abs(matrix).max() > _FAINT * size}
        first, *others = (self._sums[passage].mixed(*_by_sums(matrix)) for passage, matrix in felt.items())
        made = self.program.named(sum(others, first))
        self.program.foreseen = np.append(self.program.foreseen, made.variables)
        return made


def _by_sums(matrix: Floats) -> tuple[Places, Floats]:
    """For each row, the steps of the sums that it needs, and their weights. Older flows count as their mean does."""
    count = len(matrix)
    steps = np.arange(count)[:, None] - np.arange(count)
    by_lag = np.where(steps >= 0, np.take_along_axis(matrix, np.maximum(steps, 0), axis=1), np.nan)
    older = by_lag[:, ::-1]
    spreads = (np.fmax.accumulate(older, axis=1) - np.fmin.accumulate(older, axis=1))[:, ::-1]
    lags = np.arange(count)
    is_old = ~(spreads > 2 * _FAINT)
    known = is_old & (steps >= 0)
    means = np.nansum(by_lag * known, axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    weights = np.diff(np.where(is_old, means, by_lag), prepend=0.0) * (steps >= 0)
    width = int(lags[(weights != 0).any(axis=0)].max(initial=0)) + 1
    return np.maximum(steps[:, :width], 0), weights[:, :width]
