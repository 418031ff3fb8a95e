"""A reservoir over one step: where a given draw leaves it, and how much it has to give."""

import math

from hydrology.engine.kernel.curves import lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.level_pool import outflows, walk
from hydrology.engine.kernel.pools import Dam, Pool
from hydrology.engine.kernel.structures import area, locate, own_flow, share_among_gates

_MOST_TRIES = 100


@compiled
def net_inflow(pool: Pool, draw_m3s: float) -> float:
    """The inflow less all that is taken whatever the level."""
    return pool.inflow_m3s - pool.withdrawal_m3s - pool.lock_m3s - draw_m3s


@compiled
def unspilled_volume(pool: Pool, draw_m3s: float) -> float:
    """The volume at the step's end, in m³, if the plants take `draw_m3s` and nothing leaves but on order."""
    return pool.volume_m3 + (net_inflow(pool, draw_m3s) - pool.release_m3s) * pool.step_s


@compiled
def foresee(dam: Dam, draw_m3s: float, in_detail: bool) -> None:
    """Work out the step's outcome for the plants' total draw."""
    pool = dam.pool
    if pool.grid_count > 0:
        _route(dam, net_inflow(pool, draw_m3s), in_detail)
        return
    unspilled_m3 = unspilled_volume(pool, draw_m3s)
    pool.end_volume_m3 = min(unspilled_m3, pool.max_volume_m3)
    pool.gates_m3s = pool.release_m3s + (unspilled_m3 - pool.end_volume_m3) / pool.step_s
    pool.spill_m3s = pool.gates_m3s + pool.lock_m3s


@compiled
def close_pool(dam: Dam, draw_m3s: float) -> None:
    foresee(dam, draw_m3s, True)
    share_among_gates(dam)
    dam.pool.end_level_m = lookup(dam.tables, dam.pool.level_by_volume, dam.pool.end_volume_m3)


@compiled
def _route(dam: Dam, net_m3s: float, in_detail: bool) -> None:
    """Gates that find the pool too high shut early enough for the rest of the outflow to bring it down just in time."""
    pool = dam.pool
    hold_m3 = pool.max_volume_m3
    walk(dam, net_m3s, hold_m3, in_detail)
    if pool.volume_m3 <= hold_m3 or pool.end_volume_m3 >= hold_m3:
        return
    low_m3, high_m3, under_m3 = hold_m3, pool.volume_m3, hold_m3 - pool.end_volume_m3
    walk(dam, net_m3s, high_m3, in_detail)
    over_m3, last_side = pool.end_volume_m3 - hold_m3, 0
    for _ in range(_MOST_TRIES):
        if over_m3 <= 0.0 or abs(pool.end_volume_m3 - hold_m3) <= 1e-13 * pool.volume_m3:
            return
        shut_m3 = low_m3 + (high_m3 - low_m3) * under_m3 / (under_m3 + over_m3)
        walk(dam, net_m3s, shut_m3, in_detail)
        low_m3, high_m3, under_m3, over_m3, last_side = _narrow(
            low_m3, high_m3, under_m3, over_m3, last_side, shut_m3, pool.end_volume_m3 - hold_m3
        )


@compiled
def _narrow(
    low: float, high: float, under: float, over: float, last_side: int, tried: float, excess: float
) -> tuple[float, float, float, float, int]:
    """A step of false position (the Illinois form) on a rising function that is `-under` and `over` at the ends."""
    if excess >= 0.0:
        return low, tried, under / 2.0 if last_side > 0 else under, excess, 1
    return tried, high, -excess, over / 2.0 if last_side < 0 else over, -1


@compiled
def spare_flow(dam: Dam, volume_m3: float, enough_m3s: float) -> float:
    """The further constant draw, in m³/s, that would leave `volume_m3` if the gates passed only what is ordered.

    It is negative where the pool falls short of that volume anyway. Above `enough_m3s` it is only a lower bound.
    """
    pool = dam.pool
    if pool.grid_count == 0:
        return (pool.volume_m3 - volume_m3) / pool.step_s + net_inflow(pool, pool.release_m3s)
    return net_inflow(pool, 0.0) - _net_inflow_for(dam, volume_m3, net_inflow(pool, 0.0) - enough_m3s)


@compiled
def _net_inflow_for(dam: Dam, volume_m3: float, enough_m3s: float) -> float:
    """The net inflow that leaves `volume_m3`. On the way there, each outflow lies between its values at the ends."""
    pool = dam.pool
    own_m3s, gates_m3s, surface_m3s = outflows(dam, pool.row, pool.volume_m3, False)
    row = locate(dam.tables, pool, volume_m3)[0]
    end_own_m3s, end_gates_m3s, end_surface_m3s = outflows(dam, row, volume_m3, False)
    filling_m3s = (volume_m3 - pool.volume_m3) / pool.step_s
    low_m3s = filling_m3s + min(own_m3s + gates_m3s, end_own_m3s + end_gates_m3s) + min(surface_m3s, end_surface_m3s)
    high_m3s = filling_m3s + max(own_m3s + gates_m3s, end_own_m3s + end_gates_m3s) + max(surface_m3s, end_surface_m3s)
    if high_m3s <= enough_m3s or low_m3s == high_m3s:
        return high_m3s
    walk(dam, low_m3s, math.inf, False)
    under_m3 = volume_m3 - pool.end_volume_m3
    if under_m3 <= 0.0:
        return low_m3s
    walk(dam, high_m3s, math.inf, False)
    over_m3, last_side = pool.end_volume_m3 - volume_m3, 0
    for _ in range(_MOST_TRIES):
        if over_m3 <= 0.0 or high_m3s - low_m3s <= 1e-13 * (abs(high_m3s) + abs(low_m3s)):
            break
        net_m3s = low_m3s + (high_m3s - low_m3s) * under_m3 / (under_m3 + over_m3)
        walk(dam, net_m3s, math.inf, False)
        if abs(pool.end_volume_m3 - volume_m3) <= 1e-14 * (abs(volume_m3) + abs(pool.volume_m3)):
            return net_m3s
        low_m3s, high_m3s, under_m3, over_m3, last_side = _narrow(
            low_m3s, high_m3s, under_m3, over_m3, last_side, net_m3s, pool.end_volume_m3 - volume_m3
        )
    return high_m3s


@compiled
def standing_spill(dam: Dam, volume_m3: float) -> float:
    """What the structures pass at a volume, without the automatic gates, in m³/s."""
    if dam.pool.grid_count == 0:
        return 0.0
    return outflows(dam, locate(dam.tables, dam.pool, volume_m3)[0], volume_m3, False)[0]


@compiled
def standing_losses(dam: Dam) -> float:
    """What leaves at the step's start through anything but the automatic gates and the free spillways, in m³/s."""
    tables, pool = dam.tables, dam.pool
    if pool.grid_count == 0:
        return 0.0
    row, share = locate(tables, pool, pool.volume_m3)
    losses_m3s = pool.surface_loss_m_s * area(tables, pool, row, share)
    for structure in dam.structures:
        if not structure.is_free_spillway:
            losses_m3s += own_flow(tables, pool, structure, row, share)
    return losses_m3s
