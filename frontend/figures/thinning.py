"""Fewer points for a long series, with its extremes and its gaps kept."""

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.kernel.records import Floats


def stretch_width(count: int, most: int) -> int:
    """How many values share two points; 1 if all can be drawn."""
    return 1 if count <= most else -(-count // (most // 2 - 1))


def thinned(values: Floats, most: int) -> NDArray[np.intp]:
    """The indices to draw: the ends, and the lowest and highest of each stretch. An empty stretch keeps one gap."""
    if (width := stretch_width(len(values), most)) == 1:
        return np.arange(len(values))
    stretches = np.append(values, np.full(-len(values) % width, np.nan)).reshape(-1, width)
    firsts = np.arange(len(stretches)) * width
    lowest = firsts + np.argmin(np.fmin(stretches, np.inf), axis=1)
    highest = firsts + np.argmax(np.fmax(stretches, -np.inf), axis=1)
    return np.unique(np.concatenate([[0, len(values) - 1], lowest, highest]))
