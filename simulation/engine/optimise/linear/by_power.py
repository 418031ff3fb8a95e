"""A plant whose plan stays one of powers, so that the simulator chooses its units as it does for the given plan."""

from typing import NamedTuple

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.optimise.linear.draft import Draft
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.linear.heads import Heads
from simulation.engine.optimise.linear.loads import GroupLoads
from simulation.engine.optimise.linear.program import count_for

_MOST_RANGES = 6
_PROBE = np.array([-1e-4, 1e-4])


class _Side(NamedTuple):
    """The turbines, or the pumps, that one order drives. Their amounts are positive."""

    sign: int
    flow_m3s: Expression
    power_mw: Expression
    runs: Expression


def add_plant_by_power(draft: Draft, heads: Heads) -> Expression:
    """Returns its power."""
    name, loads = heads.name, [GroupLoads(draft, heads, group) for group in heads.groups]
    flows_m3s, power_mw = {1: draft.nothing, -1: draft.nothing}, draft.nothing
    for order in draft.problem.orders_of(name):
        own = [each for each in loads if order == name or order in each.group.units]
        by_sign = ([each for each in own if each.group.sign == sign] for sign in (1, -1))
        sides = [_Order(draft, heads, order, alike).add() for alike in by_sign if alike]
        if len(sides) > 1 and draft.stage.commits:
            draft.program.hold(sides[0].runs + sides[1].runs, highest=1.0)
        for side in sides:
            flows_m3s[side.sign] += side.flow_m3s
        ordered_mw = sum((side.power_mw * side.sign for side in sides), draft.nothing)
        if order != name:
            draft.columns[f"{order}.power_mw"] = ordered_mw
        power_mw += ordered_mw * (1.0 if order == name else heads.plant.output_share)
    draft.program.hold(flows_m3s[1] - draft[draft.problem.turbine_column(name)], 0.0, 0.0)
    if heads.plant.pumps:
        draft.program.hold(flows_m3s[-1] + draft[f"{name}.pump_m3s"], 0.0, 0.0)
    return power_mw


