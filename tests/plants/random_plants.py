"""Seeded plants of unlike units, with their physics written out again and searched exhaustively."""

from itertools import combinations

import numpy as np

from tests.models import plant_model

SHARE = 0.98


class RandomPlant:
    """Bumpy efficiency curves, a tunnel that forks, a tailwater that rises, and some forbidden zones."""

    def __init__(self, seed, count=None):
        self.rng = rng = np.random.default_rng(seed)
        self.count = count or int(rng.integers(2, 5))
        sizes = rng.uniform(30, 100, self.count)
        self.flows = [
            np.sort([low, 1, *rng.uniform(low, 1, 4)]) * size for size in sizes for low in [rng.uniform(0.2, 0.5)]
        ]
        self.curves = [self._efficiencies(flows / flows[-1]) for flows in self.flows]
        self.own_k = rng.uniform(0, 3, self.count) / sizes**2
        self.left = (rng.random(self.count) < 0.5) * 1.0
        self.fork_k = rng.choice([0, 1]) * rng.uniform(0, 3, 2) / (sizes.sum() / 2) ** 2
        self.tunnel_k, self.rise = rng.uniform(0, 5) / sizes.sum() ** 2, rng.uniform(0, 4) / sizes.sum()
        self.most_mw = sizes * rng.uniform(0.72, 0.95, self.count)
        self.zones = [np.array([0.45, rng.uniform(0.5, 0.75)]) * mw * (rng.random() < 0.4) for mw in self.most_mw]

    def _efficiencies(self, shares):
        peak = self.rng.uniform(0.65, 0.9)
        hill = self.rng.uniform(0.9, 0.94) - self.rng.uniform(0.2, 0.5) * (shares - peak) ** 2
        return hill + self.rng.uniform(-0.2, 0.2, len(shares)) * np.minimum(
            np.diff(shares, prepend=0), np.diff(shares, append=2)
        )

    def model(self, operation, **keys):
        conduits = {"tunnel": {"k_s2m5": self.tunnel_k}}
        conduits |= {
            side: {"k_s2m5": k, "fed_by": "tunnel"} for side, k in zip(("right", "left"), self.fork_k, strict=True)
        }
        units = {}
        for at in range(self.count):
            side = ("left" if self.left[at] else "right") if self.fork_k.any() else "tunnel"
            conduits[f"P{at}"] = {"k_s2m5": self.own_k[at], "fed_by": side}
            low, high = self.zones[at]
            units[f"U{at}"] = {
                "conduit": f"P{at}",
                "efficiency": {"discharge_m3s": self.flows[at].tolist(), "efficiency": self.curves[at].tolist()},
                "max_power_mw": self.most_mw[at],
                "forbidden_zones": [{"min_power_mw": low, "max_power_mw": high}] if high else [],
            }
        lake = {"tailwater": {"outflow_m3s": [0, 1e4], "tailwater_m": [100, 100 + 1e4 * self.rise]}}
        plant = {"conduits": conduits, "transformer_efficiency": SHARE}
        return plant_model(units, operation, plant, lake=lake, head_at="start", **keys)

    def loads(self, count):
        return (self.rng.uniform(0.1, 0.9, count) * self.most_mw.sum()).tolist()

    def powers(self, flows):
        """Of each unit, for rows of the units' discharges."""
        total, left = flows.sum(axis=1, keepdims=True), flows @ self.left[:, None]
        forks = np.where(self.left, self.fork_k[1] * left**2, self.fork_k[0] * (total - left) ** 2)
        heads = 100 - self.rise * total - self.tunnel_k * total**2 - forks - self.own_k * flows**2
        efficiencies = [np.interp(flows[:, at], self.flows[at], self.curves[at]) for at in range(self.count)]
        return 9.81e-3 * heads * flows * np.column_stack(efficiencies)

    def is_allowed(self, flows, slack=1e-7):
        powers, (low, high) = self.powers(flows), np.transpose(self.zones)
        least, most = np.transpose([own[[0, -1]] for own in self.flows])
        within = (flows >= least - slack) & (flows <= most + slack) & (powers <= self.most_mw + slack)
        return ((flows == 0) | within & ((powers <= low + slack) | (powers >= high - slack))).all(axis=1)

    def least_flow(self, load_mw, must=(), out=(), points=9):
        """Every set, on a grid of loads that closes in on each set's best; infinite if none gives the load."""
        free = [at for at in range(self.count) if at not in out]
        sets = (own for size in range(1, len(free) + 1) for own in combinations(free, size) if set(must) <= set(own))
        able = (own for own in sets if self.most_mw[list(own)].sum() * SHARE >= load_mw)
        return min((self._least_of(own, last, load_mw, points) for own in able for last in own), default=np.inf)

    def _least_of(self, members, last, load_mw, points):
        others = [at for at in members if at != last]
        axes = [np.union1d(np.linspace(*self.flows[at][[0, -1]], points), self.flows[at]) for at in others]
        best, stride = np.inf, np.array([np.ptp(self.flows[at]) / points for at in others])
        for _ in range(6 if others else 1):
            flows = np.zeros((int(np.prod([len(axis) for axis in axes])), self.count))
            for at, values in zip(others, np.meshgrid(*axes), strict=True):
                flows[:, at] = values.ravel()
            flows[:, last] = self.flows[last].mean()
            for _ in range(14):
                lack_mw = load_mw / SHARE - self.powers(flows).sum(axis=1)
                flows[:, last] = np.clip(flows[:, last] + lack_mw / 0.85, 1e-3, 2 * self.flows[last][-1])
            totals = np.where(self.is_allowed(flows) & (abs(lack_mw) < 1e-5 * load_mw), flows.sum(axis=1), np.inf)
            if np.isinf(totals.min()):
                break
            best = min(best, totals.min())
            axes = [
                flows[totals.argmin(), at] + np.linspace(-1, 1, 5) * own for at, own in zip(others, stride, strict=True)
            ]
            stride /= 2.5
        return best
