"""Linear expressions in a program's variables, many at a time: as a rule one for each step."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.kernel.records import Floats

Places: TypeAlias = NDArray[np.int64]
Marks: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = NDArray[np.floating[Any]] | Places | Marks | float


@dataclass(frozen=True)
class Expression:
    """Row `i` is `constant[i] + Σ factors[i] · x[variables[i]]`. Rows are padded with factors of zero."""

    variables: Places
    factors: Floats
    constant: Floats

    __array_ufunc__ = None  # so that an array leaves `array * expression` to this class

    @classmethod
    def of(cls, constant: Floats) -> "Expression":
        return cls(np.zeros((len(constant), 0), np.int64), np.zeros((len(constant), 0)), np.asarray(constant, float))

    def __len__(self) -> int:
        return len(self.constant)

    def __add__(self, other: "Expression | Numbers") -> "Expression":
        if not isinstance(other, Expression):
            return Expression(self.variables, self.factors, self.constant + other)
        variables, factors = np.hstack([self.variables, other.variables]), np.hstack([self.factors, other.factors])
        return Expression(variables, factors, self.constant + other.constant)

    def __mul__(self, factor: Numbers) -> "Expression":
        return Expression(self.variables, self.factors * np.reshape(factor, (-1, 1)), self.constant * factor)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Expression":
        return self * -1.0

    def __sub__(self, other: "Expression | Numbers") -> "Expression":
        return self + other * -1.0

    def __rsub__(self, other: Numbers) -> "Expression":
        return -self + other

    def __getitem__(self, rows: Places | Marks | slice) -> "Expression":
        return Expression(self.variables[rows], self.factors[rows], self.constant[rows])

    def mixed(self, rows: Places, weights: Floats) -> "Expression":
        """Row `i` of the result is the sum of `rows[i]`, each with its weight."""
        factors = (self.factors[rows] * weights[:, :, None]).reshape(len(rows), -1)
        constant = (self.constant[rows] * weights).sum(axis=1)
        return Expression(self.variables[rows].reshape(factors.shape), factors, constant)

    def between(self, firsts: Places, ends: Places, weights: Numbers = 1.0) -> "Expression":
        """The weighted sums of the rows from each of `firsts` to the one before its end."""
        rows = firsts[:, None] + np.arange(max(int((ends - firsts).max()), 1))
        return (self * weights).mixed(np.minimum(rows, len(self) - 1), (rows < ends[:, None]).astype(float))

    def before(self, at_start: float = 0.0) -> "Expression":
        """Each row takes the place of the next."""
        is_first = np.arange(len(self)) == 0
        moved: Expression = self[np.maximum(np.arange(len(self)) - 1, 0)] * ~is_first
        return moved + np.where(is_first, at_start, 0.0).astype(np.float64)

    def sum(self) -> "Expression":
        return Expression(self.variables.reshape(1, -1), self.factors.reshape(1, -1), self.constant.sum(keepdims=True))

    def weighted(self, weights: Numbers) -> "Expression":
        """A block of variables, with a weight for each."""
        return Expression(self.variables, self.factors * weights, self.constant)

    def value(self, solution: Floats) -> Floats:
        return np.asarray(self.constant + (self.factors * solution[self.variables]).sum(axis=1))
