"""Systems and scenarios between the spec and the database."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.db.models import Max

from hydrology.engine.faults import KeyPath
from hydrology.engine.schema import validate
from hydrology.engine.series import Series
from hydrology.rows import Keys, reservoir_keys
from plants.rows import plant_keys
from simulation.engine import scenario as spec
from simulation.engine.model import FORMAT, Model
from simulation.models import Scenario, System


def system_keys(system: System) -> Keys:
    """A system as the keys of a model file, but for its scenarios."""
    return {
        "format": FORMAT,
        "name": system.name,
        "description": system.description,
        "synthetic": system.synthetic,
        "timezone": system.timezone,
        "reservoirs": reservoir_keys(system),
        "plants": plant_keys(system),
    }


def system_model(system: System, scenarios: dict[str, Keys] | None = None, context: Any = None) -> Model:
    """The validated model of a system, with the given scenarios or else all its own."""
    if scenarios is None:
        scenarios = {row.name: row.keys for row in system.scenarios.all()}
    return validate(Model, system_keys(system) | {"scenarios": scenarios}, context)


def scenario_keys(scenario: spec.Scenario, rewrite: Callable[[Series], Series] = lambda series: series) -> Keys:
    """A scenario as plain data, with each series as `rewrite` would have it."""
    keys = scenario.model_dump(exclude_defaults=True)
    for path, series, _ in scenario.series():
        put(keys, path, rewrite(series).model_dump(exclude_defaults=True))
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
    others = Scenario.objects.exclude(system=system).values_list("keys", flat=True)
    system.series.exclude(key__in={key for keys in others for key in stored_keys(keys)}).delete()
    system.delete()


def stored_keys(keys: Keys) -> list[str]:
    """The keys of the stored series that a scenario uses."""
    return [series.series for _, series, _ in validate(spec.Scenario, keys).series() if series.series]
