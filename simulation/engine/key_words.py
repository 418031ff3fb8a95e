"""The keys of a model file, and their differences, in a few words each."""

from collections.abc import Iterator
from itertools import zip_longest
from textwrap import shorten
from typing import Any

Keys = dict[str, Any]

_LONGEST = 160


def key_text(value: Any) -> str:
    if _is_column(value):
        return f"a list of {len(value):,}"
    if isinstance(value, list):
        return shorten(", ".join(map(key_text, value)), _LONGEST) or "none"
    if isinstance(value, dict):
        rows = [len(own) for own in value.values() if _is_column(own)]
        return (
            f"a table of {max(rows):,} rows" if rows else f"({shorten('; '.join(key_changes(None, value)), _LONGEST)})"
        )
    return "none" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def key_changes(old: Keys | None, new: Keys) -> list[str]:
    """With no old keys, the new ones as they are."""
    if old is None:
        return [f"{key}: {key_text(value)}" for key, value in new.items()]
    return [f"{path}: {before} → {after}" for path, before, after in key_differences(old, new)]


def key_differences(old: Any, new: Any, path: str = "") -> Iterator[tuple[str, str, str]]:
    """The path of each key that differs, with both values in words. A table differs as a whole."""
    if old == new:
        return
    if _holds_keys(old) and _holds_keys(new):
        for key in old | new:
            yield from key_differences(old.get(key), new.get(key), f"{path}.{key}".removeprefix("."))
    elif _holds_entries(old) and _holds_entries(new):
        for number, pair in enumerate(zip_longest(old, new), start=1):
            yield from key_differences(pair[0], pair[1], f"{path}[{number}]")
    else:
        before, after = key_text(old), key_text(new)
        yield path, before, f"{after}, with other values" if before == after else after


def _holds_keys(value: Any) -> bool:
    return isinstance(value, dict) and not any(map(_is_column, value.values()))


def _holds_entries(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, dict) for entry in value)


def _is_column(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], float | int)
