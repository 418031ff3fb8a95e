"""What a worker does when it is called to help with another's run."""

import logging
import time
from collections.abc import Iterator

import numpy as np
from django.db.models import QuerySet

from hydrology.engine.faults import InputError
from simulation.engine.crew import Crew, Work
from simulation.engine.simulate import ENGINE_VERSION, load_engine
from simulation.engine.study_inputs import StudyInputs
from simulation.execution import inputs_of
from simulation.models import Run, RunPart

_LINGER_S, _LOOK_EVERY_S = 1.0, 0.05

logger = logging.getLogger(__name__)


def help_with_run(run_id: int, engine_version: str) -> None:
    """It stays a little after the last part, as a search offers its candidates round by round."""
    if not (engine_version == ENGINE_VERSION and _open_parts(run_id).exists()):
        return
    if (packed := Run.objects.filter(pk=run_id).values_list("model", flat=True).first()) is None:
        return
    work, count, idle_since = _work_of(bytes(packed)), 0, time.monotonic()
    while time.monotonic() - idle_since < _LINGER_S:
        if done := _do_parts(run_id, work):
            count, idle_since = count + done, time.monotonic()
        time.sleep(_LOOK_EVERY_S)
    logger.info("Did %s parts of run %s.", count, run_id)


def _work_of(packed: bytes) -> Work:
    from simulation.engine.calibrate.candidates import Candidates
    from simulation.engine.ensemble.member_runs import MemberRuns

    inputs = inputs_of(packed)
    assert isinstance(inputs, StudyInputs)
    load_engine(inputs=inputs)
    return Candidates(inputs) if inputs.scenario.task == "calibrate" else MemberRuns(inputs)


def _do_parts(run_id: int, work: Work) -> int:
    def outcome_of(part: RunPart) -> tuple[int, bytes | None]:
        try:
            return part.pk, work(np.frombuffer(bytes(part.order))).packed()
        except InputError:  # The run's own worker will meet it too, and report it.
            return part.pk, None

    made = Crew().on_threads(outcome_of, _taken_parts(run_id), ahead=0)
    return sum(RunPart.objects.filter(pk=pk).update(outcome=outcome) for pk, outcome in made)


def _open_parts(run_id: int) -> QuerySet[RunPart]:
    return RunPart.objects.filter(run_id=run_id, run__status=Run.Status.RUNNING, taken=False)


def _taken_parts(run_id: int) -> Iterator[RunPart]:
    while part := _open_parts(run_id).order_by("-pk").first():
        if RunPart.objects.filter(pk=part.pk, taken=False).update(taken=True):
            yield part
