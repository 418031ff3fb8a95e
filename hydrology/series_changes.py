"""Writing to a stored series. Each change is one transaction, and is recorded so that it can be undone."""

import zlib
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from numpy.typing import NDArray

from hydrology import changes
from hydrology.engine.clock import Times, say
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import conversion
from hydrology.engine.quality import ROW, Rows, new_rows
from hydrology.engine.series import Flags, Readings
from hydrology.engine.spacing import calendar_of, with_missing_rows
from hydrology.formats.dates import YEARS
from hydrology.point_table import LATEST, delete_spans, insert_rows, moment, read_rows, seconds
from hydrology.series_models import UNIT_LENGTH, Import, Issue, Series

_MOST_SPANS = 1000
_FIRST, _END = (seconds(datetime(year, 1, 1, tzinfo=UTC)) for year in (YEARS[0], YEARS[-1] + 1))
_YEARS = f"the years {YEARS[0]} to {YEARS[-1]}"
_STAMPS = {"start": "the starts of steps", "end": "the ends of steps", "instant": "instants"}


@dataclass(frozen=True)
class Written:
    added: int
    changed: int
    unchanged: int
    emptied: int = 0  # of those changed, the values that became gaps
    under_corrections: int = 0  # of those changed, the raw values whose corrections stay in use
    record: Import | None = None  # None if nothing was written


@dataclass(frozen=True)
class Comparison:
    """The rows of a span as they are, and as they would be."""

    old: Rows
    new: Rows
    touched: Times
    replaced: Rows
    counts: Written


def write_values(
    series: Series,
    times: Times,
    values: Floats,
    flags: Flags | None = None,
    *,
    issued: int | None = None,
    source: str = "",
    author: str = "",
) -> Written:
    """Add values, or put them in place of those at their times. With `issued` they belong to a forecast."""
    with transaction.atomic():
        _lock(series)
        found = compare_values(series, times, values, flags, issued=issued)
        return _carry_out(series, found, issued, source=source, author=author)


def write_readings(
    series: Series, readings: Readings, *, issued: int | None = None, source: str = "", author: str = ""
) -> Written:
    """As `write_values`, in the series' unit. A series without values takes the unit and stamp that it lacks."""
    with transaction.atomic():
        _lock(series)
        series.refresh_from_db(fields=["unit", "stamp"])
        own = fitted(series, readings)
        Series.objects.filter(pk=series.pk).update(unit=own.unit, stamp=own.stamp)
        series.unit, series.stamp = own.unit, own.stamp
        return write_values(series, own.times, own.values, own.quality, issued=issued, source=source, author=author)


def fitted(series: Series, readings: Readings) -> Readings:
    """In the unit of the series. Refused if that cannot be, or if the times of the two name different things."""
    stamp = series.stamp if series.count else series.stamp or readings.stamp
    if readings.stamp and readings.stamp != (stamp or "start"):
        theirs, ours = _STAMPS[readings.stamp], _STAMPS[stamp or "start"]
        raise refusal(f"these times name {theirs}, and those of {series.key} {ours}; use another series.", "stamp")
    unit = series.unit if series.count else series.unit or readings.unit
    if len(unit) > UNIT_LENGTH:
        raise refusal(f"can have {UNIT_LENGTH} characters at most.", "unit")
    if not readings.unit or readings.unit == unit:
        return replace(readings, unit=unit, stamp=stamp)
    if not unit:
        raise refusal(f"these values are in {readings.unit}, and {series.key} has no unit; give it one first.", "unit")
    if (factor := conversion(readings.unit, unit)) is None:
        raise refusal(f"{readings.unit} cannot be converted to {unit}, the unit of {series.key}.", "unit")
    notes = (*readings.notes, *[f"Converted from {readings.unit} to {unit}."] * (factor != 1))
    return replace(readings, values=readings.values * factor, unit=unit, stamp=stamp, notes=notes)


def compare_values(
    series: Series, times: Times, values: Floats, flags: Flags | None = None, *, issued: int | None = None
) -> Comparison:
    """What `write_values` would do. The series need not be stored yet."""
    given = _in_order(new_rows(times, values, flags), series.timezone)
    if series.count and series.is_forecast and issued is None:
        raise refusal(f"{series.key} is a forecast, so its values need the time at which they were issued.", "issued")
    if series.count and not series.is_forecast and issued is not None:
        raise refusal(f"{series.key} is no forecast; store values with an issue time in another series.", "issued")
    if issued is not None and not _FIRST <= issued < _END:
        raise refusal(f"must lie in {_YEARS}.", "issued")
    if not (series.pk and len(given)) or (issued is None and series.last and given["time"][0] > seconds(series.last)):
        return Comparison(given[:0], given, given["time"], given[:0], Written(len(given), 0, 0))
    old = _stored(series, given["time"][0], given["time"][-1], issued)
    _, at_old, at_given = np.intersect1d(old["time"], given["time"], assume_unique=True, return_indices=True)
    kept = old["corrected"][at_old]
    for field in ("corrected", "value"):
        given[field][at_given[kept]] = old[field][at_old[kept]]
    return _comparison(old, given)


