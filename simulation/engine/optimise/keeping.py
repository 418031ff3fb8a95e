"""What every search shares, on a cascade or on a river: how a replay is valued, and the best that has been found."""

import math
import time
from abc import ABC, abstractmethod

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.breaches import Check
from simulation.engine.inputs import Inputs
from simulation.engine.optimise.facts import Improvement, SearchFacts, Stop
from simulation.engine.optimise.plan import Replay
from simulation.engine.totals import of_plant
from simulation.engine.watch import Watch

ENERGY_UNITS = {"revenue": "EUR", "energy": "MWh", "priorities": "weighted MWh"}


def energy_weights(inputs: Inputs, plant: str) -> Floats:
    """What a MWh of a plant counts in each step."""
    aim = inputs.scenario.aim
    given = of_plant(inputs, "priorities" if aim == "priorities" else "price_eur_mwh", plant)
    return np.full(len(inputs.clock), float(aim == "energy")) if aim == "energy" or given is None else given


class Valuation(ABC):
    """`scale` is the worth of the dearest m³/s in a usual step, by which a program's costs are brought near 1."""

    name: str
    unit: str
    scale: float
    sign = 1.0  # -1 where less is better

    @abstractmethod
    def terms(self, replay: Replay) -> dict[str, float]: ...

    def value(self, replay: Replay) -> float:
        return sum(self.terms(replay).values())

    def merit(self, replay: Replay) -> float:
        """More is better."""
        return self.sign * self.value(replay)

    @staticmethod
    def _penalties(replay: Replay) -> float:
        inputs = replay.problem.inputs
        soft = [
            Check(inputs, replay.results.columns, at, limit) for at, limit in inputs.limits.items() if limit.penalty
        ]
        excesses = ((check.limit, np.fmax(check.excess(key), 0.0)) for check in soft for key in check.limit.bounds)
        return sum((limit.penalty or 0.0) * float(excess.sum()) for limit, excess in excesses)


class Keeper:
    def __init__(self, valuation: Valuation, watch: Watch, started: float) -> None:
        """`started` is the task's start on the clock of `time.perf_counter`."""
        self._valuation, self.watch, self.started = valuation, watch, started
        self.best: Replay | None = None
        self.best_merit = -math.inf
        self.history: list[Improvement] = []
        self.stopped: Stop = "rounds"
        self.tries = 0

    def keep(self, valid: Replay) -> None:
        """If it is the best so far."""
        if (merit := self._valuation.merit(valid)) > self.best_merit:
            self.best, self.best_merit, value = valid, merit, self._valuation.value(valid)
            self.history.append(Improvement(seconds=time.perf_counter() - self.started, value=value))
            self.watch.improve(value, self._valuation.unit)

    def facts(self, replay: Replay, start_value: float | None = None) -> SearchFacts:
        aim, problem = self._valuation, replay.problem
        return SearchFacts(
            objective=aim.name,
            unit=aim.unit,
            value=aim.value(replay),
            terms={name: value for at, (name, value) in enumerate(aim.terms(replay).items()) if value or not at},
            more_is_better=aim.sign > 0,
            start_value=start_value,
            history=self.history,
            stopped=self.stopped,
            replays=self.tries,
            final_level_m=problem.final_level_m,
            water_value_eur_m3=problem.water_value_eur_m3,
        )
