"""What is wrong with a simulated plan, and whether it has become worse."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, TypedDict

from hydrology.engine.clock import Clock, iso_texts
from hydrology.rows import Keys
from simulation.engine.columns import LABELS
from simulation.engine.results import Results

_GROWTH = 1.1
"""A known problem counts as a new one once it has grown by this factor."""


class Problem(TypedDict):
    element: str
    rule: str
    limit: int | None  # its place among the set-up's limits
    start: str
    end: str
    amount: float
    unit: str
    message: str


def problems_of(results: Results, keys: Keys) -> tuple[list[Problem], list[Problem]]:
    """Those that need a reason to be approved, and the mere remarks: soft limits, and a rule's missed target."""
    hard: list[Problem] = []
    soft: list[Problem] = []
    for finding in (*results.summary["violations"], *results.summary["shortfalls"]):
        problem: Any = {"limit": None, **finding}
        limit = {} if problem["limit"] is None else keys["limits"][problem["limit"]]
        problem["message"] = in_plain_words(problem["message"], [limit] if limit else [])
        is_soft = limit.get("penalty") is not None
        (soft if is_soft or problem["rule"] == "target_level" else hard).append(problem)
    return hard, soft


def in_plain_words(message: str, limits: list[Keys]) -> str:
    """A dispatcher knows the level of lake, and not lake.level_m."""
    for column in (limit["quantity"] for limit in limits):
        element, _, quantity = column.rpartition(".")
        words = f"he {LABELS.get(quantity, quantity).lower()} of {element}"
        message = f"T{words}{message[len(column) :]}" if message.startswith(column) else message
        message = message.replace(f" {column}", f" t{words}")
    return message


def whole_day_problem(clock: Clock, element: str, rule: str, message: str) -> Problem:
    start, end = iso_texts(clock.edges[[0, -1]], clock.zone)
    return Problem(element=element, rule=rule, limit=None, start=start, end=end, amount=1, unit="", message=message)


def worse(found: list[Problem], known: Iterable[Problem]) -> list[Problem]:
    """Those of a kind that was not known, or that has grown."""
    before, after = _sizes(known), _sizes(found)
    return [own for own in found if _kind(own) not in before or after[_kind(own)] > _GROWTH * before[_kind(own)]]


def _kind(problem: Problem) -> tuple[object, ...]:
    return problem["element"], problem["rule"], problem["limit"], problem["unit"]


def _sizes(problems: Iterable[Problem]) -> dict[tuple[object, ...], float]:
    sizes: Any = Counter()
    for problem in problems:
        sizes[_kind(problem)] += problem["amount"]
    return dict(sizes)
