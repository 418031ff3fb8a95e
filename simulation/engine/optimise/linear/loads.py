"""How many units of a group run in each band, and where on their curve.

The running units are spread over points of the curve. Where it is concave they gather at neighbouring points by
themselves, which is the same as running between them.
"""

from dataclasses import replace

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.optimise.linear.draft import Draft, Loading
from simulation.engine.optimise.linear.expression import Expression, Marks
from simulation.engine.optimise.linear.heads import NUDGE, Heads
from simulation.engine.optimise.linear.program import PHYSICAL, Rule, count_for
from simulation.engine.optimise.machines import Band, Group

_POSITIONS = np.array([0.0, 0.25, 0.45, 0.6, 0.72, 0.82, 0.91, 1.0])


class GroupLoads:
    def __init__(self, draft: Draft, heads: Heads, group: Group) -> None:
        self.draft, self.group, self.size = draft, group, len(group.units)
        self.gross_m, self.inlet_m = heads.gross_m(group), heads.inlet_m(group)
        self.bands = group.bands(self.inlet_m[0])
        self.ends = [self.curve(band, np.tile([0.0, 1.0], (len(self.inlet_m), 1))) for band in self.bands]
        flows_m3s = np.array([draft.reference[f"{unit}.discharge_m3s"] for unit in group.units]) * group.sign
        self.flows_m3s = np.maximum(flows_m3s, 0.0) / np.where(group.service > 0, group.service, 1.0)
        self.most_m3s = self.size * np.nan_to_num([flows[:, 1] for flows, _ in self.ends]).max(axis=0)
        self.most_mw = np.nan_to_num([powers[:, 1] for _, powers in self.ends]).max(axis=0)
        has_least = any((flows[:, 0] > 0).any() for flows, _ in self.ends)
        is_reversible = bool(heads.plant.turbines and heads.plant.pumps)
        is_bent = group.sign > 0 and not group.is_straight and not isinstance(group.spec.efficiency, float)
        self.is_counted = has_least or is_bent or is_reversible

    def curve(self, band: Band, positions: Floats, rise_m: float = 0.0) -> tuple[Floats, Floats]:
        return self.draft.basin.machines.curve(
            self.group, band, self.gross_m + rise_m, self.inlet_m + rise_m, positions
        )

    def in_band(self, at: int) -> tuple[Floats, Floats]:
        """How many units ran in a band in the reference, and at what position."""
        ends = np.array([flows for flows, _ in self.ends])[:, None]
        distances = np.maximum(ends[..., 0] - self.flows_m3s, self.flows_m3s - ends[..., 1])
        inside = (np.nan_to_num(distances, nan=np.inf).argmin(axis=0) == at) & (self.flows_m3s > 0)
        (low_m3s, high_m3s), count = self.ends[at][0].T, inside.sum(axis=0).astype(float)
        if not self.is_counted:
            count = self.size * (self.group.service > 0) * np.isfinite(high_m3s)
        mean_m3s = (self.flows_m3s * inside).sum(axis=0) / np.maximum(count, 1)
        return count, np.clip(np.nan_to_num((mean_m3s - low_m3s) / np.maximum(high_m3s - low_m3s, 1e-9)), 0.0, 1.0)

    def chosen_anew(self) -> list[Loading]:
        """At the heads as they stand."""
        program, loadings = self.draft.program, []
        for at, band in enumerate(self.bands):
            positions = np.tile([0.0, 1.0] if self.group.is_straight else _POSITIONS, (len(self.inlet_m), 1))
            if not self.group.is_straight:
                positions = np.column_stack([positions, self.in_band(at)[1]])
            flows_m3s, powers_mw = self.curve(band, positions)
            most = self.size * (np.isfinite(flows_m3s[:, 0]) & (self.group.service > 0)).astype(float)
            flows_m3s, powers_mw = np.nan_to_num(flows_m3s), np.nan_to_num(powers_mw)
            count = program.variable(0.0, most, whole=True) if self.is_counted else Expression.of(most)
            weights = program.block(most[:, None] * np.ones(positions.shape))
            rows = program.hold(weights - count, 0.0, 0.0)
            flow, power, least = weights.weighted(flows_m3s), weights.weighted(powers_mw), flows_m3s[:, 0]
            if self.is_counted:
                program.wish(count, count_for(count, flow, least, flows_m3s.max(axis=1)))
            loadings.append(Loading(self.group, count, flow, power, Expression.of(least), count * self.most_mw))
            self.draft.capacity_rows.append((loadings[-1], rows))
        if len(loadings) > 1:
            program.hold(sum((loading.count for loading in loadings), self.draft.nothing), highest=self.size)
        return loadings

    def moved(self, rise_m: Expression) -> list[Loading]:
        """The reference's units, each band's ends sliding with the head."""
        loadings = [self._moved(at, rise_m) for at in range(len(self.bands))]
        runs = sum(loading.count.constant for loading in loadings) > 0
        self._keep_head(rise_m, np.asarray(runs & self.flows_m3s.any(axis=0)))
        tops = [self._slopes(band, np.ones((len(rise_m), 1)))[1][:, 0] for band in self.bands]
        top = np.nan_to_num([powers[:, 1] for _, powers in self.ends]).argmax(axis=0)
        most_mw = rise_m * np.choose(top, tops) + self.most_mw
        return [replace(loading, most_mw=most_mw * loading.count.constant) for loading in loadings]

    def _moved(self, at: int, rise_m: Expression) -> Loading:
        draft, (count, position) = self.draft, self.in_band(at)
        offsets = draft.stage.radius * np.array([-1.0, 1.0]) if self.group.is_straight else draft.offsets()
        positions = np.clip(position[:, None] + np.append(0.0, offsets), 0.0, 1.0)
        flows_m3s, powers_mw = map(np.nan_to_num, self.curve(self.bands[at], positions))
        moves_m3s, gains_mw = ((each[:, 1:] - each[:, :1]) * count[:, None] for each in (flows_m3s, powers_mw))
        move_m3s, gain_mw = draft.program.curve(moves_m3s, gains_mw, draft.stage.move_cost)
        by_head = self._slopes(self.bands[at], np.column_stack([position, 0 * position]))
        flow = move_m3s + (rise_m * by_head[0][:, 0] + flows_m3s[:, 0]) * count
        power = gain_mw + (rise_m * by_head[1][:, 0] + powers_mw[:, 0]) * count
        least = rise_m * by_head[0][:, 1] + np.nan_to_num(self.ends[at][0][:, 0])
        clear_m3s = draft.stage.room * least.constant * (by_head[0][:, 1] != 0) + least.constant - flows_m3s[:, 0]
        draft.program.hold(move_m3s, np.minimum(count * clear_m3s, moves_m3s.max(axis=1) * (1 - 1e-9)) - 1e-9)
        return Loading(self.group, Expression.of(count), flow, power, least, draft.nothing)

    def _slopes(self, band: Band, positions: Floats) -> Floats:
        """Of the discharge and the power at some positions, by head."""
        here, above, below = (
            np.array(self.curve(band, positions, rise_m)) for rise_m in (0.0, NUDGE / 10, -NUDGE / 10)
        )
        return np.asarray(np.nan_to_num(np.where(np.isnan(above), here - below, above - here)) / (NUDGE / 10))

    def _keep_head(self, rise_m: Expression, runs: Marks) -> None:
        """A running turbine keeps the heads that its limits and its chart allow."""
        group = self.group
        if group.sign < 0:
            return
        heads_m = group.spec.grid.heads_m
        lowest_m, highest_m = (
            max(group.spec.min_head_m or 0.0, heads_m[0]),
            min(group.spec.max_head_m or 1e5, heads_m[-1]),
        )
        if lowest_m <= 0 and highest_m >= 1e5:
            return
        net_m = np.nan_to_num(self.draft.reference[f"{group.units[0]}.net_head_m"])
        head_m = self.gross_m if group.spec.grid.over_gross_head else net_m
        rule = Rule(group.plant, "head", f"the range of heads of {group.plant}", PHYSICAL)
        lowest, highest = np.minimum(lowest_m, head_m) - 1e4 * ~runs, np.maximum(highest_m, head_m) + 1e4 * ~runs
        self.draft.program.require(rule, rise_m + head_m, lowest, highest)
