"""Scenarios, with the keys that they have in a model file."""

from dataclasses import replace
from typing import Any

from django.db import transaction
from django_filters.rest_framework import FilterSet
from rest_framework import serializers, viewsets

from hydrology.api.parts import Conflict, IdField, IdFilter, Strict
from hydrology.engine.faults import Fault, InputError, refusal
from hydrology.series_store import StoredSeries
from simulation.engine.gathering import gather
from simulation.models import Scenario, System
from simulation.systems import save_scenario, system_model


class ScenarioSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    system = IdField(queryset=System.objects.all())
    name = serializers.CharField()
    keys = serializers.DictField(help_text="The scenario as in a model file. Its series are numbers, lists or stored.")

    def create(self, given: dict[str, Any]) -> Scenario:
        return _save(None, given["system"], given["name"], given["keys"])

    def update(self, row: Scenario, given: dict[str, Any]) -> Scenario:
        if given.get("system", row.system) != row.system:
            raise refusal("a scenario cannot move to another system.", "system")
        keys = _merged(row.keys, given.get("keys", {})) if self.partial else given["keys"]
        return _save(row, row.system, given.get("name", row.name), keys)


def _merged(keys: Any, patch: Any) -> Any:
    """As RFC 7396 has it: keys merge, null removes one, and all else replaces."""
    if not isinstance(patch, dict):
        return patch
    keys = keys if isinstance(keys, dict) else {}
    changed = keys | {key: _merged(keys.get(key), value) for key, value in patch.items()}
    return {key: value for key, value in changed.items() if key not in patch or patch[key] is not None}


def _save(row: Scenario | None, system: System, name: str, keys: dict[str, Any]) -> Scenario:
    try:
        model = system_model(system, {name: keys})
        gather(model, name, StoredSeries())
    except InputError as error:
        raise InputError(map(_in_the_body, error.faults)) from None
    with transaction.atomic():
        System.objects.select_for_update().filter(pk=system.pk).first()
        if system.scenarios.filter(name=name).exclude(pk=row.pk if row else 0).exists():
            raise Conflict(f"{system} has a scenario of the name {name} already.")
        return save_scenario(system, row, name, model.scenarios[name])


def _in_the_body(fault: Fault) -> Fault:
    if fault.path[:1] != ("scenarios",):
        return fault
    return replace(
        fault,
        path=("name",) if fault.reason.startswith("a name has") and not fault.path[2:] else ("keys", *fault.path[2:]),
    )


class ScenarioFilter(FilterSet):
    system = IdFilter()

    class Meta:
        model = Scenario
        fields = {"name": ["exact", "icontains"]}


class Scenarios(viewsets.ModelViewSet):
    """What is asked of a system. PATCH merges `keys` into those that are there, and null removes one."""

    queryset = Scenario.objects.order_by("system_id", "position")
    serializer_class = ScenarioSerializer
    filterset_class = ScenarioFilter
