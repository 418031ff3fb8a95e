"""From a file's entries to readings: gaps marked, times in UTC and rising, and one value for each."""

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import DAY_S, HOUR_S, Times, from_wall, say, to_wall
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.series import Flag, Flags, Readings, ReadOptions
from hydrology.formats.entries import Entries, plain_number
from hydrology.formats.questions import Question
from hydrology.formats.zones import Zone

_DUPLICATES = {"first": "keep the first", "last": "keep the last", "mean": "take their mean"}


def settle(entries: Entries, name: str, zone: Zone, options: ReadOptions) -> Readings:
    values, notes = _without_markers(entries, options)
    times, exists = (
        _in_utc(entries, zone) if entries.hours is None else _hour_ends(entries, entries.hours, values, zone)
    )
    for at in np.flatnonzero(~exists & ~np.isnan(values))[:1]:
        raise _never_shown(entries, int(at), zone)
    order = np.flatnonzero(exists)[np.argsort(times[exists], kind="stable")]
    flags = np.zeros(len(order), np.uint8) if entries.flags is None else entries.flags[order]
    times, values = times[order], values[order]
    if (np.diff(times) == 0).any():
        if options.duplicates is None:
            _require_agreement(entries, name, times, values, order, zone)
        count = len(times)
        times, values, flags = _one_for_each_time(times, values, flags, options.duplicates)
        cure = f"the {options.duplicates} value was taken" if options.duplicates else "their values do not differ"
        notes.append(f"Rows that repeat a time: {count - len(times):,}; {cure}.")
    flags[np.isnan(values)] = Flag.MISSING
    return Readings(times, values, zone.calendar, "", "", flags=flags, notes=(*entries.notes, *notes))


def _without_markers(entries: Entries, options: ReadOptions) -> tuple[Floats, list[str]]:
    given = plain_number((options.missing or "").replace(",", "."))
    marked = np.isin(entries.values, [*entries.markers, np.nan if given is None else given])
    markers, counts = np.unique(entries.values[marked], return_counts=True)
    notes = [
        f"{marker:g} was taken for a gap, in {count:,} of the rows."
        for marker, count in zip(markers, counts, strict=True)
    ]
    if entries.flags is not None:
        marked |= entries.flags == Flag.MISSING
    return np.where(marked, np.nan, entries.values), notes


def _in_utc(entries: Entries, zone: Zone) -> tuple[Times, NDArray[np.bool_]]:
    """Each row's time, and whether the zone's clocks ever showed it."""
    wall, is_local = entries.wall, np.isnan(entries.offsets)
    stated = wall - np.nan_to_num(entries.offsets, nan=zone.offset_s or 0).astype(np.int64)
    if zone.offset_s is not None or not is_local.any():
        return stated, np.ones(len(wall), bool)
    times = from_wall(wall, zone.calendar, second=_comes_again(wall))
    exists = ~is_local | (to_wall(times, zone.calendar) == wall) | (wall % DAY_S == 0)
    return np.where(is_local, times, stated), exists


def _comes_again(wall: Times) -> NDArray[np.bool_]:
    """Which rows show a time that the clock has shown, or passed, before: the repeated hour of a clock change."""
    forward = slice(None, None, 1 if wall[0] <= wall[-1] else -1)
    ordered = wall[forward]
    latest = np.maximum.accumulate(ordered)[:-1]
    return np.append(False, (ordered[1:] <= latest) & (ordered[1:] > latest - 2 * HOUR_S))[forward]


