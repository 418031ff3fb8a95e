"""Tells the machine's troubles from faults in hisweb, and keeps some room for when the disk is full."""

import errno
import os
import shutil

from django.conf import settings
from django.db import InterfaceError, OperationalError

OUTAGES = (OperationalError, InterfaceError)
"""What a query raises when the database is away, busy or full."""

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_SQLITE_NO_ROOM = ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")  # a quota shows as a failed write
_POSTGRESQL_DISK_FULL = "53100"
_RESERVE_BYTES = 4 * 2**20


def is_disk_full(error: BaseException | None) -> bool:
    while error is not None:
        if (
            getattr(error, "errno", None) in _NO_ROOM
            or getattr(error, "sqlite_errorname", None) in _SQLITE_NO_ROOM
            or getattr(error, "sqlstate", None) == _POSTGRESQL_DISK_FULL
        ):
            return True
        error = error.__cause__ or error.__context__
    return False


def keep_reserve() -> None:
    """On a disk that is quite full, SQLite could not even note that a run has failed, or that someone logged in."""
    if not (path := settings.HOME / "reserve").exists() and shutil.disk_usage(settings.HOME).free > 4 * _RESERVE_BYTES:
        path.write_bytes(os.urandom(_RESERVE_BYTES))  # zeros would take no room on a disk that compresses


def release_reserve() -> None:
    (settings.HOME / "reserve").unlink(missing_ok=True)
