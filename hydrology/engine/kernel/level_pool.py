"""Level-pool routing (Arsić et al., eqs. 3 to 5), solved exactly.

Over a step the inflow and the plants' draw are constant, and every other flow is a broken line over the volume. On each
straight piece the continuity equation is linear, and the volume follows an exponential. Walking from piece to piece
therefore needs no time step of its own, however small the pool and however long the step.
"""

import math

from hydrology.engine.kernel.curves import between, segment
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.pools import Dam, Drive
from hydrology.engine.kernel.structures import area, automatic_capacity, gate_capacity, own_flow, share_of


@compiled
def outflows(dam: Dam, row: int, volume_m3: float, gates_open: bool) -> tuple[float, float, float]:
    """At a volume: the structures' own flow, that of the automatic gates, and evaporation less rain, in m³/s."""
    tables, pool = dam.tables, dam.pool
    share = share_of(tables, pool, row, volume_m3)
    own_m3s = 0.0
    for structure in dam.structures:
        own_m3s += own_flow(tables, pool, structure, row, share)
    gates_m3s = pool.release_m3s
    if not pool.spills_freely and (gates_open or gates_m3s > 0.0):
        capacity_m3s = automatic_capacity(dam, row, share)
        gates_m3s = capacity_m3s if gates_open else min(gates_m3s, capacity_m3s)
    return own_m3s, gates_m3s, pool.surface_loss_m_s * area(tables, pool, row, share)


@compiled
def walk(dam: Dam, net_m3s: float, shut_m3: float, in_detail: bool) -> None:
    """Find the step's outcome for a constant net inflow, with the automatic gates wide open above `shut_m3`."""
    tables, pool = dam.tables, dam.pool
    volume_m3, row, left_s = pool.volume_m3, pool.row, pool.step_s
    pool.spill_m3s, pool.gates_m3s = pool.lock_m3s, 0.0
    if in_detail:
        _clear_details(dam)
    if pool.spills_freely and volume_m3 > shut_m3:
        pool.gates_m3s = (volume_m3 - shut_m3) / pool.step_s
        volume_m3, row = shut_m3, segment(tables, pool.grid, pool.grid_count, shut_m3)
    while left_s > 0.0:
        gates_open = volume_m3 > shut_m3
        own_m3s, gates_m3s, surface_m3s = outflows(dam, row, volume_m3, gates_open)
        rise_m3s = net_m3s - own_m3s - gates_m3s - surface_m3s
        if volume_m3 == shut_m3 and rise_m3s > 0.0:
            most_m3s = math.inf if pool.spills_freely else outflows(dam, row, volume_m3, True)[1]
            gates_open, needed_m3s = True, gates_m3s + rise_m3s
            gates_m3s = min(needed_m3s, most_m3s)
            rise_m3s = needed_m3s - gates_m3s

        stop_m3, taken_s, moved, mean = volume_m3, left_s, 0.0, 0.0
        if rise_m3s != 0.0:
            row = _row_ahead(dam, row, volume_m3, rise_m3s)
            stop_m3 = _next_bend(dam, row, volume_m3, rise_m3s, shut_m3)
            stop_own_m3s, stop_gates_m3s, stop_surface_m3s = outflows(dam, row, stop_m3, gates_open)
            stop_rise_m3s = net_m3s - stop_own_m3s - stop_gates_m3s - stop_surface_m3s
            may_pass = stop_m3 == tables[pool.grid] or stop_m3 == tables[pool.grid + pool.grid_count - 1]
            taken_s, moved, mean = _approach(stop_m3 - volume_m3, rise_m3s, stop_rise_m3s, left_s, may_pass)
            own_m3s, gates_m3s = between(own_m3s, stop_own_m3s, mean), between(gates_m3s, stop_gates_m3s, mean)
        pool.spill_m3s += own_m3s * (taken_s / pool.step_s)
        pool.gates_m3s += gates_m3s * (taken_s / pool.step_s)
        if in_detail:
            _add_details(dam, row, volume_m3, stop_m3, mean, taken_s / pool.step_s)
        volume_m3 = stop_m3 if moved == 1.0 else between(volume_m3, stop_m3, moved)
        left_s -= taken_s
    pool.end_volume_m3 = volume_m3
    pool.spill_m3s += pool.gates_m3s


