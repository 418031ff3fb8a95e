"""Puts new values into a spec. Only the parts that hold them are built and checked again."""

from collections import defaultdict
from typing import Any

from hydrology.engine.faults import FaultList, KeyPath
from hydrology.engine.schema import Spec, validate
from simulation.engine.model import Model


def replaced(part: Any, changes: dict[KeyPath, Any]) -> Any:
    """Raises `InputError` if the part cannot have those values."""
    if () in changes:
        return changes[()]
    by_key: dict[Any, dict[KeyPath, Any]] = defaultdict(dict)
    for path, value in changes.items():
        by_key[path[0]][path[1:]] = value
    keys = {key: getattr(part, key) for key in part.model_fields_set} if isinstance(part, Spec) else part.copy()
    faults = FaultList()
    for key, own in by_key.items():
        with faults.at(key):
            keys[key] = replaced(getattr(part, key) if isinstance(part, Spec) else part[key], own)
    faults.raise_any()
    if not isinstance(part, Spec):
        return keys
    fields = type(part).model_fields
    return validate(type(part), {(key in fields and fields[key].alias) or key: value for key, value in keys.items()})


def with_elements_replaced(model: Model, changes: dict[KeyPath, Any]) -> Model:
    """No number changes how elements are joined, so the network and the scenarios are not checked again."""
    return Model.model_construct(**replaced({key: getattr(model, key) for key in Model.model_fields}, changes))


def with_units_apart(model: Model, groups: set[KeyPath]) -> Model:
    """Each of these groups, such as `A: {count: 2}`, becomes units of their own under the same names."""
    changes: dict[KeyPath, Any] = {}
    for name in {str(path[1]) for path in groups}:
        units = changes["plants", name, "units"] = {}
        for key, unit in model.plants[name].units.items():
            is_apart = ("plants", name, "units", key) in groups
            units |= dict.fromkeys(unit.names(key), replaced(unit, {("count",): None})) if is_apart else {key: unit}
    return with_elements_replaced(model, changes)
