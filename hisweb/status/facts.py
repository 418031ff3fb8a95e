"""The state of the processes, queues and feeds. It is read from the database, so every web server tells the same."""

import shutil
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.conf import settings
from django.db.models import Count, Min, Q
from django.utils import timezone

from hisweb.models import FailingChore, Process
from hydrology.series_models import Series
from simulation.models import Run
from simulation.queues import waiting_messages
from simulation.runs import silent_since

_LEAST_FREE_BYTES = 2**30
_LONGEST_QUICK_WAIT_S = 60


@dataclass(frozen=True)
class Queue:
    name: str
    workers: int
    running: int
    waiting: int
    longest_wait_s: float


@dataclass(frozen=True)
class Feed:
    """A series that a program has pushed to."""

    pk: int
    key: str
    silence_s: float
    age_s: float  # of its newest value; a forecast's lie ahead, so it is as old as its silence


class Status:
    def __init__(self) -> None:
        self.now = timezone.now()

    def seconds_since(self, time: datetime | None) -> float:
        return (self.now - time).total_seconds() if time else 0.0

    @cached_property
    def processes(self) -> dict[Process, bool]:
        """With whether each is alive."""
        return {process: process.seen >= silent_since() for process in Process.objects.all()}

    def alive(self, role: str) -> int:
        return sum(is_alive for process, is_alive in self.processes.items() if process.role == role)

    @cached_property
    def queues(self) -> list[Queue]:
        return [self._queue(name) for name in Run.Queue.values]

    def _queue(self, name: str) -> Queue:
        waits = Q(status=Run.Status.QUEUED)
        found = Run.objects.filter(status__in=Run.OPEN, queue=name).aggregate(
            running=Count("pk", filter=~waits), waiting=Count("pk", filter=waits), since=Min("created", filter=waits)
        )
        return Queue(name, self.alive(name), found["running"], found["waiting"], self.seconds_since(found["since"]))

    @cached_property
    def feeds(self) -> list[Feed]:
        """The oldest first."""
        rows = Series.objects.exclude(pushed=None).values_list("pk", "key", "pushed", "last", "is_forecast")
        feeds = [
            Feed(pk, key, self.seconds_since(pushed), self.seconds_since(pushed if is_forecast else last or pushed))
            for pk, key, pushed, last, is_forecast in rows
        ]
        return sorted(feeds, key=lambda feed: (-feed.age_s, feed.key))

    @cached_property
    def is_broker_up(self) -> bool:
        return waiting_messages(Run.Queue.QUICK.value) is not None

    @cached_property
    def free_bytes(self) -> int:
        return shutil.disk_usage(settings.HOME).free

    @cached_property
    def failing_chores(self) -> list[FailingChore]:
        return list(FailingChore.objects.filter(name__in=settings.CHORES).order_by("name"))

    @property
    def troubles(self) -> list[str]:
        found = [
            f"No worker takes {own.name} runs; `hisweb worker` starts one." for own in self.queues if not own.workers
        ]
        if not self.alive("scheduler"):
            found.append("No scheduler is running, so no timed work is done; `hisweb scheduler` starts one.")
        if not self.is_broker_up:
            found.append("The broker cannot be reached. Runs are accepted, and wait until it is back.")
        if any(own.name == Run.Queue.QUICK and own.longest_wait_s > _LONGEST_QUICK_WAIT_S for own in self.queues):
            found.append("A quick run has waited for over a minute.")
        if self.free_bytes < _LEAST_FREE_BYTES:
            found.append(f"Only {self.free_bytes // 2**20:,} MB are free on the disk of HISWEB_HOME.")
        return found + [f"The chore {own} fails with {own.error}; see the log." for own in self.failing_chores]

    def troubles_on(self, host: str) -> list[str]:
        is_alive = any(alive for process, alive in self.processes.items() if process.host == host)
        return [] if is_alive else [f"No process of this site is alive on {host}."]
