"""Findings gathered by element and cause, so that thousands can be read."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, TypedDict, cast

from simulation.engine.findings import Finding

Kind = Literal["violations", "shortfalls"]
KINDS: tuple[Kind, ...] = ("violations", "shortfalls")
PAGE = 100
_ADDING_UP = ("MWh", "hm³")


class Group(TypedDict):
    kind: Kind
    element: str
    rule: str
    limit: int | None  # its place among the scenario's limits
    count: int
    total: float | None  # None where amounts are the greatest excess of each, which cannot be added
    worst: Finding


def grouped(kind: Kind, findings: list[Finding]) -> Iterator[tuple[Group, list[int]]]:
    """Each group, with the places of its findings in the list."""
    members: dict[tuple[str, str, str, int | None], list[int]] = defaultdict(list)
    for place, finding in enumerate(findings):
        limit = cast(int | None, finding.get("limit"))
        members[finding["element"], finding["rule"], finding["unit"], limit].append(place)
    for (element, rule, unit, limit), places in members.items():
        amounts = [findings[place]["amount"] for place in places]
        total = sum(amounts) if kind == "shortfalls" and unit in _ADDING_UP else None
        worst = findings[places[amounts.index(max(amounts))]]
        yield (
            Group(kind=kind, element=element, rule=rule, limit=limit, count=len(places), total=total, worst=worst),
            places,
        )


def count_of(kind: Kind, groups: list[Group]) -> int:
    return sum(group["count"] for group in groups if group["kind"] == kind)


def page_count(group: Group) -> int:
    return -(-group["count"] // PAGE)
