"""Series between the engine and the database."""

import math
import posixpath
import re
import unicodedata
from itertools import count

from django.db import connection, transaction

from hydrology.engine import series as spec
from hydrology.engine.faults import refusal
from hydrology.engine.quality import FlaggedValues, flagged, new_rows
from hydrology.engine.series import Readings, SeriesSource
from hydrology.models import Basin
from hydrology.point_table import EARLIEST, LATEST, insert_rows, read_rows, with_neighbours
from hydrology.series_changes import latest_forecast, note_extent
from hydrology.series_models import Series


def slug(text: str) -> str:
    """Safe in a key or a file name. Letters of every alphabet are kept."""
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.sub(r"[^\w]+", "-", plain.lower()).strip("-")[:60] or "unnamed"


def take_turns() -> None:
    """Two uploads at once would find the same key free. SQLite's transactions take turns already."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [Series._meta.db_table])


@transaction.atomic
def save_series(basin: Basin, file: str, column: str, readings: Readings, stamp: str, *, synthetic: bool) -> Series:
    take_turns()
    stem = posixpath.splitext(posixpath.basename(file))[0]
    series = Series.objects.create(
        key=free_key(basin.name, stem, column),
        basin=basin,
        file=file,
        column=column,
        unit=readings.unit,
        timezone=readings.zone,
        stamp=stamp,
        synthetic=synthetic,
    )
    insert_rows(series.pk, new_rows(readings.times, readings.values, readings.quality))
    note_extent(series, len(readings.times))
    return series


def free_key(*parts: str) -> str:
    """A key that no series has yet. Hold `take_turns` until the series is made."""
    first, *others = map(slug, parts)
    keys = (".".join([first + f"-{copy}" * (copy > 1), *others]) for copy in count(1))
    return next(key for key in keys if not Series.objects.filter(key=key).exists())


def read_values(
    series: Series, start: int | None = None, end: int | None = None, issued: int | None = None
) -> FlaggedValues:
    """From `start` to before `end`, with the flags of the checks. With `issued`, a forecast as it then stood."""
    first, last = EARLIEST if start is None else start, LATEST if end is None else end - 1
    if issued is not None:
        if not series.is_forecast:
            raise refusal("applies only to a forecast, and this series is none.", "issued")
        rows = latest_forecast(series, EARLIEST, LATEST, issued)
    elif series.checks.compare_values:
        margin_s = math.ceil((series.flat_h or 0) * 3600)
        rows = read_rows(series.pk, *with_neighbours(series.pk, first - margin_s, last + margin_s))
    else:
        rows = read_rows(series.pk, first, last)
    return flagged(rows, series.checks).between(first, last + 1)


def as_readings(series: Series, found: FlaggedValues) -> Readings:
    """With their flags, for a writer."""
    return Readings(found.times, found.values, series.timezone, series.unit, str(series), series.stamp, found.flags)


class StoredSeries:
    """A source of the series in the database. Each is read once, so one user of it sees one state of a series."""

    def __init__(self, files: SeriesSource | None = None) -> None:
        self._files = files
        self._rows: dict[str, Series] = {}
        self._values: dict[str, FlaggedValues] = {}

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

    def values(self, row: Series) -> FlaggedValues:
        if row.key not in self._values:
            self._values[row.key] = read_values(row)
        return self._values[row.key]

    def read(self, row: Series) -> Readings:
        if not len(found := self.values(row)):
            raise refusal("holds no values.", spot=str(row))
        return Readings(found.times, found.values, row.timezone, row.unit, str(row), row.stamp)
