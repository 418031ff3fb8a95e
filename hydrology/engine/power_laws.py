"""Ratings of the form Q = C (h - offset)^b: between the rows of a table, and fitted to gaugings."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats

LEAST_GAUGINGS = 4
_CUTS = 32
_DEPTHS = np.geomspace(1e-4, 10, 400)
"""How far below the lowest gauging the offset is looked for, in ranges of the gauged levels."""


def _piece(values: Floats, edges: Floats) -> np.ndarray:
    return np.asarray(np.clip(np.searchsorted(edges, values, "right") - 1, 0, len(edges) - 2))


def _between(x: Floats, xs: tuple[Floats, Floats], ys: tuple[Floats, Floats]) -> Floats:
    """Straight on logarithmic paper; a piece that starts from nothing is straight on plain paper."""
    with np.errstate(all="ignore"):
        curved = ys[0] * (ys[1] / ys[0]) ** (np.log(np.maximum(x, 0) / xs[0]) / np.log(xs[1] / xs[0]))
        straight = ys[0] + (ys[1] - ys[0]) * (x - xs[0]) / (xs[1] - xs[0])
    return np.where((xs[0] > 0) & (ys[0] > 0), curved, straight)


def along_power_laws(level_m: ArrayLike, levels_m: Floats, flows_m3s: Floats, offsets_m: Floats) -> Floats:
    """Discharges at levels. The end pieces go on, down to no flow."""
    level_m = np.asarray(level_m, np.float64)
    low = _piece(level_m, levels_m)
    depths = levels_m[low] - offsets_m[low], levels_m[low + 1] - offsets_m[low]
    return np.maximum(_between(level_m - offsets_m[low], depths, (flows_m3s[low], flows_m3s[low + 1])), 0.0)


def levels_along_power_laws(flow_m3s: ArrayLike, levels_m: Floats, flows_m3s: Floats, offsets_m: Floats) -> Floats:
    flow_m3s = np.asarray(flow_m3s, np.float64)
    low = _piece(flow_m3s, flows_m3s)
    depths = levels_m[low] - offsets_m[low], levels_m[low + 1] - offsets_m[low]
    return np.asarray(offsets_m[low] + _between(flow_m3s, (flows_m3s[low], flows_m3s[low + 1]), depths))


def finely(levels_m: ArrayLike) -> Floats:
    """The levels, and enough between them for straight lines to follow a curve."""
    levels_m = np.asarray(levels_m, np.float64)
    cuts = _CUTS if len(levels_m) <= 200 else 1
    pieces = [np.linspace(low, high, cuts, endpoint=False) for low, high in pairwise(levels_m)]
    return np.concatenate([*pieces, levels_m[-1:]])


@dataclass(frozen=True)
class PowerLaw:
    coefficient: float
    offset_m: float
    exponent: float
    scatter: float  # the standard error of ln Q, which is about that of Q as a share

    def __str__(self) -> str:
        sign = "−" if self.offset_m >= 0 else "+"
        return f"Q = {self.coefficient:.4g} (h {sign} {abs(self.offset_m):.3f})^{self.exponent:.3f}"

    def discharge_m3s(self, level_m: Floats) -> Floats:
        return np.asarray(self.coefficient * (level_m - self.offset_m) ** self.exponent)


def fit_power_law(levels_m: Floats, flows_m3s: Floats, offset_m: float | None = None) -> PowerLaw:
    """By least squares on ln Q, since a gauging's error is a share of its discharge."""
    from scipy.optimize import minimize_scalar

    if len(np.unique(levels_m)) < LEAST_GAUGINGS:
        raise refusal(f"a fit needs gaugings with a flow at {LEAST_GAUGINGS} levels or more.")
    lowest, span, logs = levels_m.min(), np.ptp(levels_m), np.log(flows_m3s)

    def line(offset: float) -> tuple[float, float, float]:
        depths = np.log(levels_m - offset)
        slope = float((depths - depths.mean()) @ logs / np.sum((depths - depths.mean()) ** 2))
        intercept = float(logs.mean() - slope * depths.mean())
        return slope, intercept, float(np.sum((logs - intercept - slope * depths) ** 2))

    if offset_m is not None and offset_m >= lowest:
        raise refusal(f"must be below the lowest gauging with a flow, at {lowest:.10g} m.", "offset_m")
    if line(lowest - span)[0] <= 0:
        raise refusal("the gauged discharges do not rise with level.")
    unknowns = 2 if offset_m is not None else 3
    if offset_m is None:
        best = int(np.argmin([line(lowest - span * depth)[2] for depth in _DEPTHS]))
        if best in (0, len(_DEPTHS) - 1):
            raise refusal("the gaugings do not settle the level of no flow; give it with the option offset_m.")
        bounds = _DEPTHS[best - 1], _DEPTHS[best + 1]
        found = minimize_scalar(lambda depth: line(lowest - span * depth)[2], bounds=bounds, options={"xatol": 1e-10})
        offset_m = float(lowest - span * found.x)
    exponent, intercept, squares = line(offset_m)
    if abs(intercept) > 200:
        raise refusal("no power law fits the gaugings with this level of no flow.", "offset_m")
    return PowerLaw(float(np.exp(intercept)), offset_m, exponent, (squares / (len(logs) - unknowns)) ** 0.5)
