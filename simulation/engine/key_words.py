"""The keys of a model file in a few words each."""

from collections.abc import Iterator
from typing import Any

Keys = dict[str, Any]


def key_text(value: Any) -> str:
    if isinstance(value, list):
        return f"a list of {len(value):,}"
    if isinstance(value, dict):
        rows = [len(own) for own in value.values() if isinstance(own, list)]
        return f"a table of {max(rows):,} rows" if rows else f"({'; '.join(key_changes(None, value))})"
    return "none" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def key_changes(old: Keys | None, new: Keys) -> list[str]:
    """With no old keys, the new ones as they are."""
    if old is None:
        return [f"{key}: {key_text(value)}" for key, value in new.items()]
    return [f"{path}: {before} → {after}" for path, before, after in key_differences(old, new)]


def key_differences(old: Keys, new: Keys, start: str = "") -> Iterator[tuple[str, str, str]]:
    """The path of each key that differs, with both values in words. A table differs as a whole."""
    for key in old | new:
        before, after = old.get(key), new.get(key)
        if _holds_keys(before) and _holds_keys(after):
            yield from key_differences(before or {}, after or {}, f"{start}{key}.")
        elif before != after:
            first, second = key_text(before), key_text(after)
            yield f"{start}{key}", first, f"{second}, with other values" if first == second else second


def _holds_keys(value: Any) -> bool:
    return isinstance(value, dict) and not any(map(_is_column, value.values()))


def _is_column(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], float | int)
