"""Curves about a reference point, as segments that a program fills from the nearest outwards.

It does so only where the bend costs it something. Where the bend would pay, as a turbine's does at a negative price,
it could fill them out of turn and so leave the curve. The solver sees that, and gives such a row its tangent instead.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.optimise.linear.expression import Expression, Marks, Places

SIDES = np.array([-1.0, 1.0])[:, None]
_SHORTEST = 1e-9
_STRAY = 1e-7


class Shape(NamedTuple):
    """By row, side and segment. A side's last segment is its tangent, and is as long as the others together."""

    lengths: Floats
    slopes: Floats

    @classmethod
    def through(cls, xs: Floats, ys: Floats, *, convex: bool) -> "Shape":
        """Points lie to the left of zero and then as many to its right, the nearest first.

        Where the curve bends the other way than it is said to, it is taken to go straight on.
        """
        sign = -1.0 if convex else 1.0
        runs, rises = (np.diff(each.reshape(len(each), 2, -1), prepend=0.0) for each in (xs, sign * ys))
        has = np.abs(runs) > _SHORTEST
        slopes = np.where(has, rises / np.where(has, runs, 1.0), np.nan)
        tangent = np.nansum(slopes[:, :, 0], axis=1) / np.maximum(has[:, :, 0].sum(axis=1), 1)
        tangents = np.broadcast_to(tangent[:, None, None], (len(xs), 2, 1))
        slopes = SIDES * np.fmin.accumulate(SIDES * np.concatenate([tangents, slopes], axis=2), axis=2)
        lengths = np.abs(runs) * has
        return cls(np.concatenate([lengths, lengths.sum(axis=2, keepdims=True)], 2), sign * np.roll(slopes, -1, axis=2))


class Curve(NamedTuple):
    x: Expression
    y: Expression


@dataclass(frozen=True)
class Segments:
    shape: Shape
    variables: Places  # laid out as the shape is

    def strays(self, values: Floats) -> Marks:
        """The rows whose segments are filled out of turn."""
        filled, lengths = values[self.variables[:, :, :-1]], self.shape.lengths[:, :, :-1]
        x = (filled * SIDES).sum(axis=(1, 2))
        in_turn = np.clip(x[:, None, None] * SIDES - (lengths.cumsum(axis=2) - lengths), 0.0, lengths)
        bends = np.abs(self.shape.slopes[:, :, :-1] - self.shape.slopes[:, :, -1:])
        return np.asarray(((filled - in_turn) * bends).sum(axis=(1, 2)) > _STRAY)

    def straightened(self, rows: Marks) -> tuple[Places, Floats]:
        """The variables of those rows, with the upper bounds that leave them only their tangents."""
        highest = self.shape.lengths[rows].copy()
        highest[:, :, :-1] = 0.0
        return self.variables[rows].ravel(), highest.ravel()
