"""A run's life as people steer it: queued, cancelled, or taken up again after its worker has died."""

import logging
from datetime import timedelta
from functools import partial
from typing import Any

from celery import current_app
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from kombu.exceptions import KombuError

from hydrology.changes import record
from hydrology.series_store import StoredSeries
from simulation.engine.bundle import to_zip
from simulation.engine.gathering import gather
from simulation.exporting import export_model
from simulation.models import ResultPiece, Run, RunPart, Scenario
from simulation.series_uses import FLAG_NOTES, flag_notes
from simulation.systems import system_model

TASK = "simulation.execute_run"
SILENCE = timedelta(seconds=30)
"""A run whose heartbeat is older has lost its worker, or its message."""
MOST_ATTEMPTS = 3

logger = logging.getLogger(__name__)


def create_run(scenario: Scenario, user: User | None, source: StoredSeries | None = None, request_key: str = "") -> Run:
    """A run of the scenario as it is now. Raises `InputError` if its series do not fit it."""
    model, source = system_model(scenario.system, {scenario.name: scenario.keys}), source or StoredSeries()
    notes = flag_notes(gather(model, scenario.name, source), source)
    bundle = export_model(model, source) | ({FLAG_NOTES: "\n".join(notes).encode()} if notes else {})
    return Run.objects.create(
        system=scenario.system,
        scenario=scenario,
        scenario_name=scenario.name,
        task=model.scenarios[scenario.name].task,
        started_by=user,
        model=to_zip(bundle),
        request_key=request_key,
    )


def queue_run(scenario: Scenario, user: User | None, source: StoredSeries | None = None, request_key: str = "") -> Run:
    run = create_run(scenario, user, source, request_key)
    transaction.on_commit(partial(_ring, run.pk))
    return run


def _ring(run_id: int) -> None:
    try:
        current_app.send_task(TASK, [run_id], retry=False)
    except (KombuError, OSError) as error:
        logger.warning("Run %s waits, as the broker cannot be reached: %s", run_id, error)


def cancel_run(run_id: int) -> None:
    """The worker notices at its next report. A search that has found something ends with the best that it has."""
    row = Run.objects.filter(pk=run_id, status__in=Run.OPEN)
    if (run := row.first()) and run.status == Run.Status.RUNNING and run.objectives:
        change_run(row.filter(stop_wanted=False), "stopped", stop_wanted=True)
        return
    change_run(row, "cancelled", status=Run.Status.CANCELLED, finished=timezone.now(), message="")
    drop_unfinished_results(run_id)


@transaction.atomic
def change_run(row: QuerySet[Run], action: str, **fields: Any) -> bool:
    """If the run that `row` asks for is still so. The change log is told."""
    run = row.select_related("system").first()
    if run is None or not row.update(**fields):
        return False
    record(action, run.log_subject, fields.get("message", "").splitlines())
    return True


def drop_unfinished_results(run_id: int) -> None:
    """What a worker had stored of a run that then failed or was cancelled."""
    ResultPiece.objects.filter(run_id=run_id, run__status__in=(Run.Status.FAILED, Run.Status.CANCELLED)).delete()
    RunPart.objects.filter(run_id=run_id).exclude(run__status__in=Run.OPEN).delete()


def requeue_silent_runs() -> None:
    """Ringing twice does no harm, since only one worker can claim a run."""
    now = timezone.now()
    silent = Run.objects.filter(status__in=Run.OPEN, heartbeat__lt=now - SILENCE)
    for run_id, attempts in silent.values_list("pk", "attempts"):
        if attempts >= MOST_ATTEMPTS:
            reason = f"Its worker stopped {attempts} times before it finished. The machine may be short of memory."
            change_run(silent.filter(pk=run_id), "failed", status=Run.Status.FAILED, finished=now, message=reason)
            drop_unfinished_results(run_id)
            continue
        lost = silent.filter(pk=run_id, status=Run.Status.RUNNING)
        change_run(lost, "queued again", status=Run.Status.QUEUED, progress=0, message="", objectives=[])
        if silent.filter(pk=run_id, status=Run.Status.QUEUED).update(heartbeat=now):
            _ring(run_id)
