"""Looks for the least misfit: by least squares, after differential evolution if the search is global."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.optimize import differential_evolution, least_squares

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from simulation.engine.calibrate.candidates import Candidates
from simulation.engine.calibrate.misfit import Gauge
from simulation.engine.calibrate.travel_times import other_starts, timed_reaches
from simulation.engine.watch import Watch

MOST_TRIALS, MOST_GENERATIONS = 100, 60

_NUDGE = 1e-3
"""Of a value. A smaller one would drown in the tolerances of the solvers."""
_SMOOTHING = 0.01
"""A usual step between two points of a correction must be worth this share of the misfit."""
_SEED = 1
_MOST_MOVES, _OTHER_STARTS = 4, 3
_WORTH_A_START = 4
"""A start whose misfit is more than so many times the best is not followed."""


class _StoppedError(Exception):
    pass


@dataclass
class Log:
    """Of all the searches of one calibration."""

    watch: Watch
    simulations: int = 0
    rounds: int = 0
    misfits: list[float] = field(default_factory=list)

    def note(self, misfit: float) -> None:
        """How many rounds it will take is not known, so the progress only nears its end."""
        self.rounds += 1
        self.misfits.append(min([misfit, *self.misfits[-1:]]))
        self.watch.improve(self.misfits[-1], "")
        self.watch.advance(0.95 * self.rounds / (self.rounds + 10))


class Search:
    """It works on places from 1 at a term's lower bound to 2 at its upper, since the first step is as long as those."""

    def __init__(self, candidates: Candidates, gauges: list[Gauge], log: Log, start: Floats, *, plain: bool) -> None:
        self.candidates, self.gauges, self.log, self.plain = candidates, gauges, log, plain
        self._crew, parameters = log.watch.crew(), candidates.parameters
        self._lows, self._highs = parameters.lows, parameters.highs
        self.values, self.misfit, self.converged = np.clip(start, self._lows, self._highs), np.inf, False
        self.simulated: dict[str, Floats] = {}
        self._latest = (np.zeros(0), np.zeros(0))
        [outcome] = self._crew.share(candidates, [np.append(self.values, plain)])
        if not outcome.arrays:
            reason = f"the search cannot start, as the model would be at fault: {outcome.facts['refusal']}"
            raise refusal(reason, "scenarios", candidates.inputs.name, "fit")
        self._size = len(self._judged(self.values, outcome.arrays))
        self._keep(self.values, outcome.arrays, self._judged(self.values, outcome.arrays))
        log.simulations += 1
        log.note(self.misfit)

    def run(self, scope: Literal["near", "local", "global"] = "near") -> "Search":
        """Near its start alone; or also from other travel times; or before that from anywhere within the bounds."""
        with suppress(_StoppedError):
            if scope == "global":
                self._evolve()
            converged = self._descend(self.values)
            for own in timed_reaches(self.candidates) if scope != "near" else ():
                self._try_elsewhere(own)
            self.converged = converged
        self.log.note(self.misfit)
        return self

    def _descend(self, start: Floats) -> bool:
        """Gives whether it came to rest."""
        tolerances = {"ftol": 1e-6, "xtol": 1e-8, "gtol": 1e-14, "max_nfev": MOST_TRIALS}
        return bool(least_squares(self._trial, self._places(start), self._slopes, (1, 2), **tolerances).status > 0)

    def _try_elsewhere(self, reach: dict[str, int]) -> None:
        for _ in range(_MOST_MOVES):
            before, starts = self.misfit, other_starts(self.candidates, reach, self.values)
            misfits = np.array([np.sum(own**2) for own in self.residuals(starts)])
            for at in np.argsort(misfits)[:_OTHER_STARTS]:
                if misfits[at] < _WORTH_A_START * before:
                    self._descend(starts[at])
            if self.misfit > 0.99 * before:
                return

    def _places(self, values: Floats) -> Floats:
        return np.asarray(np.clip(1 + (values - self._lows) / (self._highs - self._lows), 1, 2))

    def _values(self, places: Floats) -> Floats:
        return np.asarray(np.clip(self._lows + (places - 1) * (self._highs - self._lows), self._lows, self._highs))

    def _judged(self, values: Floats, simulated: dict[str, Floats]) -> Floats:
        residuals = np.concatenate([gauge.residuals(simulated[gauge.column]) for gauge in self.gauges])
        roughness = self.candidates.parameters.roughness(values) * np.sqrt(_SMOOTHING * np.sum(residuals**2))
        return np.append(residuals, roughness)

    def _keep(self, values: Floats, simulated: dict[str, Floats], residuals: Floats) -> None:
        if (misfit := float(np.sum(residuals**2))) < self.misfit:
            self.values, self.simulated, self.misfit = values, simulated, misfit

    def residuals(self, tried: Iterable[Floats], *, keep: bool = True) -> Iterable[Floats]:
        """NaN for values that the model cannot have."""
        orders = [np.append(values, self.plain) for values in tried]
        for order, outcome in zip(orders, self._crew.share(self.candidates, orders), strict=True):
            self.log.simulations += 1
            self.log.watch.advance(0.95 * self.log.rounds / (self.log.rounds + 10))
            found = self._judged(order[:-1], outcome.arrays) if outcome.arrays else np.full(self._size, np.nan)
            if keep:
                self._keep(order[:-1], outcome.arrays, found)
            yield found

    def _trial(self, places: Floats) -> Floats:
        if self.log.watch.wants_result():
            raise _StoppedError
        [found] = self.residuals([self._values(places)])
        self._latest = places.copy(), found
        return found

    def _slopes(self, places: Floats) -> Floats:
        if self.misfit < self.log.misfits[-1]:
            self.log.note(self.misfit)
        here = self._latest[1] if np.array_equal(places, self._latest[0]) else self._trial(places)
        return np.asarray(self.jacobian(self._values(places), here) * (self._highs - self._lows))

    def jacobian(self, values: Floats, here: Floats) -> Floats:
        """By a nudge towards the middle of the bounds, or the other way where the model refuses that."""
        spans, slopes = self._highs - self._lows, np.full((len(here), len(values)), np.nan)
        nudges = _NUDGE * np.clip(np.abs(values), spans / 100, spans) * np.where(self._places(values) < 1.5, 1, -1)
        for way in (nudges, -nudges):
            open_terms = np.flatnonzero(np.isnan(slopes[0]))
            tried = (values + way * (np.arange(len(values)) == term) for term in open_terms)
            for term, found in zip(open_terms, self.residuals(tried, keep=False), strict=True):
                slopes[:, term] = (found - here) / way[term]
        return np.asarray(np.nan_to_num(slopes))

    def at_best(self) -> tuple[Floats, Floats]:
        """The residuals and their slopes."""
        here = self._judged(self.values, self.simulated)
        return here, self.jacobian(self.values, here)

    def _evolve(self) -> None:
        def misfits(generation: Floats) -> Floats:
            if self.log.watch.wants_result():
                raise _StoppedError
            found = np.array([np.sum(own**2) for own in self.residuals(map(self._values, generation.T))])
            self.log.note(self.misfit)
            return np.asarray(np.nan_to_num(found, nan=1e30))

        differential_evolution(
            misfits,
            [(1, 2)] * len(self.values),
            x0=self._places(self.values),
            popsize=max(10, -(-30 // len(self.values))),
            maxiter=MOST_GENERATIONS,
            tol=0.05,
            atol=1e-4,
            rng=_SEED,
            polish=False,
            updating="deferred",
            vectorized=True,
        )
