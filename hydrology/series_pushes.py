"""What programs push, to one series or to many. Most of it follows the last value, and that case is made cheap."""

from collections import defaultdict
from collections.abc import Callable, Collection

import numpy as np
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from hydrology import changes
from hydrology.engine.faults import FaultList, KeyPath, refusal
from hydrology.engine.series import Readings
from hydrology.point_table import insert_points, seconds
from hydrology.series_changes import Comparison, Written, compare_values, fitted, import_of, summary_of, write_readings
from hydrology.series_models import Import, Series

Read = Callable[[Series], tuple[Readings, int | None]]
"""Gives the values for a series, and their issue time if they are a forecast."""


@transaction.atomic
def push(
    keys: Collection[str], read: Read, *, source: str, author: str, place: Callable[[str], KeyPath] = lambda _: ()
) -> dict[str, tuple[Written, tuple[str, ...]]]:
    """All or none. Gives what was written to each series, with notes. `place` says where its faults lie."""
    locked = {row.key: row for row in Series.objects.select_for_update().filter(key__in=keys).order_by("pk")}
    faults, done, following = FaultList(), {}, {}
    for key in keys:
        with faults.at(*place(key)):
            if not (series := locked.get(key)):
                raise refusal("no series is stored under this key.")
            readings, issued = read(series)
            own = fitted(series, readings)
            if issued is None and _follows(series, own):
                following[series] = compare_values(series, own.times, own.values, own.quality)
                written = following[series].counts
            else:
                written = write_readings(series, readings, issued=issued, source=source, author=author)
            done[key] = written, own.notes
    faults.raise_any()
    if following:
        _append(following, source, author)
    if others := [series.pk for series in locked.values() if series not in following]:
        Series.objects.filter(pk__in=others).update(pushed=timezone.now())
    return done


def _follows(series: Series, readings: Readings) -> bool:
    return bool(series.last and len(readings.times) and readings.times.min() > seconds(series.last))


def _append(found: dict[Series, Comparison], source: str, author: str) -> None:
    rows = [own.new for own in found.values()]
    insert_points(np.repeat([series.pk for series in found], list(map(len, rows))), np.concatenate(rows))
    records, alike, now = [], defaultdict(list), timezone.now()
    for series, own in found.items():
        records.append(record := import_of(series, own, None, source=source, author=author))
        alike[record.added, record.last].append(series.pk)
    for (added, last), ids in alike.items():
        Series.objects.filter(pk__in=ids).update(count=F("count") + added, last=last, changed=now, pushed=now)
    Import.objects.bulk_create(records)
    if len(records) == 1:
        changes.record("stored values", f"series {records[0].series.key}", [summary_of(records[0])])
    else:
        counts = ", ".join(f"{record.series.key} +{record.added}" for record in records)
        changes.record("stored values", f"{len(records):,} series", [counts])
