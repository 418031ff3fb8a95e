"""The Celery tasks."""

from celery import shared_task

from simulation.execution import execute_run
from simulation.helping import help_with_run
from simulation.run_parts import HELP_TASK
from simulation.runs import TASK

shared_task(name=TASK)(execute_run)
shared_task(name=HELP_TASK)(help_with_run)
