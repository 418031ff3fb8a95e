"""Finds the series in a stored scenario's keys without the spec, which refuses a scenario that needs mending."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from hydrology.engine.faults import KeyPath
from hydrology.engine.schema import keys_of
from hydrology.engine.series import Series
from hydrology.rows import Keys
from simulation.engine.limits import BOUNDS
from simulation.engine.scenario import SERIES_BY_ELEMENT, Scenario

_BY_UNIT = {"unit_power": "power_mw", "unit_discharge": "discharge_m3s"}
_NOT_BY_SPEC = (*SERIES_BY_ELEMENT, "measured", "operation", "sub_basin", "limits", "initial_state")


def keys_by_unit(operation: Keys) -> list[str]:
    """Those that hold a series for each unit."""
    return [key for key in operation if key in ("idle", _BY_UNIT.get(operation["mode"]))]


def is_by_plant(given: Any) -> bool:
    """Of a key that holds one series, or one for each plant."""
    return isinstance(given, dict) and bool(given) and not given.keys() & Series.model_fields.keys()


def series_in(keys: Keys) -> dict[KeyPath, Keys]:
    """By path, each in its full form."""
    return {path: Series.prepare(series, None) for path, series in _series(keys)}


def stored_in(keys: Keys) -> set[str]:
    """The keys of the stored series that a scenario names."""
    singles = (own for series in series_in(keys).values() for own in series.get("members", [series]))
    return {own["series"] for own in singles if "series" in own}


def _series(keys: Keys) -> Iterator[tuple[KeyPath, Any]]:
    for key in (*SERIES_BY_ELEMENT, "measured"):
        yield from (((key, name), series) for name, series in keys.get(key, {}).items())
    for plant, operation in keys.get("operation", {}).items():
        for key, given in operation.items():
            if key in keys_by_unit(operation):
                yield from ((("operation", plant, key, unit), series) for unit, series in given.items())
            elif key not in ("mode", "shares", "unit_choice"):
                yield ("operation", plant, key), given
    for key in ("edge_m3s", "edge_level_m"):
        yield from ((("sub_basin", key, name), own) for name, own in keys.get("sub_basin", {}).get(key, {}).items())
    for index, limit in enumerate(keys.get("limits", [])):
        for key, bound in limit.items():
            if key in BOUNDS and not (isinstance(bound, dict) and "by" in bound):
                yield ("limits", index, key), bound
    for key in [key for key in keys if key in Scenario.model_fields and key not in _NOT_BY_SPEC]:
        with suppress(ValidationError):
            yield from _within(_reader(key).validate_python(keys[key]), (key,))


@cache
def _reader(key: str) -> TypeAdapter[Any]:
    """The spec of one key, which does not ask whether the others fit it."""
    return TypeAdapter(Scenario.model_fields[key].rebuild_annotation())


def _within(part: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
    if isinstance(part, Series):
        yield path, part.model_dump(exclude_defaults=True)
    else:
        for key, inner in enumerate(part) if isinstance(part, list) else keys_of(part).items():
            yield from _within(inner, (*path, key))
