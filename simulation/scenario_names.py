"""The names of elements and their parts in a stored scenario's keys: finding those that are gone, and changing one."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

from hydrology.engine.faults import refusal
from hydrology.rows import Keys
from plants.engine.rules import Shares
from simulation.engine.drives import field_names
from simulation.engine.limits import BOUNDS
from simulation.engine.model import Model
from simulation.engine.scenario import SERIES_BY_ELEMENT
from simulation.scenario_series import keys_by_unit

_Rewrite = Callable[[str], str]


def renamed(keys: Keys, old: str, new: str) -> Keys:
    """The names are in full, as in plant.A1 or dam.gates."""

    def rewrite(name: str) -> str:
        return new + name.removeprefix(old) if f"{name}.".startswith(f"{old}.") else name

    return _rewritten(keys, rewrite)


def names_gone(model: Model, keys: Keys) -> dict[str, list[str]]:
    """Each name that the system lacks, with those that it may have become: the ones that the scenario never names."""
    named: dict[str, None] = {}

    def note(name: str) -> str:
        words = name.split(".")
        named.update(dict.fromkeys(".".join(words[: length + 1]) for length in range(len(words))))
        return name

    _rewritten(keys, note)
    known = dict.fromkeys(_names(model))
    gone = [name for name in named if name not in known and ("." not in name or _owner(name) in known)]
    return {name: [own for own in known if own not in named and _owner(own) == _owner(name)] for name in gone}


def _owner(name: str) -> str:
    return name.rpartition(".")[0]


def _names(model: Model) -> list[str]:
    names = [*model.topology.places, *model.plants, *model.users, *model.unit_names]
    names += [f"{name}.pumps" for name, plant in model.plants.items() if plant.pumps]
    names += [f"{name}.{branch}" for name, node in model.nodes.items() for branch in node.branches]
    for name, reservoir in model.reservoirs.items():
        for key, structure in reservoir.structures.items():
            names += [f"{name}.{key}", *field_names(f"{name}.{key}", structure)]
    return names


def _rewritten(keys: Keys, rewrite: _Rewrite) -> Keys:
    keys = deepcopy(keys)

    def column(name: str) -> str:
        owner, _, quantity = name.rpartition(".")
        return f"{rewrite(owner)}.{quantity}"

    for plant, operation in keys.get("operation", {}).items():
        _rewrite_units(plant, operation, rewrite)
    _rekey(keys, ("initial_level_m", "operation", *SERIES_BY_ELEMENT), rewrite)
    _rekey(keys, ("measured",), column)
    _rekey(keys.get("initial_state", {}), ("level_m", "reaches"), rewrite)
    if sub_basin := keys.get("sub_basin"):
        _rekey(sub_basin, ("edge_m3s", "edge_level_m"), rewrite)
        sub_basin["elements"] = list(map(rewrite, sub_basin["elements"]))
    for outage in keys.get("outages", []):
        outage["unit"] = rewrite(outage["unit"])
    for limit in keys.get("limits", []):
        limit["quantity"] = column(limit["quantity"])
        for bound in (limit.get(key) for key in BOUNDS):
            if isinstance(bound, dict) and "by" in bound:
                bound["by"] = column(bound["by"])
    return keys


def _rewrite_units(plant: str, operation: Keys, rewrite: _Rewrite) -> None:
    def unit(name: str) -> str:
        return rewrite(f"{plant}.{name}").partition(".")[2]

    _rekey(operation, tuple(keys_by_unit(operation)), unit)
    _rekey(operation, ("shares",), lambda name: name if name in Shares.model_fields else unit(name))


def _rekey(owner: dict[str, Any], keys: tuple[str, ...], rewrite: _Rewrite) -> None:
    for key in keys:
        if key in owner:
            entries = {rewrite(name): value for name, value in owner[key].items()}
            if len(entries) < len(owner[key]):
                raise refusal("two of its entries would get the same name.", key)
            owner[key] = entries
