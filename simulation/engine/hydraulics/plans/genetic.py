"""The genetic algorithm of Divac et al., section 5: weighted penalties, and a fuzzy controller of the mutation rate."""

import math
from typing import NamedTuple

import numpy as np

from hydrology.engine.clock import HOUR_S
from simulation.engine.findings import Finding
from simulation.engine.hydraulics.plans.chromosomes import Bits, Coding
from simulation.engine.hydraulics.plans.fuzzy import next_rate
from simulation.engine.hydraulics.plans.search import Search, faults_of
from simulation.engine.optimise.faults_of_plan import steps_of
from simulation.engine.optimise.plan import Replay

POPULATION = 24
_TOURNAMENT = 3
_CONTROL_EVERY = 3
_STALLED_GENERATIONS = 25
_GENERATIONS = 50
_GENERATIONS_WITH_A_TIME_LIMIT = 2000

_FIRST_RATE = 6.0
_SEED = 2007
_PENALTY = 5.0
"""Of a m³/s that would have to move for a step to mend a fault, where the dearest is worth 1."""

_LEVEL_M = 0.3
"""How far the usual flow moves a level in a step, roughly."""


class Individual(NamedTuple):
    fitness: float
    bits: Bits


class Genetic:
    def __init__(self, search: Search, start: Replay) -> None:
        """Every plan that is judged is offered to the `search`."""
        self.search, self.aim, self.setting, self.watch = search, search.aim, search.setting, search.watch
        self.coding, self.random = Coding(search.aim, start), np.random.default_rng(_SEED)
        self.fittest: tuple[float, Replay] = -math.inf, start

    def run(self) -> Replay:
        """Returns the fittest plan, which may break limits."""
        first, rate, scenario = self.coding.first, _FIRST_RATE, self.setting.problem.inputs.scenario
        generations = _GENERATIONS_WITH_A_TIME_LIMIT if scenario.time_limit_s else _GENERATIONS
        population = self._judged([first, *(self._mutated(first, rate) for _ in range(POPULATION - 1))])
        bests, usual_gain = [population[0].fitness], 0.0
        for number in range(1, generations + 1):
            if self.search.must_stop(0.9):
                break
            children = [self._mutated(self._crossed(population), rate) for _ in range(POPULATION)]
            population = _fittest([*population, *self._judged(children)])
            bests.append(population[0].fitness)
            self.watch.advance(0.9 * max(number / generations, self.search.share_of_time()))
            if number % _CONTROL_EVERY == 0:
                gain = bests[-1] - bests[-1 - _CONTROL_EVERY] if math.isfinite(bests[-1 - _CONTROL_EVERY]) else 0.0
                usual_gain = max(gain, 0.7 * usual_gain)
                rate = next_rate(rate, gain / usual_gain if usual_gain else 0.0)
            if number >= _STALLED_GENERATIONS and bests[-1] == bests[-1 - _STALLED_GENERATIONS]:
                self.search.stopped = "converged"
                break
        return self.fittest[1]

    def _judged(self, chromosomes: list[Bits]) -> list[Individual]:
        found = []
        replays = self.watch.crew().on_threads(lambda bits: self.search.replay(self.coding.plan(bits)), chromosomes)
        for bits, replay in zip(chromosomes, replays, strict=True):
            self.search.consider(replay)
            found.append(Individual(self._fitness(replay) if replay else -math.inf, bits))
            if replay and found[-1].fitness > self.fittest[0]:
                self.fittest = found[-1].fitness, replay
        return _fittest(found)

    def _fitness(self, replay: Replay) -> float:
        """A plan that breaks limits is judged too, by how often and how far it does."""
        return self.aim.merit(replay) - _PENALTY * self.aim.scale * sum(map(self._intensity_m3s, faults_of(replay)))

    def _intensity_m3s(self, fault: Finding) -> float:
        """Each kind of limit has its weight: roughly the flow, over a step, that its unit stands for."""
        setting, steps = self.setting, steps_of(self.setting.problem, fault)
        per_mw, count = 1 / max(setting.mw_per_m3s.values()), steps.stop - steps.start
        weights = {
            "m": count * setting.usual_m3s / _LEVEL_M,
            "m³/s": count,
            "MW": count * per_mw,
            "MWh": per_mw * HOUR_S / setting.usual_step_s,
            "hm³": 1e6 / setting.usual_step_s,
        }
        return float(
            1e-2 * setting.usual_m3s + fault["amount"] * weights.get(fault["unit"], count * 1e-1 * setting.usual_m3s)
        )

    def _crossed(self, population: list[Individual]) -> Bits:
        """Each parent wins a tournament, and each gene comes from one of the two."""
        mother, father = (
            population[at].bits for at in self.random.integers(len(population), size=(2, _TOURNAMENT)).min(axis=1)
        )
        return np.asarray(np.where(self.random.random((*mother.shape[:2], 1)) < 0.5, mother, father))

    def _mutated(self, bits: Bits, rate: float) -> Bits:
        return np.asarray(bits ^ (self.random.random(bits.shape) < rate * self.coding.chances))


def _fittest(individuals: list[Individual]) -> list[Individual]:
    """No two are of the same fitness, so that copies of one do not crowd out the rest."""
    distinct = {each.fitness: each for each in reversed(individuals)}
    return sorted(distinct.values(), key=lambda each: -each.fitness)[:POPULATION]
