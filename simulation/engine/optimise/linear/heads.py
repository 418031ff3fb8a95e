"""The head at a plant's machines, as levels and flows move it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import PoolBelow
from plants.engine.kernel.conduits import conduit_loss
from simulation.engine.optimise.linear.draft import Draft
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.machines import Group
from simulation.engine.packing.powerhouses import END_WEIGHTS

NUDGE = 1e-3
"""In m or m³/s, over which a slope is taken."""


@dataclass(frozen=True)
class Passage:
    """A tailrace or a shared conduit: where the flow of several machines costs them all some head."""

    groups: list[Group]  # all turbines, or all pumps
    loss_m: Callable[[Floats], Floats]  # by step and their flow; negative for pumps, whose head it raises
    reference_m3s: Floats
    anchor_m3s: Floats  # the flow at which the machines' curves are read

    def at(self, flow_m3s: Floats) -> Floats:
        return self.loss_m(flow_m3s[:, None])[:, 0]

    @property
    def slope(self) -> Floats:
        return (self.at(self.anchor_m3s + NUDGE) - self.at(self.anchor_m3s)) / NUDGE


class Heads:
    """Where units are chosen anew, machines at rest in the reference are judged by the head of their full load."""

    def __init__(self, draft: Draft, name: str, *, at_full_load: bool) -> None:
        self.draft, self.name, self.plant = draft, name, draft.inputs.elements.plants[name]
        self.groups, self.at_full_load = draft.basin.machines.groups[name], at_full_load
        reference, tailwater = draft.reference, draft.inputs.topology.tailwater(self.plant)
        hours = reference[f"{name}.hours_running"]
        self.duty = np.where(hours > 0, hours / draft.problem.hours, 1.0)
        self.below = tailwater.reservoir if isinstance(tailwater, PoolBelow) else None
        self.below_m = reference[f"{name}.tailwater_m"]
        if self.below in draft.inputs.elements.reservoirs:
            self.below_m = self._level_for_head(self.below).constant
        self.beside = self._beside()
        self.beside_m3s = sum((reference[column] for column in self.beside), np.zeros(len(hours)))
        self.change_m = self._change_m()
        self.tailraces = {sign: self._tailrace(sign) for sign in {group.sign for group in self.groups}}
        self.conduits = self._conduits()

    def reference_m3s(self, groups: list[Group]) -> Floats:
        """While they run."""
        flows = (group.sign * self.draft.reference[f"{unit}.discharge_m3s"] for group in groups for unit in group.units)
        return np.asarray(sum(np.maximum(flow, 0.0) for flow in flows) / self.duty)

    def passages(self, group: Group) -> list[Passage]:
        """The tailrace first. A chart over gross head has the conduits' losses in it."""
        if group.sign > 0 and group.spec.grid.over_gross_head:
            return [self.tailraces[group.sign]]
        return [self.tailraces[group.sign], *(self.conduits[conduit, group.sign] for conduit in group.shared)]

    def gross_m(self, group: Group) -> Floats:
        tailrace = self.tailraces[group.sign]
        return self.draft.reference[f"{self.name}.gross_head_m"] - tailrace.at(tailrace.anchor_m3s)

    def inlet_m(self, group: Group) -> Floats:
        conduits = (self.conduits[conduit, group.sign] for conduit in group.shared)
        return np.asarray(self.gross_m(group) - sum(conduit.at(conduit.anchor_m3s) for conduit in conduits))

    def _passage(self, groups: list[Group], loss_m: Callable[[Floats], Floats]) -> Passage:
        flow_m3s = anchor_m3s = self.reference_m3s(groups)
        if self.at_full_load:
            head_m, top = self.draft.reference[f"{self.name}.gross_head_m"], np.ones((len(flow_m3s), 1))
            curve = self.draft.basin.machines.curve
            tops = (len(g.units) * curve(g, g.bands(head_m[0])[-1], head_m, head_m, top)[0][:, 0] for g in groups)
            anchor_m3s = np.where(flow_m3s > 0, flow_m3s, sum(map(np.nan_to_num, tops)))
        return Passage(groups, loss_m, flow_m3s, anchor_m3s)

    def _tailrace(self, sign: int) -> Passage:
        own_m3s = self.draft.reference[f"{self.name}.discharge_m3s"] / self.duty
        before_m = self._tailwater_m(own_m3s[:, None])
        groups = [group for group in self.groups if group.sign == sign]
        return self._passage(groups, lambda flows_m3s: self._tailwater_m(sign * flows_m3s) - before_m)

    def _conduits(self) -> dict[tuple[str, int], Passage]:
        found = {}
        for conduit, sign in dict.fromkeys((name, group.sign) for group in self.groups for name in group.shared):
            groups = [group for group in self.groups if group.sign == sign and conduit in group.shared]
            loss_m = partial(cast(Any, conduit_loss), sign * self.plant.conduits[conduit].k_s2m5)
            found[conduit, sign] = self._passage(groups, loss_m)
        return found

    def _tailwater_m(self, own_m3s: Floats, rise_below_m: float = 0.0) -> Floats:
        flows_m3s = own_m3s + self.beside_m3s[:, None]
        return self.draft.basin.machines.tailwater_m(self.name, self.below_m + rise_below_m, flows_m3s)

    def _beside(self) -> list[str]:
        """The columns of the other flows in its tailrace."""
        inputs, pool = self.draft.inputs, self.plant.reservoir
        plants = [name for name in inputs.topology.plants_on[pool] if inputs.elements.plants[name].tailwater is None]
        others = [self.draft.problem.turbine_column(name) for name in plants if name != self.name]
        return [f"{pool}.spill_m3s", *others] if self.name in plants else []

    def _level_for_head(self, pool: str) -> Expression:
        level_m, weight = self.draft[f"{pool}.level_m"], END_WEIGHTS[self.draft.inputs.scenario.head_at]
        return level_m * weight + level_m.before(self.draft.inputs.initial_level_m[pool]) * (1 - weight)

    def _change_m(self) -> Expression:
        """Of the gross head, by all but the plant's own flow."""
        draft = self.draft
        own_m3s = (draft.reference[f"{self.name}.discharge_m3s"] / self.duty)[:, None]
        before_m = self._tailwater_m(own_m3s)
        by_flow = (self._tailwater_m(own_m3s + NUDGE) - before_m)[:, 0] / NUDGE
        rise_m = sum((draft.change(column) for column in self.beside), draft.nothing) * by_flow
        if self.below in draft.inputs.elements.reservoirs:
            by_level = (self._tailwater_m(own_m3s, NUDGE) - before_m)[:, 0] / NUDGE
            rise_m += (self._level_for_head(self.below) - self.below_m) * by_level
        level_m = self._level_for_head(self.plant.reservoir)
        self.tailwater_change_m = rise_m + draft.change(f"{self.name}.discharge_m3s") * by_flow
        self.gross_change_m = level_m - level_m.constant - self.tailwater_change_m
        return level_m - level_m.constant - rise_m
