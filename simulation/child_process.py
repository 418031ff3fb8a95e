"""A forked process that cannot outlive its parent. It starts at once, with all that the parent has loaded."""

import ctypes
import logging
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable
from multiprocessing.process import BaseProcess

from django.db import connections

_PR_SET_PDEATHSIG = 1


def fork(work: Callable[[], object]) -> BaseProcess:
    """Call it from the main thread of a process that has no others, as a thread's locks would stay locked."""
    connections.close_all()  # two processes must not share one
    child = multiprocessing.get_context("fork").Process(target=_live, args=[work, os.getpid()])
    child.start()
    return child


def _live(work: Callable[[], object], parent_pid: int) -> None:
    os.setpgid(0, 0)  # Ctrl-C is for the parent, which stops its children in order
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    try:
        if os.getppid() == parent_pid:
            work()
    except Exception:
        logging.getLogger(__name__).exception("A process failed.")
        sys.exit(1)
