"""Reservoirs between the spec and the database, and the parts of that work which other elements share."""

from collections.abc import Iterable
from typing import Any

from django.db import models

from hydrology.engine import reservoirs as spec
from hydrology.engine.schema import Spec
from hydrology.engine.tables import Table
from hydrology.models import Basin, Headwork, Reservoir, ReservoirCurve, StoredTable

Keys = dict[str, Any]


def _value_fields(model: type[models.Model], part: type[Spec]) -> list[str]:
    return [field.name for field in model._meta.fields if field.name in part.model_fields and not field.is_relation]


def columns_for(model: type[models.Model], part: Spec) -> Keys:
    """The part's values that the model has a column for. A key that holds a table leaves its column empty."""
    dumped = part.model_dump(exclude_defaults=True)
    return {
        key: None if isinstance(value, Table) else dumped.get(key, value)
        for key in _value_fields(model, type(part))
        for value in [getattr(part, key)]
    }


def save_tables(model: type[StoredTable], owner: models.Model, part: Spec) -> None:
    for key, value in part:
        if isinstance(value, Table):
            fields = {"owner": owner, "key": key, "content": value.model_dump(exclude_defaults=True)}
            model._default_manager.create(**fields)


def keys_from(row: models.Model, part: type[Spec], tables: Iterable[StoredTable] = (), **others: Any) -> Keys:
    """A row as the keys of a model file."""
    keys = {key: getattr(row, key) for key in _value_fields(type(row), part)} | others
    keys |= {table.key: table.content for table in tables}
    return {key: value for key, value in keys.items() if value is not None}


def set_outlet(row: Headwork, to: str | None, tailwater: spec.Tailwater | None, pools: dict[str, Reservoir]) -> None:
    row.to = pools[to] if to else None
    row.tailwater_m = tailwater if isinstance(tailwater, float) else None
    row.tailwater_pool = pools[tailwater.reservoir] if isinstance(tailwater, spec.PoolBelow) else None


def save_reservoirs(basin: Basin, reservoirs: dict[str, spec.Reservoir]) -> dict[str, Reservoir]:
    rows = {
        name: Reservoir.objects.create(basin=basin, name=name, position=position, **columns_for(Reservoir, reservoir))
        for position, (name, reservoir) in enumerate(reservoirs.items())
    }
    for name, reservoir in reservoirs.items():
        set_outlet(rows[name], reservoir.to, reservoir.tailwater, rows)
        rows[name].save()
        save_tables(ReservoirCurve, rows[name], reservoir)
    return rows


def reservoir_keys(basin: Basin) -> dict[str, Keys]:
    rows = basin.reservoirs.select_related("to", "tailwater_pool").prefetch_related("tables")
    return {row.name: keys_from(row, spec.Reservoir, row.tables.all(), **row.outlet_keys()) for row in rows}
