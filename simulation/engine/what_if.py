"""Makes a what-if's changes to a system's elements, and traces faults back to the key that caused them."""

from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from typing import Any

from hydrology.engine.dated_tables import Dated
from hydrology.engine.faults import Fault, FaultList, InputError, refusal
from hydrology.engine.schema import Spec, keys_of, validate
from plants.engine.spec import Unit
from simulation.engine.element_kinds import KINDS, SECTIONS
from simulation.engine.network_checks import no_such
from simulation.engine.what_if_keys import WhatIf, in_words, names_files

Keys = dict[str, Any]


class ChangedElements:
    """`keys` holds each section's elements, not yet checked. Those that nothing touched are still specs."""

    def __init__(self, elements: Mapping[str, Mapping[str, Spec]], what_if: WhatIf) -> None:
        self.what_if, faults = what_if, FaultList()
        self.keys: Keys = {section: dict(elements[section]) for section in SECTIONS}
        # A part goes before its owner, and comes after it.
        for index, path in sorted(enumerate(what_if.switch_off), key=lambda entry: -entry[1].count(".")):
            with faults.at("switch_off", index):
                self._switch_off(path)
        for path in sorted(what_if.add, key=lambda path: path.count(".")):
            with faults.at("add", path):
                self._add(path)
        for path in what_if.change:
            with faults.at("change", path):
                self._change(path)
        faults.raise_any()

    def plain(self) -> Keys:
        return {section: {name: self._open(section, name) for name in self.keys[section]} for section in SECTIONS}

    def _open(self, section: str, name: str) -> Keys:
        """An element as plain keys that may be changed."""
        if name not in self.keys[section]:
            raise refusal(no_such(KINDS[section].noun, name, self.keys[section]))
        if isinstance(own := self.keys[section][name], Spec):
            self.keys[section][name] = own.model_dump(exclude_defaults=True)
        keys: Keys = self.keys[section][name]
        return keys

    def _siblings(self, path: str) -> tuple[Keys, str]:
        *owner, section, name = path.split(".")
        siblings = self._open(*owner).setdefault(section, {}) if owner else self.keys[section]
        if not isinstance(siblings, dict):
            raise refusal(f"the {section} of {owner[1]} must be keys with values.")
        return siblings, name

    def _find(self, path: str) -> Keys:
        (siblings, name), section = self._siblings(path), path.split(".")[-2]
        if section in SECTIONS:
            return self._open(section, name)
        if section == "units":
            spell_out(siblings, name)
        if name not in siblings:
            raise refusal(no_such(KINDS[section].noun, name, siblings))
        keys: Keys = siblings[name]
        return keys

    def _switch_off(self, path: str) -> None:
        keys = self._find(path)
        siblings, name = self._siblings(path)
        del siblings[name]
        if path.startswith("reaches.") and "to" in keys:
            self._bridge(keys["from"], keys["to"])

    def _bridge(self, source: str, target: str) -> None:
        """The water of a reach that is switched off goes straight on, unless it has another way."""
        added = [keys for path, keys in self.what_if.add.items() if path.startswith("reaches.")]
        starts = [own.get("from", own.get("source")) for own in map(keys_of, [*self.keys["reaches"].values(), *added])]
        for section in ("reservoirs", "nodes"):
            if source in self.keys[section] and source not in starts and "split" not in self._open(section, source):
                self._open(section, source)["to"] = target

    def _add(self, path: str) -> None:
        siblings, name = self._siblings(path)
        if name in siblings:
            raise refusal(f"the system has the {in_words(path)} already; put it under change, or give another name.")
        siblings[name] = deepcopy(self.what_if.add[path])

    def _change(self, path: str) -> None:
        if (owner := path.rsplit(".", 2)[0]) in self.what_if.add:
            raise refusal(f"belongs to the {in_words(owner)}, which is added; give all its keys there.")
        keys, given, spec = self._find(path), self.what_if.change[path], KINDS[path.split(".")[-2]].spec
        if "file" in given and issubclass(spec, Dated):  # a structure is a table itself
            for key in keys.keys() - set(spec.of_every_period):
                del keys[key]
        known = {field.alias or key for key, field in spec.model_fields.items()}
        keys.update(deepcopy(given))
        for key in (key for key, value in given.items() if value is None and key in known):
            del keys[key]

    def write_tables_in_place(self, files: Any) -> None:
        """In the what-if itself, so that it can be stored and run without its files."""
        faults = FaultList()
        for verb, entries in (("add", self.what_if.add), ("change", self.what_if.change)):
            for path in [path for path, given in entries.items() if names_files(given)]:
                with faults.at(verb, path):
                    entries[path] = self._with_tables(path, files)
        faults.raise_any()

    def _with_tables(self, path: str, files: Any) -> Keys:
        spec = KINDS[path.split(".")[-2]].spec
        if path in self.what_if.add:
            return validate(spec, self.what_if.add[path], files).model_dump(exclude_defaults=True)
        given, whole = self.what_if.change[path], validate(spec, self._find(path), files)
        read = whole.model_dump(exclude_defaults=True)
        return {key: read.get(key) for key in (whole.model_dump() if "file" in given else given)}


def spell_out(units: Keys, name: str, but: Container[str] = ()) -> None:
    """If the name is of one among like units, as A2 is of `A: {count: 3}`, give each of those its own key."""
    for key, keys in list(units.items()) if name not in units else ():
        count = None if key in but else keys.get("count")
        if isinstance(count, int) and name in (names := Unit.model_construct(count=min(count, 99)).names(key)):
            one = {own: value for own, value in keys.items() if own != "count"}
            entries = [(own, units.pop(own)) for own in list(units)]
            for own, unit in entries:
                units.update({each: deepcopy(one) for each in names} if own == key else {own: unit})
            return


@contextmanager
def placing_faults(what_if: WhatIf) -> Iterator[None]:
    """A fault of the changed system goes to the entry that holds its key, or else to the what-if as a whole."""

    def placed(fault: Fault) -> Fault:
        for length in (4, 2):
            path, rest = ".".join(map(str, fault.path[:length])), fault.path[length:]
            for verb in ("add", "change"):
                is_of_part = bool(rest) and rest[0] in ("units", "conduits", "spillways", "outlets")
                if path in getattr(what_if, verb) and not (is_of_part and verb == "change"):
                    return replace(fault, path=(verb, path, *rest))
        return Fault((), f"leaves the system at fault: {fault}")

    try:
        yield
    except InputError as error:
        raise InputError(map(placed, error.faults)) from None


@contextmanager
def explaining_absences(what_if: WhatIf | None) -> Iterator[None]:
    """Where a scenario still names what it switches off, "there is no plant" alone would puzzle."""
    off = {".".join(path.split(".")[1::2]): path for path in what_if.switch_off} if what_if else {}

    def explained(fault: Fault) -> Fault:
        for name, path in off.items():
            if fault.reason.startswith("there is no ") and f" {name};" in fault.reason:
                return replace(fault, reason=f"the {in_words(path)} is switched off under what_if; leave this out.")
        return fault

    try:
        yield
    except InputError as error:
        raise InputError(map(explained, error.faults)) from None
