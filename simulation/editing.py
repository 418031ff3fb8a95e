"""Changes to a system's elements. Each is made on the system's keys, checked as a whole model, and then stored."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import F

from hydrology.engine.faults import Fault, InputError, refusal
from hydrology.engine.schema import validate
from hydrology.row_keys import Keys
from plants.engine.spec import Unit
from simulation.addresses import Address
from simulation.curve_models import CurveUpload
from simulation.desk.setup import follow_renaming
from simulation.engine.element_kinds import KINDS, SECTIONS
from simulation.engine.model import Model
from simulation.models import Scenario, System
from simulation.references import Reference, Renaming, references_to, rename_key
from simulation.rewiring import attach_reach, detach_reach
from simulation.systems import save_elements, system_keys, system_model
from simulation.what_if_edits import changed_keys, follow_element, set_what_if


@dataclass
class Removal:
    """What deleting an element would do, or why it cannot be done."""

    users: list[Reference] = field(default_factory=list)  # the elements that still name it
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    dropped: dict[str, list[str]] = field(default_factory=dict)  # by scenario

    @property
    def is_possible(self) -> bool:
        return not self.users and not self.faults


def fingerprint(system: Keys, address: Address) -> str:
    """Tells whether an element was changed while its form was open. Its parts have forms of their own."""
    keys = address.keys_in(system)
    own = {key: value for key, value in keys.items() if key not in address.kind.parts}
    return hashlib.sha256(json.dumps(own, sort_keys=True).encode()).hexdigest()[:16]


def gone(address: Address) -> str:
    lost = address if address.name or not address.owner else address.owner
    return f"Someone has renamed or deleted this {lost.kind.noun} meanwhile."


@contextmanager
def turn_to_edit(system: System, within: Scenario | None) -> Iterator[tuple[Keys, dict[str, Keys]]]:
    """The keys of a system and of its scenarios, to be changed in place. Other edits wait meanwhile.

    `within` a scenario they are those of its what-if, and it alone is changed.
    """
    with transaction.atomic():
        if not System.objects.filter(pk=system.pk).update(revision=F("revision") + 1):
            raise refusal("Someone has deleted this system meanwhile.")
        if within:
            yield from _what_if_turn(system, within)
            return
        rows = list(system.scenarios.select_for_update())
        keys, scenarios = system_keys(system), {row.name: deepcopy(row.keys) for row in rows}
        yield keys, scenarios
        save_elements(system, validate(Model, keys))
        for row in rows:
            if scenarios[row.name] != row.keys:
                system.scenarios.filter(pk=row.pk).update(keys=scenarios[row.name])


def _what_if_turn(system: System, within: Scenario) -> Iterator[tuple[Keys, dict[str, Keys]]]:
    if (row := system.scenarios.select_for_update().filter(pk=within.pk).first()) is None:
        raise refusal("Someone has deleted this scenario meanwhile.")
    model = system_model(system, {})
    keys = changed_keys(model, row.keys)
    yield keys, {row.name: row.keys}
    set_what_if(row.keys, model, validate(Model, keys))
    row.save()


def save_element(
    system: System,
    address: Address,
    name: str,
    element: Keys,
    seen: str,
    ahead_of: str = "",
    *,
    with_parts: bool = False,
    within: Scenario | None = None,
) -> list[str]:
    """Make, change or rename an element that is valid in itself. Gives what else was changed, in words.

    `seen` is its fingerprint when its form was opened. Scenarios follow a new name, but may be left incomplete.
    It keeps its place in the order, unless it is to go `ahead_of` another, and its parts, unless it comes `with_parts`.
    """
    with turn_to_edit(system, within) as (keys, scenarios):
        if not address.exists(keys):
            raise refusal(gone(address))
        if fingerprint(keys, address) != seen:
            raise refusal(
                f"Someone has changed this {address.kind.noun} since you opened the form. Look at its page in another "
                "tab; saving again puts what you have here in place of their change."
            )
        _require_free(keys, address, name)
        siblings = address.siblings(keys)
        before = siblings.get(address.name, {})
        if address.name:
            renaming = _renaming(keys, address, name, element)
            for scenario in scenarios.values():
                renaming.follow(scenario)
                follow_element(scenario, address, name, renaming.names)
            if not within:
                follow_renaming(system.pk, renaming)
            for reference in references_to(keys, address):
                reference.point_at(name)
            rename_key(siblings, address.name, name)
            if not within:
                _move_uploads(system, address, name)
        moves = address.section == "reaches" and before.get("from") != element["from"]
        notes = detach_reach(keys, name) if moves and before else []
        kept = () if with_parts else address.kind.parts
        siblings[name] = element | {part: before[part] for part in kept if part in before}
        if ahead_of in (others := [other for other in siblings if other != name]):
            for other in [name, *others[others.index(ahead_of) :]]:
                siblings[other] = siblings.pop(other)
        return notes + (attach_reach(keys, name) if moves else [])


def _move_uploads(system: System, address: Address, name: str | None) -> None:
    """Uploads of curves follow their element's new name, or go with it."""
    depth = len(address.path)
    for pk, path in CurveUpload.objects.filter(system=system).values_list("pk", "element"):
        if name != address.name and tuple(path[:depth]) == address.path:
            row = CurveUpload.objects.filter(pk=pk)
            if name is None:
                row.delete()
            else:
                row.update(element=[*address.named(name).path, *path[depth:]])


