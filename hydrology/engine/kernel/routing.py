"""Hydrological routing (Arsić et al., section 3.1.2): a delay, and then a row of Muskingum cells.

A cell holds V(q) - E·(I - O)/2, where q is the mean of its inflow I and outflow O. Muskingum has V = K·q and
E = K·(1 - 2X). Muskingum-Cunge has the channel's own volume for V, and E = q/(B·S·c²), which is the form in which
Todini (2007) conserves mass. That storage is set equal to the cell's content in the middle of the step. With constant
K and X this is the recurrence of eq. 10, applied to the steps' means; and as the content is only ever changed by
inflow less outflow, no water is lost.
"""

import math

from hydrology.engine.kernel.curves import between, clamp, lookup, segment
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats, Records

_STEADY = 1e-10
_TRIES = 3


class Cell:
    volume_m3: float  # at the step's start
    flow_m3s: float  # the q of the last part of the step before
    end_volume_m3: float
    end_flow_m3s: float
    row: int  # of the reach's table: where the last search ended


class Reach:
    lag_s: float
    history: int  # a curve over the time before the run: the volume that entered from `lag_s` before the start on
    starts_steady: bool
    keeps_dip: bool  # use the plain recurrence even where a rising inflow lowers the outflow

    # The cells' table: V and E over q.
    row_count: int
    flows: int
    volumes: int
    spreads: int
    first_cell: int
    end_cell: int

    # Its state.
    start_volume_m3: float
    steady_m3s: float  # the flow before the run, on top of the history
    first_piece: int  # the earliest step whose inflow is still in the delay
    delayed_m3: float

    # The step's outcome.
    end_delayed_m3: float
    outflow_m3s: float
    blur_s: float  # the most that was added to the E of a cell too long for the step, where that doubled it on a wave


@compiled
def start_steady(tables: Floats, reach: Reach, cells: Records[Cell], inflow_m3s: float, lateral_m3s: float) -> None:
    reach.steady_m3s, reach.delayed_m3 = inflow_m3s, inflow_m3s * reach.lag_s
    reach.start_volume_m3 = reach.delayed_m3
    for cell in cells:
        inflow_m3s += lateral_m3s / len(cells)
        cell.flow_m3s = inflow_m3s
        cell.row = segment(tables, reach.flows, reach.row_count, inflow_m3s)
        cell.volume_m3 = _value(tables, reach, reach.volumes, cell.row, inflow_m3s)
        reach.start_volume_m3 += cell.volume_m3


@compiled
def delayed_flow(tables: Floats, reach: Reach, times_s: Floats, inflows_m3s: Floats, step: int) -> float:
    """The mean of the inflow `lag_s` earlier. `inflows_m3s` is known up to and with `step`."""
    since_s, until_s = times_s[step] - reach.lag_s, times_s[step + 1] - reach.lag_s
    volume_m3 = 0.0
    if since_s < 0.0:
        before_s = min(until_s, 0.0)
        volume_m3 = reach.steady_m3s * (before_s - since_s)
        volume_m3 += lookup(tables, reach.history, before_s) - lookup(tables, reach.history, since_s)
    while times_s[reach.first_piece + 1] <= since_s:
        reach.first_piece += 1
    for piece in range(reach.first_piece, step + 1):
        if times_s[piece] >= until_s:
            break
        volume_m3 += inflows_m3s[piece] * (min(times_s[piece + 1], until_s) - max(times_s[piece], since_s))
    return float(volume_m3 / (times_s[step + 1] - times_s[step]))


@compiled
def route_cells(
    tables: Floats, reach: Reach, cells: Records[Cell], inflow_m3s: float, lateral_m3s: float, step_s: float
) -> float:
    """The last cell's mean outflow. A long step is taken in parts, until the flow has become steady."""
    for cell in cells:
        cell.end_volume_m3, cell.end_flow_m3s = cell.volume_m3, cell.flow_m3s
    reach.blur_s = 0.0
    parts = math.ceil(step_s / _longest_part(tables, reach, cells, inflow_m3s, lateral_m3s) * (1.0 - 1e-12))
    passed_m3s, first = 0.0, 0
    for part in range(parts):
        flow_m3s = inflow_m3s + first * lateral_m3s / len(cells)
        if first == len(cells):
            return (passed_m3s + (parts - part) * flow_m3s) / parts
        for index in range(first, len(cells)):
            entering_m3s = flow_m3s + lateral_m3s / len(cells)
            flow_m3s = _pass_cell(tables, reach, cells[index], entering_m3s, step_s / parts)
            if index == first and abs(flow_m3s - entering_m3s) <= _STEADY * entering_m3s:
                first += 1
        passed_m3s += flow_m3s
    return passed_m3s / parts


