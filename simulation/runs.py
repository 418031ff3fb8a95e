"""A run's life as people steer it: queued, cancelled, or taken up again after its worker has died."""

from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from hydrology.changes import record
from hydrology.series_store import StoredSeries
from simulation.engine.bundle import to_zip
from simulation.engine.gathering import gather
from simulation.exporting import export_model
from simulation.models import ResultPiece, Run, RunPart, Scenario
from simulation.queues import queue_for, ring, waiting_messages
from simulation.series_uses import FLAG_NOTES, flag_notes
from simulation.systems import system_model

MOST_ATTEMPTS = 3
_MISSED_BEATS = 6


def create_run(scenario: Scenario, user: User | None, source: StoredSeries | None = None, request_key: str = "") -> Run:
    """A run of the scenario as it is now. Raises `InputError` if its series do not fit it."""
    model, source = system_model(scenario.system, {scenario.name: scenario.keys}), source or StoredSeries()
    inputs = gather(model, scenario.name, source)
    notes = flag_notes(inputs, source)
    bundle = export_model(model, source) | ({FLAG_NOTES: "\n".join(notes).encode()} if notes else {})
    return Run.objects.create(
        system=scenario.system,
        scenario=scenario if scenario.pk else None,  # the desk's are not stored
        scenario_name=scenario.name,
        task=model.scenarios[scenario.name].task,
        queue=queue_for(inputs),
        started_by=user,
        model=to_zip(bundle),
        request_key=request_key,
    )


def queue_run(scenario: Scenario, user: User | None, source: StoredSeries | None = None, request_key: str = "") -> Run:
    run = create_run(scenario, user, source, request_key)
    transaction.on_commit(partial(ring, run.pk, run.queue))
    return run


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


def fail_run(row: QuerySet[Run], reason: str) -> None:
    if run_id := row.values_list("pk", flat=True).first():
        change_run(row, "failed", status=Run.Status.FAILED, finished=timezone.now(), message=reason)
        drop_unfinished_results(run_id)


def queue_again(row: QuerySet[Run], **fields: Any) -> None:
    """A run that `row` finds has lost its worker. One that keeps losing them may well be what kills them."""
    if not (run := row.first()):
        return
    if fields.get("attempts", run.attempts) >= MOST_ATTEMPTS:
        fail_run(
            row, f"Its worker stopped {run.attempts} times before it finished. The machine may be short of memory."
        )
        return
    afresh = {"progress": 0, "message": "", "objectives": [], "heartbeat": timezone.now()}
    if change_run(row, "queued again", status=Run.Status.QUEUED, **afresh, **fields):
        ring(run.pk, run.queue)


def silent_since() -> datetime:
    """Whatever has had no heartbeat since then is lost."""
    return timezone.now() - timedelta(seconds=_MISSED_BEATS * settings.HEARTBEAT_S)


def requeue_silent_runs() -> None:
    """Ringing twice does no harm, since only one worker can claim a run."""
    silent = Run.objects.filter(heartbeat__lt=silent_since()).order_by("pk")
    for run_id in silent.filter(status=Run.Status.RUNNING).values_list("pk", flat=True):
        queue_again(silent.filter(pk=run_id, status=Run.Status.RUNNING))
    for queue in Run.Queue.values:
        waiting = silent.filter(status=Run.Status.QUEUED, queue=queue)
        # While messages wait, the workers are busy; more would only pile up.
        if (run_ids := list(waiting.values_list("pk", flat=True))) and waiting_messages(queue) == 0:
            for run_id in run_ids:
                if waiting.filter(pk=run_id).update(heartbeat=timezone.now()):
                    ring(run_id, queue)
