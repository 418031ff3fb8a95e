"""A section's area, conveyance and momentum coefficient over its depth, as the table that the kernel reads."""

from functools import lru_cache

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.geometry import ROWS, ROWS_PER_ROOT_M
from hydrology.engine.sections import Survey, Trapezoid

_DEPTHS_M = (np.arange(ROWS + 1) / ROWS_PER_ROOT_M) ** 2
_RISES_M = np.diff(_DEPTHS_M)

_SPREADING = 0.9
"""Water has left its channel where that brings the hydraulic radius below this share of what it was."""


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
    section = Survey.model_construct(station_m=list(stations_m), elevation_m=list(elevations_m), banks_m=None)
    if banks_m := banks_m or found_banks_m(section):
        section = Survey.model_construct(station_m=section.station_m, elevation_m=section.elevation_m, banks_m=banks_m)
    return _table(*section.wetted(section.bed_m + _DEPTHS_M), int(bool(banks_m)), ease)


def found_banks_m(section: Survey) -> tuple[float, float] | None:
    """The edges of the deepest channel, at the level above which the water spreads most; None if it never does.

    Taken as a whole, a section with floodplains would seem to carry less as the water rises onto them.
    """
    stations_m, elevations_m = np.maximum.accumulate(section.station_m), np.array(section.elevation_m)
    levels_m = np.union1d(elevations_m, np.linspace(section.bed_m, elevations_m.max(), 50))
    area_m2, perimeter_m, _ = section.wetted(np.append(levels_m, levels_m[-1] + 1e-3))
    radii_m = area_m2[0] / np.maximum(perimeter_m[0], 1e-12)
    falls_m = _SPREADING * radii_m - np.minimum.accumulate(radii_m[::-1])[::-1]
    if falls_m.max() <= 0:
        return None
    level_m, deepest = levels_m[np.argmax(falls_m)], int(np.argmin(elevations_m))
    left_m, right_m = (_edge_m(stations_m[deepest::way], elevations_m[deepest::way], level_m) for way in (-1, 1))
    return (left_m, right_m) if left_m < right_m else None


def _edge_m(stations_m: Floats, elevations_m: Floats, level_m: float) -> float:
    """Where the ground, followed outwards, first reaches a level."""
    if elevations_m.max() < level_m:
        return float(stations_m[-1])
    end = int(np.argmax(elevations_m >= level_m)) + 1
    return float(np.interp(level_m, elevations_m[:end][-2:], stations_m[:end][-2:]))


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
