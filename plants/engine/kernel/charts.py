"""Users' rules for which units run: the charts of Vukosavić et al., figures 13 and 14, and their Table 1."""

import math

from hydrology.engine.kernel.curves import lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats
from plants.engine.kernel.layout import TOLERANCE

# A row of load coefficients: its level range, its power range, then one coefficient for each unit.
MIN_LEVEL, MAX_LEVEL, MIN_POWER, MAX_POWER, COEFFICIENTS = 0, 1, 2, 3, 4


@compiled
def units_on_chart(tables: Floats, chart: int, level_m: float, load: float) -> int:
    """The fewest units whose line on the chart is not below the load; above all the lines, the most.

    A chart is its number of lines, then for each its number of units and its curve of load by level.
    """
    count = 0
    for line in range(int(tables[chart])):
        count = int(tables[chart + 1 + 2 * line])
        if load <= lookup(tables, int(tables[chart + 2 + 2 * line]), level_m) * (1.0 + TOLERANCE):
            break
    return count


@compiled
def shares_row(tables: Floats, shares: int, unit_count: int, level_m: float, power_mw: float) -> int:
    """The offset of the row for a level and a power, or else of the nearest one.

    The table is its number of rows, then the rows by rising level and power. A boundary belongs to the higher range.
    """
    best, best_distance = 0, (math.inf, math.inf)
    for index in range(int(tables[shares])):
        row = shares + 1 + index * (COEFFICIENTS + unit_count)
        distance = (
            _distance(level_m, tables[row + MIN_LEVEL], tables[row + MAX_LEVEL]),
            _distance(power_mw, tables[row + MIN_POWER], tables[row + MAX_POWER]),
        )
        higher_range = distance[0] == best_distance[0] and tables[row + MIN_LEVEL] > tables[best + MIN_LEVEL]
        if distance <= best_distance or higher_range:
            best, best_distance = row, distance
    return best


@compiled
def _distance(value: float, low: float, high: float) -> float:
    slack = TOLERANCE * abs(value)
    return max(0.0, low - value - slack, value - high - slack)
