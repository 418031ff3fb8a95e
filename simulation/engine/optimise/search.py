"""Successive linearisation: draw the system up about a replay, solve, replay the answer, and keep the best valid one.

Each round chooses the running units anew, refines their loads within a shrinking radius, and then settles the last
small breaches with the least movement.
"""

import math
import time
from dataclasses import replace

import numpy as np

from simulation.engine.optimise.aims import Aim
from simulation.engine.optimise.facts import Improvement, SearchFacts, Stop
from simulation.engine.optimise.linear.draft import Draft, Stage
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.linear.network import draw_up
from simulation.engine.optimise.linear.solving import GIVING_WAY_COST, Solution, Solver
from simulation.engine.optimise.orders import as_carried_out, replay_by_power, replay_by_units, unmet_orders
from simulation.engine.optimise.plan import Replay
from simulation.engine.watch import Watch

MOST_ROUNDS = 5
_MOST_REFINEMENTS = 12
_MOST_SETTLINGS = 9
_NO_SLACK = 1e-6
_SMALL_GAIN = 1e-5
"""As a share of the objective."""


class Search:
    def __init__(self, aim: Aim, watch: Watch, started: float) -> None:
        """`started` is the task's start on the clock of `time.perf_counter`."""
        self.aim, self.basin, self.watch, self.started = aim, aim.basin, watch, started
        self.best: Replay | None = None
        self.best_merit = -math.inf
        self.history: list[Improvement] = []
        self.stopped: Stop = "rounds"
        self.programs = 0
        self.gave_way = False  # the last program could not keep all its requirements
        self._spreads_slack = False

    def run(self, reference: Replay) -> Replay:
        """Returns the best valid plan, or else the last one, which breaks as little as it can."""
        hopeless = 0
        for number in range(MOST_ROUNDS):
            merit = self.best_merit
            if self.best and self.must_stop():
                break
            self.basin.measure_reaches(reference)
            chosen = self._step(reference, Stage(commits=True, margin=0.0))
            cannot = self._spreads_slack = self.gave_way
            if number and self.best is reference and _same_units(chosen, reference):
                self.stopped = "converged"
                break
            self.watch.advance((number + 0.5) / MOST_ROUNDS)
            self.basin.measure_reaches(chosen)
            reference = self.settle(self._refine(chosen))
            hopeless += cannot and bool(reference.breaches)
            if (
                number and not reference.breaches and self.best_merit - merit <= self._small(reference)
            ) or hopeless == 3:
                self.stopped = "converged"
                break
            if self.best and not reference.breaches and number:
                reference = self.best
        self.must_stop()
        return self.best or as_carried_out(self.basin, reference)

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
            if replay.breaches or not unmet_orders(self.basin, replay):
                break
            replay = as_carried_out(self.basin, replay)
        if self.is_valid(replay) and (merit := self.aim.merit(replay)) > self.best_merit:
            self.best, self.best_merit, value = replay, merit, self.aim.value(replay)
            self.history.append(Improvement(seconds=time.perf_counter() - self.started, value=value))
            self.watch.improve(value, self.aim.unit)
        return replay

    def is_valid(self, replay: Replay) -> bool:
        return not (replay.breaches or unmet_orders(self.basin, replay))

    def settle(self, reference: Replay, *, by_power: bool = False) -> Replay:
        """Newton's method on the breaches. Where they persist, the margins are widened."""
        is_repair, in_vain = self.basin.problem.is_repair, 0
        stage = Stage(move_cost=0.02 if is_repair else 1.0, aim_weight=0.999 * is_repair)
        for number in range(_MOST_SETTLINGS):
            if (
                self.is_valid(reference)
                or in_vain == 3
                or (self.best and self.must_stop() and not by_power and number > 3)
            ):
                break
            margin = stage.margin * 10.0 ** min(max(number - 1, 0), 4)
            reference = self._step(reference, replace(stage, margin=margin, room=margin), by_power=by_power)
            in_vain += self.gave_way
        return reference

    def _refine(self, reference: Replay) -> Replay:
        """The radius shrinks whenever a replay falls well short of what the program promised."""
        radius = 0.5
        for _ in range(_MOST_REFINEMENTS):
            if self.must_stop():
                break
            before = self.aim.sign * self.aim.value(reference)
            reference = self._step(reference, Stage(radius=radius, room=1e-6 + 0.02 * radius**2))
            error, gain = self._promised - self.aim.sign * self.aim.value(reference), self._promised - before
            if max(abs(gain), abs(error)) <= 0.2 * self._small(reference):
                break
            radius *= (
                0.4 if abs(error) > 0.3 * abs(gain) else 1.0 if abs(error) > 0.1 * abs(gain) else min(1.5, 0.5 / radius)
            )
        return reference

    def _small(self, replay: Replay) -> float:
        return _SMALL_GAIN * max(sum(map(abs, self.aim.terms(replay).values())), self.aim.scale)

    def draw_up(self, reference: Replay, stage: Stage) -> tuple[Draft, list[Expression]]:
        draft = draw_up(self.basin, reference, stage)
        parts = self.aim.parts(draft) if stage.aim_weight else []
        for part in parts:
            draft.program.charge(part * (-self.aim.sign * stage.aim_weight / self.aim.scale))
        if self._spreads_slack:
            draft.program.spread_slack(0.05 * GIVING_WAY_COST)
        return draft, parts

    def _step(self, reference: Replay, stage: Stage, *, by_power: bool = False) -> Replay:
        """The reference itself, should the solver fail."""
        draft, parts = self.draw_up(reference, stage)
        solver, self.programs = Solver(draft.program, self.must_stop), self.programs + 1
        solution: Solution | None = (
            solver.in_whole_numbers(self._small(reference) / self.aim.scale) if stage.commits else solver.relaxed()
        )
        self._promised = self.aim.sign * self.aim.value(reference)
        self.gave_way = solution is None or solution.slack > _NO_SLACK
        if solution is None:
            return reference
        self._promised = self.aim.sign * sum(float(part.value(solution.values).sum()) for part in parts)
        return self.consider((replay_by_power if by_power else replay_by_units)(draft, solution.values))

    def facts(self, replay: Replay, start_value: float | None = None) -> SearchFacts:
        aim, problem = self.aim, self.basin.problem
        terms = {name: value for at, (name, value) in enumerate(aim.terms(replay).items()) if value or not at}
        return SearchFacts(
            objective=aim.name,
            unit=aim.unit,
            value=aim.value(replay),
            terms=terms,
            more_is_better=aim.sign > 0,
            start_value=start_value,
            history=self.history,
            stopped=self.stopped,
            replays=self.programs,
            final_level_m=problem.final_level_m,
            water_value_eur_m3=problem.water_value_eur_m3,
        )


def _same_units(one: Replay, other: Replay) -> bool:
    """Whether the same units run, each about as hard: so also on the same side of its forbidden zones."""
    names = one.plan.discharge_m3s
    pairs = ((one[f"{name}.discharge_m3s"], other[f"{name}.discharge_m3s"]) for name in names)
    return bool(names) and all(np.allclose(first, second, rtol=0.05, atol=0.0) for first, second in pairs)
