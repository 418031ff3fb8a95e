"""The ways of Awasthi et al. to meet a load, to hold against the least water.

In L1, L2 and L3 one, two or three units take the balance in the best way, and the others that run are at their best
efficiency. In L4 all that run are loaded equally. Each has the set of units that suits it best.
"""

from dataclasses import dataclass, replace
from itertools import combinations
from math import comb

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.dispatch.bench import Bench, Conditions, Outcome

MOST_CHOICES = 20
"""Of the units that take the balance. A plant with more tries the units that the least water has farthest off their
best efficiency."""


@dataclass(frozen=True)
class Variant:
    """For each case; NaN where it cannot meet the load with the reserve and the units that must run."""

    discharge_m3s: Floats
    unit_mw: Floats  # a row for each case

    @classmethod
    def of(cls, bench: Bench, outcome: Outcome, conditions: Conditions) -> "Variant":
        unit_mw = outcome.by_unit("power_mw")
        fails = (outcome["fulfilment"] < 1) | (outcome["reserve_mw"] < np.multiply(conditions.reserve_mw, 1 - 1e-6))
        for key, own_mw in zip(bench.plant.turbines, unit_mw.T, strict=True):
            fails |= (own_mw <= 0) & np.asarray(conditions.must_run.get(key, False), bool)
        return cls(np.where(fails, np.nan, outcome["discharge_m3s"]), np.where(fails[:, None], np.nan, unit_mw))

    def or_better(self, other: "Variant") -> "Variant":
        keeps = np.isnan(other.discharge_m3s) | (self.discharge_m3s <= other.discharge_m3s)
        unit_mw = np.where(keeps[:, None], self.unit_mw, other.unit_mw)
        return Variant(np.where(keeps, self.discharge_m3s, other.discharge_m3s), unit_mw)


def variants(bench: Bench, load_mw: Floats, conditions: Conditions, least: Outcome) -> dict[str, Variant]:
    units, found = _by_promise(bench, conditions, least), {}
    for count in (1, 2, 3):
        best = Variant(np.full(len(load_mw), np.nan), np.full((len(load_mw), len(bench.plant.turbines)), np.nan))
        for free in _choices(units, count):
            own = replace(conditions, must_run={**conditions.must_run, **dict.fromkeys(free, True)})
            outcome = bench.least_water(load_mw, own, pinned=bench.plant.turbines.keys() - free)
            best = best.or_better(Variant.of(bench, outcome, own))
        found[f"L{count}"] = best
    return found | {"L4": Variant.of(bench, bench.least_water(load_mw, conditions, equally=True), conditions)}


def _by_promise(bench: Bench, conditions: Conditions, least: Outcome) -> dict[str, object]:
    """The units that are ever in service, the likeliest to take the balance first, each with its kind."""
    ranked = []
    for (key, unit), kind in zip(bench.plant.turbines.items(), bench.kinds, strict=True):
        out, must = (np.asarray(own.get(key, False), bool) for own in (conditions.out, conditions.must_run))
        flows_m3s, grid = least[f"{key}.discharge_m3s"], unit.grid
        best_m3s = np.interp(least[f"{key}.net_head_m"], grid.heads_m, grid.edges_m3s[:, 2])
        off = np.mean((least[f"{key}.power_mw"] > 0) * (1e-3 + np.abs(flows_m3s - best_m3s) / (best_m3s + 1e-9)))
        if not out.all():
            ranked.append((-off, key, (kind, out.tobytes(), must.tobytes())))
    return {key: kind for _, key, kind in sorted(ranked, key=lambda entry: entry[0])}


def _choices(kinds: dict[str, object], count: int) -> list[tuple[str, ...]]:
    """Like units stand in for each other, so the first of a kind serve for all."""
    units = [key for at, key in enumerate(kinds) if [*kinds.values()][:at].count(kinds[key]) < count]
    while comb(len(units), count) > 20 * MOST_CHOICES:
        units.pop()
    distinct: dict[tuple[int, ...], tuple[str, ...]] = {}
    order = list(dict.fromkeys(kinds.values()))
    for free in sorted(combinations(units, count), key=lambda own: units.index(own[-1])):
        distinct.setdefault(tuple(sorted(order.index(kinds[key]) for key in free)), free)
    return list(distinct.values())[:MOST_CHOICES]
