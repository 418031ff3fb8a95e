"""Solves a program with HiGHS. Its limits are counts, so one input has one answer; times only guard against a hang."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import highspy
import numpy as np
from scipy import sparse

from hydrology.engine.kernel.records import Floats
from simulation.engine.optimise.linear.diving import dive
from simulation.engine.optimise.linear.expression import Marks, Places
from simulation.engine.optimise.linear.program import Program

GIVING_WAY_COST = 2e3
"""Of a unit of slack, where the dearest m³/s in a step is worth about 1."""

NO_SLACK = 1e-6

_MOST_STRAIGHTENINGS = 6
_TINY_ROWS, _SMALL_ROWS, _LARGE_ROWS = 800, 2_500, 15_000
_MOST_PIVOTS_A_ROW = 5  # beyond which it is going round in circles
_MOST_BRANCHING_S = 30.0
_BEYOND_HOPE = 1e6  # a rise of cost at which a solve is given up
_DEVEX = 1  # it needs no costly start from a given basis
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "small_matrix_value": 1e-12,
    "simplex_dual_edge_weight_strategy": _DEVEX,
    "mip_max_nodes": 100,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class Solution:
    values: Floats
    duals: Floats  # of the rows; without meaning where whole numbers were sought
    slack: float  # by which the requirements gave way in all
    cost: float


class Solver:
    """`must_stop` is asked now and then during a long solve, which then gives the best that it has, if anything."""

    def __init__(self, program: Program, must_stop: Callable[[], bool] = lambda: False) -> None:
        self.program, self.must_stop, self.highs = program, must_stop, cast(Any, highspy).Highs()
        self.whole = np.concatenate([np.zeros(0, np.int64), *program.whole])
        needs = program.requirements
        self.slack = np.concatenate([np.zeros(0, np.int64), *(need.slack for need in needs)])
        self.margins = np.concatenate([np.zeros(0), *(need.margins for need in needs)])
        self.lowest, self.highest = np.concatenate(program.lowest), np.concatenate(program.highest)
        self.costs = np.zeros(program.variable_count)
        for cost in program.costs:
            self.costs += np.bincount(cost.variables.ravel(), cost.factors.ravel(), program.variable_count)
        for need in needs:
            self.costs[need.slack] += GIVING_WAY_COST * need.rule.firmness
        self.is_tiny, self.is_large = program.row_count <= _TINY_ROWS, program.row_count > _LARGE_ROWS
        self.straight = [np.zeros(len(curve.variables), bool) for curve in program.curves]
        self.work = 0.0  # pivots times rows
        self._is_stopped = False
        self._set(_OPTIONS | {"simplex_iteration_limit": _MOST_PIVOTS_A_ROW * program.row_count + 1000})
        self.highs.passModel(self._model())

    def start_from(self, other: "Solver", *, as_straightened: bool = False) -> None:
        """A program of the same build is solved in far fewer pivots from where the other ended."""
        sizes = [(each.program.row_count, each.program.variable_count) for each in (self, other)]
        if sizes[0] == sizes[1] and (basis := other.highs.getBasis()).valid:
            self.highs.setBasis(basis)
            if as_straightened and len(other.straight) == len(self.straight):
                self._straighten(other.straight)

    def relaxed(self) -> Solution | None:
        """With fractions allowed. Requirements give way only if they must.

        They are always free to, at a high cost, since the simplex method can blow up in proving that they must. Where
        they do so by little, that cost may have been too low, so a small program is then tried with them held.
        """
        found = self._run() or self._run_afresh()
        for number in range(_MOST_STRAIGHTENINGS):
            strays = [curve.strays(found.values) for curve in self.program.curves] if found else []
            if not any(rows.any() for rows in strays):
                break
            self._straighten([rows | (number >= 2 and rows.any()) for rows in strays])  # or it moves to the next step
            found = self._run() or self._run_afresh()
        if found and NO_SLACK < found.slack < 1 and self.program.row_count <= _SMALL_ROWS:
            self._let_give_way(self.margins)
            if held := self._run(found.cost + _BEYOND_HOPE):
                return held
            self._let_give_way(np.inf)
        return found

    def in_whole_numbers(
        self, gap: float, share: float = 0.0, is_late: Callable[[], bool] = lambda: False, *, in_haste: bool = False
    ) -> Solution | None:
        """It dives first. An answer within `gap` of the least cost, or within that `share` of it, is enough.

        Otherwise it branches: over all of a small program, and over a middling one where its dive and its fractions
        differ. A large one, or any `in_haste`, branches only if its dive has broken a requirement.
        Once it `is_late`, any answer will do.
        """
        relaxed = self.relaxed()
        if relaxed is None or not self.whole.size:
            return relaxed
        rows, gap = self.program.row_count, max(gap, share * abs(relaxed.cost))
        in_haste = in_haste or (relaxed.slack > NO_SLACK and not self.is_tiny)
        dived, held = self._dive(relaxed), np.full(len(self.whole), np.nan)
        is_sound = dived is not None and (dived.slack <= NO_SLACK or relaxed.slack > NO_SLACK)
        if self._is_stopped or (dived and (dived.cost - relaxed.cost <= gap or is_late())):
            return dived
        if is_sound and (in_haste or self.is_large):
            return dived
        if dived and rows > (_SMALL_ROWS if is_sound else _LARGE_ROWS):
            numbers, gap = np.round(dived.values[self.whole]), 10 * gap
            held = np.where(np.abs(numbers - relaxed.values[self.whole]) < 1e-6, numbers, np.nan)
        self._hold_whole(held)
        self._let_give_way(self.margins if dived and dived.slack <= NO_SLACK else np.inf)
        self._set({"mip_abs_gap": gap, "mip_rel_gap": 0.0 if is_sound else share})
        self.highs.changeColsIntegrality(len(self.whole), self.whole, np.ones(len(self.whole), np.uint8))
        return self._branch(dived, is_late) or dived

    def _dive(self, relaxed: Solution) -> Solution | None:
        """It keeps the requirements if the fractions did. From a dead end it starts again, and lets them give way."""

        def solve(numbers: Floats, *, is_strict: bool) -> Solution | None:
            self._hold_whole(numbers)
            found = self._run(relaxed.cost + _BEYOND_HOPE * (1.0 if is_strict else GIVING_WAY_COST))
            return None if is_strict and found and found.slack > NO_SLACK else found

        for is_strict in (True, False) if relaxed.slack <= NO_SLACK else (False,):
            if found := dive(self.whole, relaxed, self.program.wishes, partial(solve, is_strict=is_strict)):
                return cast(Solution, found)
            self._let_give_way(np.inf)
        return None

    def _hold_whole(self, numbers: Floats) -> None:
        ends = (np.where(np.isnan(numbers), own[self.whole], numbers) for own in (self.lowest, self.highest))
        self._bound(self.whole, *ends)

    def _branch(self, start: Solution | None, is_late: Callable[[], bool]) -> Solution | None:
        self.highs.clearSolver()
        self._set({"objective_bound": np.inf, "simplex_iteration_limit": highspy.kHighsIInf})
        self._set({"time_limit": self.highs.getRunTime() + _MOST_BRANCHING_S})
        if start:
            values = start.values.copy()
            values[self.whole] = np.round(values[self.whole])
            self.highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
        self._interruptible(self.highs.cbMipInterrupt, lambda state: np.isfinite(state.mip_primal_bound) and is_late())
        return self._solution()

    def _straighten(self, marks: list[Marks]) -> None:
        for curve, rows, straight in zip(self.program.curves, marks, self.straight, strict=True):
            variables, highest = curve.straightened(rows)
            self._bound(variables, np.zeros(len(variables)), highest)
            straight |= rows

    def _let_give_way(self, most: Floats | float) -> None:
        self._bound(self.slack, np.zeros(len(self.slack)), np.zeros(len(self.slack)) + most)

    def _bound(self, variables: Places, lowest: Floats, highest: Floats) -> None:
        if variables.size:
            self.highs.changeColsBounds(len(variables), variables, lowest, highest)

    def _set(self, options: dict[str, Any]) -> None:
        for key, value in options.items():
            self.highs.setOptionValue(key, value)

    def _run_afresh(self) -> Solution | None:
        """A given basis can be too ill-conditioned, and presolve can refuse what is feasible only to its tolerance."""
        found = None
        for presolve, solver in (("choose", "simplex"), ("off", "simplex"), ("choose", "ipx")):
            self.highs.clearSolver()
            self._set({"presolve": presolve, "solver": solver})
            if found := self._run():
                break
        self._set({"presolve": "choose", "solver": "choose"})
        return found

    def _run(self, most_cost: float = np.inf) -> Solution | None:
        if self._is_stopped:
            return None
        rows = self.program.row_count
        self._set({"objective_bound": float(most_cost)})
        self._set({"time_limit": self.highs.getRunTime() + 1.0 + 2e-3 * rows * (1 + rows / 2e4)})  # should HiGHS hang
        if self.is_large:
            self._interruptible(self.highs.cbSimplexInterrupt)
        else:
            self.highs.run()
        self.work += rows * max(self.highs.getInfo().simplex_iteration_count, 0)
        return self._solution()

    def _interruptible(self, callback: Any, suffices: Callable[[Any], bool] = lambda _: False) -> None:
        """No exception can pass through HiGHS, so one from `must_stop` is kept until it has stopped."""
        raised: list[BaseException] = []

        def ask(event: Any) -> None:
            try:
                self._is_stopped = bool(self._is_stopped or self.must_stop() or suffices(event.data_out))
            except BaseException as error:
                raised.append(error)
                self._is_stopped = True
            event.interrupt(self._is_stopped)

        callback.subscribe(ask)
        self.highs.run()
        callback.unsubscribe(ask)
        if raised:
            raise raised[0]

    def _solution(self) -> Solution | None:
        if self.highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        answer = self.highs.getSolution()
        values = np.array(answer.col_value)
        slack = float(np.maximum(values[self.slack] - self.margins, 0).sum())
        return Solution(values, np.array(answer.row_dual), slack, float(self.costs @ values))

    def _model(self) -> highspy.HighsLp:
        expressions, lowest, highest = zip(*self.program.rows, strict=True)
        widths = np.concatenate([np.full(len(each), each.variables.shape[1]) for each in expressions])
        variables = np.concatenate([each.variables.ravel() for each in expressions])
        factors = np.concatenate([each.factors.ravel() for each in expressions])
        shape = self.program.row_count, self.program.variable_count
        matrix = sparse.csc_array((factors, (np.repeat(np.arange(shape[0]), widths), variables)), shape)
        matrix.data[np.abs(matrix.data) < 1e-11] = 0.0
        matrix.eliminate_zeros()
        model = highspy.HighsLp()
        model.num_row_, model.num_col_ = shape
        model.col_cost_, model.col_lower_, model.col_upper_ = self.costs, self.lowest, self.highest
        model.row_lower_, model.row_upper_ = np.concatenate(lowest), np.concatenate(highest)
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        return model
