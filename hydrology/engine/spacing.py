"""Works out from a series' times how long each row lasts, and where rows are missing."""

import numpy as np

from hydrology.engine.clock import DAY_S, MOST_STEPS, Duration, Times, to_wall
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats


def row_length(times: Times, zone: str) -> Duration:
    """The usual distance between two or more rows: in months or days where they keep to the calendar."""
    wall = to_wall(times, zone)
    days, time_of_day = np.divmod(wall, DAY_S)
    # Where the clocks skip midnight, a day starts at one o'clock.
    skipped = to_wall(times - 1, zone) < wall - 1
    if len(np.unique(time_of_day[~skipped])) > 1 or (np.diff(days) == 0).any():
        return Duration(_usual(np.diff(times)), "s")
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    if len(np.unique(days - months.astype("datetime64[D]").astype(np.int64))) == 1:
        month_numbers: Times = months.astype(np.int64)
        return Duration(_usual(np.diff(month_numbers)), "mo")
    return Duration(_usual(np.diff(days)), "d")


def calendar_of(times: Times, zone: str) -> tuple[Duration, str]:
    """The row length and the zone in which it holds: monthly rows may be stamped in UTC whatever the model's zone."""
    length = row_length(times, zone)
    if length.of != "mo" and length.shortest_s > 27 * DAY_S and (in_utc := row_length(times, "UTC")).of == "mo":
        return in_utc, "UTC"
    return length, zone


def are_month_ends(times: Times, zone: str) -> bool:
    """Whether every row is dated on the last day of a month."""
    next_days = (to_wall(times, zone) // DAY_S + 1).astype("datetime64[D]")
    return len(times) > 1 and bool((next_days == next_days.astype("datetime64[M]")).all() and np.diff(next_days).all())


def _usual(distances: Times) -> int:
    """The shortest distance that is not rare. Taking the commonest would hide the gaps of a patchy record."""
    values, counts = np.unique(distances, return_counts=True)
    return int(values[np.argmax(counts >= min(0.1 * len(distances), counts.max()))])


def is_regular(times: Times, length: Duration, zone: str) -> bool:
    """Whether readings keep to a beat, so that a longer distance means that some are missing."""
    return bool(np.mean(length.shift(times[:-1], 1, zone) == times[1:]) >= 0.7)


def with_missing_rows(times: Times, values: Floats, length: Duration, zone: str, sign: int) -> tuple[Times, Floats]:
    """Add an empty row wherever one was due, counting on from the row before (sign 1) or back from the next (-1)."""
    distances = np.diff(times)
    holes = np.flatnonzero(distances > length.shortest_s)
    most = distances[holes] // length.shortest_s
    if most.sum() > MOST_STEPS:
        raise refusal("its rows are too unevenly spaced to tell how long each lasts; say so with the option step.")
    hole = np.repeat(holes, most)
    repeats = np.arange(1, len(hole) + 1) - np.repeat(np.cumsum(most) - most, most)
    due = length.shift(times[hole + (sign < 0)], sign * repeats, zone)
    due = due[(due > times[hole]) & (due < times[hole + 1])]
    all_times = np.concatenate([times, due])
    order = np.argsort(all_times)
    return all_times[order], np.concatenate([values, np.full(len(due), np.nan)])[order]
