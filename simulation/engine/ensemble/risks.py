"""How often, when and how badly the members break a limit, fall short or spill."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hydrology.engine.clock import iso_texts
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from simulation.engine.breaches import Breach
from simulation.engine.ensemble.facts import Risk, RiskKind
from simulation.engine.ensemble.member_runs import Events
from simulation.engine.findings import Entry, Finding, figure, in_order, stretches
from simulation.engine.study_inputs import StudyInputs


class Subject(NamedTuple):
    kind: RiskKind
    element: str
    rule: str
    limit: int | None
    unit: str


@dataclass
class _Tally:
    counts: Floats  # of members, in each step
    amounts: Floats  # in each step, the greatest of the stretches that hold it
    members: set[int] = field(default_factory=set)
    worst: tuple[float, int | None] = (0.0, None)


class Risks:
    def __init__(self, inputs: StudyInputs) -> None:
        self.inputs, self.count = inputs, len(inputs.members)
        self._tallies: dict[Subject, _Tally] = {}
        for subject in self._watched():
            self._tally(subject)

    def _watched(self) -> Iterator[Subject]:
        """Those that are listed even if no member meets them."""
        for index, limit in self.inputs.limits.items():
            element, _, quantity = limit.quantity.rpartition(".")
            yield from (Subject("violation", element, rule, index, measure_of(quantity).unit) for rule in limit.bounds)
        for path in self.inputs.series:
            if path[0] in ("min_level_m", "max_level_m", "guaranteed_flow_m3s"):
                yield Subject("violation", str(path[1]), str(path[0]), None, measure_of(str(path[0])).unit)
        yield from (Subject("spill", name, "spill", None, "hm³") for name in self.inputs.elements.reservoirs)

    def _tally(self, subject: Subject) -> _Tally:
        if subject not in self._tallies:
            self._tallies[subject] = _Tally(np.zeros(len(self.inputs.clock)), np.zeros(len(self.inputs.clock)))
        return self._tallies[subject]

    def add(self, member: int, events: list[Events]) -> None:
        for subject, *own in events:
            tally, (firsts, ends, amounts) = self._tally(Subject._make(subject)), map(np.array, own)
            lengths = ends - firsts
            steps = np.arange(lengths.sum()) + np.repeat(ends - np.cumsum(lengths), lengths)
            tally.counts[steps] += 1  # once, even where two stretches overlap
            np.maximum.at(tally.amounts, steps, np.repeat(amounts, lengths))
            tally.members.add(member)
            if tally.worst[1] is None or amounts.max() > tally.worst[0]:
                tally.worst = float(amounts.max()), member

    def members_with(self, kinds: tuple[RiskKind, ...], owner: str | None = None) -> set[int]:
        """Soft limits do not count."""
        failed: set[int] = set()
        for (kind, element, _, limit, _), tally in self._tallies.items():
            is_soft = limit is not None and self.inputs.limits[limit].penalty is not None
            if kind in kinds and not is_soft and owner in (None, element.partition(".")[0]):
                failed |= tally.members
        return failed

    def table(self) -> list[Risk]:
        """The likeliest first."""
        clock, rows = self.inputs.clock, []
        step_s = np.diff(clock.edges)
        met = {subject[:4] for subject, tally in self._tallies.items() if tally.members}
        for (kind, element, rule, limit, unit), tally in self._tallies.items():
            if not tally.members and (kind, element, rule, limit) in met:  # with its amounts in another unit
                continue
            worst, member = tally.worst
            likeliest = iso_texts(clock.edges[[np.argmax(tally.counts)]], clock.zone)[0]
            rows.append(
                Risk(
                    kind=kind,
                    element=element,
                    rule=rule,
                    limit=limit,
                    probability=len(tally.members) / self.count,
                    share_of_time=float(np.sum(tally.counts * step_s) / step_s.sum() / self.count),
                    worst=worst,
                    unit=unit,
                    worst_member=None if member is None else self.inputs.member_names[member],
                    likeliest_at=None if member is None else likeliest,
                )
            )
        return sorted(rows, key=lambda row: -row["probability"])

    def findings(self, kind: RiskKind) -> list[Finding]:
        """One for each stretch of steps in which any member has one."""
        found = sorted(self._entries(kind), key=lambda pair: pair[0].first)
        findings = zip(in_order([entry for entry, _ in found], self.inputs.clock), found, strict=True)
        return [own if limit is None else Breach(**own, limit=limit) for own, (_, limit) in findings]

    def _entries(self, wanted: RiskKind) -> Iterator[tuple[Entry, int | None]]:
        for (kind, element, rule, limit, unit), tally in self._tallies.items():
            if kind != wanted:
                continue
            name = element if limit is None else self.inputs.limits[limit].quantity
            what = f"breaks its {rule}" if kind == "violation" else f"falls short ({rule.replace('_', ' ')})"
            for first, end, amount, most in stretches(tally.counts > 0, np.maximum, tally.amounts, tally.counts):
                by = f"{figure(amount)} {unit}".strip()
                message = f"{name} {what} in up to {most:.0f} of {self.count} members at once, at worst by {by}."
                yield Entry(first, end, element, rule, amount, unit, message), limit
