"""Everything in a system and a scenario that can be fitted, under every name that it goes by."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from hydrology.engine.faults import KeyPath, refusal, suggest
from hydrology.engine.schema import Spec
from hydrology.engine.structures import Leakage
from hydrology.engine.tables import Curve, Table
from plants.engine.characteristics import Turbine
from plants.engine.spec import TURBINE_KEYS, Plant
from simulation.engine.element_kinds import KINDS, SECTIONS
from simulation.engine.scenario import Scenario
from simulation.engine.topology import Elements

SCENARIO = "scenario"
"""The first key of a path into the scenario that is calibrated."""

_MAY_BE_LEFT_OUT = ("units", "conduits", "spillways", "outlets", "routing")


@dataclass(frozen=True)
class Target:
    path: KeyPath
    value: Any  # a number or a table
    unit_name: str | None = None  # where one of a `count` of units is meant


class Catalogue:
    def __init__(self, elements: Elements, scenario: Scenario | None) -> None:
        self.usual: dict[str, tuple[Target, ...]] = {}  # each under one name
        self._named: dict[str, tuple[Target, ...]] = {}
        for section in SECTIONS:
            for name, element in getattr(elements, section).items():
                if isinstance(element, Plant) and (turbines := tuple(_turbines(name, element))):
                    self._add([f"{name}.efficiency", f"plants.{name}.efficiency"], *turbines)
                for target in _targets_in(element, (section, name)):
                    self._add_of_element(element, target)
        if scenario:
            self._add_of_scenario(scenario)

    def _add(self, names: list[str], *targets: Target, is_usual: bool = True) -> None:
        if is_usual:
            self.usual.setdefault(names[0], targets)
        for name in names:
            self._named.setdefault(name, targets)

    def _add_of_element(self, element: Any, target: Target) -> None:
        self._add(_names(target), target)
        if target.path[0] == "plants" and target.path[2] == "units":
            key = str(target.path[3])
            for name in (names := element.units[key].names(key)):
                alone = replace(target, path=(*target.path[:3], name, *target.path[4:]))
                self._add(_names(alone), replace(target, unit_name=name if names[1:] else None), is_usual=False)

    def _add_of_scenario(self, scenario: Scenario) -> None:
        for name, level in scenario.initial_level_m.items():
            if level != "measured":
                target = Target((SCENARIO, "initial_level_m", name), level)
                self._add([f"initial_level_m.{name}", f"{name}.initial_level_m"], target)
        for path, series, _ in scenario.series():
            if path[0] in ("measured", "limits"):
                continue
            names = [spelled(path), spelled((*path[1:], path[0])), spelled(path[1:])][: 2 + (path[0] == "operation")]
            scale = Target((SCENARIO, *path, "scale"), series.scale)
            self._add([f"{name}.scale" for name in names], scale)
            if series.value is None or series.rating:
                self._add(names, scale, is_usual=False)
            else:
                value = Target((SCENARIO, *path, "value"), series.value)
                self._add([*names, *(f"{name}.value" for name in names)], value)

    def find(self, written: str) -> tuple[Target, ...]:
        name = written.strip()
        tails = [name[dot.end() :] for dot in re.finditer(r"\.", name)][1:] if name.startswith("scenarios.") else []
        if found := next((self._named[own] for own in (name, *tails) if own in self._named), None):
            return found
        if inner := [own for own in self._named if own.startswith((f"{name}.", f"{name}["))]:
            usual = [own for own in inner if own in self.usual] or inner
            raise refusal(f"{name} is more than one parameter; {suggest('', usual)}")
        nearest = get_close_matches(name, self._named, n=1, cutoff=0.6)
        hint = f"did you mean {nearest[0]}?" if nearest else suggest("", self.usual)
        raise refusal(f"{name} is no number or curve of this model; {hint}")


def spelled(path: KeyPath) -> str:
    """As in messages, where a list's first item is [1]."""
    return "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in path).removeprefix(".")


def with_owner_renamed(written: str, rename: Callable[[str], str | None]) -> str | None:
    """`rename` is asked for the element, or for its part as in plant.A1; None if that is gone."""
    words = written.split(".")
    first = 2 * (words[0] == "scenarios")
    first += len(words) > first + 1 and (words[first] in SECTIONS or words[first] in Scenario.model_fields)
    places = list(range(first, len(words)))[:1]
    if len(words) > first + 2 and words[first + 1] in ("units", "spillways", "outlets"):
        places.append(first + 2)
    elif len(words) > first + 2 and not any(words[first + 1] in kind.spec.model_fields for kind in KINDS.values()):
        places += [first + 1] * (words[-1] not in ("scale", "value", "k_s2m5"))
    if not places or not (new := rename(".".join(words[place] for place in places))):
        return None if places else written
    for place, name in zip(places, new.split("."), strict=False):
        words[place] = name
    return ".".join(words)


def _names(target: Target) -> list[str]:
    """Through the keys without the section, with it, and through the owners alone."""
    path = target.path
    paths = [path[1:], path, *([(path[1], *path[3:])] if path[2] in _MAY_BE_LEFT_OUT else [])]
    names = list(map(spelled, paths))
    if isinstance(target.value, Turbine):
        names += [spelled((*own[:-1], "efficiency")) for own in paths]
    if isinstance(target.value, Table):
        names += [f"{name}.{corrected_columns(target.value)[1][0]}" for name in names]
    return names


def _turbines(name: str, plant: Plant) -> Iterator[Target]:
    for key, unit in plant.units.items():
        for kind in TURBINE_KEYS:
            if (turbine := getattr(unit, kind)) is not None:
                yield Target(("plants", name, "units", key, kind), turbine)


def _targets_in(part: Any, path: KeyPath) -> Iterator[Target]:
    if isinstance(part, float | Curve | Turbine | Leakage):
        yield Target(path, part)
    elif isinstance(part, Spec):
        for key in type(part).model_fields:  # Iterating over the spec itself would give its cached properties too.
            inner = getattr(part, key)
            if isinstance(inner, float) or not isinstance(part, Table):  # of a surveyed section, not its points
                yield from _targets_in(inner, (*path, key))
    elif isinstance(part, dict | list):
        for place, inner in enumerate(part) if isinstance(part, list) else part.items():
            yield from _targets_in(inner, (*path, place))


def corrected_columns(table: Table) -> tuple[str, list[str]]:
    """The column over which a table's correction varies, and those that it changes."""
    names = list(table.columns)
    if isinstance(table, Turbine) and "optimum_power_mw" in names:
        return "head_m", ["optimum_power_mw", "max_power_mw"]
    if isinstance(table, Turbine):
        return names[-2], names[-1:]
    return names[0], names[1:2]
