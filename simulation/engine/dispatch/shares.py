"""A short table of load coefficients that comes near the least water (Vukosavić et al., Table 1).

Mode 4 passes no share on to another unit, so a row must hold over its whole range. The loadings of least water are
the candidates. Each is run across the ranges near its own, and the cheapest way through the ranges is the table.
"""

from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.kernel.records import Floats
from simulation.engine.dispatch.bench import Bench, Conditions

_RANGES = 100
_REACH = 12
"""A candidate is tried in so many ranges on either side of its own."""
_ROW_COST = 0.004
"""A further row must save this share of one range's water."""
_MISS_COST = 100.0


def shares_table(bench: Bench, edges_m: Floats, below_m: float, most_mw: float) -> dict[str, Floats]:
    step_mw = _round_step(most_mw / _RANGES)
    edges_mw, rows = (np.arange(np.ceil(most_mw / step_mw - 1e-6) + 1) * step_mw).round(9), []
    for low_m, high_m in pairwise(edges_m):
        levels_m = np.linspace(low_m, high_m, 3)
        candidates, tried = _candidates(bench, levels_m, below_m, edges_mw)
        chosen, first = _cheapest_way(_costs(bench, levels_m, below_m, edges_mw, candidates, tried)), 0
        for candidate, ranges in groupby(chosen):
            end = first + len(list(ranges))
            rows.append([low_m, high_m, edges_mw[first], edges_mw[end], *candidates[candidate]])
            first = end
    names = ["min_level_m", "max_level_m", "min_power_mw", "max_power_mw", *bench.plant.turbines]
    return dict(zip(names, np.array(rows).T, strict=True))


def _round_step(about: float) -> float:
    decade = 10.0 ** np.floor(np.log10(about))
    return float(min((factor * decade for factor in (1, 2, 2.5, 5, 10)), key=lambda step: abs(np.log(step / about))))


def _candidates(bench: Bench, levels_m: Floats, below_m: float, edges_mw: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Rows of coefficients, the first of them all 0, and for each the ranges in which it is to be tried."""
    middles_mw, places = (edges_mw[:-1] + edges_mw[1:]) / 2, np.arange(len(edges_mw) - 1)
    outcomes = [bench.equal_powers(middles_mw, Conditions(levels_m[1], below_m))]
    outcomes += [bench.least_water(middles_mw, Conditions(level_m, below_m)) for level_m in levels_m[:2]]
    tried = {(0.0,) * len(bench.plant.turbines): np.ones(len(places), bool)}
    for outcome in outcomes:
        for place, unit_mw in enumerate(outcome.by_unit("power_mw")):
            row = tuple((unit_mw / max(unit_mw.sum(), 1e-300)).round(4).tolist())
            tried[row] = tried.get(row, False) | (abs(places - place) <= _REACH)
    return np.array(list(tried)), np.array(list(tried.values()))


def _costs(
    bench: Bench, levels_m: Floats, below_m: float, edges_mw: Floats, candidates: Floats, tried: NDArray[np.bool_]
) -> Floats:
    """By range and candidate: its water as a ratio to the least, and far more for any load that it misses."""
    ends = np.pad(tried, ((0, 0), (1, 1)))
    which, at = (np.tile(own, len(levels_m)) for own in np.nonzero(ends[:, :-1] | ends[:, 1:]))
    level = np.arange(len(levels_m)).repeat(len(at) // len(levels_m))
    loads_mw = np.maximum(edges_mw, 0.5 * edges_mw[1])
    shares = candidates / np.maximum(candidates.sum(axis=1, keepdims=True), 1e-300)
    powers_mw = shares[which] * loads_mw[at, None] / bench.plant.output_share
    outcome = bench.unit_powers(powers_mw, Conditions(levels_m[level], below_m))

    missed, water = np.full((2, len(levels_m), len(edges_mw), len(candidates)), np.inf)
    missed[level, at, which] = 1 - outcome["power_mw"] / loads_mw[at]
    water[level, at, which] = np.nan_to_num(outcome["specific_consumption_m3_kwh"], nan=np.inf)
    least = np.min(np.where(missed <= missed.min(axis=2, keepdims=True) + 1e-6, water, np.inf), axis=2, keepdims=True)
    ratio = np.divide(water, least, out=np.ones_like(water), where=np.isfinite(water) & np.isfinite(least))
    by_edge = np.mean(ratio + _MISS_COST * missed + (missed > 1e-6), axis=0)
    return np.asarray((by_edge[:-1] + by_edge[1:]) / 2)


def _cheapest_way(costs: Floats) -> list[int]:
    """A candidate for each range, by dynamic programming."""
    totals, stays, came_from = costs[0], np.arange(costs.shape[1]), []
    for own in costs[1:]:
        changes = totals > totals.min() + _ROW_COST
        came_from.append(np.where(changes, totals.argmin(), stays))
        totals = own + np.where(changes, totals.min() + _ROW_COST, totals)
    way = [int(totals.argmin())]
    for origins in reversed(came_from):
        way.append(int(origins[way[-1]]))
    return way[::-1]
