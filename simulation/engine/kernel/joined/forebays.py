"""A dam sees the river above it as a part of its pool.

Within a piece of the timeline, the river gives more water as the pool's level falls, just as more surface would. So the
pool's volumes are stretched by that surface about the level at the start, and its gates, limits and modes work as ever.
"""

from hydrology.engine.kernel.curves import HEADER, lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.layout import Junction, JunctionOutput, Rivers
from hydrology.engine.kernel.unsteady.lines import value_and_slope
from simulation.engine.kernel.joined.layout import Forebay, Port
from simulation.engine.kernel.layout import Network, PoolOutput

_HM3 = 1e6
_NEAR_A_LIMIT_M = 0.005
_ON_A_LEVEL_M = 1e-7
ENOUGH_M = 1e-3
_ENOUGH_AT_A_LIMIT_M = 2e-7


@compiled
def stretched(tables: Floats, forebay: Forebay, port: Port, volume_m3: float) -> float:
    return volume_m3 + forebay.surface_m2 * (lookup(tables, forebay.level_by_volume, volume_m3) - port.start_m)


@compiled
def show_forebay(network: Network, forebay: Forebay, port: Port, junction: Junction, step_s: float) -> None:
    tables, index = network.tables, network.places[forebay.place].index
    pool, links = network.pools[index], network.pool_links[index]
    foreseen_m3, own_surface_m2 = value_and_slope(tables, junction.curve, port.foreseen_m)
    forebay.surface_m2 = max(step_s / port.rise_s_m2 - own_surface_m2, 0.0)
    for point in range(HEADER, HEADER + int(tables[forebay.level_by_volume])):
        tables[pool.level_by_volume + point] = stretched(tables, forebay, port, tables[forebay.level_by_volume + point])
    for point in range(pool.grid_count):
        tables[pool.grid + point] = stretched(tables, forebay, port, tables[forebay.grid + point])
    pool.min_volume_m3 = links.lowest_m3 = stretched(tables, forebay, port, forebay.min_volume_m3)
    pool.max_volume_m3 = stretched(tables, forebay, port, forebay.max_volume_m3)
    for plant in network.plants[links.first_plant : links.end_plant]:
        plant.home_volume_m3 = stretched(tables, forebay, port, forebay.home_volume_m3)
    filling_m3 = foreseen_m3 + forebay.surface_m2 * (port.foreseen_m - port.start_m) - pool.volume_m3
    forebay.shown_m3s = network.ways[forebay.way].flow_m3s = filling_m3 / step_s - forebay.base_m3s
    forebay.own_m3s = -forebay.shown_m3s - pool.volume_m3 / step_s  # complete once the dam's end volume is added


@compiled
def read_forebay(
    network: Network, forebay: Forebay, port: Port, junction: Junction, step_s: float, ends_step: bool
) -> None:
    """A level that the dam holds is pinned for the whole piece.

    An even flow that only ends the piece on that level would pump up the waves in a short pool. Where it cannot be
    pinned, it must still be the river's exactly if it is reported.
    """
    pool = network.pools[network.places[forebay.place].index]
    forebay.own_m3s += pool.end_volume_m3 / step_s
    port.handed_m3s += forebay.own_m3s
    room_m3 = min(abs(pool.max_volume_m3 - pool.end_volume_m3), abs(pool.end_volume_m3 - pool.min_volume_m3))
    is_held = forebay.holds_level or (ends_step and room_m3 < _NEAR_A_LIMIT_M * step_s / port.rise_s_m2)
    port.enough_m = _ENOUGH_AT_A_LIMIT_M if is_held else ENOUGH_M
    is_on_level = room_m3 < _ON_A_LEVEL_M * step_s / port.rise_s_m2
    is_on_level |= forebay.holds_level and abs(pool.end_level_m - port.start_m) < _ON_A_LEVEL_M
    port.may_pin &= is_on_level or not port.is_pinned  # one that has let go would only swing
    port.is_pinned = junction.is_pinned = is_on_level and port.may_pin
    junction.pinned_m = pool.end_level_m


@compiled
def unpin(rivers: Rivers, port: Port, junction: Junction, piece: int) -> None:
    """The pool keeps the water that was counted. The little by which that is off its level is made up next."""
    step_s = rivers.times_s[piece + 1] - rivers.times_s[piece]
    counted_m3 = port.start_m3 + rivers.outputs[junction.outputs + JunctionOutput.LEAVING_M3S, piece] * step_s
    port.lack_m3s = (junction.volume_m3 - counted_m3) / step_s if port.is_pinned else 0.0
    junction.volume_m3, junction.is_pinned = counted_m3 if port.is_pinned else junction.volume_m3, False


@compiled
def end_forebay(network: Network, rivers: Rivers, forebay: Forebay, junction: Junction, piece: int) -> None:
    """The pool's own volume and inflow are those that the river found."""
    place, outputs = network.places[forebay.place], network.outputs
    pool = network.pools[place.index]
    pool.volume_m3, pool.level_m = junction.volume_m3, junction.level_m
    outputs[place.outputs + PoolOutput.LEVEL_M, piece] = junction.level_m
    outputs[place.outputs + PoolOutput.VOLUME_HM3, piece] = junction.volume_m3 / _HM3
    from_river_m3s = rivers.outputs[junction.outputs + JunctionOutput.LEAVING_M3S, piece] - forebay.own_m3s
    outputs[place.outputs + PoolOutput.INFLOW_M3S, piece] += from_river_m3s - forebay.shown_m3s
