"""The members' means: of their columns, and of the totals in their summaries."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hydrology.engine.kernel.records import Floats

AVERAGED = ("energy_mwh", "revenue_eur", "reservoirs", "nodes", "reaches", "plants", "users")
"""The keys of a summary."""


class Sums:
    """A value that a member leaves undefined is left out of that step's mean."""

    def __init__(self) -> None:
        self._sums = np.zeros((0, 0))
        self._undefined: dict[int, Floats] = {}  # by row: in how many members, at each step

    def add_rows(self, rows: list[Floats]) -> None:
        block = np.array(rows, np.float64)
        for row in np.flatnonzero(np.isnan(block.sum(axis=1))).tolist():
            missing = np.isnan(block[row])
            block[row, missing] = 0.0
            self._undefined[row] = self._undefined.get(row, 0.0) + missing * 1.0
        self._add(block)

    def add_part(self, arrays: dict[str, Floats]) -> None:
        for row, counts in zip(arrays["undefined_rows"].tolist(), arrays["undefined"], strict=True):
            self._undefined[int(row)] = self._undefined.get(int(row), 0.0) + counts
        self._add(arrays["sums"])

    def _add(self, block: Floats) -> None:
        self._sums = np.add(self._sums, block, out=self._sums) if self._sums.size else block

    def arrays(self) -> dict[str, Floats]:
        rows, counts = np.array(list(self._undefined), np.float64), np.array(list(self._undefined.values()))
        return {"sums": self._sums, "undefined_rows": rows, "undefined": counts}

    def means(self, count: int) -> Floats:
        means = self._sums / count
        for row, missing in self._undefined.items():
            means[row] = self._sums[row] / np.where(missing < count, count - missing, np.nan)
        return means


def numbers_in(tree: Any) -> Iterator[float]:
    """NaN for None."""
    for leaf in tree.values() if isinstance(tree, dict) else tree:
        if isinstance(leaf, dict | list):
            yield from numbers_in(leaf)
        elif not isinstance(leaf, str | bool):
            yield np.nan if leaf is None else leaf


def mean_totals(summary: Any, totals: Floats) -> dict[str, Any]:
    """One member's summary gives the shape, and `totals` has a row of its numbers for each member."""
    known = np.count_nonzero(~np.isnan(totals), axis=0)
    means = np.nansum(totals, axis=0) / np.where(known > 0, known, np.nan)
    is_shared = (totals == totals[0]).all(axis=0)
    return dict(_filled({key: summary[key] for key in AVERAGED}, iter(np.where(is_shared, totals[0], means).tolist())))


def _filled(tree: Any, numbers: Iterator[float]) -> Any:
    if isinstance(tree, dict):
        return {key: _filled(inner, numbers) for key, inner in tree.items()}
    if isinstance(tree, list):
        return [_filled(inner, numbers) for inner in tree]
    if isinstance(tree, str | bool):
        return tree
    number = next(numbers)
    return None if np.isnan(number) else round(number) if isinstance(tree, int) else number
