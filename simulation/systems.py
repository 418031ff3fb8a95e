"""Systems and scenarios between the spec and the database."""

from collections.abc import Callable, Iterator
from typing import Any

from django.db import transaction
from django.db.models import F, Max

from hydrology.changes import record_difference
from hydrology.engine.faults import Fault, InputError, KeyPath
from hydrology.engine.schema import validate
from hydrology.engine.series import Series
from hydrology.rows import Keys, node_keys, reach_keys, reservoir_keys, save_places, save_users, user_keys
from plants.rows import plant_keys, save_plants
from simulation.desk.models import Desk
from simulation.engine import scenario as spec
from simulation.engine.model import FORMAT, Model
from simulation.models import Run, Scenario, System
from simulation.scenario_series import stored_in


def system_keys(system: System) -> Keys:
    """A system as the keys of a model file, but for its scenarios. It is read anew if an edit came in between."""
    row = System.objects.filter(pk=system.pk)
    while True:
        revision = row.values_list("revision", flat=True).get()
        keys = {
            "format": FORMAT,
            "name": system.name,
            "description": system.description,
            "synthetic": system.synthetic,
            "timezone": system.timezone,
            "reservoirs": reservoir_keys(system),
            "nodes": node_keys(system),
            "reaches": reach_keys(system),
            "plants": plant_keys(system),
            "users": user_keys(system),
        }
        if not row.exclude(revision=revision).exists():
            return keys


@transaction.atomic
def save_elements(system: System, model: Model) -> None:
    """In place of those that it has. A key that the engine knows and no table holds is refused, not dropped."""
    System.objects.filter(pk=system.pk).update(revision=F("revision") + 1)
    before = system_keys(system)
    for rows in (system.water_users, system.plants, system.places):
        rows.all().delete()
    places = save_places(system, model.reservoirs, model.nodes, model.reaches)
    save_plants(system, model.plants, places)
    save_users(system, model.users, places)
    after = system_keys(system)
    if lost := list(_lost_keys(model.model_copy(update={"scenarios": {}}).dump(), after)):
        reason = "cannot be stored by the web application; run this model with `hisweb run`."
        raise InputError(Fault(path, reason) for path in lost)
    record_difference(f"system {system}", before, after)


def _lost_keys(given: Any, stored: Any, path: KeyPath = ()) -> Iterator[KeyPath]:
    if isinstance(given, dict) and isinstance(stored, dict):
        for key, value in given.items():
            yield from _lost_keys(value, stored.get(key), (*path, key))
    elif isinstance(given, list | tuple) and isinstance(stored, list) and len(given) == len(stored):
        for index, (value, kept) in enumerate(zip(given, stored, strict=True)):
            yield from _lost_keys(value, kept, (*path, index))
    elif given != stored:
        yield path


def system_model(system: System, scenarios: dict[str, Keys] | None = None, context: Any = None) -> Model:
    """The validated model of a system, with the given scenarios or else all its own."""
    if scenarios is None:
        scenarios = {row.name: row.keys for row in system.scenarios.all()}
    return validate(Model, system_keys(system) | {"scenarios": scenarios}, context)


def model_as_it_stands(system: System) -> tuple[Model, dict[str, list[Fault]]]:
    """With all its scenarios, even those that no longer fit its elements; and what each of those lacks."""
    model, scenarios, incomplete = system_model(system, {}), {}, {}
    for row in system.scenarios.all():
        scenarios[row.name] = validate(spec.Scenario, row.keys)
        try:
            model.check_scenario(scenarios[row.name])
        except InputError as error:
            incomplete[row.name] = error.faults
    return model.model_copy(update={"scenarios": scenarios}), incomplete


def scenario_keys(scenario: spec.Scenario, rewrite: Callable[[Series], Series] = lambda series: series) -> Keys:
    """A scenario as plain data, with each series as `rewrite` would have it."""
    keys = scenario.model_dump(exclude_defaults=True)
    for path, series, _ in scenario.series():
        put(keys, path, series.rewritten(rewrite).model_dump(exclude_defaults=True))
    return keys


def put(keys: Any, path: KeyPath, value: Any) -> None:
    for key in path[:-1]:
        keys = keys[key] if isinstance(key, int) else keys.setdefault(key, {})
    keys[path[-1]] = value


def save_scenario(system: System, row: Scenario | None, name: str, scenario: spec.Scenario) -> Scenario:
    if row is None:
        row = Scenario(system=system, position=(system.scenarios.aggregate(last=Max("position"))["last"] or 0) + 1)
    row.name, row.keys = name, scenario_keys(scenario)
    row.save()
    return row


@transaction.atomic
def delete_system(system: System) -> None:
    """With its runs and series, but for the series that another system uses."""
    # A worker stores no more of a run once it is withdrawn.
    system.runs.filter(status__in=Run.OPEN).update(status=Run.Status.CANCELLED)
    others = Scenario.objects.exclude(system=system).values_list("keys", flat=True)
    feeding = {key for desk in Desk.objects.exclude(system=system) for key in stored_in(desk.keys)}
    system.series.exclude(key__in=feeding | {key for keys in others for key in stored_keys(keys)}).delete()
    system.delete()


def stored_keys(keys: Keys) -> list[str]:
    """The keys of the stored series that a scenario uses."""
    return [
        own.series for _, series, _ in validate(spec.Scenario, keys).series() for own in series.singles if own.series
    ]
