"""Members from history: the scenario's period as it was in each year of the record."""

from dataclasses import replace

import numpy as np

from hydrology.engine.alignment import Trace
from hydrology.engine.clock import Clock, Duration, Times, local
from hydrology.engine.faults import FaultList, InputError, KeyPath, refusal
from simulation.engine.inputs import Inputs

_YEAR = Duration(12, "mo")


def edges_in(year: int, clock: Clock) -> Times:
    """As many steps as the scenario has, from the same date and time of day in another year."""
    start = _YEAR.shift(clock.edges[:1], year - local(int(clock.edges[0]), clock.zone).year, clock.zone)
    edges = clock.step.shift(np.repeat(start, len(clock) + 1), np.arange(len(clock) + 1), clock.zone)
    if clock.ends_early:
        edges[-1] = min(edges[-1], edges[-2] + clock.edges[-1] - clock.edges[-2])
    return edges


def chosen_years(inputs: Inputs, records: dict[KeyPath, Trace]) -> dict[int, Times]:
    """With the edges of their steps. A listed year must be complete; `all` passes over those that are not."""
    clock, listed = inputs.clock, inputs.scenario.years
    first, last = (local(int(own), clock.zone).year for own in shared_span(records))
    found, gaps, faults = {}, [], FaultList()
    for year in listed if isinstance(listed, list) else range(first, last + 1):
        edges = edges_in(year, clock)
        if not (lacks := _lacks(records, edges)):
            found[year] = edges
        elif isinstance(listed, list):
            faults.add(f"{year} cannot be a member: {lacks}", "years")
        elif all(record.times[0] <= edges[0] and edges[-1] <= record.times[-1] for record in records.values()):
            gaps.append(str(year))
    faults.raise_any()
    if not found:
        raise refusal("the record holds the scenario's period, without a gap, in no year.", "years")
    if gaps:
        inputs.warn(f"left out for gaps in the record: {', '.join(gaps)}.", "years")
    return found


def shared_span(records: dict[KeyPath, Trace]) -> tuple[int, int]:
    return max(int(own.times[0]) for own in records.values()), min(int(own.times[-1]) for own in records.values())


def _lacks(records: dict[KeyPath, Trace], edges: Times) -> str:
    for path, record in records.items():
        try:
            record.require_complete(int(edges[0]), int(edges[-1]))
        except InputError as error:
            return f"{'.'.join(map(str, path))} {error.faults[0].reason}"
    return ""


def from_year(record: Trace, clock: Clock, edges: Times) -> Trace:
    """What the record holds between `edges`, moved onto the scenario's steps. Means and totals are kept."""
    if not record.is_line:
        per_step = np.diff(clock.edges) if record.measure.over_step == "total" else 1.0
        return replace(record, times=clock.edges, values=record.over(edges) / per_step)
    times = np.union1d(edges, record.times[(record.times > edges[0]) & (record.times < edges[-1])])
    moved, distinct = np.unique(np.rint(np.interp(times, edges, clock.edges)).astype(np.int64), return_index=True)
    return replace(record, times=moved, values=record.at(times[distinct]))
