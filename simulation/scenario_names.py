"""The names of elements and their parts in a stored scenario's keys: finding those that are gone, and changing one."""

from copy import deepcopy

from hydrology.engine.faults import refusal
from hydrology.rows import Keys
from simulation.engine.drives import field_names
from simulation.engine.model import Model
from simulation.references import Renaming


class _Noting(Renaming):
    """Changes nothing, and keeps each name that it meets, with its owners'."""

    def name(self, name: str) -> str:
        words = name.split(".")
        self.names.update(dict.fromkeys(".".join(words[: length + 1]) for length in range(len(words))))
        return name


def _named(keys: Keys) -> dict[str, str | None]:
    named: dict[str, str | None] = {}
    for of_units in (True, False):
        _Noting(named, of_units).follow(deepcopy(keys))
    return named


def renamed(keys: Keys, old: str, new: str) -> Keys:
    """The names are in full, as in plant.A1 or dam.gates."""
    if {old, new} <= _named(keys).keys():
        raise refusal(f"the scenario names {new} already, so two of its entries would get the same name.")
    keys = deepcopy(keys)
    Renaming({old: new}, of_units=_owner(old) in keys.get("operation", {})).follow(keys)
    return keys


def names_gone(model: Model, keys: Keys) -> dict[str, list[str]]:
    """Each name that the system lacks, with those that it may have become: the ones that the scenario never names."""
    named = _named(keys)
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
