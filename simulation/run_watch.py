"""How a task in a worker keeps its run's row up to date, and learns what is wanted of it."""

import threading
import time
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from simulation.engine.crew import Crew
from simulation.engine.watch import Watch
from simulation.models import Run
from simulation.outages import OUTAGES
from simulation.run_parts import Workers

_REPORT_EVERY_S = 0.2
_MOST_OBJECTIVES = 200


class WithdrawnError(Exception):
    """The run was cancelled or deleted, or given to another worker."""


class RunWatch(Watch):
    """Any thread may call it, as often as it likes. `row` finds the run only while this attempt holds it."""

    def __init__(self, run_id: int, row: QuerySet[Run]) -> None:
        self.run_id, self.row = run_id, row
        self.stopped_early = False  # the task has been told to stop
        self._objectives: list[tuple[float, float]] = []
        self._news: dict[str, Any] = {}
        self._is_withdrawn = self._is_stop_wanted = False
        self._started, self._reported = time.monotonic(), 0.0
        self._lock, self._home = threading.RLock(), threading.current_thread()

    def advance(self, share: float) -> None:
        self.report(progress=share)
        self._require_held()

    def tell(self, text: str) -> None:
        self.report(at_once=True, message=text)
        self._require_held()

    def improve(self, objective: float, unit: str) -> None:
        with self._lock:
            if len(self._objectives) == _MOST_OBJECTIVES:
                del self._objectives[1::2]
            self._objectives.append((round(time.monotonic() - self._started, 2), float(objective)))
            self.report(at_once=len(self._objectives) == 1, objectives=self._objectives, objective_unit=unit)

    def wants_result(self) -> bool:
        self.report()
        self.stopped_early = self._is_stop_wanted or self._is_withdrawn
        return self.stopped_early

    def crew(self) -> Crew:
        return Workers(self.run_id)

    def report(self, *, at_once: bool = False, **news: Any) -> None:
        """What comes too soon after the last report waits for the next."""
        with self._lock:
            self._news |= news
            if not at_once and time.monotonic() - self._reported < _REPORT_EVERY_S:
                return
            try:
                self._exchange()
            except OUTAGES:  # the work goes on, and the news waits
                connection.close()
            self._reported = time.monotonic()
            if threading.current_thread() is not self._home:
                connection.close()

    def _exchange(self) -> None:
        if self._news:
            self.row.update(**self._news)
        wanted = self.row.values_list("stop_wanted", flat=True).first()
        self._is_withdrawn, self._is_stop_wanted, self._news = wanted is None, bool(wanted), {}

    def _require_held(self) -> None:
        if self._is_withdrawn:
            raise WithdrawnError
