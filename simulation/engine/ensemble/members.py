"""Gives each member inputs of its own: from the series that list members, or from the years of the record."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from hydrology.engine.alignment import Trace
from hydrology.engine.clock import Clock
from hydrology.engine.faults import FaultList, KeyPath, refusal
from hydrology.engine.measures import Measure
from hydrology.engine.series import Series
from simulation.engine.ensemble.years import chosen_years, from_year, shared_span
from simulation.engine.inputs import Inputs
from simulation.engine.scenario_part import PlacedSeries
from simulation.engine.study_inputs import StudyInputs

MOST_MEMBER_STEPS = 50_000_000
"""One column of all the members is sorted in memory."""

Read = Callable[[Series, Measure, Clock], Trace]
Add = Callable[[Inputs, KeyPath, Trace], None]


def gather_members(inputs: StudyInputs, varied: list[PlacedSeries], read: Read, add: Add) -> None:
    """`inputs` has the series that all members share. `add` checks one and puts it on the clock."""
    if not varied:
        raise refusal("none of the series that differ between members belongs to the sub-basin.", "sub_basin")
    faults = FaultList()
    names, traces = (_by_year if inputs.scenario.years else _by_list)(inputs, varied, read)
    if len(names) * len(inputs.clock) > MOST_MEMBER_STEPS:
        raise refusal(
            f"makes more than {MOST_MEMBER_STEPS:,} steps in all members together; take a longer one.", "step"
        )
    inputs.member_names, inputs.members = names, [_apart(inputs) for _ in names]
    for (path, series, _), own in zip(varied, traces, strict=True):
        for index, member in enumerate(inputs.members):
            before = len(faults.faults)
            with faults.at(*path, *(("members", index) if series.members else ())):
                found = next(own)
                for note in found.notes:
                    member.warn(note, *path)
                add(member, path, found)
            if len(faults.faults) > before:
                break
        _keep_first_warnings(inputs, path)
    faults.raise_any()
    first = inputs.members[0]
    inputs.series, inputs.at_start, inputs.lines = dict(first.series), dict(first.at_start), dict(first.lines)


def _apart(inputs: StudyInputs) -> Inputs:
    own = {key: dict(getattr(inputs, key)) for key in ("series", "at_start", "lines")}
    return replace(inputs, **own, warnings=[], members=[], member_names=[])  # type: ignore[arg-type]


def _keep_first_warnings(inputs: StudyInputs, path: KeyPath) -> None:
    """A thousand members would give a thousand like warnings."""
    if warned := [member.warnings for member in inputs.members if member.warnings]:
        inputs.warnings += warned[0]
        if others := sum(own != warned[0] for own in warned):
            inputs.warn(f"{others} more of its members have warnings; only those of the first are listed.", *path)
    for member in inputs.members:
        member.warnings = []


def _by_list(inputs: Inputs, varied: list[PlacedSeries], read: Read) -> tuple[list[str], list[Iterator[Trace]]]:
    def traces(series: Series, measure: Measure) -> Iterator[Trace]:
        return (read(member, measure, inputs.clock) for member in series.singles)

    names = [member.column or member.series or "" for member in varied[0][1].singles]
    if "" in names or len(set(names)) < len(names):
        names = [str(number) for number in range(1, len(names) + 1)]
    return names, [traces(series, measure) for _, series, measure in varied]


def _by_year(inputs: Inputs, varied: list[PlacedSeries], read: Read) -> tuple[list[str], list[Iterator[Trace]]]:
    def traces(record: Trace) -> Iterator[Trace]:
        return (from_year(record, inputs.clock, edges) for edges in years.values())

    def read_all(clock: Clock) -> dict[KeyPath, Trace]:
        found, faults = {}, FaultList()
        for path, series, measure in varied:
            with faults.at(*path):
                found[path] = read(series, measure, clock)
        faults.raise_any()
        return found

    # They are read again over their whole span, since notes and ratings concern only the clock's period.
    start, end = shared_span(read_all(inputs.clock))
    records = read_all(replace(inputs.clock, edges=np.array([start, max(end, start + 1)])))
    years = chosen_years(inputs, records)
    return list(map(str, years)), [traces(record) for record in records.values()]
