"""A linear program in the making: variables, rows that always hold, and requirements that may have to give way."""

from dataclasses import dataclass

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.optimise.linear.expression import Expression, Numbers, Places

PLIANT, FIRM, PHYSICAL = 1.0, 10.0, 100.0
"""How unwillingly a requirement gives way, where not all can be kept."""


@dataclass(frozen=True)
class Rule:
    """What a requirement stands for."""

    element: str
    name: str
    words: str
    firmness: float = PLIANT


@dataclass(frozen=True)
class Requirement:
    rule: Rule
    rows: Places
    steps: Places  # of each row
    slack: Places  # each row's variable, by which it gives way
    margins: Floats  # the part of the slack that breaks nothing


class Program:
    """It is minimised. `margin` keeps it inside its requirements by more than the solver's and the model's errors."""

    def __init__(self, steps: int, margin: float = 0.0) -> None:
        self.steps, self.margin = steps, margin
        self.variable_count = self.row_count = 0
        self.lowest: list[Floats] = []
        self.highest: list[Floats] = []
        self.whole: list[Places] = []
        self.rows: list[tuple[Expression, Floats, Floats]] = []
        self.costs: list[Expression] = []
        self.requirements: list[Requirement] = []

    def block(self, highest: Floats, lowest: Numbers = 0.0) -> Expression:
        """A variable for each cell of `highest`. The expression is the sum of each row of them."""
        variables = self.variable_count + np.arange(highest.size).reshape(highest.shape)
        self.variable_count += highest.size
        self.lowest.append(np.broadcast_to(np.asarray(lowest, float), highest.shape).ravel())
        self.highest.append(highest.ravel())
        return Expression(variables, np.ones(highest.shape), np.zeros(len(highest)))

    def variable(
        self, lowest: Numbers = 0.0, highest: Numbers = np.inf, *, count: int | None = None, whole: bool = False
    ) -> Expression:
        """One for each step, unless there is a `count`."""
        shape = (self.steps if count is None else count, 1)
        made = self.block(np.zeros(shape) + np.reshape(highest, (-1, 1)), np.reshape(lowest, (-1, 1)))
        if whole:
            self.whole.append(made.variables.ravel())
        return made

    def free(self, count: int | None = None) -> Expression:
        return self.variable(-np.inf, count=count)

    def named(self, expression: Expression) -> Expression:
        """The same as one variable, which keeps the rows that use it short."""
        if expression.variables.shape[1] == 0:
            return expression
        made = self.free(len(expression))
        self.hold(made - expression, 0.0, 0.0)
        return made

    def hold(self, expression: Expression, lowest: Numbers = -np.inf, highest: Numbers = np.inf) -> Places:
        """Returns the numbers of the new rows."""
        self.rows.append((expression, lowest - expression.constant, highest - expression.constant))
        self.row_count += len(expression)
        return np.arange(self.row_count - len(expression), self.row_count)

    def charge(self, cost: Expression) -> None:
        self.costs.append(cost)

    def require(
        self,
        rule: Rule,
        expression: Expression,
        lowest: Numbers = -np.inf,
        highest: Numbers = np.inf,
        steps: Places | None = None,
        room: Numbers = 0.0,
    ) -> None:
        """A row whose bound or value is not a finite number is left out. `room` widens the margin."""
        steps = np.arange(len(expression)) if steps is None else steps
        low, high = (np.broadcast_to(np.asarray(bound, float), len(expression)) for bound in (lowest, highest))
        sizes = np.abs(expression.factors).max(axis=1, initial=0.0)
        sizes[sizes == 0] = 1.0
        for sign, bound in ((1.0, low), (-1.0, high)):
            if not (kept := np.isfinite(bound) & np.isfinite(expression.constant)).any():
                continue
            margins = self.margin * (1 + 1e-3 * np.abs(bound[kept]) / sizes[kept])
            margins *= ((high - low)[kept] > 4 * margins * sizes[kept]) & (bound[kept] != 0)
            margins += np.broadcast_to(room, len(expression))[kept]
            slack = self.variable(count=len(margins))
            rows = self.hold((expression[kept] - bound[kept]) * (sign / sizes[kept]) + slack, margins)
            self.requirements.append(Requirement(rule, rows, steps[kept], slack.variables.ravel(), margins))

    def spread_slack(self, cost: float) -> None:
        """Among the ways in which a requirement can give way, prefer that which does so least in its worst step."""
        for need in self.requirements:
            worst, count = self.variable(count=1), len(need.slack)
            slack = Expression(need.slack[:, None], np.ones((count, 1)), np.zeros(count))
            self.hold(slack - worst[np.zeros(count, np.int64)], highest=need.margins)
            self.charge(worst * (cost * count))

    def bent(self, change: Expression, changes: Floats, values: Floats, cost: float) -> Expression:
        """A curve over `change` that passes through zero and through the given points, and ends with them.

        A point between two that are not neighbours can be reached too. That is harmless where it does not pay, and
        it shrinks with the span of the points where it does.
        """
        weights = self.block(np.where(changes != 0, 1.0, 0.0))
        self.hold(weights, highest=1.0)
        self.hold(weights.weighted(changes) - change, 0.0, 0.0)
        self.charge(weights.weighted(cost * spread(changes)))
        return weights.weighted(values)


def spread(changes: Floats) -> Floats:
    """The size of each change, a little more so for the far ones, so that near points are used first."""
    sizes = np.abs(changes)
    return np.asarray(sizes * (1 + 0.3 * np.sqrt(sizes / np.maximum(sizes.max(axis=1, keepdims=True), 1e-300))))