def correct_value(series: Series, time: int, value: float | None, *, reason: str = "", author: str = "") -> Written:
    """Use `value` in place of what the source gave, which is kept. NaN makes a gap; None withdraws a correction."""
    with transaction.atomic():
        _lock(series)
        if series.is_forecast:
            raise refusal("A forecast is kept as it was issued; import a new issue.")
        old = read_rows(series.pk, time, time)
        if not len(old) and not _is_left_out(series, time):
            raise refusal(f"there is no value at {say(time, series.timezone)}, and none was due then.", "time")
        row = old.copy() if len(old) else new_rows(np.array([time]), np.array([np.nan]))
        if value is None and not row["corrected"][0]:
            raise refusal(f"no value is corrected at {say(time, series.timezone)}.", "time")
        row["corrected"], row["value"] = value is not None, row["raw"] if value is None else value
        found = _comparison(old, _in_order(row, series.timezone))
        return _carry_out(series, found, None, source=reason, author=author, is_correction=True)


def undo_import(record: Import, *, author: str = "") -> None:
    """Put back what it replaced, and remove what it added. Refused while a later change to those times stands."""
    series = record.series
    with transaction.atomic():
        _lock(series)
        record.refresh_from_db(fields=["undone"])
        if record.undone:
            raise refusal(f"{record} is undone already.")
        times = _times_of(record)
        later = series.imports.filter(pk__gt=record.pk, undone=None, issued=record.issued)
        for other in later.filter(first__lte=record.last, last__gte=record.first):
            if (both := np.intersect1d(times, _times_of(other), assume_unique=True)).size:
                when = say(both[0], series.timezone)
                raise refusal(f"{other} has since changed the same values, first at {when}; undo that first.")
        issued = seconds(record.issued) if record.issued else None
        old = _stored(series, times[0], times[-1], issued)
        _store(series, old, _joined(old[~_among(old, times)], _unpacked(record.before)), times, issued)
        record.undone, record.undone_by = timezone.now(), author
        record.save(update_fields=["undone", "undone_by"])
        changes.record("undid", f"series {series.key}", [summary_of(record)])


def delete_series(series: Series) -> None:
    with transaction.atomic():
        _lock(series)
        series.delete()


def latest_forecast(series: Series, first: int, last: int, issued: int = LATEST) -> Rows:
    """From its first time to its last, an issue takes the place of those before it, even where their steps differ."""
    issues = series.issues.filter(issued__lte=moment(issued), first__lte=moment(last), last__gte=moment(first))
    rows = np.empty(0, ROW)
    for packed in issues.values_list("rows", flat=True):
        own = _unpacked(packed)
        since, until = np.searchsorted(rows["time"], [own["time"][0], own["time"][-1] + 1])
        rows = np.concatenate([rows[:since], own, rows[until:]])
    return rows[(rows["time"] >= first) & (rows["time"] <= last)]


def note_extent(series: Series, more: int) -> None:
    """Keep the count and period up to date, so that a list of series reads no points."""
    times, row = series.points.values_list("time", flat=True), Series.objects.filter(pk=series.pk)
    row.update(
        count=F("count") + more,
        first=times.order_by("time").first(),
        last=times.order_by("time").last(),
        is_forecast=series.issues.exists(),
        changed=timezone.now(),
    )
    series.refresh_from_db(fields=["count", "first", "last", "is_forecast"])


def _is_left_out(series: Series, time: int) -> bool:
    """Whether a row was due at this time. One off the beat would cut its neighbour's step short."""
    rows = read_rows(series.pk)
    after = int(np.searchsorted(rows["time"], time))
    if not 0 < after < len(rows):
        return False
    (step, zone), around = calendar_of(rows["time"], series.timezone), rows[after - 1 : after + 1]
    return time in with_missing_rows(around["time"], around["value"], step, zone, 1)[0]


def _lock(series: Series) -> None:
    if (found := Series.objects.select_for_update().filter(pk=series.pk).first()) is None:
        raise refusal(f"The series {series.key} was deleted.")
    series.count, series.is_forecast, series.last = found.count, found.is_forecast, found.last


def _in_order(rows: Rows, zone: str) -> Rows:
    """A row that is there twice counts once."""
    if ((rows["time"] < _FIRST) | (rows["time"] >= _END)).any():
        raise refusal(f"times must lie in {_YEARS}.", "time")
    for time in rows["time"][np.isinf(rows["value"])][:1]:
        raise refusal(f"the value at {say(time, zone)} is not a finite number.", "value")
    if (np.diff(rows["time"]) > 0).all():
        return rows
    rows = rows[np.argsort(rows["time"], kind="stable")]
    again = np.flatnonzero(np.diff(rows["time"]) == 0)
    for time in rows["time"][again[_differ(rows[again], rows[again + 1])]][:1]:
        raise refusal(f"there are two different values for {say(time, zone)}.", "time")
    return np.delete(rows, again)


