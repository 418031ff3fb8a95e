"""A section's area, conveyance and momentum coefficient over its depth, as the table that the kernel reads."""

from functools import lru_cache

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.geometry import ROWS, ROWS_PER_ROOT_M
from hydrology.engine.sections import Survey, Trapezoid

_DEPTHS_M = (np.arange(ROWS + 1) / ROWS_PER_ROOT_M) ** 2
_RISES_M = np.diff(_DEPTHS_M)

_SHOULDER = 0.25
"""A bank stands out from the hollow of the ground around it by this share of its height above the bed."""

_LOWEST_SHOULDER_M = 0.2


def shape_of(section: Trapezoid | Survey, floodplain_ease: float) -> Floats:
    """`floodplain_ease` is the channel's n over the floodplains'; the momentum coefficient depends on it."""
    if isinstance(section, Trapezoid):
        return _trapezoid(section.width_m, section.side_slope)
    return _surveyed(tuple(section.station_m), tuple(section.elevation_m), section.banks_m, floodplain_ease)


@lru_cache(maxsize=1024)
def _trapezoid(width_m: float, side_slope: float) -> Floats:
    section = Trapezoid.model_construct(width_m=width_m, side_slope=side_slope)
    return _table(*section.wetted(_DEPTHS_M), 0, 1.0)


@lru_cache(maxsize=1024)
def _surveyed(
    stations_m: tuple[float, ...], elevations_m: tuple[float, ...], banks_m: tuple[float, float] | None, ease: float
) -> Floats:
    section = Survey.model_construct(station_m=list(stations_m), elevation_m=list(elevations_m), banks_m=banks_m)
    partings_m = list(banks_m or shoulders_m(section))
    area_m2, perimeter_m, width_m = section.wetted(section.bed_m + _DEPTHS_M, partings_m)
    return _table(area_m2, perimeter_m, width_m, 1 if banks_m else int(np.argmax(area_m2[:, 1])), ease)


def shoulders_m(section: Survey) -> list[float]:
    """The stations at which the ground turns from a bank into a floodplain, or from one hollow into the next.

    Taken as one channel, a section would seem to carry less as the water spreads beyond them.
    """
    stations_m, heights_m = np.maximum.accumulate(section.station_m), np.array(section.elevation_m) - section.bed_m
    found, parts = [], [(0, len(stations_m))]
    while parts:
        first, end = parts.pop()
        own_stations_m, own_heights_m = stations_m[first:end] + 1e-6 * np.arange(end - first), heights_m[first:end]
        hull = _lower_hull(own_stations_m.tolist(), own_heights_m.tolist())
        proud_m = own_heights_m - np.interp(own_stations_m, own_stations_m[hull], own_heights_m[hull])
        proud_m[proud_m < np.maximum(_SHOULDER * own_heights_m, _LOWEST_SHOULDER_M)] = 0.0
        if proud_m.any():
            point = first + int(np.argmax(proud_m))
            found.append(float(stations_m[point]))
            parts += [(first, point + 1), (point, end)]
    return sorted(set(found))


def _lower_hull(xs: list[float], ys: list[float]) -> list[int]:
    hull: list[int] = []
    for point, (x, y) in enumerate(zip(xs, ys, strict=True)):
        while len(hull) > 1:
            before, last = hull[-2:]
            if (ys[last] - ys[before]) * (x - xs[before]) < (y - ys[before]) * (xs[last] - xs[before]):
                break
            hull.pop()
        hull.append(point)
    return hull


def _table(areas_m2: Floats, perimeters_m: Floats, widths_m: Floats, channel: int, ease: float) -> Floats:
    """Each argument has a row for each part of the section. No part carries less as the water rises."""
    areas_m2 = np.maximum(areas_m2, 0.0)
    conveyances = np.maximum.accumulate(areas_m2 * (areas_m2 / np.maximum(perimeters_m, 1e-12)) ** (2 / 3), axis=1)
    area_m2, of_channel = areas_m2.sum(axis=0), conveyances[channel]
    flows = conveyances * np.where(np.arange(len(areas_m2)) == channel, 1.0, ease)[:, None]
    beta = np.ones(ROWS + 1)
    if len(areas_m2) > 1:
        shares = flows / np.maximum(flows.sum(axis=0), 1e-300)
        beta = np.maximum(area_m2 * np.sum(shares**2 / np.maximum(areas_m2, 1e-300), axis=0), 1.0)
    # Between two rows the width is a straight line that gives the exact area at both, and stays above zero.
    mean_width_m = np.maximum(np.diff(area_m2) / _RISES_M, 1e-6)
    widening_m = np.clip(np.diff(widths_m.sum(axis=0)), -mean_width_m, 1.999999 * mean_width_m)
    columns = [area_m2[:-1], mean_width_m - widening_m / 2, widening_m / _RISES_M]
    for values in (of_channel, conveyances.sum(axis=0) - of_channel, beta):
        columns += [values[:-1], np.diff(values) / _RISES_M]
    return np.column_stack(columns)
