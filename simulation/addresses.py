"""Where an element, or a part of one, stands among a system's keys."""

from dataclasses import dataclass, replace
from typing import Any

from hydrology.row_keys import Keys
from simulation.engine.element_kinds import KINDS, SECTIONS, Kind
from simulation.engine.model import Model


@dataclass(frozen=True)
class Address:
    section: str
    name: str = ""  # empty for one that is yet to be made
    owner: "Address | None" = None

    @property
    def kind(self) -> Kind:
        return KINDS[self.section]

    @property
    def path(self) -> tuple[str, ...]:
        return (*(self.owner.path if self.owner else ()), self.section, self.name)

    @property
    def full_name(self) -> str:
        return ".".join(self.path[1::2])

    def __str__(self) -> str:
        return f"{self.kind.noun} {self.full_name}"

    def named(self, name: str) -> "Address":
        return replace(self, name=name)

    def part(self, section: str, name: str = "") -> "Address":
        return Address(section, name, self)

    def siblings(self, system: Keys) -> Keys:
        """The keys of its section, itself included. Raises `KeyError` if its owner is gone."""
        holder = self.owner.siblings(system)[self.owner.name] if self.owner else system
        found: Keys = holder.setdefault(self.section, {})
        return found

    def exists(self, system: Keys) -> bool:
        """Of one that is yet to be made: whether its owner does."""
        return (not self.owner or self.owner.exists(system)) and (not self.name or self.name in self.siblings(system))

    def keys_in(self, system: Keys) -> Keys:
        """Empty if it is yet to be made, or gone."""
        return self.siblings(system)[self.name] if self.name and self.exists(system) else {}

    def spec_in(self, model: Model) -> Any:
        return getattr(self.owner.spec_in(model) if self.owner else model, self.section)[self.name]


def address_of(model: Model, name: str) -> Address:
    return next(Address(section, name) for section in SECTIONS if name in getattr(model, section))
