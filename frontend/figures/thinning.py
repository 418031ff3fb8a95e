"""Fewer points for a long series, with its extremes and its gaps kept."""

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.kernel.records import Floats


def thinned(values: Floats, most: int) -> NDArray[np.intp]:
    """The indices to draw: the ends, and the lowest and highest of each stretch. An empty stretch keeps one gap."""
    if len(values) <= most:
        return np.arange(len(values))
    width = -(-len(values) // (most // 2 - 1))
    stretches = np.append(values, np.full(-len(values) % width, np.nan)).reshape(-1, width)
    firsts = np.arange(len(stretches)) * width
    lowest = firsts + np.argmin(np.nan_to_num(stretches, nan=np.inf), axis=1)
    highest = firsts + np.argmax(np.nan_to_num(stretches, nan=-np.inf), axis=1)
    return np.unique(np.concatenate([[0, len(values) - 1], lowest, highest]))
