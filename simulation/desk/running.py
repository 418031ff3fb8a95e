"""Simulating in the process that was asked, with no queue in between."""

import logging

from django.contrib.auth.models import User
from django.utils import timezone

from hydrology.engine.faults import Fault, InputError, refusal
from hydrology.engine.schema import validate
from hydrology.rows import Keys
from hydrology.series_store import StoredSeries
from simulation.at_once import require_compiled
from simulation.engine.archive import pieces
from simulation.engine.bundle import to_zip
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.results import Results
from simulation.engine.scenario import Scenario
from simulation.engine.simulate import ENGINE_VERSION, load_engine
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch
from simulation.exporting import export_model
from simulation.models import ResultPiece, Run, System

_NAME = "plan"

logger = logging.getLogger(__name__)


def with_scenario(model: Model, keys: Keys, name: str = _NAME) -> Model:
    scenario = validate(Scenario, keys)
    model.check_scenario(scenario)
    return model.model_copy(update={"scenarios": {name: scenario}})


def run_now(model: Model, keys: Keys) -> Results:
    """The keys must name no stored series. Raises `InputError`, with its faults counted from the scenario."""
    try:
        inputs = gather(with_scenario(model, keys), _NAME, StoredSeries())
        require_compiled(lambda tell: load_engine(tell, inputs))
        return perform(inputs, Watch())
    except ArithmeticError as error:  # the page must still open, so that the plan can be changed
        logger.exception("A plan of %s could not be simulated.", model.name)
        raise refusal(f"The simulator has failed on this plan: {error}.") from None
    except InputError as error:
        if not any(fault.path[:2] == ("scenarios", _NAME) for fault in error.faults):
            raise
        raise InputError(Fault(own.path[2:], own.reason, own.spot) for own in error.faults) from None


def packed_model(model: Model, name: str, keys: Keys) -> bytes:
    return to_zip(export_model(with_scenario(model, keys, name), StoredSeries()))


def store_run(system: System, name: str, packed: bytes, results: Results, user: User | None) -> Run:
    """The very results that were shown, with the model that gives them."""
    summary = results.summary
    run = Run.objects.create(
        system=system,
        scenario_name=name,
        started_by=user,
        model=packed,
        status=Run.Status.DONE,
        finished=timezone.now(),
        progress=1,
        engine_version=ENGINE_VERSION,
        energy_mwh=summary["energy_mwh"],
        revenue_eur=summary["revenue_eur"],
        shortfall_count=len(summary["shortfalls"]),
        violation_count=len(summary["violations"]),
    )
    named = Results(summary | {"scenario": name}, results.edges, results.columns, results.measured, results.guides)
    ResultPiece.objects.bulk_create(ResultPiece(run=run, **piece._asdict()) for piece in pieces(named))
    return run
