"""What a run's results hold of check_plan and optimise."""

from typing import Any, Literal, TypedDict

from simulation.engine.findings import Finding

PLAN_FILE = "plan.yaml"
"""Among a run's files: the model with one scenario, which simulates the plan."""

SCHEDULE_LABELS = {
    "price_eur_mwh": "Price",
    "priority": "Priority",
    "plan_mw": "Power in the given plan",
    "water_value_eur_m3": "Marginal water value",
    "peak_mwh": "Energy in peak hours",
    "base_mwh": "Energy in base hours",
}
"""The columns that scheduling adds. The water value is a reservoir's, and the others are a plant's."""

LOAD_KEY = "load_mw"
"""Among the guides, the system's load."""

PEAK_PRICE_KEY = "peak_price_eur_mwh"
"""Among the guides, the price of the peak block."""

Stop = Literal["converged", "rounds", "time_limit", "request"]


def given_key(column: str) -> str:
    """Among the guides of check_plan, a column as the plan that was given would leave it."""
    return f"given.{column}"


class Improvement(TypedDict):
    seconds: float
    value: float


class SearchFacts(TypedDict):
    objective: str  # that of the scenario, or `change` for a repair
    unit: str
    value: float  # the sum of the terms
    terms: dict[str, float]  # by names in words, such as "start costs"
    more_is_better: bool
    start_value: float | None  # of the plan given as a start, if that is valid
    history: list[Improvement]
    stopped: Stop
    replays: int
    final_level_m: dict[str, float]  # the end conditions that were used
    water_value_eur_m3: dict[str, float]


class Change(Finding):
    """A stretch in which the repaired plan differs. `rule` and `cause` name the limit, and the element that has it.

    `amount` is the largest difference, repaired less given: in MW for a plant, in m³/s of spill for a reservoir.
    """

    cause: str


class Conflict(TypedDict):
    """One of the limits that cannot all be kept, from the first to the last step in which it binds."""

    element: str
    rule: str
    start: str
    end: str
    message: str


class BlockRow(TypedDict):
    """A row of table 4 of Nikolova Poceva et al. Spilled energy is valued at the base price, and is not income."""

    start: str
    end: str
    base_mwh: float
    peak_mwh: float
    spill_mwh: float
    base_eur: float
    peak_eur: float
    spill_eur: float


class TariffBlocks(TypedDict):
    steps: list[BlockRow]
    years: list[BlockRow]  # by the calendar year in which a step starts
    total: BlockRow


class SchedulingFacts(TypedDict, total=False):
    search: SearchFacts  # absent where a checked plan needs no repair
    changes: list[Change]  # check_plan only
    conflicts: list[Conflict]  # these two where the status is infeasible
    relaxation: list[Finding]  # by how much each limit must give for the plan in the results
    tariff_blocks: TariffBlocks  # with `peak`
    outlook: dict[str, Any]  # in steps of a day or more: another scenario's end_from
