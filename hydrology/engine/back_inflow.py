"""A reservoir's inflow, computed back from its levels and what left it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from hydrology.engine.alignment import Trace, trace
from hydrology.engine.clock import DAY_S, Clock, Duration, DurationText, MomentText, from_wall, instant, say, to_wall
from hydrology.engine.faults import FaultList, refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import FLOW, LEVEL
from hydrology.engine.reservoirs import HM3, LevelVolume
from hydrology.engine.schema import Spec
from hydrology.engine.series import Flag, Readings, Series, SeriesSource
from hydrology.engine.smoothing import negative_share, smoothed, without_negatives

_FEW_NEGATIVE = 0.01
_WIDEST_STEPS = 7


class InflowRecord(Spec):
    """Without a start or an end it goes as far as the levels do."""

    level_m: Series
    outflow_m3s: Annotated[list[Series], Field(min_length=1)]  # they are added up
    step: DurationText = "1d"
    start: MomentText | None = None
    end: MomentText | None = None
    smooth: DurationText | None = None  # by default the least that leaves few flows negative

    def check(self) -> None:
        if not (self.level_m.file or self.level_m.series):
            raise refusal("must be a file's series or a stored one.", "level_m")
        if any(series.members or series.rating for series in (self.level_m, *self.outflow_m3s)):
            raise refusal("neither members nor a rating can be used here.")


@dataclass(frozen=True)
class _Balance:
    clock: Clock
    inflow_m3s: Floats  # as the balance of each step has it
    notes: list[str]


def inflow_from_record(table: LevelVolume, record: InflowRecord, zone: str, source: SeriesSource) -> Readings:
    """A mean for each step, dated by its start. No flow is negative, and each stretch between gaps keeps its volume."""
    from scipy.ndimage import find_objects, label

    balance = _balance(table, record, zone, source)
    edges, raw_m3s, notes = balance.clock.edges, balance.inflow_m3s, balance.notes
    step_s = np.diff(edges).astype(np.float64)
    stretches = [own for (own,) in find_objects(label(~np.isnan(raw_m3s))[0])]
    if losing := [own for own in stretches if raw_m3s[own] @ step_s[own] < 0]:
        since, until = (say(edges[at], zone) for at in (losing[0].start, losing[0].stop))
        lost = f"from {since} to {until} the pool loses more water than the outflows account for"
        if len(losing) == len(stretches):
            raise refusal(f"{lost}; is one of them missing?", "outflow_m3s")
        notes.append(f"{lost}; {len(losing)} such stretches are left empty.")
        stretches = [own for own in stretches if own not in losing]
    width = _width(record, [(raw_m3s[own], step_s[own]) for own in stretches], float(np.median(step_s)))
    flows_m3s, moved_m3 = np.full(len(step_s), np.nan), 0.0
    for own in stretches:
        smooth_m3s = smoothed(raw_m3s[own], step_s[own], width)
        flows_m3s[own] = without_negatives(smooth_m3s, step_s[own])
        moved_m3 += float(np.maximum(-smooth_m3s, 0) @ step_s[own])
    total = f"the inflow is {np.nansum(flows_m3s * step_s) / HM3:,.6g} hm³ in all"
    notes.append(f"{total}, net of evaporation and of any outflow that is not listed.")
    cures = [f"each flow is smoothed over {width} steps"] * (width > 1)
    cures += [f"{moved_m3 / HM3:.4g} hm³ below 0 were taken from the steps nearby"] * (moved_m3 > 0)
    if cures:
        negative = f"{np.count_nonzero(raw_m3s < 0):,} of {len(step_s):,} steps"
        notes.append(f"the plain balance was negative in {negative}; {', and '.join(cures)}.")
    flags = np.where(np.isnan(flows_m3s), Flag.MISSING, Flag.GOOD).astype(np.uint8)
    return Readings(edges[:-1], flows_m3s, zone, "m3/s", "the computed inflow", "start", flags, tuple(notes))


def _width(record: InflowRecord, stretches: list[tuple[Floats, Floats]], step_s: float) -> int:
    """An odd number of steps."""
    if record.smooth:
        return int(Duration.parse(record.smooth).longest_s / step_s) // 2 * 2 + 1
    widest = max(_WIDEST_STEPS, int(DAY_S / step_s) | 1)
    widths = np.unique(np.geomspace(1, widest, 12).astype(int) | 1).tolist()
    return int(next((own for own in widths if negative_share(stretches, own) <= _FEW_NEGATIVE), widest))


def _balance(table: LevelVolume, record: InflowRecord, zone: str, source: SeriesSource) -> _Balance:
    faults, outflows = FaultList(), []
    with faults.at("level_m"):
        times = source.readings(record.level_m, zone).times
        levels = trace(record.level_m, LEVEL, Clock(times[[0, -1]], Duration.parse(record.step), zone), source)
    faults.raise_any()
    clock = _clock(record, levels)
    for index, series in enumerate(record.outflow_m3s):
        with faults.at("outflow_m3s", index):
            outflows.append(trace(series, FLOW, clock, source))
    faults.raise_any()
    levels_m, notes = levels.at(clock.edges), [note for own in (levels, *outflows) for note in own.notes]
    if len(known := np.flatnonzero(~np.isnan(levels_m))) < 2:
        raise refusal("has fewer than two levels at the steps' edges in this period.", "level_m")
    levels_m = np.interp(clock.edges, clock.edges[known], levels_m[known], left=np.nan, right=np.nan)
    step_s = np.diff(clock.edges)
    volumes_m3 = _gains_m3(table, levels_m, clock) + step_s * sum(own.over(clock.edges) for own in outflows)
    spans = np.searchsorted(known, np.arange(len(clock)), "right")  # between two levels, only the mean is known
    inflow_m3s = np.bincount(spans, volumes_m3)[spans] / np.bincount(spans, step_s)[spans]
    if np.isnan(inflow_m3s).all():
        raise refusal("have no values at the times of the levels.", "outflow_m3s")
    return _Balance(clock, inflow_m3s, [*notes, *_doubts(table, levels_m, known, inflow_m3s)])


def _doubts(table: LevelVolume, levels_m: Floats, known: np.ndarray, inflow_m3s: Floats) -> Iterator[str]:
    if bridged := int(known[-1] - known[0] + 1 - len(known)):
        yield f"the level is missing {bridged:,} time{'s' * (bridged > 1)}; across each gap the inflow is its mean."
    if empty := np.count_nonzero(np.isnan(inflow_m3s)):
        yield f"{empty:,} steps are left empty, for want of a level or an outflow."
    low_m, high_m = np.nanmin(levels_m), np.nanmax(levels_m)
    if low_m < table.xs[0] or high_m > table.xs[-1]:
        beyond = (
            f"the levels, {low_m:.6g} to {high_m:.6g} m, go beyond level_volume, {table.xs[0]:g} to {table.xs[-1]:g} m"
        )
        if table.beyond == "error" or high_m < table.xs[0] or low_m > table.xs[-1]:
            raise refusal(f"{beyond}; are the two in one unit and on one datum?", "level_m")
        yield f"{beyond}."


def _clock(record: InflowRecord, levels: Trace) -> Clock:
    """Whole steps only. Days begin at midnight, and months on the first."""
    step, zone = Duration.parse(record.step), levels.zone
    start = instant(record.start, zone) if record.start else int(levels.times[0])
    if not record.start and step.of != "s":
        wall = (
            (to_wall(levels.times[:1], zone) - 1)
            .astype("datetime64[s]")
            .astype(f"datetime64[{'D' if step.of == 'd' else 'M'}]")
        )
        start = int(from_wall((wall + 1).astype("datetime64[s]").astype(np.int64), zone)[0])
    end = instant(record.end, zone) if record.end else int(levels.times[-1])
    clock = Clock.over(start, max(end, start + 1), step, zone)
    if len(clock) - clock.ends_early < 1:
        raise refusal(f"is longer than the period, {say(start, zone)} to {say(end, zone)}.", "step")
    return Clock(clock.edges[: len(clock) + 1 - clock.ends_early], step, zone)


def _gains_m3(table: LevelVolume, levels_m: Floats, clock: Clock) -> Floats:
    """Each step's by the curve that is valid at its start, so that a new survey makes no flood."""
    places, gains_m3 = table.in_force(clock.edges[:-1], clock.zone), np.full(len(clock), np.nan)
    for step in np.flatnonzero(places < 0)[:1]:
        raise refusal(f"no level_volume is valid at {say(clock.edges[step], clock.zone)}.", "level_m")
    for place, own in enumerate(table.periods):
        gains_m3[places == place] = np.diff(own.volume_m3(levels_m))[places == place]
    return gains_m3
