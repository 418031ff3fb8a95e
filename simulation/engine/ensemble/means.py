"""The members' means: of their columns, and of the totals in their summaries."""

from collections.abc import Iterator
from math import isnan
from typing import Any

import numpy as np

from hydrology.engine.kernel.records import Floats

_AVERAGED = ("energy_mwh", "revenue_eur", "reservoirs", "nodes", "reaches", "plants", "users", "owners")


class Sums:
    """A value that a member leaves undefined is left out of that step's mean."""

    def __init__(self) -> None:
        self._sums = np.zeros((0, 0))
        self._undefined: dict[int, Floats] = {}  # by row: in how many members, at each step

    def add_rows(self, rows: list[Floats]) -> None:
        """One at a time, which stays in the processor's cache."""
        if not self._sums.size:
            self._sums = np.zeros((len(rows), len(rows[0])))
        for row, (total, values) in enumerate(zip(self._sums, rows, strict=True)):
            if isnan(values @ values):
                missing = np.isnan(values)
                self._undefined[row] = self._undefined.get(row, 0.0) + missing * 1.0
                np.add(total, values, out=total, where=~missing)
            else:
                np.add(total, values, out=total)

    def add_part(self, arrays: dict[str, Floats]) -> None:
        for row, counts in zip(arrays["undefined_rows"].tolist(), arrays["undefined"], strict=True):
            self._undefined[int(row)] = self._undefined.get(int(row), 0.0) + counts
        self._sums = np.add(self._sums, arrays["sums"], out=self._sums) if self._sums.size else arrays["sums"]

    def arrays(self) -> dict[str, Floats]:
        rows, counts = np.array(list(self._undefined), np.float64), np.array(list(self._undefined.values()))
        return {"sums": self._sums, "undefined_rows": rows, "undefined": counts}

    def means(self, count: int) -> Floats:
        means = self._sums / count
        for row, missing in self._undefined.items():
            means[row] = self._sums[row] / np.where(missing < count, count - missing, np.nan)
        return means


def averaged(summary: Any) -> dict[str, Any]:
    """The part of a summary whose numbers become the members' means."""
    return {key: summary[key] for key in _AVERAGED if key in summary}


def numbers_in(tree: Any) -> list[float]:
    """NaN for None."""
    found = []
    for leaf in tree.values() if isinstance(tree, dict) else tree:
        if isinstance(leaf, float):
            found.append(leaf)
        elif isinstance(leaf, dict | list):
            found += numbers_in(leaf)
        elif not isinstance(leaf, str | bool):
            found.append(np.nan if leaf is None else leaf)
    return found


def mean_totals(summary: Any, totals: Floats) -> dict[str, Any]:
    """One member's summary gives the shape, and `totals` has a row of its numbers for each member."""
    known = np.count_nonzero(~np.isnan(totals), axis=0)
    means = np.nansum(totals, axis=0) / np.where(known > 0, known, np.nan)
    is_shared = (totals == totals[0]).all(axis=0)
    return dict(_filled(averaged(summary), iter(np.where(is_shared, totals[0], means).tolist())))


def _filled(tree: Any, numbers: Iterator[float]) -> Any:
    if isinstance(tree, dict):
        return {key: _filled(inner, numbers) for key, inner in tree.items()}
    if isinstance(tree, list):
        return [_filled(inner, numbers) for inner in tree]
    if isinstance(tree, str | bool):
        return tree
    number = next(numbers)
    return None if np.isnan(number) else round(number) if isinstance(tree, int) else number
