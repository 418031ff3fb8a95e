"""What a new site starts with."""

from django.db import transaction

from hydrology.engine.schema import keys_of
from simulation import examples
from simulation.desk.example_feeds import set_up_example
from simulation.engine.model import Model
from simulation.engine.model_file import ModelFile
from simulation.execution import execute_run
from simulation.importing import import_model
from simulation.runs import create_run, queue_run


def load_examples() -> None:
    """Store every example with a run of its first scenario: here and now if that is quick, or else by a worker."""
    quick = []
    with transaction.atomic():
        for name in examples.NAMES:
            model_file = ModelFile.open(examples.FOLDER / name / "model.yaml")
            system = import_model(model_file).system
            set_up_example(system, name)
            first = system.scenarios.all()[0]
            if _is_quick(model_file.model, first.name):
                quick.append(create_run(first, None))
            else:
                queue_run(first, None)
    for run in quick:
        execute_run(run.pk)


def _is_quick(model: Model, scenario: str) -> bool:
    """A search takes seconds, and unsteady flow has a kernel of its own to compile."""
    methods = {keys_of(reach.routing)["method"] for reach in model.reaches.values()}
    return model.scenarios[scenario].task == "simulate" and "saint_venant" not in methods
