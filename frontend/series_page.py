"""What the pages say about a series' values: its step, its gaps and flags, and a page of its rows."""

import math
from dataclasses import dataclass

import numpy as np

from frontend.figures.series_plot import SeriesPlot
from frontend.wording import counted
from hydrology.engine.clock import local
from hydrology.engine.quality import FlaggedValues, in_words
from hydrology.engine.series import Flag

ROWS_ON_A_PAGE, _MOST_LISTED = 24, 200
STAMP_WORDS = {"": "its step's start", "start": "its step's start", "end": "its step's end", "instant": "an instant"}


@dataclass(frozen=True)
class Stretch:
    what: str
    first: str
    last: str
    size: str


def time_text(time: int, zone: str) -> str:
    """As it can be typed again."""
    moment = local(time, zone)
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def step_text(plot: SeriesPlot) -> str:
    if (step := plot.coverage.step) is None:
        return "irregular" if len(plot.found) > 1 else "unknown"
    return length_text(step.shortest_s) if step.of == "s" else counted(step.count, {"d": "day", "mo": "month"}[step.of])


def length_text(length_s: int) -> str:
    unit, size = next(
        pair for pair in (("d", 86400), ("h", 3600), ("min", 60), ("s", 1)) if max(length_s, 1) >= pair[1]
    )
    return f"{round(length_s / size, 2):,g} {unit}"


def flag_counts(found: FlaggedValues) -> str:
    counts = np.bincount(found.flags)
    return ", ".join(
        f"{count:,} {in_words(flag)}" for flag, count in enumerate(counts) if count and flag > Flag.MISSING
    )


def stretches(plot: SeriesPlot) -> tuple[list[Stretch], int]:
    """The latest gaps and runs of one flag, and how many there are in all."""
    found, cover = plot.found, plot.coverage
    bounds = np.flatnonzero(np.diff(found.flags.astype(np.int16), prepend=-1, append=-1))
    runs = np.column_stack([bounds[:-1], bounds[1:]])[found.flags[bounds[:-1]] > Flag.MISSING]
    listed = [
        (found.times[first], found.times[end - 1], in_words(found.flags[first]), counted(end - first, "value"))
        for first, end in runs[-_MOST_LISTED:].tolist()
    ]
    gaps = zip(cover.gap_starts[-_MOST_LISTED:].tolist(), cover.gap_ends[-_MOST_LISTED:].tolist(), strict=True)
    listed += [(start, end, "gap", length_text(end - start)) for start, end in gaps]
    return [
        Stretch(what, time_text(first, plot.zone), time_text(last, plot.zone), size)
        for first, last, what, size in sorted(listed, reverse=True)[:_MOST_LISTED]
    ], len(runs) + len(cover.gap_starts)


def table_rows(found: FlaggedValues, zone: str) -> list[dict[str, str]]:
    """Values with all their digits, since this is where they are checked."""
    return [
        {
            "time": time_text(time, zone),
            "value": _digits(value),
            "flag": in_words(flag) if flag else "",
            "raw": "" if _digits(raw) == _digits(value) else _digits(raw),
        }
        for time, value, flag, raw in zip(found.times, found.values, found.flags, found.raw, strict=True)
    ]


def _digits(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.12g}"
