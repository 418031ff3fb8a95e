"""Successive linearisation: draw the system up about a replay, solve, replay the answer, and keep the best valid one.

Each round chooses the running units anew, refines their loads within a shrinking radius, and then settles the last
small breaches with the least movement.
"""

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from simulation.engine.findings import Finding
from simulation.engine.optimise.aims import Aim
from simulation.engine.optimise.keeping import Keeper
from simulation.engine.optimise.linear.draft import Draft, Stage
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.linear.network import draw_up
from simulation.engine.optimise.linear.solving import GIVING_WAY_COST, NO_SLACK, Solution, Solver
from simulation.engine.optimise.orders import as_carried_out, replay_of, unmet_orders
from simulation.engine.optimise.plan import Replay
from simulation.engine.watch import Watch

MOST_ROUNDS = 5
_MOST_REFINEMENTS = 14
_MOST_SETTLINGS = 12
_WIDEST_MARGIN = 20.0
_HASTY_SETTLINGS = 4
_LEAST_RADIUS = 0.004
_COARSER_IF_LARGE = 10.0
_USUAL_WORK = 1.5e9
"""In pivots times rows: some ten seconds. Beyond it a search with no time limit of its own makes haste."""

_HASTY_REFINEMENTS = 5


class _Step(NamedTuple):
    replay: Replay
    promised: float  # the program's own figure for it; more is better
    end_prices: dict[str, float]  # of a hm³ in the pools that must end on a level

    def surplus(self, replay: Replay) -> float:
        """The worth of the water by which a replay ends above those levels, so that missing them is no gain."""
        pools, levels_m = replay.problem.inputs.elements.reservoirs, replay.problem.final_level_m
        return sum(
            price * float(replay[f"{name}.volume_hm3"][-1] - pools[name].level_volume.volume_m3(levels_m[name]) / HM3)
            for name, price in self.end_prices.items()
        )


