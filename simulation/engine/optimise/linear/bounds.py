"""The scenario's `limits`, in each of their forms, as rows of a program."""

import numpy as np

from hydrology.engine.clock import Duration
from hydrology.engine.kernel.records import Floats
from simulation.engine.breaches import Check, span_s
from simulation.engine.limits import DependentBound, Limit
from simulation.engine.optimise.linear.draft import Draft
from simulation.engine.optimise.linear.expression import Expression, Places
from simulation.engine.optimise.linear.program import Rule

_WORDS = {"max": "maximum", "min": "minimum", "max_change": "greatest change"}
_RATED_FLOWS_M3S = np.append(0.0, np.geomspace(1e-3, 1e6, 600))


def add_limits(draft: Draft) -> None:
    """A repair minds only the hard ones: it has no money to set against a penalty."""
    for index, limit in draft.inputs.limits.items():
        if limit.penalty is None or not draft.problem.is_repair:
            _Bounds(draft, index, limit).add()


def limit_in_words(limit: Limit, key: str) -> str:
    subject = f"the {limit.of} of {limit.quantity} over {limit.over}" if limit.of else limit.quantity
    value = getattr(limit.bounds[key], "value", None)
    return f"the {_WORDS[key]}{'' if value is None else f' of {value:.7g}'} on {subject}"


