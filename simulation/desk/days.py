"""A day's steps on the local calendar, and which of them are still to come."""

from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from django.utils import timezone

from hydrology.engine.alignment import Trace
from hydrology.engine.clock import Clock, Duration, instant, iso_texts, local
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import PLAIN

DAY = timedelta(days=1)
YEARS = range(1900, 2200)


def now_s() -> int:
    return int(timezone.now().timestamp())


def day_of(time: int, zone: str) -> date:
    return local(time, zone).date()


@lru_cache(maxsize=256)
def day_clock(day: date, step: str, zone: str) -> Clock:
    start, end = (instant(own.isoformat(), zone) for own in (day, day + DAY))
    return Clock.over(start, end, Duration.parse(step), zone)


def first_open_step(clock: Clock, now: int) -> int:
    """The first that has not begun. It is the number of steps once the last one has."""
    return min(int(np.searchsorted(clock.edges, now)), len(clock))


def part_of(clock: Clock, first: int, end: int | None = None) -> Clock:
    return replace(clock, edges=clock.edges[first : None if end is None else end + 1])


def period_keys(clock: Clock) -> dict[str, str]:
    start, end = iso_texts(clock.edges[[0, -1]], clock.zone)
    return {"start": start, "end": end, "step": f"{clock.step.count // 60}min"}


def step_means(values: Floats, given: Clock, wanted: Clock) -> Floats:
    """NaN in the steps that the given ones do not cover."""
    return Trace(given.edges, values, PLAIN, given.zone).over(wanted.edges)


def edge_names(clock: Clock) -> list[str]:
    """Wall times. Those that come twice, as the clocks go back, carry their offsets."""
    texts = iso_texts(clock.edges, clock.zone)
    names = [text[11:16] for text in texts]
    names[-1] = "24:00" if names[-1] == "00:00" else names[-1]
    return [f"{name} {text[19:]}" * (names.count(name) > 1) or name for name, text in zip(names, texts, strict=True)]
