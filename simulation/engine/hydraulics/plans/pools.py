"""The reservoirs in a river's linear program: their gates, their level limits and the flows that they owe."""

import numpy as np

from hydrology.engine.kernel.pools import Drive
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from simulation.engine.drives import gates_of
from simulation.engine.hydraulics.plans.draft import Draft
from simulation.engine.hydraulics.plans.loads import NEAR
from simulation.engine.hydraulics.plans.sensitivities import Passage
from simulation.engine.optimise.linear.expression import Expression, Marks
from simulation.engine.optimise.linear.program import FIRM, PHYSICAL, Rule
from simulation.engine.optimise.problem import Problem
from simulation.engine.violations import floor_m

_FULL_M = 1e-4
_NOISE_M3S = 1e-5


def gate_capacity_m3s(problem: Problem, name: str, level_m: Floats) -> Floats:
    """What the gates that no series drives can pass on order."""
    reservoir = problem.inputs.elements.reservoirs[name]
    if not reservoir.structures:
        return np.full(len(level_m), np.inf)
    found_m3s = np.zeros(len(level_m))
    for gate in (gate for own in gates_of(name, reservoir, problem.inputs.scenario).values() for gate in own):
        if gate.drive == Drive.AUTOMATIC:
            flows_m3s = gate.structure.flows_m3s(level_m)
            found_m3s += gate.fields * (flows_m3s[-1] - flows_m3s[0] * (min(gate.structure.lines) == 0))
    return found_m3s


