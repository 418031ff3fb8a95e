"""A run's results."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, Protocol, TypedDict

import numpy as np

from hydrology.engine.clock import Times
from hydrology.engine.kernel.records import Floats
from simulation.engine.balance import Balance
from simulation.engine.breaches import CheckedBound
from simulation.engine.calibrate.facts import CalibrationFacts
from simulation.engine.dispatch.facts import DispatchFacts
from simulation.engine.ensemble.facts import EnsembleFacts
from simulation.engine.finding_groups import PAGE, Group, Kind, grouped
from simulation.engine.findings import Finding
from simulation.engine.hydraulics.facts import HydraulicsFacts
from simulation.engine.optimise.facts import SchedulingFacts
from simulation.engine.result_files import csv_chunks, summary_chunks
from simulation.engine.scores import Scores
from simulation.engine.totals import PlantTotals, UserTotals

Extremes = tuple[float, float] | None
"""The lowest and highest of a column; None where it is never defined."""


class ReservoirFacts(TypedDict):
    min_level_m: float
    max_level_m: float
    initial_level_m: float
    balance: Balance
    spill_hm3: dict[str, float]  # by the result column of each structure, the leakage and the lock
    spill_mwh: float | None  # None without turbines


class RiverFacts(TypedDict):
    """Of a node or a reach."""

    balance: Balance


class Outline(DispatchFacts, HydraulicsFacts, SchedulingFacts, CalibrationFacts, EnsembleFacts):
    """The part of a summary that does not grow with the number of steps."""

    status: Literal["ok", "infeasible"]
    model: str
    scenario: str
    synthetic: bool
    engine_version: str
    timezone: str
    start: str
    end: str
    step: str
    steps: int
    balance_error: float
    energy_mwh: float
    revenue_eur: float | None
    solve_seconds: float
    scores: dict[str, Scores]
    fitted: dict[str, float]
    warnings: list[str]
    reservoirs: dict[str, ReservoirFacts]
    nodes: dict[str, RiverFacts]
    reaches: dict[str, RiverFacts]
    plants: dict[str, PlantTotals]
    users: dict[str, UserTotals]
    upstream: dict[str, list[str]]  # of each place, those whose water comes straight to it
    sub_basin_edges: list[str]  # the nodes that stand in for what feeds a sub-basin
    limits: list[CheckedBound]
    state: dict[str, Any]  # at the end, as a scenario's initial_state


class Summary(Outline):
    violations: list[Finding]
    shortfalls: list[Finding]


class Column(Protocol):
    def __getitem__(self, steps: slice, /) -> Floats: ...


class Readable(Protocol):
    """Results, whether they are in memory or are read from a store as they are asked for."""

    @property
    def summary(self) -> Outline: ...
    @property
    def edges(self) -> Times: ...
    @property
    def columns(self) -> Mapping[str, Column]: ...
    @property
    def measured(self) -> Mapping[str, Column]: ...
    @property
    def guides(self) -> Mapping[str, Column]: ...
    @property
    def extremes(self) -> Mapping[str, Extremes]: ...
    @property
    def groups(self) -> list[Group]: ...
    def page(self, group: int, number: int) -> list[Finding]: ...
    def findings(self, kind: Kind) -> Iterator[Finding]: ...


@dataclass(frozen=True)
class Results:
    """Step `i` lasts from `edges[i]` to `edges[i + 1]`. Columns are named `ELEMENT.QUANTITY`.

    `guides` are what the columns are held against, and are kept only to be drawn: bounds and ordered releases.
    """

    summary: Summary
    edges: Times
    columns: dict[str, Floats]
    measured: dict[str, Floats]
    guides: dict[str, Floats]
    files: dict[str, str] = field(default_factory=dict)  # what else the command line writes, by name

    @cached_property
    def extremes(self) -> dict[str, Extremes]:
        found = {name: (np.fmin.reduce(values), np.fmax.reduce(values)) for name, values in self.columns.items()}
        return {name: None if np.isnan(low) else (float(low), float(high)) for name, (low, high) in found.items()}

    @cached_property
    def _grouped(self) -> list[tuple[Group, list[int]]]:
        return [*grouped("violations", self.summary["violations"]), *grouped("shortfalls", self.summary["shortfalls"])]

    @cached_property
    def groups(self) -> list[Group]:
        return [group for group, _ in self._grouped]

    def places(self, group: int, number: int) -> list[int]:
        """Where the findings on a page of a group stand in the summary's list."""
        return self._grouped[group][1][number * PAGE : (number + 1) * PAGE]

    def page(self, group: int, number: int) -> list[Finding]:
        findings = self.summary[self.groups[group]["kind"]]
        return [findings[place] for place in self.places(group, number)]

    def findings(self, kind: Kind) -> Iterator[Finding]:
        return iter(self.summary[kind])

    def summary_json(self) -> str:
        return "".join(summary_chunks(self))

    def csv_chunks(self) -> Iterator[str]:
        return csv_chunks(self)


def order_key(column: str) -> str:
    """Among the guides, what was ordered of a column."""
    return f"ordered.{column}"
