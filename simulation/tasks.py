"""The Celery tasks."""

from contextlib import suppress
from functools import partial

from celery import shared_task

from simulation.confinement import DiedError, LimitError, StoppedError, confined
from simulation.execution import execute_confined
from simulation.helping import help_with_run
from simulation.models import Run, RunPart
from simulation.queues import TASK
from simulation.run_parts import HELP_TASK


def _help(run_id: int, engine_version: str) -> None:
    if RunPart.objects.filter(run_id=run_id, taken=False).exists():
        with suppress(DiedError, LimitError, StoppedError):  # the run's own worker does whatever is left
            running = Run.objects.filter(pk=run_id, status=Run.Status.RUNNING)
            confined(partial(help_with_run, run_id, engine_version), running.exists)


shared_task(name=TASK)(execute_confined)
shared_task(name=HELP_TASK)(_help)
