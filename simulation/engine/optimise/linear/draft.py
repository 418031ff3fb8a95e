"""A program while it is drawn up, with each result column as an expression in its variables."""

from dataclasses import dataclass, field

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.optimise.basin import Basin
from simulation.engine.optimise.linear.expression import Expression, Places
from simulation.engine.optimise.linear.program import Program
from simulation.engine.optimise.machines import Group
from simulation.engine.optimise.plan import Replay

LACK_COST = 50.0
"""Of a m³/s that a user goes without in a step, where the dearest m³/s is worth about 1."""

SPILL_COST = 1e-5
"""Just enough that no water is spilled for nothing."""

_NEAR, _WIDE = (0.02, 0.12, 0.4, 1.0), (2e-5, 3e-3, 0.1, 1.0)


@dataclass(frozen=True)
class Stage:
    commits: bool = False  # which units run is chosen anew; otherwise only their loads are
    radius: float = 1.0  # the share of its range by which a load may move
    move_cost: float = 2e-6  # for each m³/s of that
    aim_weight: float = 1.0
    margin: float = 2e-6  # kept inside each requirement
    wider: dict[tuple[str, str], float] = field(default_factory=dict)  # as `Program` has them
    room: float = (
        0.0  # as a share of a unit's discharge: kept clear of what would stop it, its least load or a dry pool
    )


@dataclass(frozen=True)
class Loading:
    """The units of a group that run in one band."""

    group: Group
    count: Expression
    discharge_m3s: Expression  # of them all
    power_mw: Expression  # at their terminals
    least_m3s: Expression  # of one
    most_mw: Expression  # of them all, were they to open fully


@dataclass
class Draft:
    """Each expression equals the reference's column where the plan is the reference's own.

    So whatever the program leaves out is still carried, as the simulator last found it.
    """

    basin: Basin
    reference: Replay
    stage: Stage
    program: Program
    columns: dict[str, Expression] = field(default_factory=dict)
    head_gains_mw: dict[str, Expression] = field(default_factory=dict)  # by plant: power that only the aim counts
    loadings: list[Loading] = field(default_factory=list)
    gates_m3s: dict[str, Expression] = field(default_factory=dict)
    beyond_guarantee_m3s: dict[str, Expression] = field(default_factory=dict)
    capacity_rows: list[tuple[Loading, Places]] = field(default_factory=list)
    storage: dict[str, Expression] = field(default_factory=dict)  # its change, in m³/s over a usual step
    balance_rows: dict[str, Places] = field(default_factory=dict)
    switching_eur: list[Expression] = field(default_factory=list)
    penalties: list[Expression] = field(default_factory=list)
    full_power_mw: dict[str, Expression] = field(default_factory=dict)  # of the plants that run in blocks

    def __post_init__(self) -> None:
        self.problem, self.inputs = self.basin.problem, self.basin.problem.inputs
        self.nothing = Expression.of(np.zeros(len(self.problem.step_s)))
        self.step_shares = self.problem.step_s / self.basin.usual_step_s

    def __getitem__(self, column: str) -> Expression:
        """A column that no decision is known to move stands as in the reference."""
        return self.columns.get(column) or Expression.of(self.reference[column])

    def change(self, column: str) -> Expression:
        return self.columns[column] - self.reference[column] if column in self.columns else self.nothing

    def shift(self, column: str, change: Expression) -> None:
        self.columns[column] = change + self.reference[column]

    def served(self, wanted_m3s: Floats, got_m3s: Floats) -> Expression:
        """The simulator serves users before turbines, so no program may plan to give them less than they got."""
        lacking_m3s = np.maximum(wanted_m3s - got_m3s, 0.0)
        if not lacking_m3s.any():
            return Expression.of(wanted_m3s)
        lack = self.program.variable(0.0, lacking_m3s)
        self.program.charge(lack * (LACK_COST * self.step_shares))
        return wanted_m3s - lack

    def offsets(self) -> Floats:
        """Where a curve is read, in shares of its range from the reference."""
        shares = self.stage.radius * np.array(_NEAR if self.stage.radius < 1 else _WIDE)
        return np.concatenate([-shares, shares])
