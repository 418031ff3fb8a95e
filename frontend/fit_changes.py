"""The keys that applying a fit would change: numbers in a table, and curves as plots."""

from collections.abc import Iterator
from typing import Any

from frontend.blocks import Block, Item, Table
from frontend.figures.curves import Plot
from hydrology.engine.measures import measure_of
from simulation.engine.calibrate.facts import Change

_MOST_SHOWN = 12


def change_block(terms: Table, changes: list[Change]) -> Block:
    leaves = [leaf for own in changes for leaf in _leaves(".".join(own["path"]), own["before"], own["after"])]
    rows = [(path, _shown(before), _shown(after)) for path, before, after in leaves]
    items: list[Item] = [terms, Table(("Key", "As it ran", "Proposed"), rows, "Changes", words=3)]
    for path, before, after in leaves:
        if _is_column(before) and _is_column(after) and max(len(before), len(after)) > _MOST_SHOWN:
            plot = Plot(path, "Row", measure_of(path).unit).table(
                range(1, len(before) + 1), before, "As it ran", "part-3"
            )
            items.append(plot.table(range(1, len(after) + 1), after, "Proposed"))
    return Block("Proposal", "proposal", items)


def _is_column(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(own, float) for own in value)


def _leaves(path: str, before: Any, after: Any) -> Iterator[tuple[str, Any, Any]]:
    if before == after:
        return
    if isinstance(before, list) and isinstance(after, list) and len(before) == len(after) and not _is_column(after):
        for at, pair in enumerate(zip(before, after, strict=True), start=1):
            yield from _leaves(f"{path}[{at}]", *pair)
    elif isinstance(before, dict) or isinstance(after, dict):
        old, new = (own if isinstance(own, dict) else {} for own in (before, after))
        if before is not None and not old:
            yield path, before, None
        for key in old | new:
            yield from _leaves(f"{path}.{key}", old.get(key), new.get(key))
    else:
        yield path, before, after


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value[:_MOST_SHOWN])) + f", … ({len(value):,} in all)" * (len(value) > _MOST_SHOWN)
    return "–" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)
