"""How a room tells the change log what was done. The site adds who did it and when, and keeps it."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.dispatch import Signal

from hydrology.engine.faults import KeyPath

changed = Signal()
_LONGEST = 120
_ORDERED = ("plants", "units", "users", "spillways", "outlets")  # where the order decides who gets water first


def record(action: str, subject: str, details: Iterable[str] = ()) -> None:
    """Once for each action of a user, in the transaction that carries it out."""
    changed.send(None, action=action, subject=subject, details=details)


def record_difference(subject: str, before: Any, after: Any) -> None:
    """Of two states as plain data. Nothing is recorded if they are the same."""
    if lines := list(_differences(before, after, ())):
        record("changed", subject, lines)


def _differences(before: Any, after: Any, path: KeyPath) -> Iterator[str]:
    place = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in path).removeprefix(".")
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from _differences(before.get(key), after.get(key), (*path, key))
        order = [key for key in after if key in before]
        if path and path[-1] in _ORDERED and order != [key for key in before if key in after]:
            yield f"{place}: now in the order {', '.join(order)}"
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for index, pair in enumerate(zip(before, after, strict=True)):
            yield from _differences(*pair, (*path, index))
    elif before != after:
        yield f"{place}: {_shown(before)} → {_shown(after)}"


def _shown(value: Any) -> str:
    text = "nothing" if value in (None, "") else str(value)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
