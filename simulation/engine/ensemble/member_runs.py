"""Runs a few members, and keeps of them only what the ensemble's results need."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import nullcontext
from math import ceil
from typing import Any

import numpy as np

from hydrology.engine.clock import iso_texts
from hydrology.engine.faults import Fault, InputError, KeyPath
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from simulation.engine.crew import Outcome
from simulation.engine.ensemble.bands import banded_columns
from simulation.engine.ensemble.means import Sums, averaged, numbers_in
from simulation.engine.ensemble.spills import unwanted_spill_m3s
from simulation.engine.finding_groups import KINDS
from simulation.engine.findings import stretches
from simulation.engine.inputs import Inputs
from simulation.engine.replay import Replay
from simulation.engine.results import Results
from simulation.engine.simulate import report, simulate
from simulation.engine.study_inputs import StudyInputs

_MOST_PARTS = 32
_PART_CELLS = 2_000_000
_SHORT_STEPS = 20_000

Events = tuple[tuple[str, str, str, int | None, str], *tuple[tuple[Any, ...], ...]]
"""A kind, element, rule, limit and unit; then its stretches' first steps, the steps after their last, and amounts."""


class MemberRuns:
    """The work of an ensemble. An order is a first member and the one after the last."""

    def __init__(self, inputs: StudyInputs) -> None:
        self.inputs, self.bands, self._to_hm3 = inputs, banded_columns(inputs), np.diff(inputs.clock.edges) / HM3
        self._replay, self._inflows = Replay(inputs.members[0]), _differing_inflows(inputs.members)
        # Threads that read short results side by side only pass the GIL back and forth, so they take turns.
        self._turn = threading.Lock() if len(inputs.clock) < _SHORT_STEPS else nullcontext()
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
            results = self._named_results(index)
            with self._turn:
                sums.add_rows([*results.columns.values(), *results.guides.values()])
                for row, column in enumerate(self.bands):
                    banded[row, at] = results.columns[column]
                for plant in plants:
                    banded[-1, at] += results.columns[f"{plant}.power_mw"]
                summary: Any = results.summary
                totals.append(numbers_in(averaged(summary)))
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

    def results_of(self, member: Inputs) -> Results:
        """They hold until this thread's next member."""
        if self._inflows is None:
            return simulate(member)
        arrays = self._replay.run({path: member.series[path] for path in self._inflows})
        arrays.inputs = member
        with self._turn:
            return report(member, arrays)

    def _named_results(self, index: int) -> Results:
        try:
            return self.results_of(self.inputs.members[index])
        except InputError as error:
            whose = f"in member {self.inputs.member_names[index]}"
            raise InputError(Fault(own.path, f"{whose}, {own.reason}", own.spot) for own in error.faults) from None

    def _events(self, member: Inputs, results: Results) -> Iterator[Events]:
        by_subject: dict[Any, list[Any]] = defaultdict(list)
        for kind in KINDS:
            for own in results.summary[kind]:
                subject = kind[:-1], own["element"], own["rule"], own.get("limit"), own["unit"]
                by_subject[subject].append((self._steps[own["start"]], self._steps[own["end"]], own["amount"]))
        for name in member.elements.reservoirs:
            spill_m3s = unwanted_spill_m3s(member, results.columns, name)
            spills = stretches(spill_m3s > 0, np.add, spill_m3s * self._to_hm3)
            by_subject["spill", name, "spill", None, "hm³"] += spills
        return ((subject, *zip(*own, strict=True)) for subject, own in by_subject.items() if own)


def _differing_inflows(members: list[Inputs]) -> list[KeyPath] | None:
    """None if the members differ in more, or start their rivers from readings, so that each needs its own layout."""
    first = members[0]
    paths = [path for path, values in first.series.items() if values is not members[-1].series[path]]
    are_inflows = set(paths) <= set(map(first.local_inflow, first.topology.places))
    are_means = not any(path in member.lines for member in members for path in paths)
    return paths if are_inflows and are_means and not first.topology.unsteady_reaches else None
