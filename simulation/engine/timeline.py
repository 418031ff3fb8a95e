"""The steps that the kernel solves: the scenario's own, cut in pieces at outages and for the dams in a river."""

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import Times
from hydrology.engine.kernel.records import Floats


class Timeline:
    def __init__(self, step_edges: Times, cuts: list[int]) -> None:
        inside = [cut for cut in cuts if step_edges[0] < cut < step_edges[-1]]
        self.edges: Times = np.union1d(step_edges, inside) if inside else step_edges
        self.piece_s = np.diff(self.edges).astype(np.float64)
        self.step_s = np.diff(step_edges).astype(np.float64)
        self.is_cut = len(self.edges) > len(step_edges)
        self._firsts = np.searchsorted(self.edges, step_edges) if self.is_cut else np.empty(0, np.int64)

    def __len__(self) -> int:
        return len(self.piece_s)

    def spread(self, by_step: Floats) -> Floats:
        """Each piece takes its step's value."""
        return np.repeat(by_step, np.diff(self._firsts)) if self.is_cut else by_step

    def at_starts(self, by_step: Floats) -> Floats:
        """The first piece takes its step's value, and the others NaN."""
        if not self.is_cut:
            return by_step
        by_piece = np.full(len(self), np.nan)
        by_piece[self._firsts[:-1]] = by_step
        return by_piece

    def fold(self, how: np.ufunc, by_piece: NDArray[np.generic]) -> Floats:
        """One value for each step, such as the sum or the greatest of its pieces'."""
        return np.asarray(how.reduceat(by_piece, self._firsts[:-1]) if self.is_cut else by_piece)

    def mean(self, by_piece: Floats) -> Floats:
        return self.fold(np.add, by_piece * self.piece_s) / self.step_s if self.is_cut else by_piece

    def last(self, by_piece: Floats) -> Floats:
        return by_piece[self._firsts[1:] - 1] if self.is_cut else by_piece
