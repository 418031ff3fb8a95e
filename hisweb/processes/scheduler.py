"""Does the chores that `settings.CHORES` lists, each on a thread of its own. It needs no broker."""

import fcntl
import logging
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import DatabaseError, connection
from django.utils.module_loading import import_string

from hisweb.models import FailingChore
from simulation.outages import OUTAGES

logger = logging.getLogger(__name__)


def do_chores() -> None:
    for name, every_s in settings.CHORES.items():
        threading.Thread(target=_keep_doing, args=[Chore(name), every_s], daemon=True).start()
    signal.pause()


class Chore:
    """A function that does whatever is due. Several schedulers may call it, but never at once."""

    def __init__(self, name: str) -> None:
        self.name, self._function = name, import_string(name)
        self._may_be_failing = True

    def do(self) -> None:
        try:
            with _turn(self.name) as is_mine:
                if is_mine:
                    self._function()
                    self._note_success()
        except OUTAGES as error:
            logger.warning("The chore %s waits for the database: %s", self.name, error)
        except Exception as error:
            logger.exception("The chore %s failed.", self.name)
            self._may_be_failing = True
            with suppress(DatabaseError, *OUTAGES):
                FailingChore.objects.update_or_create(name=self.name, defaults={"error": type(error).__name__})

    def _note_success(self) -> None:
        if self._may_be_failing:
            FailingChore.objects.filter(name=self.name).delete()
            self._may_be_failing = False


def _keep_doing(chore: Chore, every_s: float) -> None:
    while True:
        chore.do()
        time.sleep(every_s)
        connection.close_if_unusable_or_obsolete()


@contextmanager
def _turn(name: str) -> Iterator[bool]:
    """Either lock is freed when its process dies."""
    if connection.vendor != "postgresql":
        (settings.HOME / "locks").mkdir(exist_ok=True)
        with (settings.HOME / "locks" / name).open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield True
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(hashtext(%s))", [name])
        is_mine = cursor.fetchone()[0]
    try:
        yield is_mine
    finally:
        if is_mine:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(hashtext(%s))", [name])
