"""Keeps a machine's processes running, says in the database that they are, and stops them all when told."""

import gc
import logging
import signal
import socket
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.process import BaseProcess

from django.conf import settings
from django.db import DatabaseError, connection
from django.utils import timezone

from hisweb.models import Process
from simulation.child_process import fork
from simulation.models import Run
from simulation.outages import OUTAGES
from simulation.runs import requeue_silent_runs

_GRACE_S = 8
_LOOK_EVERY_S = 0.1
_LEAST_LIFE_S = 1  # one that dies at once is not started again at once

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job:
    role: str
    work: Callable[[], None]


class Supervisor:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs, self._is_stopping, self._beats_to_wait = jobs, False, 0
        self._children: list[tuple[BaseProcess, float]] = []

    def run(self) -> None:
        """Until Ctrl-C, SIGTERM, or the closing of the terminal."""
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                signal.signal(number, self._begin_to_stop)
        gc.freeze()  # what is loaded stays shared with the children
        next_beat = 0.0
        try:
            self._children.extend((fork(job.work), time.monotonic()) for job in self._jobs)
            while not self._is_stopping:
                self._revive()
                if time.monotonic() >= next_beat:
                    self._beat()
                    next_beat = time.monotonic() + settings.HEARTBEAT_S
                time.sleep(_LOOK_EVERY_S)
        finally:
            self._stop()

    def _begin_to_stop(self, *_: object) -> None:
        self._is_stopping = True

    def _revive(self) -> None:
        for place, (job, (child, born)) in enumerate(zip(self._jobs, self._children, strict=True)):
            if not child.is_alive() and time.monotonic() - born > _LEAST_LIFE_S and not self._is_stopping:
                logger.warning("The %s process ended with status %s; starting another.", job.role, child.exitcode)
                _forget([child])
                self._children[place] = fork(job.work), time.monotonic()

    def _beat(self) -> None:
        rows = [
            Process(host=socket.gethostname(), pid=child.pid or 0, role=job.role, seen=timezone.now())
            for job, (child, _) in zip(self._jobs, self._children, strict=True)
            if child.is_alive()
        ]
        try:
            Process.objects.bulk_create(
                rows, update_conflicts=True, unique_fields=["host", "pid"], update_fields=["role", "seen"]
            )
            if self._beats_to_wait:
                self._beats_to_wait -= 1
            elif any(job.role in Run.Queue.values for job in self._jobs):
                requeue_silent_runs()
        except (DatabaseError, *OUTAGES) as error:
            logger.warning("The heartbeat cannot be written: %s", error)
            self._beats_to_wait = 2  # all runs seem silent after an outage, until their workers have been heard again
            connection.close()

    def _stop(self) -> None:
        children, deadline = [child for child, _ in self._children], time.monotonic() + _GRACE_S
        for child in children:
            child.terminate()
        for child in children:
            child.join(max(0, deadline - time.monotonic()))
            child.kill()
            child.join()
        _forget(children)


def _forget(children: Sequence[BaseProcess]) -> None:
    with suppress(DatabaseError, *OUTAGES):
        Process.objects.filter(host=socket.gethostname(), pid__in=[child.pid for child in children]).delete()
