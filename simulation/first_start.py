"""What a new site starts with."""

from django.db import transaction

from simulation import examples
from simulation.engine.model_file import ModelFile
from simulation.execution import execute_run
from simulation.importing import import_model
from simulation.runs import create_run


def load_examples() -> None:
    """Store every example, and run each of its scenarios here and now."""
    with transaction.atomic():
        systems = [
            import_model(ModelFile.open(examples.FOLDER / name / "model.yaml")).system for name in examples.NAMES
        ]
        runs = [create_run(scenario, None) for system in systems for scenario in system.scenarios.reverse()]
    for run in runs:
        execute_run(run.pk)
