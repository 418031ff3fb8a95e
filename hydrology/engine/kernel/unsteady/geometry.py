"""A section's properties at a level.

A shape is a table whose rows stand evenly in the square root of the depth, so that a row is found without a search.
"""

import math

import numpy as np

from hydrology.engine.kernel.curves import between
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.layout import Section

ROWS = 384
ROWS_PER_ROOT_M = 32.0

# A row starts with the area. Each of these is followed by its slope over the depth.
WIDTH = 1
CHANNEL_CONVEYANCE = 3  # A·R^(2/3), without the roughness
FLOODPLAIN_CONVEYANCE = 5
MOMENTUM_COEFFICIENT = 7
COLUMNS = 9


@compiled
def _read(tables: Floats, at: int) -> float:
    """An unsigned index is not tested for counting from the end."""
    return float(tables[np.uint64(at)])


@compiled
def _line(tables: Floats, at: int, above_m: float) -> tuple[float, float]:
    slope = _read(tables, at + 1)
    return _read(tables, at) + above_m * slope, slope


@compiled
def blended(tables: Floats, section: Section, at: int, above_m: float) -> tuple[float, float]:
    """A value and its slope."""
    value, slope = _line(tables, section.shape + at, above_m)
    if section.blend == 0.0:
        return value, slope
    next_value, next_slope = _line(tables, section.next_shape + at, above_m)
    return between(value, next_value, section.blend), between(slope, next_slope, section.blend)


@compiled
def row_at(depth_m: float) -> tuple[int, float]:
    """Where the row under a depth starts in a shape, and how far above it the depth is. The last row extends."""
    row = int(min(math.sqrt(depth_m) * ROWS_PER_ROOT_M, ROWS - 1.0))
    return row * COLUMNS, depth_m - (row / ROWS_PER_ROOT_M) ** 2


@compiled
def area_and_width(tables: Floats, section: Section, at: int, above_m: float) -> tuple[float, float]:
    width_m, widening = blended(tables, section, at + WIDTH, above_m)
    area_m2 = between(_read(tables, section.shape + at), _read(tables, section.next_shape + at), section.blend)
    return area_m2 + above_m * (width_m - 0.5 * above_m * widening), width_m
