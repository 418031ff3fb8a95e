"""Reservoirs: their storage, what passes their gates and crests, and their balance."""

import numpy as np

from hydrology.engine.kernel.pools import Drive
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from hydrology.engine.structures import Leakage
from hydrology.engine.tables import extended
from simulation.engine.drives import Gate, gates_of
from simulation.engine.optimise.linear.draft import Draft
from simulation.engine.optimise.linear.expression import Expression, Numbers
from simulation.engine.optimise.linear.heads import NUDGE
from simulation.engine.optimise.linear.program import FIRM, PHYSICAL, Rule
from simulation.engine.optimise.linear.whole_plants import is_following
from simulation.engine.violations import floor_m

SPILL_COST = 1e-5
"""Just enough that no water is spilled for nothing."""

_DRIFT_COST = 20.0


class Pool:
    """Storage is counted from the reference's, in m³/s over a usual step, which keeps the balance well scaled."""

    def __init__(self, draft: Draft, name: str) -> None:
        self.draft, self.name, self.spec = draft, name, draft.inputs.elements.reservoirs[name]
        self.level_m, self.volume_m3 = draft.reference[f"{name}.level_m"], draft.reference[f"{name}.volume_hm3"] * HM3
        self.unit_m3 = draft.basin.usual_step_s
        self.gates = [gate for own in gates_of(name, self.spec, draft.inputs.scenario).values() for gate in own]
        self.storage = draft.storage[name] = draft.program.free()
        self.followers = [plant for plant in draft.inputs.topology.plants_on[name] if plant in draft.problem.followers]
        slope = (self._level_at(self.volume_m3 + 1.0) - self._level_at(self.volume_m3 - 1.0)) / 2
        draft.shift(f"{name}.level_m", self.storage * (slope * self.unit_m3))
        draft.shift(f"{name}.volume_hm3", self.storage * (self.unit_m3 / HM3))
        self._add_spill()

    def _level_at(self, volume_m3: Floats) -> Floats:
        return extended(volume_m3 / HM3, self.spec.level_volume.volume_hm3, self.spec.level_volume.level_m)

    def storage_at(self, level_m: Numbers) -> Floats:
        return np.asarray((self.spec.level_volume.volume_m3(level_m) - self.volume_m3) / self.unit_m3)

    def _add_spill(self) -> None:
        draft, name = self.draft, self.name
        before_m3s, change_m3s = draft.reference.gates_m3s(name), draft.nothing
        if name in draft.problem.gated:
            gates_m3s = draft.gates_m3s[name] = draft.program.variable()
            ordered_m3s = draft.problem.given("release_m3s", name)
            draft.program.hold(gates_m3s - draft.served(ordered_m3s, before_m3s), 0.0)
            draft.program.charge(gates_m3s * SPILL_COST)
            self._limit_gates(gates_m3s, before_m3s)
            change_m3s = gates_m3s - before_m3s
            automatic = [gate for gate in self.gates if gate.drive == Drive.AUTOMATIC]
            if len(automatic) == 1:
                draft.shift(f"{automatic[0].name}.discharge_m3s", change_m3s)
        if ("lock_m3s", name) in draft.inputs.series:
            wanted_m3s = draft.inputs.series["lock_m3s", name]
            draft.columns[f"{name}.lock_m3s"] = draft.served(wanted_m3s, draft.reference[f"{name}.lock_m3s"])
            change_m3s += draft.change(f"{name}.lock_m3s")
        draft.shift(f"{name}.spill_m3s", change_m3s + self._standing_change())

    def _limit_gates(self, gates_m3s: Expression, before_m3s: Floats) -> None:
        """An order must be able to pass at both ends of its step."""
        draft, program = self.draft, self.draft.program
        if not draft.stage.commits:
            up, down = program.variable(), program.variable()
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

    def _standing_m3s(self, gate: Gate, level_m: Floats) -> Floats:
        """By step and level, through a structure that flows by the level alone."""
        flows_m3s = gate.fields * _flows_m3s(gate.structure, level_m)
        if not gate.structure.has_gates:
            return np.asarray(flows_m3s[0])
        openings_m, opening_m = [0.0, *gate.structure.lines], self.draft.problem.given("opening_m", gate.name)
        shares = [np.interp(opening_m, openings_m, row) for row in np.eye(len(openings_m))[1:]]
        return np.asarray((np.array(shares)[:, :, None] * flows_m3s).sum(axis=0))

    def _standing_change(self) -> Expression:
        """Of the flow over crests, through set gates and leaks. The faster it evens out, the more the end counts."""
        draft, standing = self.draft, [gate for gate in self.gates if gate.drive == Drive.LEVEL]
        if not (standing or self.spec.leakage):
            return draft.nothing
        span = (self.spec.max_volume_m3 - self.spec.min_volume_m3) / self.unit_m3
        changes = np.tile(1.5 * span * draft.offsets(), (len(self.level_m), 1))
        if draft.stage.commits:
            bends_m = np.concatenate(
                [[self.spec.min_level_m, self.spec.max_level_m], *(g.structure.level_m for g in standing)]
            )
            bends_m = np.unique(np.clip(bends_m, self.spec.min_level_m, self.spec.max_level_m))
            changes = np.column_stack([changes[:, [0, 5]], *map(self.storage_at, bends_m[:: 1 + len(bends_m) // 12])])
        levels_m = self._level_at(self.volume_m3[:, None] + np.column_stack([0 * self.level_m, changes]) * self.unit_m3)
        flows_m3s = {f"{gate.name}.discharge_m3s": self._standing_m3s(gate, levels_m) for gate in standing}
        if self.spec.leakage:
            flows_m3s[f"{self.name}.leakage_m3s"] = _flows_m3s(self.spec.leakage, levels_m)[0]
        gains_m3s = {column: flows[:, 1:] - flows[:, :1] for column, flows in flows_m3s.items()}
        total_m3s = sum(gains_m3s.values())
        weights = draft.program.bent(self.storage, changes, np.ones(changes.shape), 1e-7)
        draft.program.charge(weights.weighted(total_m3s * SPILL_COST))
        nearest = np.argmin(np.where(changes != 0, np.abs(changes), np.inf), axis=1)[:, None]
        rate = np.take_along_axis(total_m3s / np.where(changes != 0, changes, 1.0), nearest, 1)[:, 0]
        rate = np.maximum(rate * draft.step_shares, 1e-4)
        end_weight = -1 / np.expm1(-rate) - 1 / rate
        for column, gain_m3s in gains_m3s.items():
            at_end_m3s = draft.program.named(weights.weighted(gain_m3s))
            draft.shift(column, at_end_m3s * end_weight + at_end_m3s.before() * (1 - end_weight))
        return sum((draft.change(column) for column in gains_m3s), draft.nothing)

    def add_balance(self, inflow_change_m3s: Expression, taken_change_m3s: Expression) -> Expression:
        """Returns the change of the flow in its river."""
        draft, name, topology = self.draft, self.name, self.draft.inputs.topology
        plants, spill_m3s = topology.plants_on[name], draft.change(f"{name}.spill_m3s")
        outflow_m3s = sum((draft.change(f"{plant}.discharge_m3s") for plant in plants), spill_m3s)
        at_dam = [plant for plant in plants if not topology.diverts(draft.inputs.elements.plants[plant])]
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
        spare = self.storage - self.storage_at(floor_m(draft.inputs, name))
        program.require(lowest, spare + 1.0, 1.0, room=draft.stage.room * self._least_m3s())
        program.require(highest, self.storage - self.storage_at(ceiling_m), highest=0.0)
        if (final_m := draft.problem.final_level_m.get(name)) is not None:
            rule = Rule(name, "final_level_m", f"the final level of {name}, {final_m:.7g} m", 0.9)
            above = (self.storage - self.storage_at(final_m))[-1:] + 1.0
            program.require(rule, above, 1.0, np.inf if draft.problem.is_repair else 1.0, np.array([program.steps - 1]))

    def _least_m3s(self) -> Floats:
        """Of the running units that stop altogether if they lack a drop."""
        plants = self.draft.inputs.topology.plants_on[self.name]
        own = (loading for loading in self.draft.loadings if loading.group.plant in plants)
        return sum((each.count.constant * each.least_m3s.constant for each in own), self.draft.nothing.constant)

    def _keep_guarantee(self, at_dam: list[str]) -> None:
        """While a plant that runs in blocks rests, the gates pass the guaranteed flow."""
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
        draft.program.require(rule, river_m3s, due_m3s)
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


def _flows_m3s(structure: Leakage, level_m: Floats) -> Floats:
    """By opening, and then as the levels are laid out."""
    return structure.flows_m3s(level_m.ravel()).reshape(-1, *level_m.shape)
