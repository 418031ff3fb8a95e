"""Flow through spillways, outlets and leaks at a given volume (Arsić et al., section 3.2).

A volume is named by its interval of the pool's grid, `row`, and the `share` of the way through it.
"""

from hydrology.engine.kernel.curves import between, clamp, segment
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.pools import Dam, Drive, Pool, Structure
from hydrology.engine.kernel.records import Floats


@compiled
def share_of(tables: Floats, pool: Pool, row: int, volume_m3: float) -> float:
    low_m3 = tables[pool.grid + row]
    return float((volume_m3 - low_m3) / (tables[pool.grid + row + 1] - low_m3))


@compiled
def locate(tables: Floats, pool: Pool, volume_m3: float) -> tuple[int, float]:
    row = segment(tables, pool.grid, pool.grid_count, volume_m3)
    return row, share_of(tables, pool, row, volume_m3)


@compiled
def area(tables: Floats, pool: Pool, row: int, share: float) -> float:
    return between(tables[pool.areas + row], tables[pool.areas + row + 1], share)


@compiled
def _flow(tables: Floats, pool: Pool, structure: Structure, opening: int, row: int, share: float) -> float:
    at = structure.flows + opening * pool.grid_count + row
    return between(tables[at], tables[at + 1], share)


@compiled
def set_opening(tables: Floats, structure: Structure, opening_m: float) -> None:
    row = structure.opening_row = segment(tables, structure.openings, structure.opening_count, opening_m)
    low_m, high_m = tables[structure.openings + row], tables[structure.openings + row + 1]
    structure.opening_share = clamp((opening_m - low_m) / (high_m - low_m), 0.0, 1.0)


@compiled
def standing_flow(tables: Floats, pool: Pool, structure: Structure, row: int, share: float) -> float:
    """What passes without any order: a free structure's flow, a set gate's, or what tops a shut one."""
    flow_m3s = _flow(tables, pool, structure, structure.opening_row, row, share)
    if structure.opening_share == 0.0:
        return flow_m3s
    wider_m3s = _flow(tables, pool, structure, structure.opening_row + 1, row, share)
    return between(flow_m3s, wider_m3s, structure.opening_share)


@compiled
def gate_capacity(tables: Floats, pool: Pool, structure: Structure, row: int, share: float) -> float:
    """What opening the gates all the way adds to the standing flow."""
    open_m3s = _flow(tables, pool, structure, structure.opening_count - 1, row, share)
    return open_m3s - _flow(tables, pool, structure, 0, row, share)


@compiled
def own_flow(tables: Floats, pool: Pool, structure: Structure, row: int, share: float) -> float:
    """A structure's flow, without its part in the work of the automatic gates."""
    flow_m3s = standing_flow(tables, pool, structure, row, share)
    if structure.order_m3s > 0.0:
        flow_m3s += min(structure.order_m3s, gate_capacity(tables, pool, structure, row, share))
    return flow_m3s


@compiled
def automatic_capacity(dam: Dam, row: int, share: float) -> float:
    capacity_m3s = 0.0
    for structure in dam.structures:
        if structure.drive == Drive.AUTOMATIC:
            capacity_m3s += gate_capacity(dam.tables, dam.pool, structure, row, share)
    return capacity_m3s


@compiled
def opening_for(tables: Floats, pool: Pool, structure: Structure, volume_m3: float, flow_m3s: float) -> float:
    """The least opening, in m, that passes `flow_m3s`; the full opening if none does."""
    row, share = locate(tables, pool, volume_m3)
    less_m3s = _flow(tables, pool, structure, 0, row, share)
    if flow_m3s <= less_m3s * (1.0 + 1e-12):
        return 0.0
    for opening in range(1, structure.opening_count):
        more_m3s = _flow(tables, pool, structure, opening, row, share)
        if flow_m3s <= more_m3s:
            at = structure.openings + opening
            return between(tables[at - 1], tables[at], (flow_m3s - less_m3s) / (more_m3s - less_m3s))
        less_m3s = more_m3s
    return float(tables[structure.openings + structure.opening_count - 1])


@compiled
def share_among_gates(dam: Dam) -> None:
    """Deal the automatic gates' flow out to the structures, each in its turn up to what it could pass."""
    left_m3s = dam.pool.gates_m3s
    for structure in dam.structures:
        if structure.drive == Drive.AUTOMATIC:
            own_m3s = clamp(left_m3s, 0.0, structure.capacity_m3s)
            structure.mean_m3s += own_m3s
            left_m3s -= own_m3s
