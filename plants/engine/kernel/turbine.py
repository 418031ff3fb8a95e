"""A turbine's shaft power by discharge, and the inverse.

Every kind of characteristic is one grid. Its rows are heads. Its columns are positions from 0 to 1 between the
lowest and the highest discharge at that head, so the grid follows the outline of the data. Values are joined by
straight lines in both directions, which lets the inverse be solved exactly.
"""

import math

from hydrology.engine.kernel.curves import between, clamp, segment_near
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats
from plants.engine.kernel.layout import Surface, Unit

WATER_WEIGHT_MN_M3 = 1000.0 * 9.81 / 1e6
LEAST_HEAD_M = 1e-3
"""No turbine runs on less."""

# Each row has four discharges.
LOWEST, HIGHEST, MOST_EFFICIENT, MOST_POWERFUL = 0, 1, 2, 3
EDGE_COUNT = 4


@compiled
def hydraulic_power(head_m: float, discharge_m3s: float) -> float:
    """The power of falling water, in MW (Vukosavić et al., eq. 4, at an efficiency of 1)."""
    return WATER_WEIGHT_MN_M3 * head_m * discharge_m3s


@compiled
def find_row(tables: Floats, unit: Unit, gross_head_m: float) -> None:
    """Place the unit on its grid at its present head. The other functions here read that place."""
    head_m = gross_head_m if unit.over_gross_head else unit.net_head_m
    lowest_m, highest_m = tables[unit.heads], tables[unit.heads + unit.head_count - 1]
    unit.row = segment_near(tables, unit.heads, unit.head_count, head_m, (head_m - lowest_m) / (highest_m - lowest_m))
    below_m, above_m = tables[unit.heads + unit.row], tables[unit.heads + unit.row + 1]
    unit.row_share = clamp((head_m - below_m) / (above_m - below_m), 0.0, 1.0)
    unit.grid_low_m3s = edge(tables, unit, LOWEST)
    unit.grid_span_m3s = edge(tables, unit, HIGHEST) - unit.grid_low_m3s


@compiled
def edge(tables: Floats, unit: Unit, which: int) -> float:
    """One of the grid's four marked discharges at the unit's head, in m³/s."""
    below = unit.edges + EDGE_COUNT * unit.row + which
    return between(tables[below], tables[below + EDGE_COUNT], unit.row_share)


@compiled
def grid_covers(tables: Floats, unit: Unit, gross_head_m: float, slack_m: float) -> bool:
    head_m = gross_head_m if unit.over_gross_head else unit.net_head_m
    return bool(tables[unit.heads] - slack_m <= head_m <= tables[unit.heads + unit.head_count - 1] + slack_m)


@compiled
def _value(tables: Floats, unit: Unit, column: int) -> float:
    below = unit.values + unit.row * unit.position_count + column
    return between(tables[below], tables[below + unit.position_count], unit.row_share)


@compiled
def _discharge(tables: Floats, unit: Unit, column: int) -> float:
    return float(unit.grid_low_m3s + unit.grid_span_m3s * tables[unit.positions + column])


@compiled
def _column(tables: Floats, unit: Unit, discharge_m3s: float) -> int:
    """The column at or before a discharge."""
    above_low_m3s = discharge_m3s - unit.grid_low_m3s
    if above_low_m3s <= 0.0:
        return 0
    if above_low_m3s >= unit.grid_span_m3s:
        return unit.position_count - 2
    position = above_low_m3s / unit.grid_span_m3s
    return segment_near(tables, unit.positions, unit.position_count, position, position)


@compiled
def _power(unit: Unit, discharge_m3s: float, value: float) -> float:
    if unit.surface == Surface.EFFICIENCY:
        return hydraulic_power(max(unit.net_head_m, LEAST_HEAD_M), discharge_m3s) * value
    if unit.surface == Surface.CONSUMPTION:
        return 3.6 * discharge_m3s / value
    return value


@compiled
def shaft_power(tables: Floats, unit: Unit, discharge_m3s: float) -> float:
    """The turbine's power at a discharge, in MW."""
    column = _column(tables, unit, discharge_m3s)
    left_m3s, right_m3s = _discharge(tables, unit, column), _discharge(tables, unit, column + 1)
    share = clamp((discharge_m3s - left_m3s) / (right_m3s - left_m3s), 0.0, 1.0) if right_m3s > left_m3s else 0.0
    return _power(unit, discharge_m3s, between(_value(tables, unit, column), _value(tables, unit, column + 1), share))


@compiled
def discharge_for_shaft_power(tables: Floats, unit: Unit, power_mw: float, guess_m3s: float) -> float:
    """The discharge between the unit's `low_m3s` and `high_m3s` that gives a power, found by walking from a guess."""
    column = _column(tables, unit, guess_m3s)
    node_mw = _node(tables, unit, column)
    if unit.position_count > 2 and node_mw > 0.0:
        better_m3s = _discharge(tables, unit, column) * power_mw / node_mw
        column = _column(tables, unit, clamp(better_m3s, unit.low_m3s, unit.high_m3s))
    while column > 0 and _discharge(tables, unit, column) > unit.low_m3s and _node(tables, unit, column) > power_mw:
        column -= 1
    while (
        column < unit.position_count - 2
        and _discharge(tables, unit, column + 1) < unit.high_m3s
        and _node(tables, unit, column + 1) <= power_mw
    ):
        column += 1
    return clamp(_solve_cell(tables, unit, column, power_mw), unit.low_m3s, unit.high_m3s)


@compiled
def _node(tables: Floats, unit: Unit, column: int) -> float:
    return _power(unit, _discharge(tables, unit, column), _value(tables, unit, column))


@compiled
def _solve_cell(tables: Floats, unit: Unit, column: int, power_mw: float) -> float:
    left_m3s, right_m3s = _discharge(tables, unit, column), _discharge(tables, unit, column + 1)
    value = _value(tables, unit, column)
    if unit.surface == Surface.CONSUMPTION:
        return power_mw * value / 3.6
    if right_m3s <= left_m3s:
        return left_m3s
    slope = (_value(tables, unit, column + 1) - value) / (right_m3s - left_m3s)
    if unit.surface == Surface.POWER:
        return left_m3s + (power_mw - value) / slope if slope > 0.0 else left_m3s
    # (left + d)·(value + slope·d) = power / (ρ·g·H), solved for d in the form that survives a slope of zero.
    rest = power_mw / hydraulic_power(max(unit.net_head_m, LEAST_HEAD_M), 1.0) - left_m3s * value
    linear = value + slope * left_m3s
    divisor = linear + math.sqrt(max(0.0, linear**2 + 4.0 * slope * rest))
    return left_m3s + 2.0 * rest / divisor if divisor > 0.0 else left_m3s
