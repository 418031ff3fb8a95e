"""Offers a run's members or candidates to other workers, and never waits for them.

The worker that holds the run goes through the parts from the first. Others, called by a Celery group, take them from
the last. A part that is taken but not ready when its turn comes is simply done again, so a lost worker or message costs
only time, and a worker with one slot cannot wait for itself.
"""

import logging
import time
from collections.abc import Iterator, Sequence

from celery import current_app, group
from kombu.exceptions import KombuError

from hydrology.engine.kernel.records import Floats
from simulation.engine.crew import Crew, Outcome, Work
from simulation.engine.simulate import ENGINE_VERSION
from simulation.models import Run, RunPart
from simulation.queues import waiting_messages

HELP_TASK = "simulation.help_with_run"
WORTH_SHARING_S = 1.0
"""Work that takes this worker less is not worth another's reading the model."""

_LEAST_PART_S = 0.02
_PARTS_ON_OFFER = 64
_CALLS, _CALL_EVERY_S = 8, 0.5

logger = logging.getLogger(__name__)


class Workers(Crew):
    def __init__(self, run_id: int) -> None:
        super().__init__()
        self.run_id, self._part_s, self._called = run_id, 0.0, 0.0

    def share(self, work: Work, orders: Sequence[Floats]) -> Iterator[Outcome]:
        if orders and not self._part_s:
            started = time.perf_counter()
            outcome, orders = work(orders[0]), orders[1:]
            self._part_s = time.perf_counter() - started
            yield outcome
        is_long = self._part_s * len(orders) / self.threads >= WORTH_SHARING_S and self._part_s >= _LEAST_PART_S
        if len(orders) <= self.threads or not is_long:
            yield from super().share(work, orders)
            return
        for first in range(0, len(orders), _PARTS_ON_OFFER):
            yield from self.offered(work, orders[first : first + _PARTS_ON_OFFER])

    def offered(self, work: Work, orders: Sequence[Floats]) -> Iterator[Outcome]:
        rows = RunPart.objects.bulk_create(RunPart(run_id=self.run_id, order=order.tobytes()) for order in orders)
        turns = ((order, self._take(row.pk)) for order, row in zip(orders, rows, strict=True))
        try:
            yield from self.on_threads(
                lambda turn: Outcome.unpacked(turn[1]) if turn[1] else work(turn[0]), turns, ahead=0
            )
        finally:
            RunPart.objects.filter(run_id=self.run_id, pk__lte=rows[-1].pk).delete()

    def _take(self, part_id: int) -> bytes | None:
        """Its outcome, if another worker has that ready."""
        row = RunPart.objects.filter(pk=part_id)
        if row.filter(taken=False).update(taken=True):
            self._call_for_help()
            return None
        outcome = row.values_list("outcome", flat=True).first()
        return None if outcome is None else bytes(outcome)

    def _call_for_help(self) -> None:
        """Again and again, since others may come free; but not while earlier messages wait, as all are busy then."""
        if time.monotonic() - self._called < _CALL_EVERY_S:
            return
        self._called = time.monotonic()
        if waiting_messages(Run.Queue.LONG.value):
            return
        try:
            calls = group([current_app.signature(HELP_TASK, [self.run_id, ENGINE_VERSION]) for _ in range(_CALLS)])
            calls.apply_async(queue=Run.Queue.LONG.value, retry=False)
        except (KombuError, OSError) as error:
            logger.warning("Run %s goes on alone, as the broker cannot be reached: %s", self.run_id, error)
            self._called = float("inf")
