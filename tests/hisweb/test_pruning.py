from datetime import timedelta

import pytest
from django.utils import timezone

from hisweb.models import Change
from hisweb.upkeep.pruning import old_runs, prune_runs, tidy
from simulation.desk.models import Plan
from simulation.models import ResultPiece, Run
from simulation.runs import cancel_run, create_run
from tests.simulation.desk.desks import approved, new_desk
from tests.simulation.stored_models import files_of, finished_run, pond, store

pytestmark = pytest.mark.django_db


@pytest.fixture
def scenario():
    return store(files_of(pond())).scenarios.get()


def aged(run, days):
    Run.objects.filter(pk=run.pk).update(finished=timezone.now() - timedelta(days=days))
    return run.pk


def test_old_runs_go_but_the_young_the_open_and_each_scenarios_latest_results_stay(scenario):
    old, young, latest = (aged(finished_run(scenario), days) for days in (31, 29, 40))
    cancel_run((cancelled := create_run(scenario, None)).pk)
    waiting, _ = create_run(scenario, None), aged(cancelled, 31)
    assert prune_runs(30) == 2
    assert {run.pk for run in Run.objects.all()} == {young, latest, waiting.pk}
    assert set(ResultPiece.objects.values_list("run", flat=True)) == {young, latest}
    assert Change.objects.filter(action="deleted", subject__startswith=f"run {old} ").exists()


def test_the_scheduler_prunes_only_if_it_is_told_to(scenario, settings):
    for _ in range(2):
        aged(finished_run(scenario), 3000)
    tidy()
    assert Run.objects.count() == 2
    settings.KEEP_RUNS_DAYS = 365
    tidy()
    assert Run.objects.count() == 1


def test_the_run_of_an_approval_is_never_pruned():
    plan = approved(new_desk(), [17.5] * 24)
    kept = aged(plan.approvals.get().run, 3000)
    Plan.objects.update(run=None)
    assert (old_runs(1).count(), prune_runs(1), Run.objects.get().pk) == (0, 0, kept)