def _differ(one: Rows, other: Rows) -> NDArray[np.bool_]:
    differ: NDArray[np.bool_] = (one["flag"] != other["flag"]) | (one["corrected"] != other["corrected"])
    for field in ("value", "raw"):
        differ |= (one[field] != other[field]) & ~(np.isnan(one[field]) & np.isnan(other[field]))
    return differ


def _comparison(old: Rows, given: Rows) -> Comparison:
    _, at_old, at_given = np.intersect1d(old["time"], given["time"], assume_unique=True, return_indices=True)
    differ = _differ(old[at_old], given[at_given])
    replaced, replacing = old[at_old[differ]], given[at_given[differ]]
    counts = Written(
        added=len(given) - len(at_given),
        changed=len(replaced),
        unchanged=len(at_given) - len(replaced),
        emptied=int((np.isnan(replacing["value"]) & ~np.isnan(replaced["value"])).sum()),
        under_corrections=int((replaced["corrected"] & replacing["corrected"]).sum()),
    )
    touched = np.delete(given["time"], at_given[~differ])
    return Comparison(old, _joined(np.delete(old, at_old), given), touched, replaced, counts)


def _among(rows: Rows, rising: Times) -> NDArray[np.bool_]:
    """Whether each row's time is one of these. `np.isin` takes seconds for a million."""
    return np.searchsorted(rising, rows["time"], "right") > np.searchsorted(rising, rows["time"])


def _joined(one: Rows, other: Rows) -> Rows:
    return np.insert(other, np.searchsorted(other["time"], one["time"]), one) if len(one) else other


def _carry_out(series: Series, found: Comparison, issued: int | None, **about: Any) -> Written:
    if not len(found.touched):
        return found.counts
    _store(series, found.old, found.new, found.touched, issued)
    (record := import_of(series, found, issued, **about)).save()
    changes.record(
        "corrected" if record.is_correction else "stored values", f"series {series.key}", [summary_of(record)]
    )
    return replace(found.counts, record=record)


def import_of(series: Series, found: Comparison, issued: int | None, **about: Any) -> Import:
    """Not saved yet."""
    return Import(
        series=series,
        issued=None if issued is None else moment(issued),
        first=moment(found.touched[0]),
        last=moment(found.touched[-1]),
        added=found.counts.added,
        changed=found.counts.changed,
        unchanged=found.counts.unchanged,
        times=_packed(np.diff(found.touched, prepend=0).astype("<i8")),
        before=_packed(found.replaced),
        **about,
    )


def summary_of(record: Import) -> str:
    first, last = (say(seconds(time), record.series.timezone) for time in (record.first, record.last))
    return f"{record}: {record.added:,} new, {record.changed:,} changed, from {first} to {last}"


def _stored(series: Series, first: int, last: int, issued: int | None) -> Rows:
    """The points of a span, or a whole issue."""
    if issued is None:
        return read_rows(series.pk, first, last)
    issue = series.issues.filter(issued=moment(issued)).first()
    return _unpacked(issue.rows) if issue else np.empty(0, ROW)


def _store(series: Series, old: Rows, new: Rows, touched: Times, issued: int | None) -> None:
    if issued is not None:
        Issue.objects.filter(series=series, issued=moment(issued)).delete()
        if len(new):
            since, until = map(moment, new["time"][[0, -1]])
            series.issues.create(issued=moment(issued), first=since, last=until, rows=_packed(new))
        times = np.concatenate([old["time"], new["time"]])
        old, new = read_rows(series.pk, times.min(), times.max()), latest_forecast(series, times.min(), times.max())
        touched = np.sort(np.concatenate([old["time"], new["time"]]))
    going, coming = _among(old, touched), _among(new, touched)
    bounds = np.flatnonzero(np.diff(going, prepend=False, append=False))
    if len(bounds) > 2 * _MOST_SPANS:
        bounds = bounds[[0, -1]]
        coming |= (new["time"] >= old["time"][bounds[0]]) & (new["time"] <= old["time"][bounds[1] - 1])
    delete_spans(series.pk, old["time"][bounds[::2]], old["time"][bounds[1::2] - 1])
    insert_rows(series.pk, new if coming.all() else new[coming])
    note_extent(series, len(new) - len(old))


def _packed(array: NDArray[Any]) -> bytes:
    return zlib.compress(array.tobytes(), 1)


def _unpacked(packed: bytes | memoryview) -> Rows:
    return np.frombuffer(zlib.decompress(packed), ROW)


def _times_of(record: Import) -> Times:
    return np.cumsum(np.frombuffer(zlib.decompress(record.times), "<i8"))
