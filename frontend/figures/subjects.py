"""The elements of a run that each get a figure, in the order in which the river passes them."""

from collections import defaultdict
from graphlib import TopologicalSorter
from typing import Literal

from simulation.engine.results import Outline

SubjectKind = Literal["reservoir", "plant", "node", "edge", "reach", "user"]
Subjects = dict[str, SubjectKind]


def subjects_of(summary: Outline) -> Subjects:
    """A place is followed by its plants and its users."""
    attached: dict[str, Subjects] = defaultdict(dict)
    for name, plant in summary["plants"].items():
        attached[plant["reservoir"]][name] = "plant"
    for name, user in summary["users"].items():
        attached[user["source"]][name] = "user"
    found: Subjects = {}
    for place in river_order(summary["upstream"]):
        found |= {place: _kind_of_place(summary, place)} | attached[place]
    return found


def _kind_of_place(summary: Outline, place: str) -> SubjectKind:
    if place in summary["nodes"]:
        return "edge" if place in summary["sub_basin_edges"] else "node"
    return "reservoir" if place in summary["reservoirs"] else "reach"


def river_order(upstream: dict[str, list[str]]) -> list[str]:
    """The longest river from its source, with each tributary told whole just above its mouth."""
    length: dict[str, int] = {}
    for place in TopologicalSorter(upstream).static_order():
        length[place] = 1 + max((length[source] for source in upstream[place]), default=0)
    order: dict[str, None] = {}
    feeding = {source for sources in upstream.values() for source in sources}
    waiting = sorted((place for place in reversed(upstream) if place not in feeding), key=length.__getitem__)
    while waiting:
        if untold := [source for source in upstream[waiting[-1]] if source not in order]:
            waiting.append(max(untold, key=length.__getitem__))
        else:
            order[waiting.pop()] = None
    return list(order)


def owner_of(subjects: Subjects, part: str) -> str:
    """The subject that a unit, structure, branch or column belongs to. A sub-basin's edge may have a dotted name."""
    while part and part not in subjects:
        part = part.rpartition(".")[0]
    return part