@compiled
def _longest_part(tables: Floats, reach: Reach, cells: Records[Cell], inflow_m3s: float, lateral_m3s: float) -> float:
    """The longest time step at which no cell overshoots: 2K(1 - X), the partner of eq. 15."""
    row = segment(tables, reach.flows, reach.row_count, inflow_m3s + lateral_m3s)
    longest_s = _travel_time(tables, reach, row) + tables[reach.spreads + row]
    for cell in cells:
        longest_s = min(longest_s, _travel_time(tables, reach, cell.row) + tables[reach.spreads + cell.row])
    return float(longest_s)


@compiled
def _value(tables: Floats, reach: Reach, column: int, row: int, flow_m3s: float) -> float:
    low_m3s = tables[reach.flows + row]
    share = (flow_m3s - low_m3s) / (tables[reach.flows + row + 1] - low_m3s)
    return between(tables[column + row], tables[column + row + 1], share)


@compiled
def _travel_time(tables: Floats, reach: Reach, row: int) -> float:
    """dV/dq, in s."""
    rise_m3 = tables[reach.volumes + row + 1] - tables[reach.volumes + row]
    return float(rise_m3 / (tables[reach.flows + row + 1] - tables[reach.flows + row]))


@compiled
def _pass_cell(tables: Floats, reach: Reach, cell: Cell, inflow_m3s: float, part_s: float) -> float:
    """The cell's mean outflow over a part of the step. E is taken at the q of the try before."""
    flow_m3s = cell.end_flow_m3s
    for _ in range(_TRIES):
        row, tried_m3s = cell.row, flow_m3s
        spread_s = _value(tables, reach, reach.spreads, row, min(flow_m3s, tables[reach.flows + row + 1]))
        # With less than this, a rising inflow would lower the outflow (eq. 15).
        least_s = 0.0 if reach.keeps_dip else _travel_time(tables, reach, row) - part_s
        flow_m3s = _solve_cell(tables, reach, cell, inflow_m3s, part_s + max(spread_s, least_s))
        if reach.row_count == 2 or abs(flow_m3s - tried_m3s) <= 1e-3 * flow_m3s:
            break
    outflow_m3s = clamp(2.0 * flow_m3s - inflow_m3s, 0.0, max(0.0, inflow_m3s + cell.end_volume_m3 / part_s))
    if least_s > 2.0 * spread_s and abs(inflow_m3s - outflow_m3s) > 0.1 * flow_m3s:
        reach.blur_s = max(reach.blur_s, least_s - spread_s)
    cell.end_volume_m3 += (inflow_m3s - outflow_m3s) * part_s
    cell.end_flow_m3s = flow_m3s
    return outflow_m3s


@compiled
def _solve_cell(tables: Floats, reach: Reach, cell: Cell, inflow_m3s: float, weight_s: float) -> float:
    """The q at which V(q) = content + weight·(I - q)."""
    goal_m3, row = cell.end_volume_m3 + weight_s * inflow_m3s, cell.row
    while row > 0 and _filled(tables, reach, row, weight_s) > goal_m3:
        row -= 1
    while row < reach.row_count - 2 and _filled(tables, reach, row + 1, weight_s) < goal_m3:
        row += 1
    cell.row, low_m3 = row, _filled(tables, reach, row, weight_s)
    share = (goal_m3 - low_m3) / (_filled(tables, reach, row + 1, weight_s) - low_m3)
    return between(tables[reach.flows + row], tables[reach.flows + row + 1], share)


@compiled
def _filled(tables: Floats, reach: Reach, row: int, weight_s: float) -> float:
    return float(tables[reach.volumes + row] + weight_s * tables[reach.flows + row])
