"""Series between the engine and the database."""

import math
import posixpath
import re
import unicodedata
from datetime import UTC, datetime, timedelta
from itertools import count

import numpy as np
from django.db import connection, transaction

from hydrology.engine import series as spec
from hydrology.engine.faults import refusal
from hydrology.engine.series import Readings, SeriesSource
from hydrology.models import Basin, Point, Series

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ROWS_AT_ONCE = 200


def slug(text: str) -> str:
    """Safe in a key or a file name. Letters of every alphabet are kept."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.sub(r"[^\w]+", "-", plain.lower()).strip("-")[:60] or "unnamed"


def _take_turns() -> None:
    """Two uploads at once would find the same key free. SQLite's transactions take turns already."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"LOCK TABLE {Series._meta.db_table} IN SHARE ROW EXCLUSIVE MODE")


@transaction.atomic
def save_series(basin: Basin, file: str, column: str, readings: Readings, stamp: str, *, synthetic: bool) -> Series:
    _take_turns()
    stem = posixpath.splitext(posixpath.basename(file))[0]
    keys = (".".join([slug(basin.name) + f"-{copy}" * (copy > 1), slug(stem), slug(column)]) for copy in count(1))
    series = Series.objects.create(
        key=next(key for key in keys if not Series.objects.filter(key=key).exists()),
        basin=basin,
        file=file,
        column=column,
        unit=readings.unit,
        timezone=readings.zone,
        stamp=stamp,
        synthetic=synthetic,
    )
    _insert_points(series, readings)
    return series


def _insert_points(series: Series, readings: Readings) -> None:
    """In plain SQL: making a model instance of each point would take ten times as long."""
    adapt = connection.ops.adapt_datetimefield_value
    rows = [
        (series.pk, adapt(_EPOCH + timedelta(seconds=time)), *_value_and_flag(value))
        for time, value in zip(readings.times.tolist(), readings.values.tolist(), strict=True)
    ]
    with connection.cursor() as cursor:
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            batch = rows[first : first + _ROWS_AT_ONCE]
            places = ", ".join(["(%s, %s, %s, %s)"] * len(batch))
            cursor.execute(
                f"INSERT INTO {Point._meta.db_table} (series_id, time, value, flag) VALUES {places}",
                [cell for row in batch for cell in row],
            )


def _value_and_flag(value: float) -> tuple[float | None, int]:
    return (None, Point.Flag.MISSING.value) if math.isnan(value) else (value, Point.Flag.GOOD.value)


class StoredSeries:
    """A source of the series in the database. Each is read once, so one user of it sees one state of a series."""

    def __init__(self, files: SeriesSource | None = None) -> None:
        self._files = files
        self._rows: dict[str, Series] = {}
        self._readings: dict[str, Readings] = {}

    def row(self, key: str) -> Series:
        if key not in self._rows:
            if not (row := Series.objects.filter(key=key).first()):
                raise refusal(f"no series is stored under the key {key}.", "series")
            self._rows[key] = row
        return self._rows[key]

    def readings(self, series: spec.Series, zone: str) -> Readings:
        if series.series is not None:
            return self.read(self.row(series.series))
        if self._files is None:
            raise refusal("only a stored series can be used here.", "file")
        return self._files.readings(series, zone)

    def content(self, name: str) -> bytes:
        if self._files is None:
            raise refusal("no file can be read here.", "file")
        return self._files.content(name)

    def read(self, row: Series) -> Readings:
        if row.key not in self._readings:
            points = list(row.points.order_by("time").values_list("time", "value"))
            if not points:
                raise refusal("holds no values.", spot=str(row))
            times = np.array([time.timestamp() for time, _ in points]).astype(np.int64)
            values = np.array([value for _, value in points], np.float64)
            self._readings[row.key] = Readings(times, values, row.timezone, row.unit, str(row), row.stamp)
        return self._readings[row.key]
