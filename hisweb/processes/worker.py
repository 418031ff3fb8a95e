"""A Celery worker that takes one run at a time from one queue."""

import os
import signal
from collections.abc import Callable
from importlib import import_module

from celery.signals import task_postrun
from celery.worker import state

from hisweb.celery import app
from simulation import examples
from simulation.engine.kernels import load_compiled
from simulation.engine.model_file import ModelFile
from simulation.engine.simulate import load_engine, simulate


def warm_up(tell: Callable[[str], None]) -> None:
    """Each run's process is forked, so what is loaded now need not be loaded for each."""
    load_engine(tell)
    load_compiled()
    simulate(ModelFile.open(examples.model_of(examples.NAMES[0])).inputs())
    for package in ("optimise", "calibrate", "ensemble"):
        import_module(f"simulation.engine.{package}.task")


def take_runs(queue: str) -> None:
    signal.signal(signal.SIGTERM, _stop)
    app.WorkController(queues=[queue], pool_cls="solo", concurrency=1, prefetch_multiplier=1).start()


def _stop(*_: object) -> None:
    """With a run in hand, only once that is done or handed back."""
    state.should_stop = 0
    if not state.active_requests:
        raise SystemExit(0)
    task_postrun.connect(lambda **_: os._exit(0), weak=False)  # Celery would first take what else is waiting
