"""The time that each value of a series stands for, and the gaps that they leave."""

from dataclasses import dataclass

import numpy as np

from hydrology.engine.clock import Duration, Times
from hydrology.engine.kernel.records import Floats
from hydrology.engine.spacing import are_month_ends, calendar_of, is_regular


@dataclass(frozen=True)
class Coverage:
    step: Duration | None  # None for one row, and for readings that keep to no beat
    starts: Times  # of each row; an instant starts and ends at its own time
    ends: Times
    gap_starts: Times
    gap_ends: Times


def coverage(times: Times, values: Floats, zone: str, stamp: str) -> Coverage:
    """A gap is where values are empty, or where rows are left out. One between instants reaches to both neighbours."""
    step, starts, ends = None, times, times
    left_out = np.zeros(max(len(times) - 1, 0), bool)
    if len(times) > 1:
        day, by_month_ends = Duration(1, "d"), are_month_ends(times[:400], zone) and are_month_ends(times, zone)
        beats = day.shift(times, 1, zone) if by_month_ends else times
        step, own_zone = calendar_of(beats, zone)
        other_edges = step.shift(beats, -1 if stamp == "end" else 1, own_zone)
        other_edges = day.shift(other_edges, -1, zone) if by_month_ends else other_edges
        if stamp == "end":
            starts = np.maximum(other_edges, np.append(other_edges[0], times[:-1]))
            left_out = starts[1:] > times[:-1]
        elif stamp != "instant":
            ends = np.minimum(other_edges, np.append(times[1:], other_edges[-1]))
            left_out = ends[:-1] < times[1:]
        elif is_regular(beats, step, own_zone):
            left_out = other_edges[:-1] < times[1:]
        else:
            step = None
    # The rows take turns with the spaces between them.
    is_empty, is_unknown = np.isnan(values), np.zeros(max(2 * len(times) - 1, 0), bool)
    is_unknown[::2], is_unknown[1::2] = is_empty, left_out | is_empty[:-1] | is_empty[1:]
    edges = np.column_stack([starts, ends]).ravel()
    bounds = edges[np.flatnonzero(np.diff(is_unknown, prepend=False, append=False))]
    return Coverage(step, starts, ends, bounds[::2], bounds[1::2])
