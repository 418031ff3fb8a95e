"""What a worker does with a run."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from hydrology.engine.faults import InputError
from simulation.confinement import DiedError, LimitError, StoppedError, confined
from simulation.engine.archive import pieces
from simulation.engine.bundle import open_bundle, unzip
from simulation.engine.inputs import Inputs
from simulation.engine.results import Results
from simulation.engine.simulate import ENGINE_VERSION, load_engine
from simulation.engine.tasks import perform
from simulation.models import ResultPiece, Run
from simulation.outages import OUTAGES, is_disk_full, release_reserve
from simulation.result_store import in_batches
from simulation.run_watch import RunWatch, WithdrawnError
from simulation.runs import change_run, drop_unfinished_results, fail_run, queue_again
from simulation.series_uses import FLAG_NOTES

_STOPPED = "The search was cancelled. This is the best result that it had found, and a better one may exist."
_DISK_FULL = "The server's disk is full, so the results could not be stored. Make room, and run it again."
_NO_MEMORY = "It needs more memory than the machine has. Give it fewer steps or elements."
_DOING = {
    "simulate": "Simulating.",
    "check_plan": "Checking the plan.",
    "optimise": "Optimising.",
    "calibrate": "Calibrating.",
    "ensemble": "Running the members.",
}

logger = logging.getLogger(__name__)


def execute_run(run_id: int) -> None:
    """Claim a queued run and see it to its end, in this process. A run that is not queued is left alone."""
    if attempt := _claim(run_id):
        attempt.make()


def execute_confined(run_id: int) -> None:
    """The same in a process of its own, for which this one keeps the heartbeat and the limits."""
    try:
        if attempt := _claim(run_id):
            _see_through(attempt)
    except OUTAGES as error:
        logger.warning("The run will be queued again, as the database failed: %s", error)


def _claim(run_id: int) -> "_Attempt | None":
    attempts = Run.objects.filter(pk=run_id).values_list("attempts", flat=True).first() or 0
    queued = Run.objects.filter(pk=run_id, status=Run.Status.QUEUED, attempts=attempts)
    is_mine = queued.update(status=Run.Status.RUNNING, attempts=attempts + 1, heartbeat=timezone.now())
    return _Attempt(run_id, attempts + 1) if is_mine else None


def _see_through(attempt: "_Attempt") -> None:
    logger.info("Attempt %s begins.", attempt.number)
    try:
        confined(attempt.make, attempt.beat)
    except LimitError as error:
        fail_run(attempt.row, str(error))
    except StoppedError:
        queue_again(attempt.row, attempts=attempt.number - 1)  # it was not the run's fault
    except DiedError as error:
        logger.warning("The run's process died: %s.", error)
        queue_again(attempt.row)
    else:
        queue_again(attempt.row)  # if the database failed before it could be ended
    logger.info("Attempt %s is over.", attempt.number)


def inputs_of(packed: bytes) -> Inputs:
    """From the zip that a run keeps."""
    bundle = unzip("the run's model", packed)
    inputs = open_bundle(bundle).inputs()
    inputs.warnings += bundle.get(FLAG_NOTES, b"").decode().splitlines()
    return inputs


class _Attempt:
    def __init__(self, run_id: int, number: int) -> None:
        self.run_id, self.number = run_id, number
        self.row = Run.objects.filter(pk=run_id, status=Run.Status.RUNNING, attempts=number)
        self.watch = RunWatch(run_id, self.row)

    def make(self) -> None:
        try:
            with _reporting(self.watch):
                results = self._perform()
                self._store(results)
        except WithdrawnError:
            return
        except InputError as error:
            self._end(Run.Status.FAILED, message="\n".join(str(replace(fault, origin="")) for fault in error.faults))
        except MemoryError:
            self._end(Run.Status.FAILED, message=_NO_MEMORY)
        except Exception as error:
            self._meet(error)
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

    def beat(self) -> bool:
        """Whether it still holds the run, for all that can be known."""
        try:
            return bool(self.row.update(heartbeat=timezone.now()))
        except OUTAGES:
            connection.close()
            return True

    def _meet(self, error: Exception) -> None:
        if is_disk_full(error):
            logger.error("The disk is full: %s", error)
            release_reserve()
            self._end(Run.Status.FAILED, message=_DISK_FULL)
        elif isinstance(error, OUTAGES):
            logger.warning("The database failed in mid-run: %s", error)
        else:
            logger.exception("Run %s crashed.", self.run_id)
            self._end(Run.Status.FAILED, message="hisweb failed on this run; the worker's log has the details.")

    def _perform(self) -> Results:
        self.watch.tell("Reading the series.")
        if (packed := self.row.values_list("model", flat=True).first()) is None:
            raise WithdrawnError
        inputs = inputs_of(bytes(packed))
        load_engine(self.watch.tell, inputs)
        self.watch.tell(_DOING[inputs.scenario.task])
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

    def _write(self, **fields: Any) -> None:
        if not self.row.update(**fields):
            raise WithdrawnError

    def _end(self, status: Run.Status, **fields: Any) -> None:
        action = "finished" if status == Run.Status.DONE else "failed"
        change_run(self.row, action, status=status, finished=timezone.now(), engine_version=ENGINE_VERSION, **fields)
        drop_unfinished_results(self.run_id)


@contextmanager
def _reporting(watch: RunWatch) -> Iterator[None]:
    """A task may go quiet just after some news that came too soon to be reported."""
    stop = threading.Event()

    def keep_reporting() -> None:
        while not stop.wait(settings.HEARTBEAT_S):
            watch.report()

    thread = threading.Thread(target=keep_reporting, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
