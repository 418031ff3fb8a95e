"""A stored scenario's what-if: the system that it makes, and the what-if that makes a given system."""

from collections.abc import Callable, Iterator
from typing import Any

from django.db import transaction

from hydrology.engine.schema import validate
from hydrology.row_keys import Keys
from simulation.addresses import Address
from simulation.engine.element_kinds import KINDS, SECTIONS
from simulation.engine.model import Model
from simulation.engine.what_if import ChangedElements, spell_out
from simulation.engine.what_if_keys import WhatIf, in_words
from simulation.models import Scenario
from simulation.references import references_to
from simulation.systems import put


def what_if_of(scenario: Keys) -> WhatIf:
    return validate(WhatIf, scenario.get("what_if") or {})


def changed_keys(model: Model, scenario: Keys) -> Keys:
    """A system's keys as a scenario has them. Raises `InputError` if its what-if no longer fits."""
    return {section: {} for section in SECTIONS} | model.changed_by(what_if_of(scenario)).dump()


def by_path(system: Keys) -> dict[str, Keys]:
    """Each element, followed by its parts."""
    return dict(_walk(system, SECTIONS, ""))


def _walk(holder: Keys, sections: tuple[str, ...], start: str) -> Iterator[tuple[str, Keys]]:
    for section in sections:
        for name, keys in holder.get(section, {}).items():
            yield f"{start}{section}.{name}", keys
            yield from _walk(keys, KINDS[section].parts, f"{start}{section}.{name}.")


def set_what_if(scenario: Keys, model: Model, changed: Model) -> None:
    """Give a scenario the what-if that turns one system into the other."""
    new = by_path(changed.dump())
    old = _like(model.dump(), new)
    what_if: Keys = {"switch_off": _outermost(old, new), "add": {path: new[path] for path in _outermost(new, old)}}
    elements = {section: getattr(model, section) for section in SECTIONS}
    so_far = _like(ChangedElements(elements, validate(WhatIf, what_if)).plain(), new)
    changes = {path: _changed(so_far[path], keys, KINDS[path.split(".")[-2]].parts) for path, keys in new.items()}
    _store(scenario, what_if | {"change": {path: keys for path, keys in changes.items() if keys}})


def _like(system: Keys, other: dict[str, Keys]) -> dict[str, Keys]:
    """By path, with like units told apart where the other system does so."""
    for plant, keys in system.get("plants", {}).items():
        theirs = other.get(f"plants.{plant}", {}).get("units", {})
        for name in theirs:
            spell_out(keys["units"], name, but=theirs)
    return by_path(system)


def _outermost(these: dict[str, Keys], others: dict[str, Keys]) -> list[str]:
    """Of the paths that the others lack. A part comes and goes with its owner."""
    lacking = [path for path in these if path not in others]
    return [path for path in lacking if path.count(".") == 1 or path.rsplit(".", 2)[0] not in lacking]


def _changed(old: Keys, new: Keys, parts: tuple[str, ...]) -> Keys:
    return {key: new.get(key) for key in new | old if key not in parts and old.get(key) != new.get(key)}


def _store(scenario: Keys, what_if: Keys) -> None:
    scenario["what_if"] = {verb: entries for verb, entries in what_if.items() if entries}
    if not scenario["what_if"]:
        del scenario["what_if"]


def _repath(scenario: Keys, new_path: Callable[[str], str | None]) -> None:
    what_if = scenario.get("what_if") or {}
    moved: dict[str, Any] = {"switch_off": list(filter(None, map(new_path, what_if.get("switch_off", []))))}
    for verb in ("add", "change"):
        moved[verb] = {new: keys for path, keys in what_if.get(verb, {}).items() if (new := new_path(path))}
    _store(scenario, moved)


@transaction.atomic
def take_back(scenario_id: int, path: str) -> None:
    """Whatever a scenario's what-if does to one element or part."""
    row = Scenario.objects.select_for_update().get(pk=scenario_id)
    _repath(row.keys, lambda own: None if own == path else own)
    row.save()


def follow_element(scenario: Keys, address: Address, name: str | None, names: dict[str, str | None]) -> list[str]:
    """Let a what-if follow a new name in the system, or with None a deletion. Gives what it loses, in words.

    `names` are the new full names of like units, which a what-if may name one by one.
    """
    section, dropped = ".".join(address.path[:-1]), []
    pairs = [*(names.items() if address.section == "units" else ()), (address.name, name)]
    moves = {f"{section}.{old.split('.')[-1]}": new and f"{section}.{new.split('.')[-1]}" for old, new in pairs}

    def new_path(path: str) -> str | None:
        start = ".".join(path.split(".")[: len(address.path)])
        if start in moves and moves[start] is None:
            dropped.append(f"its what-if of the {in_words(path)}")
            return None
        return f"{moves[start]}{path.removeprefix(start)}" if start in moves else path

    if name:
        for reference in references_to(_as_a_system(scenario.get("what_if") or {}, address), address):
            reference.point_at(name)
    _repath(scenario, new_path)
    return dropped


def _as_a_system(what_if: Keys, address: Address) -> Keys:
    """Its entries themselves, laid out as a system's keys, so that the names in them are found as those are."""
    system: Keys = {section: {} for section in SECTIONS}
    if address.owner:
        system[address.owner.section][address.owner.name] = {}
    for path, keys in (what_if.get("add", {}) | what_if.get("change", {})).items():
        if path.count(".") == (3 if address.owner else 1):
            put(system, tuple(path.split(".")), keys)
    return system
