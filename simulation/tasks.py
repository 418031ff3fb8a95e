"""The Celery tasks."""

from celery import shared_task

from simulation.execution import execute_run
from simulation.runs import TASK

shared_task(name=TASK)(execute_run)
