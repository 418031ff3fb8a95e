"""What a worker does with a run."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from django.db import DatabaseError, connection, transaction
from django.db.models import F
from django.utils import timezone

from hydrology.engine.faults import InputError
from simulation.engine.archive import pieces
from simulation.engine.bundle import open_bundle, unzip
from simulation.engine.inputs import Inputs
from simulation.engine.results import Results
from simulation.engine.simulate import ENGINE_VERSION, load_engine
from simulation.engine.tasks import perform
from simulation.models import ResultPiece, Run
from simulation.result_store import in_batches
from simulation.run_parts import busy_with
from simulation.run_watch import RunWatch, WithdrawnError
from simulation.runs import SILENCE, change_run, drop_unfinished_results
from simulation.series_uses import FLAG_NOTES

_STOPPED = "The search was cancelled. This is the best result that it had found, and a better one may exist."
_DOING = {
    "simulate": "Simulating.",
    "check_plan": "Checking the plan.",
    "optimise": "Optimising.",
    "calibrate": "Calibrating.",
    "ensemble": "Running the members.",
}

logger = logging.getLogger(__name__)


def execute_run(run_id: int) -> None:
    """Claim a queued run and see it to its end. A run that is not queued is left alone."""
    attempts = Run.objects.filter(pk=run_id).values_list("attempts", flat=True).first()
    queued = Run.objects.filter(pk=run_id, status=Run.Status.QUEUED, attempts=attempts or 0)
    if queued.update(status=Run.Status.RUNNING, attempts=F("attempts") + 1, heartbeat=timezone.now()):
        _Attempt(run_id, (attempts or 0) + 1).make()


def inputs_of(packed: bytes) -> Inputs:
    """From the zip that a run keeps."""
    bundle = unzip("the run's model", packed)
    inputs = open_bundle(bundle).inputs()
    inputs.warnings += bundle.get(FLAG_NOTES, b"").decode().splitlines()
    return inputs


class _Attempt:
    def __init__(self, run_id: int, number: int) -> None:
        self.run_id = run_id
        self.row = Run.objects.filter(pk=run_id, status=Run.Status.RUNNING, attempts=number)
        self.watch = RunWatch(run_id, self.row)

    def make(self) -> None:
        try:
            with repeating(self._beat, SILENCE.total_seconds() / 6):
                results = self._perform()
                self._store(results)
        except WithdrawnError:
            return
        except InputError as error:
            self._end(Run.Status.FAILED, message="\n".join(str(replace(fault, origin="")) for fault in error.faults))
        except Exception:
            logger.exception("Run %s crashed.", self.run_id)
            self._end(Run.Status.FAILED, message="hisweb failed on this run; the worker's log has the details.")
        else:
            summary = results.summary
            self._end(
                Run.Status.DONE,
                message="",
                progress=1,
                stopped_early=self.watch.stopped_early,
                infeasible=summary["status"] == "infeasible",
                energy_mwh=summary["energy_mwh"],
                revenue_eur=summary["revenue_eur"],
                shortfall_count=len(summary["shortfalls"]),
                violation_count=len(summary["violations"]),
            )

    def _perform(self) -> Results:
        self.watch.tell("Reading the series.")
        if (packed := self.row.values_list("model", flat=True).first()) is None:
            raise WithdrawnError
        inputs = inputs_of(bytes(packed))
        load_engine(self.watch.tell, inputs)
        self.watch.tell(_DOING[inputs.scenario.task])
        with busy_with(self.run_id):
            results = perform(inputs, self.watch)
        self.watch.report(at_once=True)
        if self.watch.stopped_early:
            results.summary["warnings"].insert(0, _STOPPED)
        return results

    def _store(self, results: Results) -> None:
        """Each transaction first writes to the run's row, so nothing is stored once the run is withdrawn."""
        with transaction.atomic():
            self._write(message="Storing the results.", progress=0)
            ResultPiece.objects.filter(run_id=self.run_id).delete()  # what an earlier attempt left
        for batch in in_batches(self.run_id, pieces(results, self.watch.advance)):
            with transaction.atomic():
                self._write(heartbeat=timezone.now())
                ResultPiece.objects.bulk_create(batch)

    def _beat(self) -> None:
        self.watch.report(at_once=True, heartbeat=timezone.now())

    def _write(self, **fields: Any) -> None:
        if not self.row.update(**fields):
            raise WithdrawnError

    def _end(self, status: Run.Status, **fields: Any) -> None:
        action = "finished" if status == Run.Status.DONE else "failed"
        change_run(self.row, action, status=status, finished=timezone.now(), engine_version=ENGINE_VERSION, **fields)
        drop_unfinished_results(self.run_id)


@contextmanager
def repeating(chore: Callable[[], None], every_s: float) -> Iterator[None]:
    """Do a chore with the database on a thread of its own, for as long as the block lasts."""
    stop = threading.Event()

    def keep_doing() -> None:
        while not stop.wait(every_s):
            try:
                chore()
            except DatabaseError as error:
                logger.warning("The database cannot be reached: %s", error)
            finally:
                connection.close()

    threading.Thread(target=keep_doing, daemon=True).start()
    try:
        yield
    finally:
        stop.set()
