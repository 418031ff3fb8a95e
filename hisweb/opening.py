"""How a command gets at the site."""

import os

import django
from django.db import OperationalError, connection

from hydrology.engine.faults import refusal


def open_site() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "hisweb.settings"
    django.setup()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise refusal(f"The database cannot be reached; check DATABASE_URL. {error}") from None


def require_migrated() -> None:
    from django.db.migrations.executor import MigrationExecutor

    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise refusal("The database is empty, or of an earlier version. Start `hisweb serve` first, which prepares it.")
