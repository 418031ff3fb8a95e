"""Brings a series onto a scenario's clock, keeping volumes and energies. This is the only place that does."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from hydrology.engine.clock import DAY_S, Clock, Duration, Times, from_wall, say, to_wall
from hydrology.engine.faults import InputError, refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import Measure
from hydrology.engine.quality import in_words
from hydrology.engine.seasons import over_the_years
from hydrology.engine.series import NO_ZONE, Flag, Readings, Series, SeriesSource
from hydrology.engine.spacing import are_month_ends, calendar_of, is_regular, with_missing_rows


@dataclass(frozen=True)
class Trace:
    """A series as a function of time, NaN where it is unknown.

    With as many values as times, they are joined by straight lines. With one fewer, each holds from its time to the
    next, and a total is held as its rate a second.
    """

    times: Times
    values: Floats
    measure: Measure
    zone: str  # for messages
    origin: str = ""
    notes: tuple[str, ...] = ()

    @property
    def is_line(self) -> bool:
        return len(self.values) == len(self.times)

    def at(self, times: Times) -> Floats:
        """A line's values."""
        return np.asarray(np.interp(times, self.times, self.values, left=np.nan, right=np.nan))

    def over(self, edges: Times) -> Floats:
        """One value for each step between `edges`: the mean, the total or the final state, as the measure has it."""
        if self.measure.over_step == "state":
            return self.at(edges[1:])
        step_s = np.diff(edges)
        means = self._means(edges, step_s)
        return means * step_s if self.measure.over_step == "total" else means

    def _means(self, edges: Times, step_s: Times) -> Floats:
        first = int(np.searchsorted(self.times, edges[0]))
        if not self.is_line and np.array_equal(self.times[first : first + len(edges)], edges):
            return self.values[first : first + len(step_s)].copy()
        cuts = np.union1d(edges, self.times[(self.times > edges[0]) & (self.times < edges[-1])])
        if self.is_line:
            ends = self.at(cuts)
            pieces = (ends[:-1] + ends[1:]) / 2
        else:
            pieces = np.concatenate([[np.nan], self.values, [np.nan]])[np.searchsorted(self.times, cuts[:-1], "right")]
        step = np.searchsorted(edges, cuts[:-1], "right") - 1
        return np.asarray(np.bincount(step, pieces * (np.diff(cuts) / step_s[step]), len(step_s)), np.float64)

    def gaps(self) -> list[tuple[int, int]]:
        """Each run of missing values, as its first index and the one after its last."""
        changes = np.flatnonzero(np.diff(np.isnan(self.values), prepend=False, append=False))
        return list(zip(changes[::2].tolist(), changes[1::2].tolist(), strict=True))

    def unknown_during(self, first: int, end: int) -> tuple[int, int]:
        """From when to when a gap leaves the series unknown."""
        if self.is_line:
            return int(self.times[max(first - 1, 0)]), int(self.times[min(end, len(self.times) - 1)])
        return int(self.times[first]), int(self.times[end])

    def gap_length_s(self, first: int, end: int) -> int:
        """One missing hourly value is a gap of one hour."""
        return int(self.times[min(end, len(self.times) - 1)] - self.times[first])

    def require_complete(self, start: int, end: int) -> None:
        """Refuse a series that leaves any time between `start` and `end` unknown."""
        first, last = int(self.times[0]), int(self.times[-1])
        if first > start or last < end:
            raise self._refusal(
                f"is too short: it covers {say(first, self.zone)} to {say(last, self.zone)}, "
                f"and the scenario runs from {say(start, self.zone)} to {say(end, self.zone)}."
            )
        spans = [(gap, self.unknown_during(*gap)) for gap in self.gaps()]
        inside = [(gap, span) for gap, span in spans if span[0] < end and span[1] > start]
        if inside:
            gap, (since, until) = inside[0]
            more = f", the first of {len(inside)}" if len(inside) > 1 else ""
            hours = -(-max(self.gap_length_s(*gap) for gap, _ in inside) // 3600)
            at_an_end = gap[0] == 0 or gap[1] == len(self.values)
            cure = "supply the values" + ("" if at_an_end else f", or interpolate them with fill_gaps: {hours}h")
            raise self._refusal(f"has a gap from {say(since, self.zone)} to {say(until, self.zone)}{more}; {cure}.")

    def _refusal(self, reason: str) -> InputError:
        return refusal(reason, spot=self.origin)


def trace(series: Series, measure: Measure, clock: Clock, source: SeriesSource) -> Trace:
    """A series in the engine's units, with the gaps filled that it asks to have filled."""
    unit = series.unit
    if series.value is not None:
        found = _constant(series.value, measure, clock)
    elif series.values is not None:
        found = _listed(series, np.array(series.values, np.float64), measure, clock)
    elif series.yearly is not None:
        found = _yearly(series, series.yearly, measure, clock)
    else:
        readings = source.readings(series, clock.zone)
        found = _dated(series, readings, measure, clock)
        if series.file:
            found = replace(found, notes=(*found.notes, *_reading_notes(readings, clock)))
        if not unit and readings.unit:
            unit = readings.unit
            if measure.factor(unit) != 1:
                found = _noting(found, f"converted from {unit}, as {readings.origin} states, to {measure.unit}.")
    if found.is_line and measure.over_step == "total":
        raise refusal(f"{measure.name} is a total over a step, so it cannot be an instant reading.", "stamp")
    factor = series.scale * (measure.factor(unit) if unit else 1.0)
    found = replace(found, values=found.values * factor)
    return _filled(found, Duration.parse(series.fill_gaps), clock) if series.fill_gaps else found


def _reading_notes(readings: Readings, clock: Clock) -> Iterator[str]:
    """What was assumed in reading a file, and its flagged values in the period or in the row on either side."""
    yield from (f"{readings.origin}: {note}" for note in readings.notes if not note.startswith(NO_ZONE))
    first, end = np.searchsorted(readings.times, clock.edges[[0, -1]])
    rows = slice(max(int(first) - 1, 0), int(end) + 1)
    flags = readings.quality[rows]
    if (flagged := np.flatnonzero(flags > Flag.MISSING)).size:
        counts = np.bincount(flags[flagged])
        kinds = ", ".join(f"{counts[flag]:,} {in_words(flag)}" for flag in np.flatnonzero(counts).tolist())
        when = say(readings.times[rows][flagged[0]], clock.zone)
        yield f"{readings.origin} has flagged values in or beside the period: {kinds}; the first at {when}."


def _noting(found: Trace, note: str) -> Trace:
    return replace(found, notes=(*found.notes, note))


def _constant(value: float, measure: Measure, clock: Clock) -> Trace:
    """A constant total is so much a day, so that its sum does not depend on the step."""
    period = clock.edges[[0, -1]]
    if measure.over_step != "total":
        return Trace(period, np.full(2 if measure.over_step == "state" else 1, value), measure, clock.zone)
    day = Duration(1, "d")
    if clock.step == day and not clock.ends_early:
        return _rows(clock.edges, np.full(len(clock), value), measure, clock.zone)
    first = (
        period[:1] if clock.step.of != "s" else from_wall(to_wall(period[:1], clock.zone) // DAY_S * DAY_S, clock.zone)
    )
    count = int(period[1] - first[0]) // day.shortest_s + 2
    days = np.unique(day.shift(np.repeat(first, count), np.arange(count), clock.zone))
    found = _rows(days, np.full(len(days) - 1, value), measure, clock.zone)
    return _noting(found, f"a single number is so many {measure.unit} a day, not a step.")


def _yearly(series: Series, by_day: dict[str, float], measure: Measure, clock: Clock) -> Trace:
    """Levels and instant readings are joined by straight lines. Others hold until the next, a total for each day."""
    times, values = over_the_years(by_day, clock)
    if measure.over_step == "state" or series.stamp == "instant":
        return Trace(times, values, measure, clock.zone)
    if measure.over_step == "mean":
        return Trace(times, values[:-1], measure, clock.zone)
    days = Clock.over(int(times[0]), int(times[-1]), Duration(1, "d"), clock.zone).edges
    return _rows(days, values[np.searchsorted(times, days[:-1], "right") - 1], measure, clock.zone)


def _listed(series: Series, values: Floats, measure: Measure, clock: Clock) -> Trace:
    if series.step:
        step = Duration.parse(series.step)
        clock = Clock.over(int(clock.edges[0]), int(clock.edges[-1]), step, clock.zone)
    instant = series.stamp == "instant"
    if len(values) != len(clock) + instant:
        needs = f"{len(clock)} steps" + (f" and so needs {len(clock) + 1} instant readings" if instant else "")
        verdict = "short" if len(values) < len(clock) + instant else "long"
        raise refusal(f"is too {verdict}: it has {len(values)} values, and the scenario has {needs}.")
    return (
        Trace(clock.edges, values, measure, clock.zone) if instant else _rows(clock.edges, values, measure, clock.zone)
    )


def _dated(series: Series, readings: Readings, measure: Measure, clock: Clock) -> Trace:
    stamp, zone = series.stamp or readings.stamp, readings.zone
    notes: tuple[str, ...] = ()
    if are_month_ends(readings.times, zone) and (not series.step or Duration.parse(series.step).of == "mo"):
        if not stamp:
            raise refusal(
                "its rows are dated on the last days of months; say stamp: end if each stands for the month or year "
                "that it closes, or else stamp: start or instant.",
                spot=readings.origin,
            )
        # A day later they are the firsts of months, which keep to the calendar.
        day = Duration(1, "d")
        times, values = _spaced(series, replace(readings, times=day.shift(readings.times, 1, zone)), stamp, clock)
        if stamp == "end" and not (to_wall(readings.times, zone) % DAY_S).any():
            notes = ("each row is dated on the last day of a month, and is taken to include that day.",)
        else:
            times = day.shift(times, -1, zone)
    else:
        times, values = _spaced(series, readings, stamp, clock)
    found = (Trace if stamp == "instant" else _rows)(times, values, measure, clock.zone)
    return replace(found, origin=readings.origin, notes=notes)


def _spaced(series: Series, readings: Readings, stamp: str, clock: Clock) -> tuple[Times, Floats]:
    """The rows with those that are missing, and their edges; for instant readings, their times."""
    times, rows = _spacing(readings.times.astype(np.int64).tobytes(), readings.zone, series.step, stamp, clock.step)
    return times, np.append(readings.values, np.nan)[np.nan_to_num(rows, nan=-1).astype(np.intp)]


@lru_cache(1)
def _spacing(packed: bytes, zone: str, step: str | None, stamp: str, usual: Duration) -> tuple[Times, Floats]:
    """With the rows' numbers for values. The members of an ensemble have the same times, one after the other."""
    times = np.frombuffer(packed, np.int64).copy()
    values = np.arange(len(times), dtype=np.float64)
    if step:
        length = Duration.parse(step)
    elif len(times) > 1:
        length, zone = calendar_of(times, zone)
    else:
        length = usual
    if stamp == "instant":
        keeps_a_beat = step or (len(times) > 1 and is_regular(times, length, zone))
        return with_missing_rows(times, values, length, zone, 1) if keeps_a_beat else (times, values)
    if stamp == "end":
        times, values = with_missing_rows(times, values, length, zone, -1)
        return np.append(length.shift(times[:1], -1, zone), times), values
    times, values = with_missing_rows(times, values, length, zone, 1)
    return np.append(times, length.shift(times[-1:], 1, zone)), values


def _rows(edges: Times, values: Floats, measure: Measure, zone: str) -> Trace:
    """A trace of values that each stand for the step between two edges."""
    if measure.over_step == "state":
        return Trace(edges[1:], values, measure, zone)
    return Trace(edges, values / np.diff(edges) if measure.over_step == "total" else values, measure, zone)


def _filled(found: Trace, longest: Duration, clock: Clock) -> Trace:
    gaps = [gap for gap in found.gaps() if gap[0] > 0 and gap[1] < len(found.values)]
    if not gaps:
        return found
    starts = found.times[[first for first, _ in gaps]]
    limits_s = longest.shift(starts, 1, clock.zone) - starts
    centres = found.times if found.is_line else (found.times[:-1] + found.times[1:]) / 2
    values, used = found.values.copy(), []
    for (first, end), limit_s in zip(gaps, limits_s, strict=True):
        if found.gap_length_s(first, end) <= limit_s:
            values[first:end] = np.interp(centres[first:end], centres[[first - 1, end]], values[[first - 1, end]])
            since, until = found.unknown_during(first, end)
            if since < clock.edges[-1] and until > clock.edges[0]:
                used.append((found.gap_length_s(first, end), int(found.times[first])))
    found = replace(found, values=values)
    if not used:
        return found
    length_s, since = max(used, key=lambda gap: gap[0])
    which = "1 gap" if len(used) == 1 else f"{len(used)} gaps, the longest"
    return _noting(found, f"filled by interpolation: {which} of {length_s / 3600:g} h from {say(since, clock.zone)}.")
