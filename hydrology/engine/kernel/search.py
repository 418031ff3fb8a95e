"""Finding the x at which a continuous F gives x back, between bounds that F keeps to."""

import math

from hydrology.engine.kernel.curves import clamp
from hydrology.engine.kernel.jit import compiled

Search = tuple[float, float, float, float, int]
"""The bounds that are left, the last x with its F(x) - x, and the number of tries."""


@compiled
def begin_search(low: float, high: float) -> Search:
    return low, high, math.nan, math.nan, 0


@compiled
def next_try(search: Search, x: float, given_back: float) -> tuple[Search, float]:
    """First F(x) itself, then secants. Bisection takes over where they leave the bounds or gain too little."""
    low, high, last_x, last_gap, tries = search
    gap = given_back - x
    low, high = (x, high) if gap > 0.0 else (low, x)
    guess = given_back
    if tries > 0:
        guess = x - gap * (x - last_x) / (gap - last_gap)
        is_slow = tries >= 4 and tries % 2 == 0 and abs(gap) > 0.5 * abs(last_gap)
        if is_slow or not low < guess < high:
            guess = (low + high) / 2.0 if math.isfinite(high - low) else given_back
    return (low, high, x, gap, tries + 1), clamp(guess, low, high)
