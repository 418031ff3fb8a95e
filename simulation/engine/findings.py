"""Shortfalls and violations are findings: each stretch of steps with one cause is one entry."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import Clock, Times, iso_texts, say
from hydrology.engine.kernel.records import Floats

LEVEL_SLACK_M = 1e-6


class Finding(TypedDict):
    element: str
    rule: str
    start: str
    end: str
    amount: float
    unit: str
    message: str


class Entry(NamedTuple):
    """A finding, from step `first` to the one before `end`."""

    first: int
    end: int
    element: str
    rule: str
    amount: float
    unit: str
    message: str


def stretches(kinds: NDArray[Any], how: np.ufunc, *amounts: Floats) -> Iterator[tuple[Any, ...]]:
    """Each stretch of equal `kinds` other than 0: its first step, the one after its last, and its amounts folded."""
    if not kinds.any():
        return iter(())
    bounds = np.flatnonzero(np.diff(kinds.astype(np.int64, copy=False), prepend=0, append=0))
    inner = kinds[bounds[:-1]] != 0
    folded = (how.reduceat(values[: bounds[-1]], bounds[:-1])[inner].tolist() for values in amounts)
    return zip(bounds[:-1][inner].tolist(), bounds[1:][inner].tolist(), *folded, strict=True)


def in_order(entries: Iterable[Entry], clock: Clock) -> list[Finding]:
    found = sorted(entries, key=lambda entry: entry.first)
    if not found:
        return []
    steps, places = np.unique([entry[:2] for entry in found], return_inverse=True)
    texts = iso_texts(clock.edges[steps], clock.zone)
    return [
        {
            "element": element,
            "rule": rule,
            "start": texts[start],
            "end": texts[end],
            "amount": amount,
            "unit": unit,
            "message": message,
        }
        for (_, _, element, rule, amount, unit, message), (start, end) in zip(
            found, places.reshape(-1, 2).tolist(), strict=True
        )
    ]


def steps_in_words(clock: Clock, times: Times, count: int = 0) -> str:
    """How many steps the times fall in, unless that `count` is given, and which is the first."""
    count = count or len(np.unique(np.searchsorted(clock.edges, times, "right")))
    return f"{count} step{'s' * (count > 1)}, first at {say(times[0], clock.zone)}"


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
