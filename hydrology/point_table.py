"""Points between arrays and their table, in plain SQL: a model instance for each would take ten times as long."""

import struct
from datetime import UTC, datetime, timedelta

import numpy as np
from django.db import connection
from numpy.typing import NDArray

from hydrology.engine.clock import Times
from hydrology.engine.quality import ROW, Rows
from hydrology.series_models import Point

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
EARLIEST, LATEST = (int(datetime(year, 1, 1, tzinfo=UTC).timestamp()) for year in (1000, 9999))

_TABLE = Point._meta.db_table
_SPAN = f"FROM {_TABLE} WHERE series_id = %s AND time BETWEEN %s AND %s"
_COLUMNS = f"{_TABLE} (series_id, time, value, flag, corrected, raw)"
_ROWS_AT_ONCE = 50_000

# PostgreSQL's binary forms: big-endian, with times in microseconds since 2000.
_YEAR_2000 = 946_684_800
_SENT = np.dtype([("time", ">i8"), ("value", ">f8"), ("flag", ">i2"), ("corrected", "?"), ("raw", ">f8")])
_COPY_START, _COPY_END = b"PGCOPY\n\xff\r\n\0" + struct.pack(">ii", 0, 0), struct.pack(">h", -1)


def moment(time: int) -> datetime:
    return _EPOCH + timedelta(seconds=min(max(int(time), EARLIEST), LATEST))


def seconds(when: datetime) -> int:
    return (when - _EPOCH) // timedelta(seconds=1)


def _span(series_id: int, first: int, last: int) -> list[int | str | None]:
    return [series_id, *(connection.ops.adapt_datetimefield_value(moment(time)) for time in (first, last))]


def read_rows(series_id: int, first: int = EARLIEST, last: int = LATEST) -> Rows:
    """By rising time. One statement reads them, so they are of one state of the series."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cells = (
                "timestamptz_send(time) || float8send(coalesce(value, 'NaN')) || int2send(flag) "
                "|| boolsend(corrected) || float8send(coalesce(raw, 'NaN'))"
            )
            cursor.execute(f"SELECT string_agg({cells}, '') {_SPAN}", _span(series_id, first, last))
            rows = np.frombuffer(cursor.fetchone()[0] or b"", _SENT).astype(ROW)
            rows["time"] = rows["time"] // 10**6 + _YEAR_2000
        else:
            cells = "CAST(strftime('%%s', time) AS INTEGER), value, flag, corrected + 0, raw"
            cursor.execute(f"SELECT {cells} {_SPAN}", _span(series_id, first, last))
            batches = iter(lambda: cursor.fetchmany(_ROWS_AT_ONCE), [])
            rows = np.concatenate([np.empty(0, ROW), *(np.array(batch, ROW) for batch in batches)])
    rows["raw"] = np.where(rows["corrected"], rows["raw"], rows["value"])
    return rows[np.argsort(rows["time"], kind="stable")]


def with_neighbours(series_id: int, first: int, last: int) -> tuple[int, int]:
    """The span widened to the nearest known value on either side."""
    known = Point.objects.filter(series_id=series_id, value__isnull=False).values_list("time", flat=True)
    before = known.filter(time__lt=moment(first)).order_by("-time").first()
    after = known.filter(time__gt=moment(last)).order_by("time").first()
    return seconds(before) if before else first, seconds(after) if after else last


def delete_spans(series_id: int, firsts: Times, lasts: Times) -> None:
    with connection.cursor() as cursor:
        cursor.executemany(f"DELETE {_SPAN}", [_span(series_id, *span) for span in zip(firsts, lasts, strict=True)])


def insert_rows(series_id: int, rows: Rows) -> None:
    insert_points(np.broadcast_to(series_id, len(rows)), rows)


def insert_points(series_ids: NDArray[np.int64], rows: Rows) -> None:
    """Each row has its own series."""
    parts = (slice(first, first + _ROWS_AT_ONCE) for first in range(0, len(rows), _ROWS_AT_ONCE))
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {_COLUMNS} FROM STDIN (FORMAT BINARY)") as copy:
                copy.write(_COPY_START)
                for part in parts:
                    copy.write(_for_copy(series_ids[part], rows[part]))
                copy.write(_COPY_END)
            return
        for part in parts:
            batch = rows[part].copy()
            batch["raw"][~batch["corrected"]] = np.nan  # which SQLite stores as NULL
            cells = [(owner, *row) for owner, row in zip(series_ids[part].tolist(), batch.tolist(), strict=True)]
            cursor.executemany(f"INSERT INTO {_COLUMNS} VALUES (%s, datetime(%s, 'unixepoch'), %s, %s, %s, %s)", cells)


def _for_copy(series_ids: NDArray[np.int64], rows: Rows) -> bytes:
    """A tuple is its number of fields, and then each field's length and bytes. NULL has the length -1 and no bytes."""
    fields = [
        series_ids.astype(">i8"),
        ((rows["time"] - _YEAR_2000) * 10**6).astype(">i8"),
        rows["value"].astype(">f8"),
        rows["flag"].astype(">i2"),
        rows["corrected"].astype("u1"),
        np.where(rows["corrected"], rows["raw"], np.nan).astype(">f8"),
    ]
    always = np.ones(len(rows), bool)
    parts = [(np.full(len(rows), len(fields), ">i2"), always)]
    for field in fields:
        known = ~np.isnan(field)
        parts += [(np.where(known, field.itemsize, -1).astype(">i4"), always), (field, known)]
    cells = np.hstack([part.view("u1").reshape(len(rows), -1) for part, _ in parts])
    kept = np.hstack([np.repeat(known[:, None], part.itemsize, 1) for part, known in parts])
    return bytes(cells[kept].tobytes())
