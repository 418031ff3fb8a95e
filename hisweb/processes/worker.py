"""A Celery worker that takes one run at a time from one queue."""

import warnings
from collections.abc import Callable
from importlib import import_module

from celery.exceptions import SecurityWarning

from hisweb.celery import app
from simulation import examples
from simulation.engine.model_file import ModelFile
from simulation.engine.simulate import load_engine, simulate


def warm_up(tell: Callable[[str], None]) -> None:
    """Each run's process is forked, so what is loaded now need not be loaded for each."""
    load_engine(tell)
    simulate(ModelFile.open(examples.model_of(examples.NAMES[0])).inputs())
    for package in ("calibrate", "ensemble"):
        import_module(f"simulation.engine.{package}.task")


def take_runs(queue: str) -> None:
    # Celery warns of root for fear of pickled messages. This worker takes only JSON, and only a run's number.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    app.Worker(queues=[queue], pool_cls="solo", concurrency=1, prefetch_multiplier=1, quiet=True).start()
