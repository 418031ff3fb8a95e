"""A whole site as one zip file. It names the migrations that shaped its tables, so any later version can restore it."""

import io
import json
import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from hisweb.upkeep.table_rows import Table, columns_of, read_lines, write_lines
from hydrology.engine.faults import InputError, refusal
from simulation.engine.simulate import ENGINE_VERSION

FORMAT = 1
_MANIFEST = "backup.json"
_PASSING = ("django_session", "hisweb_process", "hisweb_failingchore")  # they describe a moment, not the site

Migration = tuple[str, str]


def back_up(path: Path) -> int:
    """Of one moment, while the site goes on working. Gives the number of rows. Only its owner can read the file."""
    if path.exists():
        raise refusal("exists already; choose another name.", spot=str(path))
    if not path.parent.is_dir():
        raise refusal("is not a folder.", spot=str(path.parent))
    with tempfile.TemporaryDirectory(dir=path.parent) as folder, _snapshot():
        draft, migrations = Path(folder, "draft"), sorted(MigrationExecutor(connection).loader.applied_migrations)
        if not migrations:
            raise refusal("There is no site in this database; check HISWEB_HOME and DATABASE_URL.")
        draft.touch(0o600)
        with draft.open("wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                tables = {name: _pack(archive, name, table) for name, table in _tables(_known(migrations)).items()}
                about = {"format": FORMAT, "version": ENGINE_VERSION, "made": timezone.now().isoformat()}
                archive.writestr(_MANIFEST, json.dumps(about | {"migrations": migrations, "tables": tables}))
            file.flush()
            os.fsync(file.fileno())
        draft.rename(path)
    return sum(table["rows"] for table in tables.values())


def restore(path: Path) -> int:
    """Into an empty database, all or nothing. Gives the number of rows."""
    if connection.introspection.table_names():
        raise refusal("The database is not empty. Restore into a new HISWEB_HOME, or a new PostgreSQL database.")
    try:
        with ZipFile(path) as archive:
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format"] != FORMAT:
                raise refusal("was made by a later version of hisweb; install that.", spot=str(path))
            _unpack(archive, manifest)
    except InputError:
        raise
    except (BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError) as error:
        raise refusal(f"is damaged, or no backup of hisweb ({error}). Nothing was restored.", spot=str(path)) from None
    except DatabaseError as error:
        raise refusal(f"The database refused the backup, and nothing was restored: {error}") from None
    call_command("migrate", verbosity=0)
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
    return sum(table["rows"] for table in manifest["tables"].values())


@contextmanager
def _snapshot() -> Iterator[None]:
    """A transaction that sees one state, and holds no writer up."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                yield
            return
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _known(migrations: list[Migration]) -> list[Migration]:
    loader = MigrationExecutor(connection).loader
    for app, name in migrations:
        if (app, name) not in loader.disk_migrations:
            raise refusal(f"The site is of a later version of hisweb, which has the migration {app}.{name}.")
    return [(app, name) for app, name in migrations if (app, name) in loader.graph.nodes]


def _tables(migrations: list[Migration]) -> dict[str, Table]:
    """As they were after these migrations."""
    apps = MigrationExecutor(connection).loader.graph.make_state(migrations).apps
    tables = [table for table in apps.get_models(include_auto_created=True) if not table._meta.proxy]
    return {table._meta.db_table: table for table in tables if table._meta.db_table not in _PASSING}


def _pack(archive: ZipFile, name: str, table: Table) -> dict[str, Any]:
    with io.BufferedWriter(archive.open(f"{name}.jsonl", "w", force_zip64=True), 2**20) as file:
        count = sum(bool(file.write(line)) for line in read_lines(table))
    return {"columns": columns_of(table), "rows": count}


def _unpack(archive: ZipFile, manifest: dict[str, Any]) -> None:
    migrations = _known(manifest["migrations"])
    executor, tables = MigrationExecutor(connection), _tables(migrations)
    newest = list({app: (app, name) for app, name in sorted(migrations)}.values())
    # Only with its checks off can SQLite change tables within a transaction.
    with connection.constraint_checks_disabled(), transaction.atomic():
        executor.migrate(newest)
        if connection.vendor == "postgresql":  # a migration may have made some immediate
            connection.cursor().execute("SET CONSTRAINTS ALL DEFERRED")
        for name, table in tables.items():
            with io.BufferedReader(archive.open(f"{name}.jsonl"), 2**20) as lines:  # type: ignore[type-var]
                write_lines(table, manifest["tables"][name]["columns"], lines)
            if table._base_manager.count() != manifest["tables"][name]["rows"]:
                raise ValueError(f"rows of {name} are missing")
        connection.check_constraints()
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
                cursor.execute(statement)