def _require_free(system: Keys, address: Address, name: str) -> None:
    if name == address.name:
        return
    rivals: tuple[str, ...] = (address.section,) if address.owner else SECTIONS
    if address.owner and address.owner.section == "reservoirs":
        rivals = address.owner.kind.parts
    for section in rivals:
        if name in Address(section, name, address.owner).siblings(system):
            raise refusal(f"the {KINDS[section].noun} {name} has this name already.", *address.named(name).path, "name")


def _renaming(system: Keys, address: Address, name: str | None, element: Keys | None = None) -> Renaming:
    """With no new name, the element is deleted."""
    if address.section == "conduits":
        return Renaming({})
    if address.section == "units":
        old = validate(Unit, address.siblings(system)[address.name]).names(address.name)
        new = (
            [address.named(own).full_name for own in validate(Unit, element).names(name)] if name else [None] * len(old)
        )
        return Renaming({address.named(own).full_name: to for own, to in zip(old, new, strict=False)}, of_units=True)
    names = {address.full_name: name and address.named(name).full_name}
    forks = [reference.by.name for reference in references_to(system, address) if reference.role == "split"]
    return Renaming(names | {f"{fork}.{address.name}": name and f"{fork}.{name}" for fork in forks})


def plan_removal(system: System, address: Address, within: Scenario | None = None) -> Removal:
    """Changes nothing."""
    if within:
        others = {key: deepcopy(own) for key, own in within.keys.items() if key != "what_if"}
        return _remove(changed_keys(system_model(system, {}), within.keys), {within.name: others}, address)
    return _remove(system_keys(system), {row.name: row.keys for row in system.scenarios.all()}, address)


def delete_element(system: System, address: Address, within: Scenario | None = None) -> None:
    with turn_to_edit(system, within) as (keys, scenarios):
        if not within and address.exists(keys):
            follow_renaming(system.pk, _renaming(keys, address, None))
        if not _remove(keys, scenarios, address).is_possible:
            raise refusal(f"The {address} cannot be deleted.")
        if not within:
            _move_uploads(system, address, None)


def _remove(system: Keys, scenarios: dict[str, Keys], address: Address) -> Removal:
    removal = Removal()
    if not address.exists(system):
        return Removal(faults=[Fault((), gone(address))])
    if address.section == "units" and len(address.siblings(system)) == 1:
        return Removal(faults=[Fault((), "It is the plant's only unit. Add another first, or delete the plant.")])
    renaming = _renaming(system, address, None)
    for name, scenario in scenarios.items():
        renaming.dropped = []
        renaming.follow(scenario)
        renaming.dropped += follow_element(scenario, address, None, renaming.names)
        if renaming.dropped:
            removal.dropped[name] = renaming.dropped
    if address.section == "reaches":
        removal.notes = detach_reach(system, address.name)
    del address.siblings(system)[address.name]
    removal.users = references_to(system, address)
    if not removal.users:
        try:
            validate(Model, system)
        except InputError as error:
            removal.faults = error.faults
    return removal
