"""The fuzzy controller of the mutation rate (Divac et al., section 5). The paper does not print its rules."""

import numpy as np

from hydrology.engine.kernel.records import Floats

LEAST_RATE, MOST_RATE = 0.5, 24.0
"""In bits flipped in a chromosome."""

_FACTORS = np.array(
    [  # for a rate that is low, middling and high
        [2.0, 1.4, 0.25],  # the best has stalled: search wider, and if that is no use either, start again from fine
        [1.3, 1.0, 0.7],  # it has gained a little
        [1.0, 1.0, 0.9],  # it has gained much: keep to what works
    ]
)


def _memberships(share: float) -> Floats:
    """In three triangular sets, which peak at 0, ½ and 1."""
    return np.asarray(np.maximum(1 - np.abs(2 * np.clip(share, 0, 1) - np.arange(3)), 0.0))


def next_rate(rate: float, gain: float) -> float:
    """`gain` is that of the best fitness since the last call, from 0 for none to 1 for as much as is usual."""
    height = np.log(rate / LEAST_RATE) / np.log(MOST_RATE / LEAST_RATE)
    strengths = np.minimum.outer(_memberships(gain), _memberships(height))
    factor = np.exp(np.sum(strengths * np.log(_FACTORS)) / strengths.sum())
    return float(np.clip(rate * factor, LEAST_RATE, MOST_RATE))
