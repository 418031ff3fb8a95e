"""The flags of a series' values, and the checks that set them. A check never changes a value."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import Times
from hydrology.engine.kernel.records import Floats
from hydrology.engine.series import Flag, Flags

Rows: TypeAlias = NDArray[Any]
ROW = np.dtype([("time", "<i8"), ("value", "<f8"), ("flag", "u1"), ("corrected", "?"), ("raw", "<f8")])
"""A point as it is stored. `raw` and `flag` are what its source gave, and `value` is what is used."""


def in_words(flag: int) -> str:
    return Flag(flag).word.replace("_", " ")


@dataclass(frozen=True)
class Checks:
    """In the series' own unit. One that is None is not made."""

    minimum: float | None = None
    maximum: float | None = None
    spike: float | None = None
    flat_h: float | None = None

    @property
    def compare_values(self) -> bool:
        return self.spike is not None or self.flat_h is not None


@dataclass(frozen=True)
class FlaggedValues:
    times: Times
    values: Floats  # NaN where one is missing
    flags: Flags
    raw: Floats  # as `values`, but where they are corrected

    def __len__(self) -> int:
        return len(self.times)

    def take(self, which: Any) -> "FlaggedValues":
        return FlaggedValues(self.times[which], self.values[which], self.flags[which], self.raw[which])

    def between(self, start: int, end: int) -> "FlaggedValues":
        return self.take(slice(*np.searchsorted(self.times, [start, end])))

    def words(self) -> list[str]:
        words = {flag.value: flag.word for flag in Flag}
        return [words[flag] for flag in self.flags.tolist()]


def new_rows(times: Times, values: Floats, flags: Flags | None = None) -> Rows:
    rows = np.zeros(len(times), ROW)
    rows["time"], rows["value"], rows["raw"] = times, values, values
    given = Flag.GOOD if flags is None else np.where(flags == Flag.MISSING, Flag.SUSPECT, flags)
    rows["flag"] = np.where(np.isnan(values), Flag.MISSING, given)
    return rows


def flagged(rows: Rows, checks: Checks) -> FlaggedValues:
    """A value has one flag: the last of those below that applies."""
    times, values, flags = rows["time"].copy(), rows["value"].copy(), rows["flag"].copy()
    known = np.flatnonzero(~np.isnan(values))
    if checks.flat_h is not None:
        flags[known[_on_flat_lines(times[known], values[known], checks.flat_h * 3600)]] = Flag.FLAT
    if checks.spike is not None:
        flags[known[_are_spikes(values[known], checks.spike)]] = Flag.SPIKE
    flags[rows["corrected"]] = Flag.CORRECTED
    if checks.minimum is not None:
        flags[values < checks.minimum] = Flag.OUT_OF_RANGE
    if checks.maximum is not None:
        flags[values > checks.maximum] = Flag.OUT_OF_RANGE
    return FlaggedValues(times, values, flags, rows["raw"].copy())


def _are_spikes(values: Floats, height: float) -> NDArray[np.bool_]:
    """More than `height` above both neighbours, or below both. A step to a new level is no spike."""
    spikes = np.zeros(len(values), bool)
    with np.errstate(over="ignore"):
        before, after = values[1:-1] - values[:-2], values[1:-1] - values[2:]
    spikes[1:-1] = (np.minimum(before, after) > height) | (np.maximum(before, after) < -height)
    return spikes


def _on_flat_lines(times: Times, values: Floats, shortest_s: float) -> NDArray[np.bool_]:
    """In a stretch of equal values whose first and last are at least `shortest_s` apart."""
    if not len(values):
        return np.zeros(0, bool)
    bounds = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1], [True]]))
    return np.repeat(times[bounds[1:] - 1] - times[bounds[:-1]] >= shortest_s, np.diff(bounds))
