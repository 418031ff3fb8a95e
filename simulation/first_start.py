"""What a new site starts with."""

from django.db import transaction

from simulation import examples
from simulation.desk.example_feeds import set_up_example
from simulation.engine.model_file import ModelFile
from simulation.execution import execute_run
from simulation.importing import import_model
from simulation.models import Run
from simulation.queues import ring
from simulation.runs import create_run


def load_examples() -> None:
    """Store every example with a run of its first scenario: here and now if that is quick, or else by a worker."""
    runs = []
    with transaction.atomic():
        for name in examples.NAMES:
            system = import_model(ModelFile.open(examples.model_of(name))).system
            set_up_example(system, name)
            runs.append(create_run(system.scenarios.all()[0], None))
    for run in runs:
        if run.queue == Run.Queue.QUICK and run.task == "simulate":  # any other has a kernel of its own to compile
            execute_run(run.pk)
        else:
            ring(run.pk, run.queue)
