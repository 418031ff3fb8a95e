"""Successive linearisation: draw the river up about a replay, solve, replay the answer, and shrink the radius."""

from dataclasses import replace

import numpy as np

from hydrology.engine.faults import InputError
from hydrology.engine.kernel.records import Floats
from simulation.engine.hydraulics.plans.aims import Aim
from simulation.engine.hydraulics.plans.draft import Draft, Stage
from simulation.engine.hydraulics.plans.pools import Pool
from simulation.engine.hydraulics.plans.rounding import Rounding
from simulation.engine.hydraulics.plans.search import Search, faults_of
from simulation.engine.hydraulics.plans.sensitivities import Sensitivities
from simulation.engine.hydraulics.plans.tracking import Course, Tracker
from simulation.engine.optimise.conflicts import in_words, priced
from simulation.engine.optimise.facts import Conflict
from simulation.engine.optimise.linear.program import FIRM, PHYSICAL, Rule
from simulation.engine.optimise.linear.solving import Solution, Solver
from simulation.engine.optimise.plan import Plan, Replay, plant_of
from simulation.engine.watch import Watch

_MOST_ROUNDS = 14
_MOST_SETTLINGS = 12
_MOST_HALVINGS = 4
_SHRINKING = 0.55
_MARGIN = 5e-4
_FAR_MOVE = 0.08
"""Once the flows have moved by this share, in the mean, the sensitivities are measured anew."""

_NO_SLACK = 1e-5
_HOPELESS_ROUNDS = 4


