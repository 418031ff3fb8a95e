"""A desk's set-up: checking it, saving it, and keeping it in step with its system."""

from copy import deepcopy

from django.db import transaction

from hydrology.changes import record, record_difference
from hydrology.engine.faults import FaultList
from hydrology.engine.schema import validate
from hydrology.rows import Keys
from hydrology.series_store import StoredSeries
from simulation.desk.columns import Layout, with_orders
from simulation.desk.models import Desk
from simulation.desk.running import with_scenario
from simulation.engine.model import Model
from simulation.engine.scenario import Scenario
from simulation.references import Renaming
from simulation.scenario_series import series_in
from simulation.systems import scenario_keys

ANY_PERIOD = {"start": "2001-01-01", "end": "2001-01-02", "step": "1h"}
_RULES = (
    "limits",
    "min_level_m",
    "max_level_m",
    "guaranteed_flow_m3s",
    "demand_m3s",
    "lock_m3s",
    "reserve_mw",
    "level_m",
)
_SETTINGS = ("step", "stale_level_h", "stale_forecast_h", "margin_m")


def checked_setup(model: Model, keys: Keys) -> Keys:
    """In their plain form. They are tried as a scenario of any day, with every plant at rest."""
    layout, faults = Layout(model, keys), FaultList()
    levels_m = {name: pool.max_level_m for name, pool in model.reservoirs.items()}
    with faults.at():
        whole = with_orders(keys, layout.orders(layout.completed({}, 24, 0), 0))
        task = "ensemble" if any("members" in series for series in series_in(keys).values()) else "simulate"
        with_scenario(model, whole | ANY_PERIOD | {"initial_level_m": levels_m, "task": task})
    for path, series in series_in(keys).items():
        if "members" in series and path[0] != "inflow_m3s":
            faults.add("cannot have members; at the desk only an inflow can.", *path)
        if "values" in series:
            faults.add("cannot be a list, which fits only one day; take a number or a stored series.", *path)
    if not layout.plants:
        faults.add("The desk needs at least one plant that follows the plan.")
    faults.raise_any()
    return {key: own for key, own in scenario_keys(validate(Scenario, keys | ANY_PERIOD)).items() if key in keys}


def require_fitting_series(keys: Keys) -> None:
    """Each is stored, and in a unit of what it stands for."""
    faults, source = FaultList(), StoredSeries()
    for path, series, measure in validate(Scenario, keys | ANY_PERIOD).series():
        for own in (own for own in series.singles if own.series):
            with faults.at(*path):
                if (unit := own.unit or source.row(own.series or "").unit) and not own.rating:
                    measure.factor(unit)
    faults.raise_any()


def rules_of(scenario: Keys) -> Keys:
    """What a desk can take over from a scenario."""
    return {key: scenario[key] for key in _RULES if key in scenario}


@transaction.atomic
def save_setup(desk: Desk) -> None:
    before = Desk.objects.filter(pk=desk.pk).first()
    desk.save(update_fields=[*_SETTINGS, "keys"] if before else None)
    if before:
        record_difference(str(desk), _facts(before), _facts(desk))
    else:
        record("added", str(desk))


def _facts(desk: Desk) -> Keys:
    return {name: getattr(desk, name) for name in _SETTINGS} | dict(desk.keys)


def follow_renaming(system_id: int, renaming: Renaming) -> None:
    """Plans keep the names that they were written with, and say so where those no longer fit."""
    if (desk := Desk.objects.select_for_update().filter(system_id=system_id).first()) is None:
        return
    keys = deepcopy(desk.keys)
    Renaming(renaming.names, renaming.of_units).follow(keys)
    Desk.objects.filter(pk=desk.pk).update(keys=keys)
    for rows, field in ((desk.outages, "unit"), (desk.readings, "reservoir")):
        for name in set(rows.values_list(field, flat=True)):
            if (new := renaming.name(name)) is None:
                rows.filter(**{field: name}).delete()
            elif new != name:
                rows.filter(**{field: name}).update(**{field: new})