class _Order:
    def __init__(self, draft: Draft, heads: Heads, name: str, loads: list[GroupLoads]) -> None:
        self.draft, self.heads, self.loads, self.sign = draft, heads, loads, loads[0].group.sign
        self.share = heads.plant.output_share**self.sign if name == heads.name else 1.0  # from the terminals
        self.before_mw = np.maximum(self.sign * draft.reference[f"{name}.power_mw"], 0.0)
        self.before_m3s = np.maximum(self.sign * draft.reference[f"{name}.discharge_m3s"], 0.0)
        self.ran = self.before_mw > 0
        self.lows_mw, self.highs_mw = self._ranges()

    def add(self) -> _Side:
        draft = self.draft
        power_mw, runs = self._chosen_anew() if draft.stage.commits else self._moved()
        most_mw = sum(each.most_mw * each.size for each in self.loads) * self.share
        usual = sum(each.most_m3s for each in self.loads) / np.maximum(most_mw, 1e-9)
        m3s_per_mw = np.where(self.ran, self.before_m3s / np.maximum(self.before_mw, 1e-300), usual)
        by_head_mw = self.before_mw / np.maximum(draft.reference[f"{self.heads.name}.gross_head_m"], 0.1)
        if draft.stage.commits:
            return _Side(self.sign, power_mw * m3s_per_mw, power_mw, runs)
        passages = self.heads.passages(self.loads[0].group)
        lost_m = sum(passage.slope for passage in passages) * self.before_m3s / np.maximum(passages[0].anchor_m3s, 1e-9)
        marginal = self._mw_per_m3s(1 / np.maximum(m3s_per_mw, 1e-9))
        marginal = np.maximum(marginal - by_head_mw * lost_m, 0.2 * marginal)
        flow_m3s = (power_mw - self.before_mw - self.heads.change_m * by_head_mw) * (1 / marginal) + self.before_m3s
        return _Side(self.sign, flow_m3s, power_mw, runs)

    def _chosen_anew(self) -> tuple[Expression, Expression]:
        program, power_mw, runs = self.draft.program, self.draft.nothing, self.draft.nothing
        for low_mw, high_mw in zip(self.lows_mw.T, self.highs_mw.T, strict=True):
            own_mw = program.variable(0.0, high_mw)
            chosen = program.variable(0.0, high_mw > 0, whole=True)
            program.hold(own_mw - chosen * low_mw, 0.0)
            program.hold(own_mw - chosen * high_mw, highest=0.0)
            program.wish(chosen, count_for(chosen, own_mw, low_mw, high_mw))
            power_mw, runs = power_mw + own_mw, runs + chosen
        program.hold(runs, highest=1.0)
        return power_mw, runs

    def _moved(self) -> tuple[Expression, Expression]:
        """Within the range that the reference is in."""
        stage, program = self.draft.stage, self.draft.program
        at = ((self.lows_mw <= self.before_mw[:, None]) & (self.before_mw[:, None] <= self.highs_mw)).argmax(axis=1)
        low_mw, high_mw = (np.choose(at, ends.T) * self.ran for ends in (self.lows_mw, self.highs_mw))
        reach_mw = stage.radius * self.highs_mw.max(axis=1)
        up, down = (
            program.variable(0.0, np.clip(room_mw, 0.0, reach_mw))
            for room_mw in (high_mw - self.before_mw, self.before_mw - low_mw * (1 + stage.room))
        )
        program.charge((up + down) * (stage.move_cost * self.before_m3s / np.maximum(self.before_mw, 1e-9)))
        return up - down + self.before_mw, Expression.of(self.ran.astype(float))

    def _mw_per_m3s(self, otherwise: Floats) -> Floats:
        """What one more m³/s gives at the same head, as the running units share it."""
        flows_m3s, powers_mw = np.zeros((2, len(otherwise)))
        for loads in self.loads:
            for at, band in enumerate(loads.bands):
                count, position = loads.in_band(at)
                points = np.nan_to_num(loads.curve(band, np.clip(position[:, None] + _PROBE, 0.0, 1.0)))
                more_m3s, more_mw = np.diff(points)[:, :, 0] * count
                flows_m3s, powers_mw = flows_m3s + more_m3s, powers_mw + more_mw * self.share
        return np.where(self.ran & (powers_mw > 1e-12), powers_mw / np.maximum(flows_m3s, 1e-300), otherwise)

    def _ranges(self) -> tuple[Floats, Floats]:
        """The powers that some set of units can give, by step and range. The reference's is always within one."""
        lows_mw, highs_mw = np.zeros((2, len(self.ran), 1))
        for loads in self.loads:
            ends = np.array([powers for _, powers in loads.ends]).transpose(2, 1, 0) * self.share
            ends = np.nan_to_num(ends) * (loads.group.service > 0)[:, None]
            own_lows, own_highs = np.concatenate([np.zeros((2, len(self.ran), 1)), ends], axis=2)
            for _ in range(loads.size):
                sums = (a[:, :, None] + b[:, None, :] for a, b in ((lows_mw, own_lows), (highs_mw, own_highs)))
                lows_mw, highs_mw = _merged(*(each.reshape(len(self.ran), -1) for each in sums))
        before_mw = self.before_mw[:, None]
        distances = np.where(highs_mw > 0, np.maximum(lows_mw - before_mw, before_mw - highs_mw), np.inf)
        nearest = (distances.argmin(axis=1)[:, None] == np.arange(lows_mw.shape[1])) & self.ran[:, None]
        lows_mw = np.where(nearest, np.minimum(lows_mw, before_mw), lows_mw)
        highs_mw = np.where(nearest, np.maximum(highs_mw, before_mw), highs_mw)
        used = highs_mw.any(axis=0) | (np.arange(highs_mw.shape[1]) == 0)
        return lows_mw[:, used], highs_mw[:, used]


def _merged(lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
    """Each row's ranges in order, those that overlap as one, and zeros for none. Too many gaps lose the narrowest."""
    order, rows = np.argsort(lows, axis=1, kind="stable"), np.arange(len(lows))[:, None]
    lows, highs = lows[rows, order], np.maximum.accumulate(highs[rows, order], axis=1)
    gaps = lows[:, 1:] - highs[:, :-1]
    parts = (gaps > 1e-9) & (np.argsort(np.argsort(-gaps, axis=1), axis=1) < _MOST_RANGES)
    places = np.cumsum(np.pad(parts, ((0, 0), (1, 0))), axis=1)
    found = np.full((2, len(lows), places.max() + 1), -np.inf)
    np.maximum.at(found[0], (rows, places), -lows)
    np.maximum.at(found[1], (rows, places), highs)
    found[np.isinf(found)] = 0.0
    return -found[0], found[1]