class Search(Keeper):
    def __init__(self, aim: Aim, watch: Watch, started: float) -> None:
        super().__init__(aim, watch, started)
        self.aim, self.basin = aim, aim.basin
        self._work = 0.0
        self.gave_way = False  # the last program could not keep all its requirements
        self.forgone: Replay | None = None  # the last plan that could not be made valid
        self._spreads_slack = self._is_large = self._is_lenient = False
        self._solvers: dict[bool, Solver] = {}  # the last, by whether it chose units
        self._commitments: list[bytes] = []

    def run(self, reference: Replay) -> Replay:
        """Returns the best valid plan, or else the last one, which breaks as little as it can."""
        hopeless = 0
        for number in range(MOST_ROUNDS):
            if self.best and self.must_stop():
                break
            merit = self.best_merit
            self.basin.measure_reaches(reference)
            chosen = self._step(reference, Stage(commits=True, margin=0.0)).replay
            cannot = self._spreads_slack = self.gave_way
            if self.best is reference and self._commitments[-1:] and self._commitments[-1] in self._commitments[:-1]:
                return self._converged(reference)
            if not number:
                self.basin.measure_reaches(chosen)
            reference = self._made_valid(self._refine(chosen))
            is_valid = self.is_valid(reference)
            hopeless += 0 if is_valid else cannot + self.gave_way
            is_spent = is_valid and number > 0 and self.best_merit - merit <= self._small(reference)
            if (
                is_spent
                or hopeless >= 4
                or (self.best and self.aim.is_content(number + 1))
                or (is_valid and self._is_hasty)
            ):
                return self._converged(reference)
            reference = self.best if self.best and is_valid else reference
        return self.best or as_carried_out(self.basin, reference)

    @property
    def _is_hasty(self) -> bool:
        return self._work > _USUAL_WORK and not self.basin.problem.inputs.scenario.time_limit_s

    def _converged(self, last: Replay) -> Replay:
        self.stopped = "converged" if self.stopped == "rounds" else self.stopped
        return self.best or as_carried_out(self.basin, last)

    def _made_valid(self, replay: Replay) -> Replay:
        replay = self.settle(replay)
        if not self.is_valid(replay) and not self.basin.problem.is_repair:
            self._is_lenient = True
            replay = self.consider(replay)
        self.forgone = self.forgone if self.is_valid(replay) else replay
        return replay

    def must_stop(self) -> bool:
        limit_s = self.basin.problem.inputs.scenario.time_limit_s or math.inf
        if self.stopped == "rounds" and self.watch.wants_result():
            self.stopped = "request"
        elif self.stopped == "rounds" and time.perf_counter() - self.started >= limit_s:
            self.stopped = "time_limit"
        return self.stopped in ("request", "time_limit")

    def consider(self, replay: Replay) -> Replay:
        """Keeps a plan if it is valid and the best. It must do all that it orders."""
        for _ in range(3):
            if self._breaches(replay) or not unmet_orders(self.basin, replay):
                break
            replay = as_carried_out(self.basin, replay)
        if self.is_valid(replay):
            self.keep(replay)
        return replay

    def is_valid(self, replay: Replay) -> bool:
        return not (self._breaches(replay) or unmet_orders(self.basin, replay))

    def _breaches(self, replay: Replay) -> list[Finding]:
        """Where settling cannot hit a final level, a miss of under a millimetre is forgiven, and told of."""
        pools = self.basin.problem.inputs.elements.reservoirs
        near_m = {name: min(1e-3, 1e-4 * (pool.max_level_m - pool.min_level_m)) for name, pool in pools.items()}
        return [
            each
            for each in replay.breaches
            if not (self._is_lenient and each["rule"] == "final_level_m" and each["amount"] < near_m[each["element"]])
        ]

    def settle(self, reference: Replay, *, by_power: bool = False) -> Replay:
        """Newton's method on the breaches. The margin of one that persists is widened."""
        is_repair, in_vain = self.basin.problem.is_repair, 0
        stage = Stage(move_cost=0.05 if is_repair else 1.0, aim_weight=0.999 * is_repair)
        for number in range(_MOST_SETTLINGS):
            is_late = self.best and not by_power and number >= _HASTY_SETTLINGS and self.must_stop()
            if self.is_valid(reference) or in_vain == 3 or is_late:
                break
            margin = stage.margin * 10.0 ** min(max(number - 1, 0), 2)
            for rule in {(breach["element"], breach["rule"]) for breach in reference.breaches} if number else ():
                stage.wider[rule] = min(10 * stage.wider.get(rule, margin), _WIDEST_MARGIN)
            room = stage.margin * 10.0 ** min(max(number - 1, 0), 4)
            reference = self._step(reference, replace(stage, margin=margin, room=room), by_power=by_power).replay
            in_vain += self.gave_way
        return reference

    def _refine(self, reference: Replay) -> Replay:
        """The radius shrinks whenever a replay falls well short of what the program promised.

        It is given up once it plainly cannot catch up with the best plan of an earlier round.
        """
        radius, to_beat, in_vain = self.aim.first_radius, self.best_merit, 0
        for number in range(_MOST_REFINEMENTS):
            if (
                self.must_stop()
                or radius < _LEAST_RADIUS
                or in_vain == 3
                or (self._is_hasty and number >= _HASTY_REFINEMENTS)
            ):
                break
            step = self._step(reference, Stage(radius=radius, room=1e-6 + 0.02 * radius**2))
            before, after = (self.aim.score(each) + step.surplus(each) for each in (reference, step.replay))
            reference, error, gain = step.replay, abs(step.promised - after), abs(step.promised - before)
            if max(gain, error) <= self._small(reference) * (10.0 if number >= self.aim.patience else 0.2):
                break
            if self.best and radius < 0.1 and step.promised + 8 * max(gain, error) < to_beat - self.aim.lack(reference):
                return self.best
            in_vain = (in_vain + 1) * self.gave_way
            if any(breach["rule"] in ("max", "min", "max_change") for breach in reference.breaches):
                radius *= 0.6 if self.gave_way else 0.4  # a gain means little while limits are broken
            elif not self.gave_way:
                radius = min(radius * (0.4 if error > 0.5 * gain else 1.0 if error > 0.2 * gain else 1.5), 0.5)
        return reference

    def _small(self, replay: Replay) -> float:
        """A gain that is not worth seeking."""
        share = self.aim.precision * (_COARSER_IF_LARGE if self._is_large else 1.0)
        return share * max(sum(map(abs, self.aim.terms(replay).values())), 0.01 * self.aim.scale)

    def draw_up(self, reference: Replay, stage: Stage) -> tuple[Draft, list[Expression]]:
        draft = draw_up(self.basin, reference, stage)
        parts = self.aim.parts(draft) if stage.aim_weight else []
        for part in parts:
            draft.program.charge(part * (-self.aim.sign * stage.aim_weight / self.aim.scale))
        if self._spreads_slack:
            draft.program.spread_slack(0.05 * GIVING_WAY_COST)
        return draft, parts

    def _step(self, reference: Replay, stage: Stage, *, by_power: bool = False) -> _Step:
        """The reference itself, should the solver fail or be stopped."""
        draft, parts = self.draw_up(reference, stage)
        solution = self._solve(draft)
        if solution is None:
            return _Step(reference, self.aim.score(reference), {})
        promised = self.aim.sign * sum(float(part.value(solution.values).sum()) for part in parts)
        ended = () if self.gave_way or stage.commits or draft.problem.is_repair else draft.problem.final_level_m
        prices = {name: HM3 * float(self._water_values(draft, solution)[name][-1]) for name in ended}
        return _Step(self.consider(replay_of(draft, solution.values, by_power=by_power)), promised, prices)

    def water_values_at(self, replay: Replay) -> dict[str, Floats]:
        """With units in fractions, so that one more m³ may also start one. A large search that was stopped has none."""
        if self._is_large and self.stopped in ("request", "time_limit"):
            return {}
        for commits in (True, False):
            draft, _ = self.draw_up(replay, Stage(commits=commits, margin=0.0))
            solver = Solver(draft.program)
            if last := self._solvers.get(commits):
                solver.start_from(last)
            if (solution := solver.relaxed()) and solution.slack <= NO_SLACK:
                return self._water_values(draft, solution)
        return {}

    def _water_values(self, draft: Draft, solution: Solution) -> dict[str, Floats]:
        """What one more m³ in each reservoir and step would bring: the prices of the balances."""
        factor = -self.aim.scale / self.basin.usual_step_s
        return {name: solution.duals[rows] * factor + 0.0 for name, rows in draft.balance_rows.items()}

    def _solve(self, draft: Draft) -> Solution | None:
        """Settling is quick, and is what makes a plan valid, so it is never cut short."""
        stage, self.tries = draft.stage, self.tries + 1
        solver = Solver(draft.program, lambda: self._is_called_off() and stage.aim_weight == 1)
        if last := self._solvers.get(stage.commits):
            solver.start_from(last, as_straightened=solver.is_large)
        self._solvers[stage.commits], self._is_large = solver, solver.is_large
        if not self._is_called_off() and stage.commits:
            gap = self._small(draft.reference) / self.aim.scale
            in_haste = not solver.is_tiny if draft.problem.is_repair else self.tries == 1
            solution = solver.in_whole_numbers(gap, self.aim.precision, self.must_stop, in_haste=in_haste)
            self._commitments += [np.round(solution.values[solver.whole]).astype(int).tobytes()] if solution else []
        else:
            solution = None if stage.commits else solver.relaxed()
        self._work += solver.work
        self.gave_way = solution is None or solution.slack > NO_SLACK
        return solution

    def _is_called_off(self) -> bool:
        """A search goes on beyond its time until it has a valid plan, unless the watch raises."""
        self.watch.advance(1 - 0.93**self.tries)
        return self.best is not None and self.must_stop()
