"""A river's inflows, held levels, ratings and pools, as curves for the kernel."""

from typing import Any

import numpy as np

from hydrology.engine.faults import KeyPath
from hydrology.engine.kernel.records import NONE, Floats
from hydrology.engine.kernel.unsteady.layout import Hold
from hydrology.engine.nodes import Rating, SectionRating
from hydrology.engine.reservoirs import HM3
from simulation.engine.arrays import Arrays
from simulation.engine.hydraulics.junctions import Junctions

_POINTS_ON_A_POWER_LAW = 40
_FAR_M = 1e6
_SEEPAGE_M3S = 1e-6
"""Nothing flows back through a rating: its level falls by `_FAR_M` before this much would."""


def hold_of(arrays: Arrays, junctions: Junctions, name: str) -> dict[str, Any]:
    """A junction's fields that say what sets its level."""
    inputs, store = arrays.inputs, arrays.store
    if reservoir := inputs.elements.reservoirs.get(name):
        table = reservoir.level_volume
        return {"hold": Hold.POOL, "curve": store.line(table.level_m, np.array(table.volume_hm3) * HM3, extends=True)}
    if (path := ("level_m", name)) in inputs.series:
        times_s, levels_m = _readings(arrays, path)
        departure_m = inputs.series[path] - inputs.lines[path].at(inputs.clock.edges[1:])
        row = arrays.add_row(arrays.timeline.spread(departure_m))
        return {"hold": Hold.LEVEL, "curve": store.line(times_s, levels_m), "level_row": row}
    if junctions.is_last(name) and (rating := inputs.elements.nodes[name].rating):
        return {"hold": Hold.RATING, "curve": store.line(*_rating_points(rating), extends=True)}
    return {"hold": Hold.FREE}


def feed_of(arrays: Arrays, path: KeyPath) -> dict[str, int]:
    """Instant readings give an inflow its shape within the steps. Its means are always those of the inputs."""
    inputs = arrays.inputs
    if path not in inputs.lines:
        return {"mean_row": arrays.series_row(path), "line": NONE}
    times_s, flows_m3s = _readings(arrays, path)
    volumes_m3 = np.append(0.0, np.cumsum(np.diff(times_s) * (flows_m3s[:-1] + flows_m3s[1:]) / 2))
    departure_m3s = inputs.series[path] - inputs.lines[path].over(inputs.clock.edges)
    return {
        "mean_row": arrays.add_row(arrays.timeline.spread(departure_m3s)),
        "line": arrays.store.block(np.concatenate([[len(times_s), False], times_s, flows_m3s, volumes_m3])),
    }


def _readings(arrays: Arrays, path: KeyPath) -> tuple[Floats, Floats]:
    """Over the run's own time. A level that is first given for a step's end has stood there since the start."""
    line, (start, end) = arrays.inputs.lines[path], arrays.inputs.clock.edges[[0, -1]]
    times = np.concatenate([[start], line.times[(line.times > start) & (line.times < end)], [end]])
    values = line.at(times)
    known = ~np.isnan(values)
    return (times - start).astype(np.float64), np.interp(times, times[known], values[known])


def _rating_points(rating: Rating | SectionRating) -> tuple[Floats, Floats]:
    """Discharges and their levels. The last piece extends."""
    if isinstance(rating, SectionRating):
        flows_m3s = rating.curve[0]
    else:
        levels_m = np.array(rating.level_m)
        if rating.offset_m:
            rows = np.arange(len(levels_m))
            levels_m = np.interp(np.linspace(0, rows[-1], rows[-1] * _POINTS_ON_A_POWER_LAW + 1), rows, levels_m)
        flows_m3s = rating.discharge_at(levels_m)
        outside_m3s = np.append(np.linspace(0, flows_m3s[0], 20), flows_m3s[-1] * np.geomspace(1, 100, 100))
        flows_m3s = np.unique(np.round(np.append(flows_m3s, outside_m3s), 9))
    levels_m = rating.level_at(flows_m3s)
    return np.append(-_SEEPAGE_M3S, flows_m3s), np.append(levels_m[0] - _FAR_M, levels_m)
