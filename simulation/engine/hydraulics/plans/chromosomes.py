"""A plan as a string of bits: genes that raise or lower each power and each spill of the first plan."""

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.kernel.records import Floats
from simulation.engine.hydraulics.plans.aims import Aim, WeightedEnergy
from simulation.engine.hydraulics.plans.pools import gate_capacity_m3s
from simulation.engine.hydraulics.plans.sensitivities import steered_pools
from simulation.engine.optimise.plan import Plan, Replay, plant_of

Bits = NDArray[np.bool_]

BITS = 8
_BLOCK_STEPS = 6
_LEAST_REPAIR = 2e-3  # of a plant's size: a given order is not touched for less
_CLEARANCE = 0.01
"""A power stays this share away from the most and the least that its plant can give at the first plan's head."""

_LEAST_LOAD_PROBES = np.geomspace(0.005, 1, 24)


class Coding:
    """Each order has a gene for every step, and coarser ones: for blocks, for all steps, and for the dear ones.

    A gene counts by the cube of its Gray code, so that it can make a small change as well as a large one.
    """

    def __init__(self, aim: Aim, start: Replay) -> None:
        self.setting, self.problem = aim.setting, aim.problem
        setting, count = self.setting, len(self.problem.hours)
        self.pools = [name for name in steered_pools(self.problem) if name in self.problem.gated]
        self._first_mw = start.plan.power_mw or setting.powers_mw(start)
        self._find_ranges(start)
        blocks = np.arange(count) // _BLOCK_STEPS == np.arange(-(-count // _BLOCK_STEPS))[:, None]
        orders = [*map(plant_of, setting.keys), *self.pools]
        self._shapes = np.array(
            [np.vstack([np.ones(count), _dearness(aim, name), blocks, np.eye(count)]) for name in orders]
        )
        kinds = np.repeat(np.arange(3), [2, len(blocks), count])
        self.shape = *self._shapes.shape[:2], BITS
        self.chances = np.broadcast_to((1 / np.bincount(kinds)[kinds] / (3 * len(orders) * BITS))[:, None], self.shape)
        """That a mutation falls on each bit. The three kinds of gene get as many each."""
        self.first: Bits = np.broadcast_to(np.arange(BITS) < 2, self.shape).copy()

    def plan(self, bits: Bits) -> Plan:
        numbers = np.logical_xor.accumulate(bits, axis=-1) @ (0.5 ** np.arange(BITS)) - 1.0
        moves, keys = np.einsum("og,ogs->os", numbers**3, self._shapes), self.setting.keys
        moves[np.abs(moves) < _LEAST_REPAIR * self.problem.is_repair] = 0.0
        power_mw = {key: self._power_mw(key, own) for key, own in zip(keys, moves, strict=False)}
        releases_m3s = {
            name: self.problem.given("release_m3s", name)
            + np.clip(own * self.setting.usual_m3s, 0.0, self._gates_m3s[name])
            for name, own in zip(self.pools, moves[len(keys) :], strict=True)
        }
        return Plan(power_mw=power_mw, release_m3s=releases_m3s)

    def _power_mw(self, key: str, moves: Floats) -> Floats:
        power_mw = np.clip(
            self._first_mw[key] + moves * self.setting.size_mw[key], self._pumps_mw[key], self._most_mw[key]
        )
        least_mw = np.where(power_mw < 0, self._pumps_mw[key], self._least_mw[key])
        is_kept = (np.abs(power_mw) >= np.abs(least_mw)) | (self._is_met[key] & (power_mw == self._first_mw[key]))
        return np.where(is_kept, power_mw, least_mw * (np.abs(power_mw) > np.abs(least_mw) / 2))

    def _find_ranges(self, first: Replay) -> None:
        setting = self.setting
        heads_m, done_mw = setting.heads_m(first), setting.powers_mw(first)
        tops_mw, self._pumps_mw = setting.bench.most_mw(heads_m), setting.bench.most_mw(heads_m, -1.0)
        self._is_met = {key: (done_mw[key] == mw) & bool(first.plan.power_mw) for key, mw in self._first_mw.items()}
        self._most_mw = {
            key: np.maximum(mw * (1 - _CLEARANCE), self._first_mw[key] * self._is_met[key])
            for key, mw in tops_mw.items()
        }
        self._least_mw = dict(self._most_mw)
        for share in _LEAST_LOAD_PROBES[::-1]:
            for key, (mw, _) in setting.bench.run({key: share * mw for key, mw in tops_mw.items()}, heads_m).items():
                self._least_mw[key] = np.where(
                    mw > 0, np.minimum(mw * (1 + _CLEARANCE), self._most_mw[key]), self._least_mw[key]
                )
        self._gates_m3s = {
            name: np.maximum(
                0.9 * gate_capacity_m3s(self.problem, name, first[f"{name}.level_m"])
                - self.problem.given("release_m3s", name),
                0.0,
            )
            for name in self.pools
        }


def _dearness(aim: Aim, name: str) -> Floats:
    """From -1 to 1 about the mean. Where the steps have no weights, it runs from the first to the last."""
    weights = aim.weights.get(name) if isinstance(aim, WeightedEnergy) else None
    if weights is None or np.ptp(weights) == 0:
        return np.linspace(-1, 1, len(aim.problem.hours))
    return np.asarray((weights - weights.mean()) / np.abs(weights - weights.mean()).max())
