"""Records the rows that people make, change and delete one at a time, whichever page or route does it."""

from typing import Any

from django.apps import apps
from django.db.models import Model
from django.db.models.signals import post_delete, post_save, pre_save

from hydrology.changes import record, record_difference

_WATCHED = {
    # The fields whose changes are told, and how a row is named.
    "simulation.System": (("name", "description", "timezone", "synthetic"), "system {0.name}"),
    "simulation.Scenario": (("name", "keys"), "scenario {0.name} of {0.system.name}"),
    "simulation.Run": ((), "{0.log_subject}"),
    "hydrology.Series": ((), "series {0.key}"),
}


def watch_rows() -> None:
    for model in map(apps.get_model, _WATCHED):
        pre_save.connect(_changing, model)
        post_save.connect(_saved, model)
        post_delete.connect(_deleted, model)


def _subject(row: Model) -> str:
    return _WATCHED[row._meta.label][1].format(row)


def _changing(sender: Any, instance: Model, update_fields: frozenset[str] | None, **_: Any) -> None:
    fields = [field for field in _WATCHED[sender._meta.label][0] if not update_fields or field in update_fields]
    if fields and instance.pk and (before := sender.objects.filter(pk=instance.pk).values(*fields).first()):
        after = {field: getattr(instance, field) for field in fields}
        record_difference(_subject(instance), before.pop("keys", {}) | before, after.pop("keys", {}) | after)


def _saved(instance: Model, created: bool, **_: Any) -> None:
    if created:
        record("started" if instance._meta.label == "simulation.Run" else "added", _subject(instance))


def _deleted(instance: Model, origin: Any, **_: Any) -> None:
    if isinstance(instance, getattr(origin, "model", type(origin))):  # and not what merely goes with another
        record("deleted", _subject(instance))
