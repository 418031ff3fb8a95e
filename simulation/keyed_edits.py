"""Elements and curves by their path in a model file, as in plants.mill.units.A, read and replaced whole."""

from collections.abc import Iterator
from typing import Any

from django.db import transaction
from pydantic import BaseModel

from hydrology.engine.faults import FaultList, InputError, refusal
from hydrology.engine.schema import validate
from hydrology.engine.tables import Table
from hydrology.row_keys import Keys
from simulation.addresses import Address
from simulation.editing import delete_element, fingerprint, plan_removal, save_element
from simulation.engine.element_kinds import SECTIONS
from simulation.models import System
from simulation.systems import put, system_keys


def address_at(path: str) -> tuple[Address | None, tuple[str, ...]]:
    """The innermost element that a path leads into, and the keys that are left over."""
    address, steps = None, path.split(".")
    while len(steps) > 1 and steps[1] and steps[0] in (address.kind.parts if address else SECTIONS):
        address, steps = Address(steps[0], steps[1], address), steps[2:]
    return address, tuple(steps)


def element_addresses(keys: Keys, owner: Address | None = None) -> Iterator[Address]:
    for section in owner.kind.parts if owner else SECTIONS:
        for name, own in keys.get(section, {}).items():
            yield (address := Address(section, name, owner))
            yield from element_addresses(own, address)


def curves_in(part: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Table]]:
    if isinstance(part, Table):
        yield ".".join(path), part
    elif isinstance(part, BaseModel):
        for key in type(part).model_fields:
            yield from curves_in(getattr(part, key), (*path, key))
    elif isinstance(part, dict):
        for key, inner in part.items():
            yield from curves_in(inner, (*path, key))


@transaction.atomic
def put_keys(system: System, address: Address, inner: tuple[str, ...], given: Any) -> tuple[bool, list[str]]:
    """In place of an element, or of the key `inner` in it. Gives whether it is new, and what else was changed."""
    System.objects.select_for_update().filter(pk=system.pk).first()
    keys, faults = system_keys(system), FaultList()
    place = address if address.exists(keys) else address.named("")
    seen = fingerprint(keys, place)
    if inner:
        put(address.keys_in(keys), inner, given)
    with faults.at(*address.path):
        element = validate(address.kind.spec, address.keys_in(keys) if inner else given)
    faults.raise_any()
    own = element.model_dump(exclude_defaults=True)
    return not place.name, save_element(system, place, address.name, own, seen, with_parts=True)


def remove_element(system: System, address: Address) -> list[str]:
    """Gives what else was changed."""
    removal = plan_removal(system, address)
    if removal.users:
        users = ", ".join(dict.fromkeys(str(reference.by) for reference in removal.users))
        raise refusal(f"is still named by the {users}.", *address.path)
    if removal.faults:
        raise InputError(removal.faults)
    delete_element(system, address)
    return removal.notes + [f"The scenario {name} loses {', '.join(own)}." for name, own in removal.dropped.items()]
