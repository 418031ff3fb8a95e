"""Piecewise-linear curves, all stored in one flat array.

A curve is its offset into that array, where it is laid out as `count, extends, x..., y...`. A constant is a curve of
one point.
"""

from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats

HEADER = 2


@compiled
def segment(tables: Floats, first: int, count: int, x: float) -> int:
    """Which interval of the `count` rising values from `first` on holds `x`; the outer ones reach to infinity."""
    low, high = 0, count - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if tables[first + middle] <= x:
            low = middle
        else:
            high = middle
    return low


@compiled
def segment_near(tables: Floats, first: int, count: int, x: float, share: float) -> int:
    """As `segment`, walking from `share` of the way along: quicker where the values are about evenly spaced."""
    low = int(clamp(share * (count - 1), 0.0, count - 2.0)) if share > 0.0 else 0
    while low > 0 and tables[first + low] > x:
        low -= 1
    while low < count - 2 and tables[first + low + 1] <= x:
        low += 1
    return low


@compiled
def between(low: float, high: float, share: float) -> float:
    return low + share * (high - low)


@compiled
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@compiled
def lookup(tables: Floats, curve: int, x: float) -> float:
    """The curve's value at `x`. Beyond its ends it is held or extended, as it was stored."""
    count = int(tables[curve])
    xs = curve + HEADER
    if count == 1:
        return float(tables[xs + 1])
    left = xs + segment(tables, xs, count, x)
    share = (x - tables[left]) / (tables[left + 1] - tables[left])
    if tables[curve + 1] == 0.0:
        share = clamp(share, 0.0, 1.0)
    return between(tables[left + count], tables[left + count + 1], share)
