"""Reservoirs: their storage, what passes their gates and crests, and their balance."""

import numpy as np

from hydrology.engine.kernel.pools import Drive
from hydrology.engine.kernel.records import Floats
from simulation.engine.drives import gates_of
from simulation.engine.optimise.judging import ABOVE_FINAL_M
from simulation.engine.optimise.linear.draft import SPILL_COST, Draft
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.linear.heads import NUDGE
from simulation.engine.optimise.linear.program import FIRM, PHYSICAL, Rule
from simulation.engine.optimise.linear.storage import Store, standing_change
from simulation.engine.optimise.linear.whole_plants import is_following
from simulation.engine.violations import floor_m

_DRIFT_COST = 20.0


class Pool:
    def __init__(self, draft: Draft, name: str) -> None:
        self.draft, self.name, self.store = draft, name, Store(draft, name)
        self.spec, self.storage = self.store.spec, self.store.change
        self.gates = [gate for own in gates_of(name, self.spec, draft.inputs.scenario).values() for gate in own]
        self.followers = [plant for plant in draft.inputs.topology.plants_on[name] if plant in draft.problem.followers]
        self._add_spill()

    def _add_spill(self) -> None:
        draft, name = self.draft, self.name
        before_m3s, change_m3s = draft.reference.gates_m3s(name), draft.nothing
        if name in draft.problem.gated:
            gates_m3s = draft.gates_m3s[name] = draft.program.variable()
            ordered_m3s = draft.problem.given("release_m3s", name)
            draft.program.hold(gates_m3s - draft.served(ordered_m3s, before_m3s), 0.0)
            draft.program.charge(gates_m3s * (2 * SPILL_COST))  # so that a crest is left to do its work
            self._limit_gates(gates_m3s, before_m3s)
            change_m3s = gates_m3s - before_m3s
            automatic = [gate for gate in self.gates if gate.drive == Drive.AUTOMATIC]
            if len(automatic) == 1:
                draft.shift(f"{automatic[0].name}.discharge_m3s", change_m3s)
        if ("lock_m3s", name) in draft.inputs.series:
            wanted_m3s = draft.inputs.series["lock_m3s", name]
            draft.columns[f"{name}.lock_m3s"] = draft.served(wanted_m3s, draft.reference[f"{name}.lock_m3s"])
            change_m3s += draft.change(f"{name}.lock_m3s")
        draft.shift(f"{name}.spill_m3s", change_m3s + standing_change(draft, self.store, self.gates))

    def _limit_gates(self, gates_m3s: Expression, before_m3s: Floats) -> None:
        """An order must be able to pass at both ends of its step."""
        draft, program = self.draft, self.draft.program
        if not draft.stage.commits:
            usual_m3s = max(
                float(np.abs(draft.reference[f"{self.name}.{way}_m3s"]).max()) for way in ("inflow", "outflow")
            )
            reach_m3s = draft.stage.radius * usual_m3s if draft.stage.radius < 1 and usual_m3s else np.inf
            up, down = program.variable(0.0, reach_m3s), program.variable(0.0, reach_m3s)
            program.hold(gates_m3s - up + down, before_m3s, before_m3s)
            program.charge((up + down) * draft.stage.move_cost)
        if not self.spec.structures:
            return
        rule = Rule(self.name, "capacity", f"the capacity of the gates of {self.name}", PHYSICAL)
        level_m = draft[f"{self.name}.level_m"]
        for end_m in (level_m, level_m.before(draft.inputs.initial_level_m[self.name])):
            most_m3s = self._capacity_m3s(end_m.constant)
            slope = (self._capacity_m3s(end_m.constant + NUDGE) - most_m3s) / NUDGE
            gain_m3s = (end_m - end_m.constant) * (slope * (before_m3s > 0))
            program.require(rule, gates_m3s - gain_m3s, highest=np.maximum(most_m3s, before_m3s))

    def _capacity_m3s(self, level_m: Floats) -> Floats:
        automatic = (gate for gate in self.gates if gate.drive == Drive.AUTOMATIC)
        return np.asarray(sum(gate.fields * gate.structure.flows_m3s(level_m)[-1] for gate in automatic))

    def add_balance(self, inflow_change_m3s: Expression, taken_change_m3s: Expression) -> Expression:
        """Returns the change of the flow in its river."""
        draft, name, topology = self.draft, self.name, self.draft.inputs.topology
        plants, spill_m3s = topology.plants_on[name], draft.change(f"{name}.spill_m3s")
        outflow_m3s = sum((draft.change(f"{plant}.discharge_m3s") for plant in plants), spill_m3s)
        at_dam = draft.problem.plants_at_dam(name)
        river_m3s = sum((draft.change(draft.problem.turbine_column(plant)) for plant in at_dam), spill_m3s)
        for quantity, change in (("inflow_m3s", inflow_change_m3s), ("outflow_m3s", outflow_m3s)):
            draft.shift(f"{name}.{quantity}", change)
        draft.shift(f"{name}.withdrawal_m3s", taken_change_m3s)
        draft.shift(f"{name}.tailrace_m3s", river_m3s)
        gain = (inflow_change_m3s - outflow_m3s - taken_change_m3s) * draft.step_shares
        draft.balance_rows[name] = draft.program.hold(self.storage - self.storage.before() - gain, 0.0, 0.0)
        self._keep_levels()
        self._keep_guarantee(at_dam)
        if self.followers:
            self._hold_level()
        return river_m3s

    def _keep_levels(self) -> None:
        draft, name, program = self.draft, self.name, self.draft.program
        ceiling_m = draft.problem.ceiling_m(name)
        lowest = Rule(name, "min_level_m", f"the lowest level of {name}", PHYSICAL)
        highest = Rule(name, "max_level_m", f"the highest level of {name}", FIRM)
        # Counted from an offset, so that a pool which stands on a limit gets its margin too.
        spare = self.storage - self.store.at(floor_m(draft.inputs, name))
        program.require(lowest, spare + 1.0, 1.0, room=draft.stage.room * self._least_m3s())
        program.require(highest, self.storage - self.store.at(ceiling_m), highest=0.0)
        if (final_m := draft.problem.final_level_m.get(name)) is not None:
            self._keep_final_level(final_m)

    def _keep_final_level(self, level_m: float) -> None:
        """The margin lifts the aim, within the little that a plan may end above its level."""
        draft, program = self.draft, self.draft.program
        rule = Rule(self.name, "final_level_m", f"the final level of {self.name}, {level_m:.7g} m", 0.9)
        above, last = (self.storage - self.store.at(level_m))[-1:] + 1.0, np.array([program.steps - 1])
        if draft.problem.is_repair:
            program.require(rule, above, 1.0, steps=last)
            return
        top_m = np.minimum(level_m + ABOVE_FINAL_M / 2, draft.problem.ceiling_m(self.name))
        margin = program.wider.get((rule.element, rule.name), program.margin)
        aim = 1.0 + float(np.clip((self.store.at(top_m) - self.store.at(level_m))[-1], 0.0, margin))
        program.require(rule, above, aim, aim, last)

    def _least_m3s(self) -> Floats:
        """Of the running units that stop altogether if they lack a drop."""
        plants = self.draft.inputs.topology.plants_on[self.name]
        own = (loading for loading in self.draft.loadings if loading.group.plant in plants)
        return sum((each.count.constant * each.least_m3s.constant for each in own), self.draft.nothing.constant)

    def _keep_guarantee(self, at_dam: list[str]) -> None:
        """Gates make up just what is lacking, and all of it while a plant that runs in blocks rests."""
        draft, name = self.draft, self.name
        if (due_m3s := draft.inputs.series.get(("guaranteed_flow_m3s", name))) is None:
            return
        flows = [
            draft[f"{plant}.hours_running"] * (due_m3s / draft.problem.hours)
            if plant in draft.problem.in_blocks
            else draft[draft.problem.turbine_column(plant)]
            for plant in at_dam
        ]
        rule = Rule(name, "guaranteed_flow_m3s", f"the guaranteed flow at {name}", FIRM)
        river_m3s = sum(flows, draft[f"{name}.spill_m3s"])
        draft.program.require(rule, river_m3s, due_m3s, is_exact=name in draft.gates_m3s)
        draft.beyond_guarantee_m3s[name] = river_m3s - due_m3s

    def _hold_level(self) -> None:
        """A plant that takes what comes leaves its pool as it was, and its gates open only when it can take no more."""
        draft, program = self.draft, self.draft.program
        holds = np.any([is_following(draft, plant) for plant in self.followers], axis=0) | draft.stage.commits
        has_target = any(("operation", plant, "level_m") in draft.inputs.series for plant in self.followers)
        drift = self.storage if has_target else self.storage - self.storage.before()
        up, down = program.variable(), program.variable()
        program.hold(drift - up + down, 0.0, 0.0)
        spills = draft.reference.gates_m3s(self.name) > draft.problem.given("release_m3s", self.name) + 1e-9
        program.charge((up + down) * (_DRIFT_COST * (holds | spills)))
        if self.name in draft.gates_m3s and not draft.stage.commits:
            program.charge(draft.gates_m3s[self.name] * (_DRIFT_COST / 2 * ~spills))
