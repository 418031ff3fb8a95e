"""Any table's rows as lines of JSON, which mean the same on every database."""

import base64
import json
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from itertools import islice
from typing import Any

from django.db import connections, models
from django.utils.duration import duration_iso_string

Table = type[models.Model]

_PLAIN = (models.IntegerField, models.FloatField, models.BooleanField, models.CharField, models.TextField)


def columns_of(table: Table) -> list[str]:
    return [field.column for field in _fields(table)]


def read_lines(table: Table) -> Iterator[bytes]:
    rows = table._base_manager.order_by().values_list(*(field.attname for field in _fields(table)))
    encode = json.JSONEncoder(separators=(",", ":"), default=_as_text).encode
    for row in rows.iterator(_rows_at_once(table)):
        yield f"{encode(row)}\n".encode()


def write_lines(table: Table, columns: list[str], lines: Iterable[bytes]) -> None:
    """They take the place of any rows that a migration put there."""
    database = connections["default"]
    fields = {field.column: field for field in _fields(table)}
    special = [(place, store) for place, column in enumerate(columns) if (store := _storing(fields[column]))]

    def row_of(line: bytes) -> list[Any]:
        row: list[Any] = json.loads(line)
        for place, store in special:
            row[place] = store(row[place])
        return row

    name, names = database.ops.quote_name(table._meta.db_table), ", ".join(map(database.ops.quote_name, columns))
    rows = map(row_of, lines)
    with database.cursor() as cursor, database.wrap_database_errors:
        cursor.execute(f"DELETE FROM {name}")
        if database.vendor == "postgresql":
            with cursor.copy(f"COPY {name} ({names}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
            return
        while batch := list(islice(rows, _rows_at_once(table))):
            cursor.executemany(f"INSERT INTO {name} ({names}) VALUES ({', '.join(['%s'] * len(columns))})", batch)


def _fields(table: Table) -> list[Any]:
    return [field for field in table._meta.local_fields if field.concrete]


def _rows_at_once(table: Table) -> int:
    return 20 if any(isinstance(field, models.BinaryField) for field in _fields(table)) else 5000


def _as_text(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return duration_iso_string(value) if isinstance(value, timedelta) else str(value)


def _storing(field: Any) -> Callable[[Any], Any] | None:
    """What turns a cell into the database's own form, unless it has that already."""
    database, own = connections["default"], field.target_field if field.is_relation else field
    if isinstance(own, _PLAIN) or (own.is_relation and _storing(own) is None):
        return None
    if isinstance(own, models.JSONField):
        return lambda cell: None if cell is None and field.null else json.dumps(cell)
    if isinstance(own, models.BinaryField):
        return lambda cell: None if cell is None else base64.b64decode(cell)
    if isinstance(own, models.DateTimeField):  # the general way below takes most of a restore's time
        return lambda cell: cell and database.ops.adapt_datetimefield_value(datetime.fromisoformat(cell))
    return lambda cell: own.get_db_prep_save(own.to_python(cell), database)
