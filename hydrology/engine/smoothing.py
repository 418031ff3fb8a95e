"""Takes the noise out of a series of mean flows, and keeps its volume."""

import numpy as np

from hydrology.engine.kernel.records import Floats


def smoothed(flows_m3s: Floats, step_s: Floats, width: int) -> Floats:
    """By a triangle over an odd number of steps, mirrored at the ends."""
    from scipy.ndimage import uniform_filter1d

    half = min(width // 2, len(flows_m3s)) + 1
    once = uniform_filter1d(np.pad(flows_m3s, half, "symmetric"), half)
    twice = uniform_filter1d(once[::-1], half)[::-1][half:-half]
    return np.asarray(twice + (flows_m3s - twice) @ step_s / step_s.sum())


def negative_share(stretches: list[tuple[Floats, Floats]], width: int) -> float:
    """Of the steps, once each stretch of flows with its steps' lengths is smoothed."""
    return float(np.mean(np.concatenate([smoothed(*own, width) for own in stretches]) < -1e-9))


def without_negatives(flows_m3s: Floats, step_s: Floats) -> Floats:
    """The flows of the nearest mass curve that never falls and has the same ends."""
    from scipy.optimize import isotonic_regression

    if flows_m3s.min() >= 0:
        return flows_m3s
    mass_m3 = np.cumsum(flows_m3s * step_s)
    total_m3 = max(mass_m3[-1], 0.0)
    inner_m3 = np.clip(isotonic_regression(mass_m3[:-1]).x, 0, total_m3) if len(mass_m3) > 1 else []
    return np.asarray(np.diff(np.concatenate([[0.0], inner_m3, [total_m3]])) / step_s)
