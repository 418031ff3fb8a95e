"""Whole numbers by diving: round the surest fractions, solve again, and go on until none is left.

It proves nothing, but on a large program it takes a small part of the time of branching, and comes about as near.
"""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.optimise.linear.expression import Places

_WHOLE = 1e-6
_FREE_PASSES = 6
"""After so many, what is whole stays as it is, or a fraction could be chased from step to step for ever."""

_CAREFUL_PASSES = 25
_MOST_SOLVES = 150
_FEW = 2


class Answer(Protocol):
    @property
    def values(self) -> Floats: ...

    @property
    def cost(self) -> float: ...


Fixer = Callable[[Floats], Answer | None]
"""Solves with each whole variable held at its number, or free where that is NaN. None if that cannot be done."""


def dive(whole: Places, first: Answer, wishes: Callable[[Floats], Floats], solve: Fixer) -> Answer | None:
    """`wishes` gives the number that suits each whole variable in an answer. None at a dead end."""
    answer, held, solves = first, np.full(len(whole), np.nan), 0
    for number in range(_MOST_SOLVES):
        counts = answer.values[whole]
        if np.abs(counts - np.round(counts)).max() <= _WHOLE:
            return answer
        for rivals in _tries(held, counts, wishes(answer.values), number):
            solves += len(rivals)
            if solves > _MOST_SOLVES:
                return None
            if found := [(own, each) for each in rivals if (own := solve(each))]:
                answer, held = min(found, key=lambda pair: pair[0].cost)
                break
        else:
            return None
    return None


def _tries(held: Floats, counts: Floats, wished: Floats, number: int) -> Iterator[list[Floats]]:
    """From the boldest down. The best of each list is taken, and the next list is tried only if none can be solved."""
    freezes, hurries = number >= _FREE_PASSES, number >= _CAREFUL_PASSES
    is_whole = np.abs(counts - np.round(counts)) <= _WHOLE
    loose = np.flatnonzero(~is_whole)
    loose = loose[np.argsort(np.abs(wished - counts)[loose], kind="stable")]
    frozen = np.where(is_whole, np.round(counts), held)

    def holding(base: Floats, chosen: Places, numbers: Floats) -> Floats:
        both = base.copy()
        both[chosen] = numbers[chosen]
        return both

    size = len(loose) if hurries else (len(loose) + 1) // 2 if len(loose) > _FEW else 1
    if (size > 1 and freezes) or hurries:
        yield [holding(frozen, loose[:size], wished)]
    while size > 1:
        yield [holding(held, loose[:size], wished)]
        size //= 3
    for base in [frozen, held] if freezes else [held]:
        yield [holding(base, loose[:1], numbers) for numbers in (np.floor(counts), np.ceil(counts))]
