"""Other starts for a reach's travel time. Below a peaking plant the misfit has a hollow at every step of delay."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.engine.kernel.records import Floats
from simulation.engine.calibrate.candidates import Candidates
from simulation.engine.packing.reaches import usual_step_s

_NEAR_STEPS = np.arange(-6, 7) / 2
_FAR_LAGS = 40
_K_FACTORS, _XS = (0.5, 0.65, 0.8, 1.0, 1.25, 1.6), (0.05, 0.15, 0.25, 0.35, 0.45)


def timed_reaches(candidates: Candidates) -> list[dict[str, int]]:
    """For each reach whose lag, K or X is fitted: the places of those among the terms."""
    found: dict[str, dict[str, int]] = {}
    at = 0
    for parameter in candidates.parameters.each:
        section, name, *_, key = map(str, parameter.targets[0].path)
        if section == "reaches" and key in ("lag_h", "k_h", "x"):
            found.setdefault(name, {})[key] = at
        at += len(parameter.terms)
    return list(found.values())


def other_starts(candidates: Candidates, reach: dict[str, int], values: Floats) -> list[Floats]:
    """Within the bounds, and with all other terms as in `values`."""
    starts = np.tile(values, (len(grid := list(_grid(candidates, reach, values))), 1))
    starts[:, list(reach.values())] = grid
    return list(np.unique(np.clip(starts, candidates.parameters.lows, candidates.parameters.highs), axis=0))


def _grid(candidates: Candidates, reach: dict[str, int], values: Floats) -> Iterator[tuple[float, ...]]:
    step_h, parameters = usual_step_s(candidates.inputs) / HOUR_S, candidates.parameters

    def choices(key: str, at: int) -> list[float]:
        if key == "lag_h":
            far = np.linspace(parameters.lows[at], parameters.highs[at], _FAR_LAGS)
            return [*(values[at] + step_h * _NEAR_STEPS), *far]
        return [values[at] * factor for factor in _K_FACTORS] if key == "k_h" else list(_XS)

    return product(*(choices(key, at) for key, at in reach.items()))
