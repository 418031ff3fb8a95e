"""What every element shares on its way between the spec and its row."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import models

from hydrology.engine.reservoirs import PoolBelow, Tailwater
from hydrology.engine.saint_venant import SaintVenant
from hydrology.engine.schema import Spec
from hydrology.engine.sections import Trapezoid
from hydrology.engine.tables import Table
from hydrology.models import Headwork, Named, Place, StoredTable

Keys = dict[str, Any]
Places = Mapping[str | None, Place]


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


def save_tables(model: type[StoredTable], owner: models.Model, parts: Iterable[tuple[str, Any]]) -> None:
    """The tables and sections among a part's keys, and among those of its own parts."""
    for key, value in parts:
        if isinstance(value, Table | Trapezoid):
            _save_table(model, owner, key, value.model_dump(exclude_defaults=True))
        elif isinstance(value, Spec):
            save_tables(model, owner, ((f"{key}.{inner}", part) for inner, part in value))
        if isinstance(value, SaintVenant):
            for inner, content in value.model_dump(exclude_defaults=True, include={"sections", "stretches"}).items():
                _save_table(model, owner, f"{key}.{inner}", content)


def _save_table(model: type[StoredTable], owner: models.Model, key: str, content: Any) -> None:
    fields = {"owner": owner, "key": key, "content": content}
    model._default_manager.create(**fields)


def keys_from(row: models.Model, part: type[Spec], tables: Iterable[StoredTable] = (), **others: Any) -> Keys:
    """A row as the keys of a model file."""
    keys = {key: getattr(row, key) for key in _value_fields(type(row), part)} | others
    for table in tables:
        outer, _, inner = table.key.partition(".")
        keys[outer] = keys[outer] | {inner: table.content} if inner else table.content
    return {key: value for key, value in keys.items() if value is not None}


def name_of(row: Named | None) -> str | None:
    return row.name if row else None


def set_tailwater(row: Headwork, tailwater: Tailwater | None, places: Places) -> None:
    row.tailwater_m = tailwater if isinstance(tailwater, float) else None
    row.tailwater_pool_id = places[tailwater.reservoir].pk if isinstance(tailwater, PoolBelow) else None
