"""A plant's power and water in a linear program, about what it did in a replay."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from hydrology.engine.kernel.records import Floats
from simulation.engine.hydraulics.plans.bench import Orders
from simulation.engine.hydraulics.plans.setting import Setting
from simulation.engine.optimise.plan import Replay, plant_of

NEAR = np.array([0.1, 0.35, 1.0])
"""Where a curve is read on each side of the replay's power, in shares of the radius."""

_HEADROOM = 1.1
"""A rising head may let a plant give more than it could in the replay."""

_NUDGE = 2e-3
_LEAST_RADIUS = 1e-3


@dataclass(frozen=True)
class Load:
    """A row for each step. The pieces of the curve go from the least power to the most; half are below `power_mw`."""

    power_mw: Floats
    widths_mw: Floats
    m3s_per_mw: Floats
    m3s_per_m: Floats  # of the gross head, at the same power
    most_mw: Floats  # at the step's lowest head
    most_mw_per_m: Floats


def loads_about(setting: Setting, reference: Replay, radius: float, sags_m: Orders | None) -> dict[str, Load]:
    """`radius` is a share of each plant's size. `sags_m` is the head that one more m³/s costs it within a step.

    Without it the curves are straight: on a bent one, a program can waste water by going both ways at once.
    """
    bench, keys, heads_m = setting.bench, setting.keys, setting.heads_m(reference)
    powers_mw, nudges_m = setting.powers_mw(reference), {key: _NUDGE * np.abs(heads_m[key]) + 1e-4 for key in keys}
    most_mw, most_slopes = _capacities(setting, reference, nudges_m)
    tops_mw, pumps_mw = bench.most_mw(heads_m), bench.most_mw(heads_m, -1.0)
    points_mw = {
        key: _points_mw(
            powers_mw[key], max(radius, _LEAST_RADIUS) * setting.size_mw[key], pumps_mw[key], _HEADROOM * tops_mw[key]
        )
        for key in keys
    }
    columns = [
        setting.water_m3s({key: points_mw[key][:, point] for key in keys}, heads_m)
        for point in range(2 * len(NEAR) + 3)
    ]
    higher_m3s, found = setting.water_m3s(powers_mw, {key: heads_m[key] + nudges_m[key] for key in keys}), {}
    for key in keys:
        flows_m3s, head_m = np.column_stack([column[key] for column in columns]), np.maximum(heads_m[key], 0.1)
        own_m3s = flows_m3s[:, len(NEAR) + 1]
        moves_m3s = flows_m3s - own_m3s[:, None]
        widths_mw = np.diff(points_mw[key])
        if sags_m:
            slopes = _rising_slopes(widths_mw, np.diff(moves_m3s + (sags_m[key] / head_m)[:, None] * moves_m3s**2))
        else:
            slopes = _one_slope(widths_mw, moves_m3s, 1 / setting.mw_per_m3s[plant_of(key)])
        steepest = 3 * np.abs(own_m3s) / head_m  # beyond this, the nudge has crossed the edge of a chart
        by_head = np.clip((higher_m3s[key] - own_m3s) / nudges_m[key], -steepest, steepest)
        found[key] = Load(powers_mw[key], widths_mw, slopes, by_head, most_mw[key], most_slopes[key])
    return found


def _points_mw(power_mw: Floats, radius_mw: float, least_mw: Floats, most_mw: Floats) -> Floats:
    offsets_mw = np.concatenate([[-np.inf], -radius_mw * NEAR[::-1], [0.0], radius_mw * NEAR, [np.inf]])
    ends_mw = np.minimum(least_mw, power_mw)[:, None], np.maximum(most_mw, power_mw)[:, None]
    return np.asarray(np.clip(power_mw[:, None] + offsets_mw, *ends_mw))


def _rising_slopes(widths_mw: Floats, rises_m3s: Floats) -> Floats:
    """The nearest that never fall. A program would take the best pieces of a saw-toothed curve out of their order."""
    slopes = rises_m3s / np.maximum(widths_mw, 1e-300)
    for own, widths in zip(slopes, widths_mw, strict=True):
        is_real = widths > 1e-9
        own[~is_real] = 0.0
        if is_real.any():
            own[is_real] = isotonic_regression(own[is_real], weights=widths[is_real]).x
    return np.asarray(slopes)


def _one_slope(widths_mw: Floats, moves_m3s: Floats, usual: float) -> Floats:
    """The secant over the radius."""
    span_mw = widths_mw[:, 1:-1].sum(axis=1)
    slopes = np.divide(moves_m3s[:, -2] - moves_m3s[:, 1], span_mw, out=np.full(len(span_mw), usual), where=span_mw > 0)
    return np.broadcast_to(np.clip(slopes, 0.3 * usual, 5 * usual)[:, None], widths_mw.shape)


def _capacities(setting: Setting, reference: Replay, nudges_m: Orders) -> tuple[Orders, Orders]:
    """The most that can be given throughout each step, and its slope over the head."""
    keys, (lows_m, highs_m) = (
        setting.keys,
        (setting.extreme_heads_m(reference, how) for how in (np.minimum, np.maximum)),
    )
    low_mw, high_mw, nudged_mw = map(
        setting.bench.most_mw, (lows_m, highs_m, {key: lows_m[key] + nudges_m[key] for key in keys})
    )
    steepest = {key: 3 * low_mw[key] / np.maximum(lows_m[key], 0.1) for key in keys}
    slopes = {key: np.clip((nudged_mw[key] - low_mw[key]) / nudges_m[key], 0.0, steepest[key]) for key in keys}
    return {key: np.minimum(low_mw[key], high_mw[key]) for key in keys}, slopes
