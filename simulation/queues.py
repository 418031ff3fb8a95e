"""The two queues, so that a check never waits behind an optimisation. A message is only a doorbell."""

import logging

from celery import current_app
from kombu.exceptions import KombuError

from hydrology.engine.schema import keys_of
from simulation.engine.inputs import Inputs
from simulation.models import Run

TASK = "simulation.execute_run"
_MOST_QUICK_ELEMENT_STEPS = 2_000_000

logger = logging.getLogger(__name__)


def queue_for(inputs: Inputs) -> Run.Queue:
    task, elements = inputs.scenario.task, inputs.elements
    if task == "check_plan":
        return Run.Queue.QUICK
    is_unsteady = any(keys_of(reach.routing)["method"] == "saint_venant" for reach in elements.reaches.values())
    size = len(inputs.clock) * (len(inputs.topology.places) + len(inputs.model.unit_names))
    is_quick = task == "simulate" and not is_unsteady and size <= _MOST_QUICK_ELEMENT_STEPS
    return Run.Queue.QUICK if is_quick else Run.Queue.LONG


def ring(run_id: int, queue: str) -> None:
    try:
        current_app.send_task(TASK, [run_id], queue=queue, retry=False)
    except (KombuError, OSError) as error:
        logger.warning("Run %s waits, as the broker cannot be reached: %s", run_id, error)


def waiting_messages(queue: str) -> int | None:
    """None if the broker cannot be reached."""
    with current_app.connection_for_read() as broker:
        try:
            return int(broker.default_channel.queue_declare(queue).message_count)
        except (KombuError, OSError, *broker.connection_errors, *broker.channel_errors):
            return None
