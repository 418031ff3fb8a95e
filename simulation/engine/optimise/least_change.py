"""The aim of a repair."""

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.findings import LEVEL_SLACK_M
from simulation.engine.optimise.aims import CONJURED, Aim
from simulation.engine.optimise.basin import Basin
from simulation.engine.optimise.linear.draft import Draft
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.plan import Replay


class LeastChange(Aim):
    """The energy by which a plan differs from the given one. Spill on order counts for more than it could make."""

    name, unit, sign, precision = "change", "MWh", -1.0, 2e-3
    first_radius, patience = 0.15, 1  # someone is waiting

    def __init__(self, basin: Basin) -> None:
        super().__init__(basin)
        self.given, self.spill_mw_per_m3s = basin.first, 3 * basin.best_mw_per_m3s
        self.scale = basin.best_mw_per_m3s * basin.usual_step_s / 3600
        self.dearest_m3 = dict.fromkeys(self.inputs.elements.reaches, 3 * self.spill_mw_per_m3s / 3600)

    def is_content(self, rounds: int) -> bool:
        return rounds > 1 or self.basin.by_power == self.problem.scheduled

    def terms(self, replay: Replay) -> dict[str, float]:
        changes_mw = (np.abs(replay[f"{name}.power_mw"] - mw) for name, mw in self.given.plan.power_mw.items())
        spills_m3s = (
            np.maximum(replay.gates_m3s(name) - self._free_m3s(replay, name), 0) for name in self.problem.gated
        )
        return {
            "power changed": sum(float(change @ self.problem.hours) for change in changes_mw),
            "spill on order": self.spill_mw_per_m3s * sum(float(spill @ self.problem.hours) for spill in spills_m3s),
            CONJURED: -self._river_worth(replay, {}),
        }

    def _free_m3s(self, replay: Replay, pool: str) -> Floats:
        """What the gates pass of their own accord: from a full pool, for the river and users below, and as given."""
        followed, ceiling_m = self.problem.is_followed(pool), self.problem.ceiling_m(pool)
        is_full, was_full = (each[f"{pool}.level_m"] > ceiling_m - LEVEL_SLACK_M for each in (replay, self.given))
        otherwise_m3s = replay.river_m3s(pool) - replay.gates_m3s(pool)
        lacking_m3s = self.problem.given("guaranteed_flow_m3s", pool) - otherwise_m3s
        owed_m3s = np.maximum(self.problem.given("release_m3s", pool), lacking_m3s)
        return np.where(is_full | followed, np.inf, np.maximum(owed_m3s, self.given.gates_m3s(pool) * ~was_full))

    def parts(self, draft: Draft) -> list[Expression]:
        program, parts = draft.program, [-part for part in self._river_worth_in(draft, {})]
        for name, given_mw in self.given.plan.power_mw.items():
            up, down = program.variable(), program.variable()
            program.hold(draft[f"{name}.power_mw"] - up + down, given_mw, given_mw)
            parts.append((up + down) * self.problem.hours)
        for name, gates_m3s in draft.gates_m3s.items():
            program.charge(gates_m3s * np.linspace(2e-3, 0.0, program.steps))  # better late, from a full pool
            ordered_m3s = program.variable()
            program.hold(gates_m3s - ordered_m3s, highest=self._free_m3s(draft.reference, name))
            parts.append(ordered_m3s * (self.spill_mw_per_m3s * self.problem.hours))
        return parts
