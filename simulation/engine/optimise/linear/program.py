"""A linear program in the making: variables, rows that always hold, and requirements that may have to give way."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.optimise.linear.curves import SIDES, Curve, Segments, Shape
from simulation.engine.optimise.linear.expression import Expression, Numbers, Places

PLIANT, FIRM, PHYSICAL = 1.0, 10.0, 100.0
"""How unwillingly a requirement gives way, where not all can be kept."""

Wish = Callable[[Floats], Floats]
"""The whole numbers that best suit an answer with fractions."""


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
        self.wider: dict[tuple[str, str], float] = {}  # the margins of some rules, by element and name
        self.variable_count = self.row_count = 0
        self.lowest: list[Floats] = []
        self.highest: list[Floats] = []
        self.whole: list[Places] = []
        self.rows: list[tuple[Expression, Floats, Floats]] = []
        self.costs: list[Expression] = []
        self.requirements: list[Requirement] = []
        self.curves: list[Segments] = []
        self._wishes: list[tuple[Places, Wish]] = []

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

    def wish(self, whole: Expression, wish: Wish) -> None:
        """For whole variables that are not simply to be rounded to the nearest."""
        self._wishes.append((whole.variables.ravel(), wish))

    def wishes(self, values: Floats) -> Floats:
        """For all the whole variables."""
        wished = np.round(values)
        for variables, wish in self._wishes:
            wished[variables] = wish(values)
        return np.asarray(wished[np.concatenate(self.whole)])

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
        *,
        is_exact: bool = False,
    ) -> None:
        """A row whose bound or value is not a finite number is left out.

        `room` widens the margin. One that the simulator keeps by itself `is_exact`, and has none.
        """
        steps = np.arange(len(expression)) if steps is None else steps
        low, high = (np.broadcast_to(np.asarray(bound, float), len(expression)) for bound in (lowest, highest))
        sizes = np.abs(expression.factors).max(axis=1, initial=0.0)
        sizes[sizes == 0] = 1.0
        for sign, bound in ((1.0, low), (-1.0, high)):
            if not (kept := np.isfinite(bound) & np.isfinite(expression.constant)).any():
                continue
            margins = self.wider.get((rule.element, rule.name), self.margin) * (
                1 + 1e-3 * np.abs(bound[kept]) / sizes[kept]
            )
            margins *= ((high - low)[kept] > 4 * margins * sizes[kept]) & (bound[kept] != 0) & (not is_exact)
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

    def curve(self, xs: Floats, ys: Floats, cost: Numbers, *, convex: bool = False) -> Curve:
        """Through zero and the points, laid out as `Shape.through` has them. It `cost`s so much to move along x."""
        shape = Shape.through(xs, ys, convex=convex)
        is_tangent = np.arange(shape.lengths.shape[2]) == shape.lengths.shape[2] - 1
        made = self.block((shape.lengths * ~is_tangent).reshape(len(xs), -1))
        self.curves.append(Segments(shape, made.variables.reshape(shape.lengths.shape)))
        nearest_first = np.tile(np.where(is_tangent, 1.0, 1 + 0.1 * np.arange(len(is_tangent))), 2)
        self.charge(made.weighted(nearest_first) * cost)
        x = made.weighted(np.repeat(SIDES, len(is_tangent)))
        return Curve(x, made.weighted((SIDES * shape.slopes).reshape(len(xs), -1)))

    def blend(self, x: Expression, xs: Floats) -> Expression:
        """Weights for some points, that sum to 1 and give `x`. Those of far points can mix, which leaves a curve."""
        weights = self.block(np.ones(xs.shape))
        self.hold(weights, 1.0, 1.0)
        self.hold(weights.weighted(xs) - x, 0.0, 0.0)
        return weights


def count_for(count: Expression, amount: Expression, least: Floats, most: Floats) -> Wish:
    """Of the two whole numbers about a count of machines, the one that comes nearer to taking their `amount`."""

    def wish(values: Floats) -> Floats:
        fraction, total = count.value(values), amount.value(values)
        fewer, more = np.floor(fraction), np.ceil(fraction)
        misses = [np.maximum(np.maximum(own * least - total, total - own * most), 0.0) for own in (fewer, more)]
        return np.where(
            np.isclose(misses[0], misses[1]), np.round(fraction), np.where(misses[0] < misses[1], fewer, more)
        )

    return wish
