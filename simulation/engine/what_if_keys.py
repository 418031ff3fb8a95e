"""A scenario's own changes to its system."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import AfterValidator

from hydrology.engine.faults import FaultList, refusal, suggest
from hydrology.engine.schema import Spec, Text
from simulation.engine.element_kinds import KINDS, SECTIONS
from simulation.engine.scenario_part import ScenarioPart


def _element_path(path: str) -> str:
    steps, sections = path.split("."), tuple[str, ...](SECTIONS)
    if len(steps) not in (2, 4) or not all(steps):
        raise refusal("is not the path of an element, such as plants.mill, or of a part, such as plants.mill.units.A.")
    for section in steps[::2]:
        if section not in sections:
            raise refusal(f"{section} is no kind of element or part here; {suggest(section, sections)}")
        sections = KINDS[section].parts
    return path


ElementPath = Annotated[Text, AfterValidator(_element_path)]


def in_words(path: str) -> str:
    steps = path.split(".")
    return f"{KINDS[steps[-2]].noun} {'.'.join(steps[1::2])}"


def names_files(keys: Any) -> bool:
    if isinstance(keys, dict):
        return "file" in keys or any(map(names_files, keys.values()))
    return isinstance(keys, list) and any(map(names_files, keys))


class WhatIf(Spec):
    """Done in this order. A key under `change` takes the place of the element's own, and null takes that away."""

    switch_off: list[ElementPath] = []
    add: dict[ElementPath, dict[str, Any]] = {}
    change: dict[ElementPath, dict[str, Any]] = {}

    def check(self) -> None:
        faults = FaultList()
        for path, keys in self.change.items():
            if path in self.add:
                faults.add("is under add too; give all its keys there.", "change", path)
            for key in keys.keys() & KINDS[path.split(".")[-2]].parts:
                faults.add(f"each part is added or changed by its own path, as {path}.{key}.NAME.", "change", path, key)
        faults.raise_any()

    def __bool__(self) -> bool:
        return bool(self.switch_off or self.add or self.change)

    def deeds(self) -> Iterator[str]:
        yield from (f"the {in_words(path)} is switched off" for path in self.switch_off)
        yield from (f"the {in_words(path)} is added" for path in self.add)
        yield from (
            f"the {in_words(path)} is changed ({', '.join(keys)})" for path, keys in self.change.items() if keys
        )


class WhatIfKeys(ScenarioPart):
    what_if: WhatIf | None = None
