"""A run's results, and the files that they are kept in."""

import csv
import io
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

import numpy as np

from hydrology.engine.clock import Times, iso_texts
from hydrology.engine.kernel.records import Floats
from hydrology.formats.writing import as_text
from simulation.engine.balance import Balance
from simulation.engine.findings import Finding
from simulation.engine.scores import Scores
from simulation.engine.totals import PlantTotals, UserTotals

_ROWS_AT_ONCE = 5000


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


class Summary(TypedDict):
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
    violations: list[Finding]
    shortfalls: list[Finding]
    reservoirs: dict[str, ReservoirFacts]
    nodes: dict[str, RiverFacts]
    reaches: dict[str, RiverFacts]
    plants: dict[str, PlantTotals]
    users: dict[str, UserTotals]
    state: dict[str, Any]  # at the end, as a scenario's initial_state


@dataclass(frozen=True)
class Results:
    """Step `i` lasts from `edges[i]` to `edges[i + 1]`. Columns are named `ELEMENT.QUANTITY`."""

    summary: Summary
    edges: Times
    columns: dict[str, Floats]
    measured: dict[str, Floats]

    def summary_json(self) -> str:
        return json.dumps(self.summary, indent=1, ensure_ascii=False, allow_nan=False) + "\n"

    def csv_chunks(self) -> Iterator[str]:
        """`results.csv`, a few thousand rows at a time. A value that is not defined is left empty."""
        header = io.StringIO()
        csv.writer(header, lineterminator="\n").writerow(["start", "end", *map(as_text, self.columns)])
        yield header.getvalue()
        row_format = ",%.14g" * len(self.columns)
        for first in range(0, len(self.edges) - 1, _ROWS_AT_ONCE):
            times = iso_texts(self.edges[first : first + _ROWS_AT_ONCE + 1], self.summary["timezone"])
            block = np.column_stack([values[first : first + _ROWS_AT_ONCE] for values in self.columns.values()]) + 0.0
            yield "".join(
                f"{times[at]},{times[at + 1]}{row_format % tuple(row)}\n" for at, row in enumerate(block.tolist())
            ).replace("nan", "")

    def pack(self) -> bytes:
        """Everything, compressed. Arrays are stored by number, as names may hold any character."""
        index = {"format": 1, "summary": self.summary, "columns": list(self.columns), "measured": list(self.measured)}
        arrays = np.frombuffer(json.dumps(index).encode(), np.uint8), self.edges
        packed = io.BytesIO()
        np.savez_compressed(packed, *arrays, *self.columns.values(), *self.measured.values())
        return packed.getvalue()

    @classmethod
    def unpack(cls, packed: bytes) -> "Results":
        with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
            arrays = (archive[f"arr_{number}"] for number in range(len(archive)))
            index, edges = json.loads(next(arrays).tobytes()), next(arrays)
            columns = {name: next(arrays) for name in index["columns"]}
            return cls(index["summary"], edges, columns, {name: next(arrays) for name in index["measured"]})
