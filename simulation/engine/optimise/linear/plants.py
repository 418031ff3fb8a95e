"""A scheduled plant, unit by unit."""

import numpy as np

from hydrology.engine.kernel.records import Floats
from plants.engine.kernel.conduits import conduit_loss
from simulation.engine.optimise.linear.commitment import add_commitment
from simulation.engine.optimise.linear.draft import Draft, Loading
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.linear.heads import NUDGE, Heads, Passage
from simulation.engine.optimise.linear.loads import GroupLoads
from simulation.engine.optimise.linear.program import Rule
from simulation.engine.optimise.machines import Group

_SHARES = np.array([0.0, 0.17, 1 / 3, 0.5, 2 / 3, 0.84, 1.0])


class ScheduledPlant:
    def __init__(self, draft: Draft, heads: Heads) -> None:
        self.draft, self.heads, self.name = draft, heads, heads.name
        self.loads = [GroupLoads(draft, heads, group) for group in heads.groups]
        self.passages = [*heads.tailraces.values(), *heads.conduits.values()]
        self.flows = [draft.program.free() for _ in self.loads]  # of each group, while it is in service

    def add(self) -> Expression:
        """Returns the plant's power."""
        draft, loadings, power_mw = self.draft, list[Loading](), self.draft.nothing
        for loads, flow_m3s in zip(self.loads, self.flows, strict=True):
            group = loads.group
            own = loads.chosen_anew() if draft.stage.commits else loads.moved(draft.program.named(self._rise_m(group)))
            draft.program.hold(sum((loading.discharge_m3s for loading in own), -flow_m3s), 0.0, 0.0)
            at_terminals_mw = sum((loading.power_mw for loading in own), draft.nothing) * group.service
            power_mw += at_terminals_mw * self._to_threshold(group)
            self._add_unit_columns(group, flow_m3s * group.service, at_terminals_mw, own)
            loadings += own
        power_mw = sum((self._bend_mw(passage) for passage in self.passages), power_mw)
        for sign, column in ((1, draft.problem.turbine_column(self.name)), (-1, f"{self.name}.pump_m3s")):
            if column in draft.columns:
                own_m3s = (flow * (sign * loads.group.service) for loads, flow in self._side(sign))
                draft.program.hold(sum(own_m3s, -draft[column]), 0.0, 0.0)
        draft.loadings += loadings
        add_commitment(draft, self.name, loadings)
        self._add_counts(loadings)
        self._add_reserve(loadings)
        reference_mw = draft.reference[f"{self.name}.power_mw"]
        if draft.stage.commits:
            draft.head_gains_mw[self.name] = self.heads.change_m * (reference_mw / self._head_m())
            return power_mw
        return power_mw + (reference_mw - power_mw.constant)

    def _side(self, sign: int) -> list[tuple[GroupLoads, Expression]]:
        return [pair for pair in zip(self.loads, self.flows, strict=True) if pair[0].group.sign == sign]

    def _head_m(self) -> Floats:
        return np.maximum(self.draft.reference[f"{self.name}.gross_head_m"], 0.1)

    def _to_threshold(self, group: Group) -> float:
        share = self.heads.plant.output_share
        return share if group.sign > 0 else -1 / share

    def _through(self, passage: Passage) -> list[tuple[GroupLoads, Expression]]:
        return [pair for pair in self._side(passage.groups[0].sign) if any(pair[0].group is g for g in passage.groups)]

    def _flow_m3s(self, passage: Passage) -> Expression:
        return sum((flow for _, flow in self._through(passage)), self.draft.nothing)

    def _rise_m(self, group: Group) -> Expression:
        """Of the head at a group's inlet."""
        passages = self.heads.passages(group)
        return sum(((each.anchor_m3s - self._flow_m3s(each)) * each.slope for each in passages), self.heads.change_m)

    def _bend_mw(self, passage: Passage) -> Expression:
        """The power that a passage's loss takes beyond what the machines' curves, and their slopes by head, show."""
        draft, through = self.draft, [loads for loads, _ in self._through(passage)]
        through = [loads for loads in through if any(passage is each for each in self.heads.passages(loads.group))]
        most_m3s = sum((loads.most_m3s for loads, _ in self._through(passage)), draft.nothing.constant)
        base_m3s = 0 * most_m3s if draft.stage.commits else passage.anchor_m3s
        if draft.stage.commits:
            flows_m3s = np.column_stack([most_m3s[:, None] * _SHARES, np.minimum(passage.anchor_m3s, most_m3s)])
        else:
            flows_m3s = np.maximum(base_m3s[:, None] + 1.1 * most_m3s[:, None] * draft.offsets(), 0.0)
        losses_m = passage.loss_m(flows_m3s) - passage.at(passage.anchor_m3s)[:, None]
        if not (through and losses_m.any()):
            return draft.nothing
        most_mw = sum(loads.most_mw * loads.size * self._to_threshold(loads.group) for loads in through)
        mw_per_m3s_m = most_mw / np.maximum(most_m3s, 1e-9) / self._head_m()
        changes_m3s = flows_m3s - base_m3s[:, None]
        lost_mw = mw_per_m3s_m[:, None] * changes_m3s * losses_m
        if draft.stage.commits:
            return draft.program.blend(self._flow_m3s(passage), flows_m3s).weighted(-lost_mw)
        change_m3s, bend_mw = draft.program.curve(changes_m3s, -lost_mw, 1e-7)
        draft.program.hold(self._flow_m3s(passage) - change_m3s, base_m3s, base_m3s)
        return bend_mw

    def _add_unit_columns(self, group: Group, flow_m3s: Expression, power_mw: Expression, own: list[Loading]) -> None:
        """Of a unit that is a group by itself, as each is that has a limit or a ramp."""
        draft, name = self.draft, group.units[0]
        if len(group.units) > 1:
            return
        by_quantity = {"discharge_m3s": flow_m3s, "power_mw": power_mw, "energy_mwh": power_mw * draft.problem.hours}
        for quantity, amount in by_quantity.items():
            column = f"{name}.{quantity}"
            draft.columns[column] = draft.columns.get(column, draft.nothing) + amount * group.sign
        if f"{name}.net_head_m" not in draft.columns:
            before_m3s = self.heads.reference_m3s([group])
            slope = conduit_loss(group.k_s2m5, 1.0) * (2 * before_m3s + NUDGE)
            draft.shift(f"{name}.net_head_m", self._rise_m(group) - (flow_m3s - before_m3s) * slope)

    def _add_counts(self, loadings: list[Loading]) -> None:
        draft = self.draft
        running = draft.columns[f"{self.name}.units_running"] = sum((each.count for each in loadings), draft.nothing)
        pumping = (each.power_mw * -self._to_threshold(each.group) for each in loadings if each.group.sign < 0)
        draft.columns[f"{self.name}.pumping_mwh"] = sum(pumping, draft.nothing) * draft.problem.hours
        if draft.stage.commits and f"{self.name}.hours_running" in draft.basin.limited:
            runs = draft.program.variable(0.0, 1.0, whole=True)
            draft.program.hold(running - runs * len(self.heads.plant.each_unit), highest=0.0)
            draft.program.hold(running - runs, 0.0)
            draft.columns[f"{self.name}.hours_running"] = runs * draft.problem.hours

    def _add_reserve(self, loadings: list[Loading]) -> None:
        draft, column = self.draft, f"{self.name}.reserve_mw"
        spare = ((each.most_mw - each.power_mw) * each.group.service for each in loadings if each.group.sign > 0)
        reserve_mw = sum(spare, draft.nothing) * self.heads.plant.output_share
        if not draft.stage.commits:
            reserve_mw += np.nan_to_num(draft.reference[column] - reserve_mw.constant)
        if (wanted_mw := draft.inputs.series.get(("reserve_mw", self.name))) is not None:
            reserve_mw = draft.program.named(reserve_mw)
            draft.program.require(Rule(self.name, "reserve_mw", f"the reserve of {self.name}"), reserve_mw, wanted_mw)
        draft.columns[column] = reserve_mw
