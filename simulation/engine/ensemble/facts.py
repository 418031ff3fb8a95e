"""What a summary holds of ensemble."""

from typing import Literal, NotRequired, TypedDict

RiskKind = Literal["violation", "shortfall", "spill"]


class Risk(TypedDict):
    kind: RiskKind
    element: str
    rule: str
    limit: int | None  # its place among the scenario's limits
    probability: float  # the share of members in which it happens at all
    share_of_time: float  # over all members
    worst: float  # the greatest amount of one stretch in one member
    unit: str
    worst_member: str | None
    likeliest_at: str | None  # the start of the step in which most members meet it


class Yield(TypedDict):
    """Of a plant, or of all together."""

    energy_mwh: list[float]  # of each member
    firm_energy_mwh: float
    firm_power_mw: float
    fulfilment_probability: float  # the share of members with no shortfall
    duration_mw: list[float]


class GivenPlan(TypedDict):
    hold_probability: float
    risks: list[Risk]


class EnsembleReport(TypedDict):
    members: list[str]
    quantiles: list[float]
    bands: list[str]  # the columns that have quantiles beside them
    reliability: float
    hold_probability: float  # the share of members that break no hard limit and, outside check_plan, meet every demand
    failing_members: list[str]
    given_plan: NotRequired[GivenPlan]  # in check_plan, where all the rest is of the repaired plan
    risks: list[Risk]
    system: Yield
    plants: dict[str, Yield]
    duration_shares: list[float]  # of the time
    durations: dict[str, list[float]]  # by column: the value that is reached or passed for each of those shares


class EnsembleFacts(TypedDict, total=False):
    ensemble: EnsembleReport


def quantile_name(column: str, quantile: float) -> str:
    """As in lake.level_m.p05, or lake.level_m.p97_5."""
    whole, _, decimals = f"{100 * quantile:.10f}".rstrip("0").partition(".")
    return f"{column}.p{whole:0>2}{f'_{decimals}' if decimals else ''}"