def _hour_ends(entries: Entries, hours: Times, values: Floats, zone: Zone) -> tuple[Times, NDArray[np.bool_]]:
    """Hours are counted from midnight. When the clocks change they may be named by the clock instead."""
    days, calendar = entries.wall, zone.calendar
    if zone.offset_s is not None:
        starts, lengths = days - zone.offset_s, np.full(len(days), 24)
    else:
        starts = from_wall(days, calendar)
        lengths = (from_wall(days + DAY_S, calendar) - starts) // HOUR_S
    ends, exists = starts + hours * HOUR_S, hours <= lengths
    for day in np.unique(days[lengths != 24]):
        own = np.flatnonzero(days == day)
        own = own[np.argsort(hours[own], kind="stable")]
        filled, length = own[~np.isnan(values[own])], lengths[own[0]]
        wall = day + (hours[own] - 1) * HOUR_S
        by_clock = from_wall(wall, calendar, second=np.append(False, np.diff(wall) == 0))
        shown = to_wall(by_clock, calendar) == wall
        if len(filled) == length:
            exists[own] = ~np.isnan(values[own])
            ends[filled] = starts[filled] + np.arange(1, length + 1) * HOUR_S
        elif (length > 24 and 25 not in hours[filled]) or (length < 24 and 24 in hours[filled]):
            ends[own], exists[own] = by_clock + HOUR_S, shown & (hours[own] <= 24)
            if length < 24 and not values[own[~shown]].any():
                values[own[~shown]] = np.nan
            elif length < 24 and not values[own[hours[own] == 24]].any():
                ends[own], exists[own] = starts[own] + hours[own] * HOUR_S, hours[own] <= length
    # A form has a cell for the hour that a day lacks, and some fill it with a zero.
    values[~exists & (values == 0)] = np.nan
    return ends, exists


def _never_shown(entries: Entries, at: int, zone: Zone) -> Exception:
    shown = str(entries.wall[at].astype("datetime64[s]").astype("datetime64[m]")).replace("T", " ")
    if entries.hours is not None:
        shown = f"hour {entries.hours[at]} of {shown[:10]}"
        if entries.hours[at] > 24:
            reason = f"{shown} does not exist in {zone}; give the file's zone with the option timezone."
            return Question(reason, entries.spot(at), "timezone", {})
    if zone.offset_s is not None:
        return refusal(f"{shown} does not exist.", spot=entries.spot(at))
    before = entries.wall[at : at + 1] - DAY_S
    winter = str(Zone.fixed(int(before[0] - from_wall(before, zone.calendar)[0])))
    reason = (
        f"{shown} does not exist in {zone}, where the clocks go forward then; "
        f"if the file keeps no summer time, give its zone with the option timezone, such as {winter}."
    )
    return Question(reason, entries.spot(at), "timezone", {winter: f"{winter} all year", "UTC": "UTC"})


def _require_agreement(entries: Entries, name: str, times: Times, values: Floats, order: Times, zone: Zone) -> None:
    known = ~np.isnan(values)
    times, values, order = times[known], values[known], order[known]
    for at in np.flatnonzero((np.diff(times) == 0) & (np.diff(values) != 0))[:1]:
        earlier = entries.spot(int(order[at])).rpartition(", ")[2]
        reason = (
            f"{name} has a second value for {say(times[at], zone.calendar)}, which differs from that in {earlier}; "
            "say which counts with duplicates: first, last or mean"
        )
        if entries.needs_zone and zone.calendar.startswith(("UTC", "Etc/")):
            reason += ", or give the option timezone if the clocks went back then"
        raise Question(f"{reason}.", entries.spot(int(order[at + 1])), "duplicates", _DUPLICATES)


def _one_for_each_time(times: Times, values: Floats, flags: Flags, keep: str | None) -> tuple[Times, Floats, Flags]:
    """A gap yields to a value for the same time."""
    distinct, known = np.unique(times), ~np.isnan(values)
    place, values, flags = np.searchsorted(distinct, times[known]), values[known], flags[known]
    kept, kept_flags = np.full(len(distinct), np.nan), np.zeros(len(distinct), np.uint8)
    firsts = np.flatnonzero(np.diff(place, prepend=-1))
    if len(firsts):
        counts = np.diff(firsts, append=len(place))
        chosen = firsts + (counts - 1) * (keep == "last")
        kept[place[firsts]] = np.add.reduceat(values, firsts) / counts if keep == "mean" else values[chosen]
        kept_flags[place[firsts]] = np.maximum.reduceat(flags, firsts) if keep == "mean" else flags[chosen]
    return distinct, kept, kept_flags