class Pool:
    """Gates that hold a full pool need no order. All else that they pass of their own accord is taken as it was."""

    def __init__(self, draft: Draft, name: str) -> None:
        self.draft, self.name, self.problem = draft, name, draft.problem
        self.table = draft.inputs.elements.reservoirs[name].level_volume
        self.ceiling_m = np.broadcast_to(self.problem.ceiling_m(name), draft.program.steps)
        self.volume_hm3, self.level_m = draft[f"{name}.volume_hm3"], draft.reference[f"{name}.level_m"]
        self.given_m3s = self.problem.given("release_m3s", name)
        self.area_hm2 = np.maximum((self._hm3(self.level_m + 1e-3) - self._hm3(self.level_m - 1e-3)) / 2e-3, 1e-12)
        self.rise_m = draft.change(f"{name}.volume_hm3") * (1 / self.area_hm2)
        draft.columns[f"{name}.level_m"] = self.rise_m + self.level_m
        self.planned_m3s: Expression | None = None
        if Passage(name) in draft.flows_m3s:
            self._add_outflows()

    def _hm3(self, level_m: Floats | float) -> Floats:
        return np.asarray(self.table.volume_m3(level_m) / HM3)

    def _add_outflows(self) -> None:
        """The twin lets the turbines' water out as spill."""
        draft, spill = self.draft, f"{self.name}.spill_m3s"
        gates_m3s = self._add_gates() if self.name in self.problem.gated else draft.nothing
        draft.flows_m3s[Passage(self.name)] += gates_m3s
        if draft.inputs.elements.reservoirs[self.name].structures:
            gates_m3s += draft.response(spill) - draft.responses.flow_m3s(Passage(self.name))
        draft.columns[spill] = gates_m3s + draft.reference[spill]
        plants = (draft.change(f"{plant}.discharge_m3s") for plant in draft.inputs.topology.plants_on[self.name])
        draft.columns[f"{self.name}.outflow_m3s"] = sum(plants, gates_m3s) + draft.reference[f"{self.name}.outflow_m3s"]

    def _add_gates(self) -> Expression:
        """Returns the change of their flow."""
        draft, program, name = self.draft, self.draft.program, self.name
        before_m3s = np.maximum(draft.reference.gates_m3s(name) - self.given_m3s, 0.0)
        ordered_m3s = np.minimum(
            draft.reference.plan.release_m3s.get(name, self.given_m3s) - self.given_m3s, before_m3s
        )
        holds = (self.level_m > self.ceiling_m - _FULL_M) & (before_m3s > _NOISE_M3S)
        unmoved_m3s = np.where(holds, 0.0, before_m3s - ordered_m3s)
        ordered, held = program.variable(), program.variable(0.0, np.where(holds, np.inf, 0.0))
        draft.ordered_m3s[name], self.planned_m3s = ordered + self._shortfall_m3s(holds), ordered + held
        near_m3s = np.diff(NEAR, prepend=0.0) * draft.stage.radius * draft.setting.usual_m3s
        widths_m3s = np.tile([np.inf, *near_m3s[::-1], *near_m3s, np.inf], (program.steps, 1))
        change_m3s = draft.moves(widths_m3s, 1.0).weighted(np.repeat([-1.0, 1.0], len(NEAR) + 1))
        program.hold(self.planned_m3s + unmoved_m3s - before_m3s - change_m3s, 0.0, 0.0)
        self._limit_gates(self.planned_m3s + (unmoved_m3s + self.given_m3s), holds)
        return self.planned_m3s + (unmoved_m3s - before_m3s)

    def _shortfall_m3s(self, holds: Marks) -> Expression:
        """A pool that is to fall below its ceiling does not spill by itself. This is the flow that would fill it."""
        below_hm3 = self.draft.response(f"{self.name}.volume_hm3") * -1.0
        if not below_hm3.variables.size:
            return self.draft.nothing
        return below_hm3 * (holds / float(np.abs(below_hm3.factors).max()))

    def _limit_gates(self, flow_m3s: Expression, holds: Marks) -> None:
        lowest_m = np.minimum(self.level_m, np.append(self.draft.inputs.initial_level_m[self.name], self.level_m[:-1]))
        most_m3s, higher_m3s = (gate_capacity_m3s(self.problem, self.name, lowest_m + rise) for rise in (0.0, 1e-3))
        if np.isfinite(most_m3s).all():
            rule = Rule(self.name, "capacity", f"the capacity of the gates of {self.name}", PHYSICAL)
            most_m3s, slopes = np.maximum(most_m3s, self.given_m3s), (higher_m3s - most_m3s) / 1e-3
            room_m3s = np.minimum(self.draft.program.room, 0.1 * most_m3s)
            self.draft.program.require(rule, flow_m3s - self.rise_m * slopes, highest=most_m3s, room=room_m3s)

    def add_limits(self) -> None:
        draft, name, require = self.draft, self.name, self.draft.program.require
        if Passage(name) in draft.flows_m3s:
            lowest_hm3 = self._hm3(floor_m(draft.inputs, name))
            require(Rule(name, "min_level_m", f"the lowest level of {name}", FIRM), self.volume_hm3, lowest_hm3)
            rule, room = Rule(name, "max_level_m", f"the highest level of {name}", FIRM), draft.program.room
            require(rule, self.volume_hm3, highest=self._hm3(self.ceiling_m), room=room * (self.planned_m3s is None))
        if (due_m3s := draft.inputs.series.get(("guaranteed_flow_m3s", name))) is not None:
            rule = Rule(name, "guaranteed_flow_m3s", f"the guaranteed flow at {name}", FIRM)
            side_m3s = (draft[f"{plant}.discharge_m3s"] for plant in draft.inputs.topology.side_plants(name))
            river_m3s = draft[f"{name}.outflow_m3s"] - sum(side_m3s, draft.nothing)
            require(rule, river_m3s, due_m3s, room=draft.program.room * (self.planned_m3s is None))
        if (final_m := self.problem.final_level_m.get(name)) is not None:
            rule, end_hm3 = Rule(name, "final_level_m", f"the final level of {name}"), self._hm3(final_m)
            last, highest_hm3 = np.array([draft.program.steps - 1]), np.inf if self.problem.is_repair else end_hm3
            require(rule, self.volume_hm3[-1:], end_hm3, highest_hm3, last, room=0.0)

    def end(self, values: Floats) -> tuple[float, float] | None:
        """If it has a final level: the one that an answer leaves, and the last step's flow that moves it by a metre."""
        fall_hm3 = -self.draft.sensitivities.by_column[f"{self.name}.volume_hm3"].get(
            Passage(self.name), np.zeros((1, 1))
        )[-1, -1]
        if self.name not in self.problem.final_level_m or fall_hm3 <= 0:
            return None
        end_m = self.problem.final_level_m[self.name]
        above_m = (self.volume_hm3.value(values)[-1] - self._hm3(end_m)) / self.area_hm2[-1]
        return float(end_m + above_m), float(self.area_hm2[-1] / fall_hm3)

    def release_m3s(self, values: Floats) -> Floats:
        """The order that a program's answer needs."""
        if self.planned_m3s is None:
            return self.given_m3s
        flow_m3s, is_full = (
            self.planned_m3s.value(values),
            self.volume_hm3.value(values) > self._hm3(self.ceiling_m - _FULL_M),
        )
        if self.draft.inputs.elements.reservoirs[self.name].structures:  # gates that wait may be too small
            is_full &= flow_m3s < 0.3 * gate_capacity_m3s(self.problem, self.name, self.ceiling_m)
        return np.asarray(self.given_m3s + np.where(is_full | (flow_m3s < _NOISE_M3S), 0.0, flow_m3s))
