"""Turns a program's answer into orders of power, step by step, as a dispatcher who watches the river would.

An order of power takes more water as the head falls, which lowers the head further. So the smallest error in the
orders would grow from hour to hour, were each not corrected for the water that those before it have taken.
"""

from dataclasses import dataclass, replace

import numpy as np

from hydrology.engine.kernel.records import Floats
from plants.engine.kernel.layout import Reason
from simulation.engine.hydraulics.plans.bench import Orders, by_piece, order_row
from simulation.engine.hydraulics.plans.setting import Setting
from simulation.engine.kernel.layout import PlantOutput, PoolOutput
from simulation.engine.optimise.linear.expression import Marks
from simulation.engine.optimise.plan import Plan, plant_of
from simulation.engine.packing.network import lay_out

_GAIN = 0.7
_MOST_CORRECTION = 0.25
"""As a share of the order."""

_MOST_TRIES = 10
_TRIES_AT_THE_END = 4
_UNDER = 2e-5
_RAISE = 0.015


@dataclass(frozen=True)
class Course:
    """What a program counts on."""

    plan: Plan
    flows_m3s: Orders
    is_free: dict[str, Marks]  # the orders that may be corrected
    ends: dict[str, tuple[float, float]]  # by reservoir: its last level, and the flow that lowers that by a metre


class Tracker:
    def __init__(self, setting: Setting, course: Course) -> None:
        self.setting, self.course, plan = setting, course, course.plan
        self.power_mw = {key: mw.copy() for key, mw in plan.power_mw.items()}
        self.release_m3s = {name: flow_m3s.copy() for name, flow_m3s in plan.release_m3s.items()}
        self.arrays = lay_out(plan.as_inputs(setting.problem))
        assert self.arrays.river
        self.river = self.arrays.river

    def plan(self) -> Plan:
        """No order in it is refused. Raises `InputError` if a river goes dry or supercritical."""
        self.river.start()
        step_s, excess_m3 = self.setting.problem.step_s, dict.fromkeys(self.power_mw, 0.0)
        firsts = np.searchsorted(self.arrays.timeline.edges, self.arrays.inputs.clock.edges).tolist()
        for step, pieces in enumerate(map(slice, firsts, firsts[1:])):
            for key in (key for key, is_free in self.course.is_free.items() if is_free[step]):
                self._correct(key, step, -_GAIN * excess_m3[key] / step_s[step])
            if step == len(step_s) - 1:
                self._aim_at_ends(step, pieces)
            self._carry_out(step, pieces)
            for key in excess_m3:
                taken_m3 = by_piece(self.arrays, key, pieces)[1] @ self.arrays.timeline.piece_s[pieces]
                excess_m3[key] += taken_m3 - self.course.flows_m3s[key][step] * step_s[step]
        return replace(self.course.plan, power_mw=self.power_mw, release_m3s=self.release_m3s)

    def _aim_at_ends(self, step: int, pieces: slice) -> None:
        """The last step is tried until it leaves the levels that the program counts on."""
        plants, kept = self.setting.problem.inputs.elements.plants, self.river.saved()
        for _ in range(_TRIES_AT_THE_END if self.course.ends else 0):
            self._carry_out(step, pieces)
            for name, (level_m, m3s_per_m) in self.course.ends.items():
                keys = [key for key, is_free in self.course.is_free.items() if is_free[step]]
                keys = [key for key in keys if plants[plant_of(key)].reservoir == name]
                excess_m3s = (self.arrays.output(name, PoolOutput.LEVEL_M)[-1] - level_m) * m3s_per_m
                for key in keys:
                    self._correct(key, step, 0.8 * excess_m3s / len(keys))
            self.river.restore(kept, pieces)

    def _correct(self, key: str, step: int, change_m3s: float) -> None:
        most_mw = _MOST_CORRECTION * abs(self.power_mw[key][step])
        self.power_mw[key][step] += min(max(change_m3s * self.setting.mw_per_m3s[plant_of(key)], -most_mw), most_mw)

    def _carry_out(self, step: int, pieces: slice) -> None:
        network, kept, lowered = self.arrays.network, self.river.saved(), set[str]()
        for tries in range(_MOST_TRIES):
            for key, mw in self.power_mw.items():
                network.inputs[order_row(self.arrays, key), pieces] = mw[step]
            for name, flow_m3s in self.release_m3s.items():
                network.inputs[self.arrays.series_rows["release_m3s", name], pieces] = flow_m3s[step]
            self.river.run(pieces.start, pieces.stop)
            under = _UNDER * 3**tries
            mended = (
                [self._mend_power(key, step, pieces, under, lowered) for key in self.power_mw]
                if tries < _MOST_TRIES - 1
                else []
            )
            if not any(mended + [self._mend_release(name, step, pieces, under) for name in self.release_m3s if mended]):
                return
            self.river.restore(kept, pieces)

    def _mend_power(self, key: str, step: int, pieces: slice, under: float, lowered: set[str]) -> bool:
        """Returns whether the order was refused in a piece, and so has been changed."""
        order_mw, done_mw = self.power_mw[key][step], np.abs(by_piece(self.arrays, key, pieces)[0])
        if done_mw.min() >= abs(order_mw) * (1 - 1e-9):
            return False
        row = PlantOutput.REASONS if order_mw > 0 else PlantOutput.PUMP_REASONS
        reasons = int(np.bitwise_or.reduce(self.arrays.output(plant_of(key), row)[pieces].astype(np.int64)))
        if reasons == Reason.MINIMUM_LOAD and key not in lowered and under < 100 * _UNDER:
            self.power_mw[key][step] *= 1 + _RAISE
            return True
        able_mw = done_mw.mean() if reasons & Reason.WATER and key not in lowered else done_mw.min()
        self.power_mw[key][step] = np.sign(order_mw) * able_mw * (1 - under)
        lowered.add(key)
        return True

    def _mend_release(self, name: str, step: int, pieces: slice, under: float) -> bool:
        order_m3s, given_m3s = self.release_m3s[name], self.setting.problem.given("release_m3s", name)[step]
        passed_m3s: Floats = self.arrays.output(name, PoolOutput.GATES_M3S)[pieces]
        if order_m3s[step] <= given_m3s or passed_m3s.min() >= order_m3s[step] * (1 - 1e-9):
            return False
        order_m3s[step] = max(passed_m3s.min() * (1 - under), given_m3s)
        return True
