"""Runs a few members, and keeps of them only what the ensemble's results need."""

from collections.abc import Iterator
from math import ceil
from typing import Any

import numpy as np

from hydrology.engine.clock import iso_texts
from hydrology.engine.faults import Fault, InputError
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from simulation.engine.crew import Outcome
from simulation.engine.ensemble.bands import banded_columns
from simulation.engine.ensemble.layouts import Layouts
from simulation.engine.ensemble.means import AVERAGED, Sums, numbers_in
from simulation.engine.ensemble.spills import unwanted_spill_m3s
from simulation.engine.finding_groups import KINDS
from simulation.engine.findings import stretches
from simulation.engine.inputs import Inputs
from simulation.engine.results import Results
from simulation.engine.simulate import report, run_arrays
from simulation.engine.study_inputs import StudyInputs

_MOST_PARTS = 32
_PART_CELLS = 2_000_000

Event = tuple[str, str, str, int | None, str, int, int, float]
"""Its kind, element, rule, limit and unit; its first step, the one after its last, and its amount."""


class MemberRuns:
    """The work of an ensemble. An order is a first member and the one after the last."""

    def __init__(self, inputs: StudyInputs) -> None:
        self.inputs, self.bands, self._layouts = inputs, banded_columns(inputs), Layouts(inputs.members)
        self._steps = {text: step for step, text in enumerate(iso_texts(inputs.clock.edges, inputs.clock.zone))}

    def orders(self) -> list[Floats]:
        """The parts depend on the inputs alone, so that sums come out the same to the last bit on any machines."""
        count, cells = len(self.inputs.members), (len(self.bands) + 1) * len(self.inputs.clock)
        size = max(min(ceil(count / _MOST_PARTS), _PART_CELLS // cells), 1)
        return [np.array([first, min(first + size, count)], np.float64) for first in range(0, count, size)]

    def __call__(self, order: Floats) -> Outcome:
        """The last of the banded rows is the power of all plants together."""
        indices, plants = range(int(order[0]), int(order[1])), self.inputs.elements.plants
        banded, sums = np.zeros((len(self.bands) + 1, len(indices), len(self.inputs.clock))), Sums()
        members, totals = [], []
        for at, index in enumerate(indices):
            results = self._simulate(index)
            sums.add_rows([*results.columns.values(), *results.guides.values()])
            for row, column in enumerate(self.bands):
                banded[row, at] = results.columns[column]
            for plant in plants:
                banded[-1, at] += results.columns[f"{plant}.power_mw"]
            summary: Any = results.summary
            totals.append(list(numbers_in([summary[key] for key in AVERAGED])))
            members.append(
                {
                    "events": list(self._events(self.inputs.members[index], results)),
                    "warnings": summary["warnings"],
                    "balance_error": summary["balance_error"],
                    "energy_mwh": [summary["plants"][plant]["energy_mwh"] for plant in plants],
                }
            )
        facts: dict[str, Any] = {"members": members}
        if indices[0] == 0:
            outline = {key: value for key, value in summary.items() if key not in KINDS}
            facts |= {"outline": outline, "columns": list(results.columns), "guides": list(results.guides)}
        return Outcome({"banded": banded, "totals": np.array(totals)} | sums.arrays(), facts)

    def _simulate(self, index: int) -> Results:
        member = self.inputs.members[index]
        try:
            arrays = self._layouts.of(member)
            run_arrays(arrays)
            return report(member, arrays)
        except InputError as error:
            whose = f"in member {self.inputs.member_names[index]}"
            raise InputError(Fault(own.path, f"{whose}, {own.reason}", own.spot) for own in error.faults) from None

    def _events(self, member: Inputs, results: Results) -> Iterator[Event]:
        for kind in KINDS:
            for found in results.summary[kind]:
                limit: Any = found.get("limit")
                steps = self._steps[found["start"]], self._steps[found["end"]]
                yield kind[:-1], found["element"], found["rule"], limit, found["unit"], *steps, found["amount"]
        to_hm3 = np.diff(member.clock.edges) / HM3
        for name in member.elements.reservoirs:
            spill_m3s = unwanted_spill_m3s(member, results.columns, name)
            for first, end, amount in stretches(spill_m3s > 0, np.add, spill_m3s * to_hm3):
                yield "spill", name, "spill", None, "hm³", first, end, amount