@compiled
def _approach(
    distance_m3: float, rise_m3s: float, stop_rise_m3s: float, left_s: float, may_pass: bool
) -> tuple[float, float, float]:
    """Follow one straight piece. Returns the time on it, then the final and the mean share of the distance covered."""
    slowing = (rise_m3s - stop_rise_m3s) / rise_m3s
    unslowed_s = distance_m3 / rise_m3s
    taken_s = math.inf
    if slowing < 1.0 and not may_pass:
        taken_s = unslowed_s if slowing == 0.0 else -unslowed_s * math.log1p(-slowing) / slowing
    arrives = taken_s <= left_s
    taken_s = min(taken_s, left_s)
    unslowed = taken_s / unslowed_s
    decay = slowing * unslowed
    if abs(decay) < 1e-3:
        mean = 0.5 - decay * (1.0 / 6.0 - decay * (1.0 / 24.0 - decay / 120.0))
        final = 1.0 - decay * mean
    else:
        final = -math.expm1(-decay) / decay
        mean = (1.0 - final) / decay
    return taken_s, 1.0 if arrives else unslowed * final, unslowed * mean


@compiled
def _row_ahead(dam: Dam, row: int, volume_m3: float, rise_m3s: float) -> int:
    tables, pool = dam.tables, dam.pool
    while rise_m3s > 0.0 and row < pool.grid_count - 2 and volume_m3 >= tables[pool.grid + row + 1]:
        row += 1
    while rise_m3s < 0.0 and row > 0 and volume_m3 <= tables[pool.grid + row]:
        row -= 1
    return row


@compiled
def _next_bend(dam: Dam, row: int, volume_m3: float, rise_m3s: float, shut_m3: float) -> float:
    """The nearest volume ahead at which a flow changes its law: on the grid, or where an order meets its capacity."""
    tables, pool = dam.tables, dam.pool
    low_m3, high_m3 = tables[pool.grid + row], tables[pool.grid + row + 1]
    stop_m3 = _nearer(volume_m3, high_m3 if rise_m3s > 0.0 else low_m3, shut_m3)
    for structure in dam.structures:
        if structure.order_m3s > 0.0:
            low_m3s = gate_capacity(tables, pool, structure, row, 0.0)
            share = (structure.order_m3s - low_m3s) / (gate_capacity(tables, pool, structure, row, 1.0) - low_m3s)
            stop_m3 = _nearer(volume_m3, stop_m3, between(low_m3, high_m3, share))
    if pool.release_m3s > 0.0 and not pool.spills_freely:
        low_m3s = automatic_capacity(dam, row, 0.0)
        share = (pool.release_m3s - low_m3s) / (automatic_capacity(dam, row, 1.0) - low_m3s)
        stop_m3 = _nearer(volume_m3, stop_m3, between(low_m3, high_m3, share))
    return stop_m3


@compiled
def _nearer(volume_m3: float, stop_m3: float, other_m3: float) -> float:
    return other_m3 if min(volume_m3, stop_m3) < other_m3 < max(volume_m3, stop_m3) else stop_m3


@compiled
def _clear_details(dam: Dam) -> None:
    dam.pool.mean_volume_m3 = dam.pool.mean_area_m2 = 0.0
    for structure in dam.structures:
        structure.mean_m3s = structure.capacity_m3s = 0.0


@compiled
def _add_details(dam: Dam, row: int, volume_m3: float, stop_m3: float, mean: float, weight: float) -> None:
    tables, pool = dam.tables, dam.pool
    first, last = share_of(tables, pool, row, volume_m3), share_of(tables, pool, row, stop_m3)
    share = between(first, last, mean)
    pool.mean_volume_m3 += weight * between(volume_m3, stop_m3, mean)
    pool.mean_area_m2 += weight * area(tables, pool, row, share)
    for structure in dam.structures:
        structure.mean_m3s += weight * own_flow(tables, pool, structure, row, share)
        if structure.drive == Drive.AUTOMATIC:
            structure.capacity_m3s += weight * gate_capacity(tables, pool, structure, row, share)
