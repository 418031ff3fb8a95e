"""Deleting what is old and that nothing relies on."""

from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.contrib.sessions.backends.db import SessionStore
from django.db import IntegrityError, models, transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from hisweb.models import Process
from simulation.models import ResultPiece, Run

_LOST_PROCESSES_SHOW_FOR = timedelta(hours=1)
_MOST_DAYS = 100_000


def old_runs(days: float) -> QuerySet[Run]:
    """All that ended so long ago, but for each scenario's latest results and those that an approval or a plan keeps."""
    runs = Run.objects.filter(finished__lt=timezone.now() - timedelta(days=min(days, _MOST_DAYS)))
    newer = Run.objects.filter(scenario=OuterRef("scenario"), status=Run.Status.DONE, pk__gt=OuterRef("pk"))
    runs = runs.filter(Exists(newer) | models.Q(scenario=None) | ~models.Q(status=Run.Status.DONE))
    for link in Run._meta.get_fields(include_hidden=True):
        if isinstance(link, models.ManyToOneRel) and link.on_delete in (models.PROTECT, models.RESTRICT):
            runs = runs.exclude(Exists(link.field.model._base_manager.filter(**{link.field.name: OuterRef("pk")})))
    return runs.exclude(status__in=Run.OPEN).order_by("pk")


def prune_runs(days: float) -> int:
    """One at a time, so that no writer waits long. Each is noted in the change log."""
    count = 0
    for run_id in old_runs(days).values_list("pk", flat=True):
        with suppress(IntegrityError), transaction.atomic():  # it may have been approved just now
            count += bool(old_runs(days).filter(pk=run_id).delete()[0])
    return count


def tidy() -> None:
    SessionStore.clear_expired()
    Process.objects.filter(seen__lt=timezone.now() - _LOST_PROCESSES_SHOW_FOR).delete()
    ResultPiece.objects.filter(run__status__in=(Run.Status.FAILED, Run.Status.CANCELLED)).delete()  # after a full disk
    if settings.KEEP_RUNS_DAYS:
        prune_runs(settings.KEEP_RUNS_DAYS)