class Linearisation(Search):
    def __init__(self, aim: Aim, watch: Watch, started: float) -> None:
        super().__init__(aim, watch, started)
        self.problem, self._rounding = self.setting.problem, Rounding(self.setting)
        self._least_m3s: dict[str, float] = {}  # by reservoir: with less, a river has failed
        self._measured: tuple[Floats, Sensitivities] | None = None
        self._solver: Solver | None = None
        self._in_vain = 0  # the programs in a row that could not keep their requirements

    @property
    def is_hopeless(self) -> bool:
        return self._in_vain >= _HOPELESS_ROUNDS

    def run(self, reference: Replay) -> Replay:
        """Returns the best valid plan, or else the last one, which breaks as little as it can."""
        radius = 1.0
        for number in range(_MOST_ROUNDS):
            if self.must_stop(0.7) or self.is_hopeless:
                break
            if radius > 0.1:
                self._rounding.forget()
            before, reference = reference, self._step(reference, Stage(radius, _MARGIN * (1 + 20 * radius**2)))
            self.watch.advance(0.1 + 0.7 * (number + 1) / _MOST_ROUNDS)
            if number > 4 and abs(self.aim.merit(reference) - self.aim.merit(before)) <= self.aim.small(reference):
                self.stopped = "converged"
                break
            radius *= _SHRINKING
        last = self.settle(reference)
        return self.best or last

    def settle(self, reference: Replay, most_steps: int = _MOST_SETTLINGS) -> Replay:
        """Newton's method on the breaches, with the least movement. Where they persist, the margins are widened.

        Time does not stop it while there is no valid plan at all.
        """
        for number in range(most_steps):
            is_valid = reference.plan.power_mw and not faults_of(reference)
            if is_valid or self._in_vain > _HOPELESS_ROUNDS or (self.best and self.must_stop()):
                break
            reference = self._step(reference, Stage(0.0, _MARGIN * 2.0 ** max(number - 2, 0)))
        return reference

    def share_out(self, even: Replay) -> Replay:
        """A plan of powers that takes the same water, with each dam's shared among its plants by their sizes."""
        setting = self.setting
        powers_mw = self._rounding.rounded(setting.shared(setting.powers_mw(even)), setting.heads_m(even))
        flows_m3s = setting.shared({key: even[f"{key}.discharge_m3s"] for key in setting.keys})
        is_free = {key: mw != 0 for key, mw in powers_mw.items()}
        found = self._tracked(Course(Plan(power_mw=powers_mw), flows_m3s, is_free, {}))
        self.consider(found)
        return found or even

    def conflicts(self, nearest: Replay) -> list[Conflict]:
        """The limits that have a price in the program that seeks only to keep them."""
        program = self.draw_up(nearest, Stage(0.0, 0.0))[0].program
        program.costs.clear()
        solution, binding = Solver(program).relaxed(), dict[Rule, list[int]]()
        for rule, steps in priced(program, solution) if solution and solution.slack > _NO_SLACK else ():
            if steps.size:
                binding.setdefault(rule, []).extend(steps.tolist())
        return in_words(self.problem.inputs.clock, binding, faults_of(nearest))

    def draw_up(self, reference: Replay, stage: Stage) -> tuple[Draft, list[Pool]]:
        draft = Draft(self.setting, reference, self._sensitivities(reference), stage)
        pools = [Pool(draft, name) for name in self.problem.inputs.elements.reservoirs]
        for pool in pools:
            pool.add_limits()
        for name, least_m3s in self._least_m3s.items():
            rule = Rule(name, "river", f"the least flow that the river below {name} needs to stay wet", PHYSICAL)
            draft.program.require(rule, draft[f"{name}.outflow_m3s"], least_m3s, room=0.0)
        for key in self.setting.keys:
            rule = Rule(plant_of(key), "minimum_load", f"the least loads and forbidden zones of {key}", FIRM)
            bounds_mw = self._rounding.least_mw[key], self._rounding.most_mw[key]
            draft.program.require(rule, draft[f"{key}.power_mw"], *bounds_mw, room=0.0)
        draft.close()
        return draft, pools

    def _sensitivities(self, reference: Replay) -> Sensitivities:
        """The last ones serve where the twin fails."""
        flows_m3s = np.array([reference[f"{name}.outflow_m3s"] for name in self.problem.inputs.elements.reservoirs])
        usual_m3s = self.setting.usual_m3s
        if not self._measured or np.abs(flows_m3s - self._measured[0]).mean(axis=1).max() > _FAR_MOVE * usual_m3s:
            try:
                self._measured = flows_m3s, Sensitivities.about(reference, usual_m3s, self.watch.crew())
            except InputError:
                if not self._measured:
                    raise
        return self._measured[1]

    def _step(self, reference: Replay, stage: Stage) -> Replay:
        """The reference itself, should the solver fail."""
        draft, pools = self.draw_up(reference, stage)
        for part in self.aim.parts(draft):
            draft.program.charge(part * (-self.aim.sign / self.aim.scale))
        if not self.problem.is_repair:
            draft.favour_even_shares()
        if (solution := self._solve(draft)) is None:
            return reference
        return self._replay_towards(reference, self._course(draft, pools, solution.values))

    def _solve(self, draft: Draft) -> Solution | None:
        before, self._solver = self._solver, Solver(draft.program, lambda: bool(self.best) and self.must_stop())
        if before:
            self._solver.start_from(before)
        solution = self._solver.relaxed()
        self._in_vain = self._in_vain + 1 if solution is None or solution.slack > _NO_SLACK else 0
        if self._in_vain:
            self._rounding.forget()
        return solution

    def _course(self, draft: Draft, pools: list[Pool], values: Floats) -> Course:
        """An order that is zero or as given stays so, and so do all that have to add up to a load."""
        setting, keys, given_mw = self.setting, self.setting.keys, self.setting.first.plan.power_mw
        heads_m = {key: draft[f"{plant_of(key)}.gross_head_m"].value(values) for key in keys}
        before_m, highest_m = setting.heads_m(draft.reference), setting.extreme_heads_m(draft.reference, np.maximum)
        powers_mw = self._rounding.rounded(
            {key: self._exact_mw(key, draft[f"{key}.power_mw"].value(values)) for key in keys},
            {key: heads_m[key] + highest_m[key] - before_m[key] for key in keys},
        )
        releases_m3s = {pool.name: pool.release_m3s(values) for pool in pools if pool.planned_m3s is not None}
        return Course(
            Plan(power_mw=powers_mw, release_m3s=releases_m3s),
            {key: draft[f"{key}.discharge_m3s"].value(values) for key in keys},
            {key: (mw != given_mw.get(key, 0.0)) & (key not in draft.exact) for key, mw in powers_mw.items()},
            {pool.name: end for pool in pools if (end := pool.end(values))},
        )

    def _exact_mw(self, key: str, power_mw: Floats) -> Floats:
        """A power that is all but zero, or all but the given one, is just that."""
        for exact_mw in (0.0, self.setting.first.plan.power_mw.get(key, 0.0)):
            power_mw = np.where(np.abs(power_mw - exact_mw) <= 1e-7 * self.setting.size_mw[key], exact_mw, power_mw)
        return power_mw

    def _replay_towards(self, reference: Replay, course: Course) -> Replay:
        """Where a river fails, only a part of the way is gone, and later plans keep more water in it."""
        found, halvings = self._tracked(course), 0
        while found is None and halvings < _MOST_HALVINGS:
            course, halvings = self._halfway(reference, course), halvings + 1
            found = self._tracked(course)
        self.consider(found)
        for name in self.problem.inputs.elements.reservoirs if halvings else ():
            self._least_m3s[name] = float((found or reference)[f"{name}.outflow_m3s"].min())
        return found or reference

    def _tracked(self, course: Course) -> Replay | None:
        try:
            return self.replay(Tracker(self.setting, course).plan())
        except InputError:
            return None

    def _halfway(self, reference: Replay, course: Course) -> Course:
        powers_mw, releases_m3s = self.setting.powers_mw(reference), reference.arrays.inputs.series
        plan = Plan(
            power_mw={key: (mw + powers_mw[key]) / 2 for key, mw in course.plan.power_mw.items()},
            release_m3s={
                name: (own + releases_m3s["release_m3s", name]) / 2 for name, own in course.plan.release_m3s.items()
            },
        )
        flows_m3s = {key: (own + reference[f"{key}.discharge_m3s"]) / 2 for key, own in course.flows_m3s.items()}
        return replace(course, plan=plan, flows_m3s=flows_m3s, ends={})
