"""How well the record determines each term, from the slopes of the residuals at the best values."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import connected_components

from hydrology.engine.faults import Fault
from hydrology.engine.kernel.records import Floats
from simulation.engine.calibrate.facts import FittedTerm, Verdict, term_title
from simulation.engine.calibrate.search import Search

_NO_EFFECT = 1e-6
"""Of the residuals, as a term goes from one bound to the other."""
_ALIKE = 0.01
"""A mix of terms whose effects cancel to this share is one that the record cannot see."""
_VAGUE_IN_BOUNDS, _VAGUE_IN_VALUE = 0.15, 0.5
"""A standard error, as a share of the room between the bounds, and of a value that cannot be 0."""


def correlation_steps(residuals: Floats) -> float:
    """How many residuals are worth one independent one: their autocorrelation, summed until it first turns negative."""
    centred = residuals - residuals.mean()
    covariances = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * len(centred))) ** 2)[: len(centred)]
    if covariances[0] <= 0:
        return 1.0
    return float(2 * covariances[: np.argmax(np.append(covariances, 0.0) <= 0)].sum() / covariances[0] - 1)


class Uncertainty:
    """The covariance is a sandwich, in which each series' variance is multiplied by its `correlation_steps`."""

    def __init__(self, search: Search) -> None:
        self.search, self.parameters = search, search.candidates.parameters
        edges = np.cumsum([0, *(len(gauge.measured) for gauge in search.gauges)])
        residuals, slopes = (own[: edges[-1]] for own in search.at_best())
        sizes, self._spans = np.linalg.norm(slopes, axis=0), self.parameters.highs - self.parameters.lows
        self._has_effect = sizes * self._spans > _NO_EFFECT
        sizes = np.where(self._has_effect, sizes, np.inf)
        slopes = slopes / sizes
        self._is_held = self._held_by_bound(-(residuals @ slopes) / sizes)

        curvatures = np.concatenate([own.curvatures(search.simulated[own.column]) for own in search.gauges])
        strengths, mixes = np.linalg.eigh(slopes.T @ slopes + np.diag(~self._has_effect))
        unseen = mixes[:, strengths < _ALIKE**2]
        self._tangles = connected_components(np.abs(unseen @ unseen.T) > 0.01, directed=False)[1]
        self._paths = [parameter.written for parameter in self.parameters.each for _ in parameter.terms]
        bread = np.linalg.pinv((slopes.T * curvatures) @ slopes, rtol=1e-10, hermitian=True)
        meat = np.zeros_like(bread)
        for first, end in pairwise(edges):
            pulls = slopes[first:end] * residuals[first:end, None]
            even = np.mean(residuals[first:end] ** 2) * (slopes[first:end].T @ slopes[first:end])
            meat += correlation_steps(residuals[first:end]) * (
                even if curvatures[first:end].min() == 1 else pulls.T @ pulls
            )
        free = edges[-1] - np.count_nonzero(self._has_effect)
        variances = np.maximum(np.diag(bread @ meat @ bread), 0.0) * edges[-1] / max(free, 1)
        self._errors = np.sqrt(variances) / sizes if free > 0 else np.full(len(sizes), np.inf)

    def _held_by_bound(self, wanted_steps: Floats) -> Floats:
        """A search nears a bound without reaching it, so a term is held if it is close and would go further."""
        values, lows, highs = self.search.values, self.parameters.lows, self.parameters.highs
        room = np.where(wanted_steps < 0, values - lows, highs - values)
        is_on = np.minimum(values - lows, highs - values) < 1e-6 * self._spans
        return np.asarray(is_on | ((room < 1e-3 * self._spans) & (np.abs(wanted_steps) > room)))

    def _partners(self, at: int) -> list[int]:
        """The terms that can make up for each other, this one among them."""
        return list(np.flatnonzero(self._tangles == self._tangles[at]).tolist())

    def _is_entangled(self, at: int) -> bool:
        """With another parameter. Points of one curve alone make up for each other where the record is thin."""
        return len({self._paths[other] for other in self._partners(at)}) > 1

    def _error(self, at: int) -> float | None:
        has_one = self._has_effect[at] and len(self._partners(at)) == 1 and np.isfinite(self._errors[at])
        return float(self._errors[at]) if has_one else None

    def _is_vague(self, at: int) -> bool:
        of_value = _VAGUE_IN_VALUE * self.search.values[at] if self.parameters.lows[at] > 0 else np.inf
        return bool(self._errors[at] > min(_VAGUE_IN_BOUNDS * self._spans[at], of_value))

    def _verdict(self, at: int) -> Verdict:
        if self._is_entangled(at):
            return "entangled"
        if not self._has_effect[at] or len(self._partners(at)) > 1:
            return "undetermined"
        if self._is_held[at]:
            return "on_bound"
        return "undetermined" if self._is_vague(at) else "determined"

    def terms(self) -> list[FittedTerm]:
        return [
            FittedTerm(
                path=self._paths[at],
                term=term.name,
                unit=term.unit,
                before=term.start,
                after=float(self.search.values[at]),
                min=term.low,
                max=term.high,
                standard_error=self._error(at),
                verdict=self._verdict(at),
            )
            for at, term in enumerate(self.parameters.terms)
        ]

    def warnings(self) -> Iterator[str]:
        terms = self.terms()
        for at, term in enumerate(terms):
            if term["verdict"] in ("entangled", "undetermined"):
                yield str(Fault(("fit",), f"the data cannot determine {self._doubt(at, terms)}."))
            if self._has_effect[at] and self._is_held[at]:
                is_low = term["after"] - term["min"] < term["max"] - term["after"]
                bound = f"lower bound, {term['min']:g}" if is_low else f"upper bound, {term['max']:g}"
                cause = "the bound, or something else in the model, may be wrong"
                yield str(Fault(("fit",), f"{term_title(term)} ends on its {bound}; {cause}."))

    def _doubt(self, at: int, terms: list[FittedTerm]) -> str:
        term, partners = terms[at], [terms[other] for other in self._partners(at)]
        if not self._has_effect[at]:
            return f"{term_title(term)}: it has no effect on the measured series"
        if term["verdict"] == "entangled":
            paths = dict.fromkeys(own["path"] for own in partners)
            return f"these apart: {', '.join(paths)}. Other values fit as well; fit fewer"
        if partners[1:]:
            points = ", ".join(own["term"] for own in partners)
            return f"{term['path']} ({points}): the record is too thin there, so the curve is only kept smooth"
        if term["standard_error"] is None:
            return f"{term_title(term)}: there are too few measurements"
        return f"{term_title(term)} closely: its standard error is {term['standard_error']:.2g}"