class _Bounds:
    def __init__(self, draft: Draft, index: int, limit: Limit) -> None:
        self.draft, self.program, self.limit = draft, draft.program, limit
        self.check = Check(draft.inputs, draft.reference.results.columns, index, limit)
        self.firsts = self.check.firsts
        self.ends = np.append(self.firsts[1:], self.program.steps)
        self.windows = np.repeat(np.arange(len(self.firsts)), self.ends - self.firsts)  # of each step

    def add(self) -> None:
        for key in self.limit.bounds:
            sign, bounds = -1.0 if key == "min" else 1.0, self._bounds(key)
            if self.limit.penalty is not None:
                excess = self.program.variable(count=len(self.firsts))
                self.draft.penalties.append(excess * self.limit.penalty)
                bounds = [bound + excess * sign for bound in bounds]
            if key != "max_change" and len(bounds) == 1 and self._keep_in_other_terms(key, bounds[0]):
                continue
            for values, windows in self._changes() if key == "max_change" else [self._values(key)]:
                for bound in bounds:
                    self._keep(key, values, bound[windows], windows)

    def _keep(self, key: str, values: Expression, bound: Expression, windows: Places) -> None:
        moved, sign = values - (bound - bound.constant), -1.0 if key == "min" else 1.0
        if self.limit.penalty is None:
            rule = Rule(self.check.element, key, limit_in_words(self.limit, key))
            self.program.require(rule, moved * sign, highest=bound.constant * sign, steps=self.firsts[windows])
        else:
            known = np.isfinite(moved.constant + bound.constant)
            self.program.hold(moved[known] * sign, highest=bound.constant[known] * sign)

    def _keep_in_other_terms(self, key: str, bound: Expression) -> bool:
        """A bound on a level is one on a volume or a flow, and one on a ratio is one on its parts, without error."""
        draft, name, quantity = self.draft, self.check.element, self.check.quantity
        if bound.variables.size or self.limit.of not in (None, key):
            return False
        limit, elements = bound.constant[self.windows], draft.inputs.elements
        if quantity == "level_m" and name in elements.reservoirs:
            values = draft[f"{name}.volume_hm3"]
            table = elements.reservoirs[name].level_volume
            limit = table.volume_m3(limit - self._room_m(key, limit)) / 1e6
        elif quantity == "level_m" and draft.stage.commits and (rating := elements.nodes[name].rating):
            values, limit = (
                draft[f"{name}.discharge_m3s"],
                np.interp(limit, rating.level_at(_RATED_FLOWS_M3S), _RATED_FLOWS_M3S),
            )
        elif quantity == "specific_consumption_m3_kwh" and not elements.plants[name].pumps:
            values = draft[f"{name}.discharge_m3s"] * 3.6 - draft[f"{name}.power_mw"] * (
                limit - self._room_m(key, limit)
            )
            limit = 0 * limit
        else:
            return False
        self._keep(key, values, Expression.of(limit), self.windows)
        return True

    def _room_m(self, key: str, limit: Floats) -> Floats:
        """A ratio gets its margin here. A level gets it as a volume, which can give way where the pool stands on it."""
        is_ratio = self.check.quantity != "level_m"
        return np.asarray(is_ratio * self.program.margin * np.abs(limit) * (1.0 if key == "max" else -1.0))

    def _mean(self, column: str, how: str | None = "mean") -> Expression:
        values = self.draft[column]
        if len(self.firsts) == len(values):
            return values
        known = ~np.isnan(values.constant)
        weights = known * (1.0 if how == "total" else self.check.step_s)
        values = Expression(values.variables, values.factors, np.nan_to_num(values.constant))
        totals = np.add.reduceat(weights, self.firsts)
        divisors = np.where(totals > 0, 1.0 if how == "total" else totals, 1.0)
        sums = values.between(self.firsts, self.ends, weights) * (1 / divisors)
        return sums + np.where(totals > 0, 0.0, np.nan)

    def _values(self, key: str) -> tuple[Expression, Places]:
        """Where one step of a window is enough to keep the limit, it is the one that came nearest in the reference."""
        column, how, windows = self.limit.quantity, self.limit.of, np.arange(len(self.firsts))
        if how not in ("min", "max"):
            return self._mean(column, how), windows
        if how == key:
            return self.draft[column], self.windows
        before = np.nan_to_num(self.draft.reference[column] * (1 if how == "max" else -1), nan=-np.inf)
        steps = [first + np.argmax(before[first:end]) for first, end in zip(self.firsts, self.ends, strict=True)]
        return self.draft[column][np.array(steps)], windows

    def _bounds(self, key: str) -> list[Expression]:
        """Of a table: the line that the reference is on, and those beside it where the bound bends to the stricter."""
        bound, before = self.limit.bounds[key], self.check.bound(key)
        if not isinstance(bound, DependentBound):
            return [Expression.of(before)]
        by, sign = self.check.by_window(self.draft.reference[bound.by], "mean"), -1.0 if key == "min" else 1.0
        span = float(np.ptp(bound.at)) or 1.0
        knots = np.concatenate([[min(bound.at) - span], np.sort(bound.at), [max(bound.at) + span]])
        values = bound.at_value(knots)
        slopes, own = np.diff(values) / np.diff(knots), np.searchsorted(knots[1:-1], by, "right")
        change, found = self._mean(bound.by) - by, []
        for line in (own, np.maximum(own - 1, 0), np.minimum(own + 1, len(slopes) - 1)):
            here = values[line] + slopes[line] * (by - knots[line])
            applies = sign * (here - before) >= 0
            found.append(change * slopes[np.where(applies, line, own)] + np.where(applies, here, before))
        return found

    def _changes(self) -> list[tuple[Expression, Places]]:
        """Each is a change that the bound holds for, with the window in which it is judged."""
        values, windows = self._values("max_change")
        change = values - values.before()
        change += np.where(windows == 0, np.nan if self.limit.of else -self.check.at_start(), 0.0)
        if self.limit.of or not self.limit.over:
            return [(change, windows), (-change, windows)]
        over = Duration.parse(self.limit.over)
        change *= 1.0 if over == self.draft.inputs.clock.step else np.minimum(span_s(over) / self.check.step_s, 1.0)
        found = [(change, windows), (-change, windows)]
        if over.shortest_s > self.check.step_s.min():
            for sign in (1.0, -1.0):
                found += self._falls(values * sign, self.check.at_start() * sign, span_s(over))
        return found

    def _falls(self, values: Expression, at_start: float, over_s: float) -> list[tuple[Expression, Places]]:
        """How far each value lies below the highest within `over_s` before it.

        Time is cut into blocks of that length, so that any such span is the end of one block and the start of the
        next. Running highs from both ends of each block then take four rows a step, however long the span.
        """
        edges, steps = self.draft.inputs.clock.edges, np.arange(len(values))
        known = np.isfinite(values.constant)
        size = max(float(np.abs(values.factors).max(initial=0.0)), 1e-12)
        middle = float(np.mean(values.constant[known])) if known.any() else 0.0
        blocks = (edges[1:] - edges[0] - 1) // over_s
        so_far, from_here = self.program.free(), self.program.free()
        same = np.flatnonzero(blocks[1:] == blocks[:-1])
        for high, later, earlier in ((so_far, same + 1, same), (from_here, same, same + 1)):
            self.program.hold((high - (values - middle) * (1 / size))[known], 0.0)
            self.program.hold(high[later] - high[earlier], 0.0)
        firsts = np.searchsorted(edges[1:], edges[1:] - over_s)
        reaches_back, sees_start = steps[blocks[firsts] < blocks], steps[edges[1:] - over_s <= edges[0]]
        return [
            (so_far * size + middle - values, steps),
            (from_here[firsts[reaches_back]] * size + middle - values[reaches_back], reaches_back),
            (at_start - values[sees_start], sees_start),
        ]
