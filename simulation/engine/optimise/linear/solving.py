"""Solves a program with HiGHS. Its limits are counts and never times, so one input has one answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import highspy
import numpy as np
from scipy import sparse

from hydrology.engine.kernel.records import Floats
from simulation.engine.optimise.linear.program import Program

GIVING_WAY_COST = 2e3
"""Of a unit of slack, where the dearest m³/s in a step is worth about 1."""

_WHOLE = 1e-6
_FEW_CHOICES = 400
_MIP_OPTIONS = {"mip_max_nodes": 200, "mip_allow_restart": False, "mip_pscost_minreliable": 0}


@dataclass(frozen=True)
class Solution:
    values: Floats
    duals: Floats  # of the rows; without meaning where whole numbers were sought
    slack: float  # by which the requirements gave way in all


class Solver:
    """`must_stop` is asked now and then during a search for whole numbers, which then gives the best that it has."""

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
        self.highest[self.slack] = self.margins
        self._set({"output_flag": False, "threads": 1, "small_matrix_value": 1e-12} | _MIP_OPTIONS)
        self.highs.passModel(self._model())

    def relaxed(self) -> Solution | None:
        """With fractions allowed. Requirements give way only if they must."""
        if found := self._run():
            return found
        self._let_give_way()
        return self._run() or self._run_afresh()

    def in_whole_numbers(self, gap: float) -> Solution | None:
        """A large program is first searched only between the roundings of its relaxed answer, which is far quicker."""
        relaxed = self.relaxed()
        if relaxed is None or not self.whole.size:
            return relaxed
        counts = relaxed.values[self.whole]
        if np.abs(counts - np.round(counts)).max() <= _WHOLE:
            return relaxed
        self._set({"mip_rel_gap": 0.0, "mip_abs_gap": gap})
        self.highs.changeColsIntegrality(len(self.whole), self.whole, np.ones(len(self.whole), np.uint8))
        lowest, highest = self.lowest[self.whole], self.highest[self.whole]
        near = None
        if len(self.whole) > _FEW_CHOICES:
            self._bound(self.whole, np.floor(counts + _WHOLE), np.ceil(counts - _WHOLE))
            if (near := self._search()) and near.slack <= relaxed.slack * 1.01 + _WHOLE:
                return near
            self._bound(self.whole, lowest, highest)
        if found := self._search():
            return found
        self._let_give_way()
        return self._search() or near

    def _let_give_way(self) -> None:
        self._bound(self.slack, np.zeros(len(self.slack)), np.full(len(self.slack), np.inf))

    def _bound(self, variables: Any, lowest: Floats, highest: Floats) -> None:
        self.highs.changeColsBounds(len(variables), variables, lowest, highest)

    def _set(self, options: dict[str, Any]) -> None:
        for key, value in options.items():
            self.highs.setOptionValue(key, value)

    def _search(self) -> Solution | None:
        """No exception can pass through HiGHS, so one from `must_stop` is kept until it has stopped."""
        raised: list[BaseException] = []

        def ask(event: Any) -> None:
            try:
                stop = bool(raised) or (self.must_stop() and np.isfinite(event.data_out.mip_primal_bound))
            except BaseException as error:
                raised.append(error)
                stop = True
            event.interrupt(bool(stop))

        self.highs.clearSolver()
        self.highs.cbMipInterrupt.subscribe(ask)
        found = self._run()
        self.highs.cbMipInterrupt.unsubscribe(ask)
        if raised:
            raise raised[0]
        return found

    def _run_afresh(self) -> Solution | None:
        """Presolve can take a program that is feasible only to its tolerance for one that is not."""
        self.highs.clearSolver()
        self._set({"presolve": "off"})
        found = self._run()
        self._set({"presolve": "choose"})
        return found

    def _run(self) -> Solution | None:
        self.highs.run()
        if self.highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        answer = self.highs.getSolution()
        values = np.array(answer.col_value)
        return Solution(
            values, np.array(answer.row_dual), float(np.maximum(values[self.slack] - self.margins, 0).sum())
        )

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
