from datetime import timedelta

import pytest
from django.utils import timezone

from simulation.execution import execute_run
from simulation.models import Run
from simulation.runs import cancel_run, create_run, requeue_silent_runs
from tests.simulation.stored_models import files_of, finished_run, pond, results_of, store

pytestmark = pytest.mark.django_db


@pytest.fixture
def scenario():
    return store(files_of(pond())).scenarios.get()


def test_a_waiting_run_uses_the_series_and_plant_as_they_were_when_it_was_started(scenario):
    run = create_run(scenario, None)
    scenario.system.series.first().points.update(value=1)
    scenario.system.plants.get().units.update(max_discharge_m3s=1)
    execute_run(run.pk)
    assert results_of(Run.objects.get()).columns["mill.discharge_m3s"].tolist() == [10, 20, 30, 40]


def test_a_message_that_comes_twice_runs_once(scenario):
    run = finished_run(scenario)
    execute_run(run.pk)
    assert Run.objects.values_list("attempts", "finished").get() == (1, run.finished)


def test_a_cancelled_run_is_not_taken_up(scenario):
    run = create_run(scenario, None)
    cancel_run(run.pk)
    execute_run(run.pk)
    assert Run.objects.values_list("status", "pieces").get() == ("cancelled", None)


def test_cancelling_too_late_keeps_the_results(scenario):
    cancel_run(finished_run(scenario).pk)
    assert results_of(Run.objects.get()).summary["steps"] == 4


@pytest.mark.parametrize(
    ("silent_s", "attempts", "status"), [(5, 1, "running"), (60, 1, "queued"), (60, 2, "queued"), (60, 3, "failed")]
)
def test_a_silent_run_is_queued_again_until_it_has_lost_three_workers(scenario, silent_s, attempts, status):
    create_run(scenario, None)
    Run.objects.update(status="running", attempts=attempts, heartbeat=timezone.now() - timedelta(seconds=silent_s))
    requeue_silent_runs()
    assert Run.objects.get().status == status


def test_what_a_dead_worker_had_stored_gives_way_to_the_next_attempt(scenario):
    run = create_run(scenario, None)
    run.pieces.create(item=1, number=0, content=b"half")
    execute_run(run.pk)
    assert results_of(Run.objects.get()).columns["mill.discharge_m3s"].tolist() == [10, 20, 30, 40]


def test_a_run_that_is_cancelled_while_it_is_stored_leaves_no_results_behind(scenario):
    run = create_run(scenario, None)
    Run.objects.update(status="running", attempts=1)
    run.pieces.create(item=1, number=0, content=b"half")
    cancel_run(run.pk)
    assert not run.pieces.exists()
