"""Work in a process of its own, within the limits of time and memory. Whatever it does, the worker lives on."""

import mmap
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from pathlib import Path

from celery.worker import state
from django.conf import settings

from simulation.child_process import fork

_LOOK_EVERY_S = 0.05
_GRACE_S = 3


class LimitError(Exception):
    """The work passed a limit, and would again."""


class DiedError(Exception):
    """Its process was killed, or crashed."""


class StoppedError(Exception):
    """The worker was told to stop, or the work is wanted no more."""


def confined(work: Callable[[], None], is_wanted: Callable[[], bool]) -> None:
    """`is_wanted` is asked at every heartbeat. Work that is to stop has a moment to end by itself."""
    child, started = fork(lambda: _expendable(work)), time.monotonic()
    next_beat, deadline = started + settings.HEARTBEAT_S, float("inf")
    try:
        while not wait([child.sentinel], _LOOK_EVERY_S):
            _require_limits(time.monotonic() - started, _resident_mb(child.pid))
            goes_on = state.should_stop is None and state.should_terminate is None
            if time.monotonic() >= next_beat:
                goes_on, next_beat = is_wanted() and goes_on, time.monotonic() + settings.HEARTBEAT_S
            if not goes_on:
                deadline = min(deadline, time.monotonic() + _GRACE_S)
            if time.monotonic() > deadline:
                raise StoppedError
        child.join()
    finally:
        child.kill()
        child.join()
    if child.exitcode:
        raise DiedError(signal.strsignal(-child.exitcode) if child.exitcode < 0 else f"exit status {child.exitcode}")


def _expendable(work: Callable[[], None]) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a service manager sends it to all; the worker decides
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")  # if memory runs out, Linux kills this and not the site
    work()


def _require_limits(elapsed_s: float, resident_mb: float) -> None:
    if elapsed_s > (most := settings.RUN_TIME_LIMIT_S):
        cure = "Give it less to do, or raise HISWEB_RUN_TIME_LIMIT_S."
        raise LimitError(f"It was stopped at the time limit of {most:,g} s. {cure}")
    if resident_mb > (most := settings.RUN_MEMORY_LIMIT_MB):
        cure = "Give it fewer steps or elements, or raise HISWEB_RUN_MEMORY_LIMIT_MB."
        raise LimitError(f"It was stopped at the memory limit of {most:,.0f} MB. {cure}")


def _resident_mb(pid: int | None) -> float:
    try:
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * mmap.PAGESIZE / 2**20
    except OSError:
        return 0
