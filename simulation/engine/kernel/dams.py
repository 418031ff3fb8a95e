"""A reservoir with its users, gates and plants, for one step.

Its water goes first to the users and the guaranteed flow, by priority; then to the lock and to ordered releases; and
last to the turbines. What the turbines leave undone of the flow that is owed to the river, the gates make up.
"""

import math

from hydrology.engine.kernel.claims import claimed
from hydrology.engine.kernel.curves import between, clamp
from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.pools import Dam, Drive, Pool
from hydrology.engine.kernel.records import NONE
from hydrology.engine.kernel.search import begin_search, next_try
from hydrology.engine.kernel.storage import close_pool, foresee, spare_flow, standing_spill
from hydrology.engine.kernel.structures import gate_capacity, locate
from simulation.engine.kernel.layout import SETTLED, Network, Place, PoolLinks
from simulation.engine.kernel.powerhouses import pumps_hear_from_below, run_plant
from simulation.engine.kernel.rivers import serve_users

_ANY_PRIORITY = 2**62
_MOST_TRIES = 80
_TRIES_IN_A_SEARCH = 40
_PLAIN_TRIES = 6


@compiled
def hears_from_below(network: Network, place: Place, follow: float) -> bool:
    """Show the plants the latest level and water of the pools below. True if that changes anything for them."""
    links, changed = network.pool_links[place.index], False
    for index in range(links.first_plant, links.end_plant):
        below, intake = network.plant_links[index].pool_below, network.intakes[index]
        if below != NONE and abs(network.pool_links[below].head_level_m - intake.pool_below_m) > SETTLED:
            intake.pool_below_m = between(intake.pool_below_m, network.pool_links[below].head_level_m, follow)
            changed = True
        changed |= pumps_hear_from_below(network, index)
    return changed


@inlined
def solve_dam(network: Network, place: Place, step: int) -> None:
    pool, links = network.pools[place.index], network.pool_links[place.index]
    dam = Dam(network.tables, pool, network.structures[links.first_structure : links.end_structure])
    pool.inflow_m3s = place.inflow_m3s
    left_m3s = _allot(network, place, dam, step)
    release_m3s, search = links.ordered_m3s, begin_search(links.ordered_m3s, left_m3s)
    for _ in range(_MOST_TRIES):
        pool.release_m3s = release_m3s
        settled = _run_plants(network, dam, links, _turbines_water(dam, links, left_m3s), step)
        close_pool(dam, links.draw_m3s)
        needed_m3s = release_m3s
        if links.passing_m3s > 0.0:
            needed_m3s = clamp(gates_flow_for(network, pool, links, links.passing_m3s), links.ordered_m3s, left_m3s)
        place.in_doubt = abs(needed_m3s - release_m3s) > 0.1 * SETTLED * links.passing_m3s
        if not place.in_doubt or search[1] - search[0] <= 1e-14 * left_m3s:
            break
        search, release_m3s = next_try(search, release_m3s, needed_m3s)
    place.in_doubt |= not settled

    river_m3s = pool.spill_m3s
    for index in range(links.first_plant, links.end_plant):
        river_m3s += network.plants[index].kept_mean_m3s if network.plant_links[index].way == NONE else 0.0
    network.ways[place.exit].flow_m3s, place.outflow_m3s = river_m3s, links.draw_m3s + pool.spill_m3s
    links.head_level_m = between(pool.level_m, pool.end_level_m, pool.end_weight)


@inlined
def _run_plants(network: Network, dam: Dam, links: PoolLinks, water_m3s: float, step: int) -> bool:
    """Plants are shown the head of one total draw, until they take just that. Returns whether they came to.

    A sole plant is quicker to find its own head, unless a small pool makes that swing.
    """
    is_shared = links.end_plant - links.first_plant > 1
    shown_m3s, search = min(links.draw_m3s, water_m3s) if is_shared else math.nan, begin_search(-math.inf, water_m3s)
    for tries in range(1, _MOST_TRIES):
        links.draw_m3s = change = 0.0
        for index in range(links.first_plant, links.end_plant):
            network.intakes[index].shown_draw_m3s = shown_m3s
            change = max(change, run_plant(network, dam, links, index, water_m3s, step))
        if not is_shared:
            if links.end_plant == links.first_plant or network.plants[links.first_plant].kept_settled:
                return True
            is_shared = True
        elif abs(links.draw_m3s - shown_m3s) <= (0.01 * SETTLED + links.slack) * max(abs(shown_m3s), 1.0):
            if change <= SETTLED + 10.0 * links.slack:
                return True
        elif links.slack > 0.0 and tries < _PLAIN_TRIES:
            pass  # In a river the plants feel each other through the tailwater most, which misleads a search.
        elif search[1] - search[0] > 1e-14 * abs(shown_m3s) and tries % _TRIES_IN_A_SEARCH > 0:
            search, shown_m3s = next_try(search, shown_m3s, links.draw_m3s)
            continue
        # Start afresh: each plant sees the others' last flow in its tailrace, which can put the bounds slightly off.
        shown_m3s, search = links.draw_m3s, begin_search(-math.inf, water_m3s)
    return False


@compiled
def _turbines_water(dam: Dam, links: PoolLinks, left_m3s: float) -> float:
    pool = dam.pool
    if pool.grid_count == 0 or links.unclaimed_m3s >= links.most_draw_m3s + pool.release_m3s:
        return left_m3s - pool.release_m3s
    return max(0.0, spare_flow(dam, pool.min_volume_m3, links.most_draw_m3s))


@inlined
def _allot(network: Network, place: Place, dam: Dam, step: int) -> float:
    """Share out the water above the lowest level. Returns what is left for the automatic gates and the turbines."""
    pool, links, inputs = dam.pool, network.pool_links[place.index], network.inputs
    pool.withdrawal_m3s = pool.lock_m3s = pool.release_m3s = 0.0
    lock_m3s, release_m3s = inputs[links.lock_row, step], inputs[links.release_row, step]
    ordered_m3s = lock_m3s + release_m3s
    for index in range(links.first_structure, links.end_structure):
        network.structures[index].order_m3s = 0.0
        ordered_m3s += inputs[network.structure_links[index].order_row, step]
    taken_m3s, passing_m3s = claimed(network.claims[place.first_claim : place.end_claim], _ANY_PRIORITY, NONE)
    firm_m3s = taken_m3s + max(passing_m3s + lock_m3s, ordered_m3s)
    if links.min_volume_row != NONE:
        pool.min_volume_m3 = _floor(network, place, dam, step)
    links.spare_m3s = spare_flow(dam, pool.min_volume_m3, firm_m3s + links.most_draw_m3s)
    links.unclaimed_m3s = links.spare_m3s - firm_m3s
    left_m3s = max(links.spare_m3s, 0.0)

    if place.end_claim > place.first_claim:
        anyway_m3s = standing_spill(dam, min(pool.volume_m3, pool.min_volume_m3))
        pool.withdrawal_m3s, links.passing_m3s = serve_users(network, place, left_m3s, anyway_m3s)
        left_m3s = max(left_m3s - pool.withdrawal_m3s, 0.0)
    pool.lock_m3s = min(lock_m3s, left_m3s)
    left_m3s -= pool.lock_m3s
    if pool.grid_count > 0:
        left_m3s = _order_structures(network, links, dam, left_m3s, step)
    links.ordered_m3s = min(release_m3s, left_m3s)
    return float(left_m3s)


@compiled
def _floor(network: Network, place: Place, dam: Dam, step: int) -> float:
    """The season's lowest volume yields to the guaranteed flow, down to the reservoir's own lowest."""
    pool, links = dam.pool, network.pool_links[place.index]
    floor_m3 = float(network.inputs[links.min_volume_row, step])
    guaranteed_m3s = claimed(network.claims[place.first_claim : place.end_claim], 0, NONE)[1]
    if guaranteed_m3s == 0.0:
        return floor_m3
    foresee(dam, guaranteed_m3s, False)
    foresee(dam, max(0.0, guaranteed_m3s - standing_spill(dam, min(pool.volume_m3, pool.end_volume_m3))), False)
    return clamp(pool.end_volume_m3, links.lowest_m3, floor_m3)


@compiled
def _order_structures(network: Network, links: PoolLinks, dam: Dam, left_m3s: float, step: int) -> float:
    """Pass each structure its order as far as there is water. Returns what is left."""
    row, share = locate(dam.tables, dam.pool, dam.pool.volume_m3)
    for index in range(links.first_structure, links.end_structure):
        structure = network.structures[index]
        if structure.drive == Drive.ORDER:
            structure.order_m3s = min(network.inputs[network.structure_links[index].order_row, step], left_m3s)
            left_m3s -= min(structure.order_m3s, gate_capacity(dam.tables, dam.pool, structure, row, share))
    return left_m3s


@compiled
def gates_flow_for(network: Network, pool: Pool, links: PoolLinks, river_m3s: float) -> float:
    """The mean flow of the automatic gates that keeps `river_m3s` in the tailrace, in the plants' idle hours too."""
    lacking_m3s = river_m3s - (pool.spill_m3s - pool.gates_m3s)
    part_time_m3s = duty = 0.0
    for index in range(links.first_plant, links.end_plant):
        plant = network.plants[index]
        if network.plant_links[index].way != NONE:
            continue
        if plant.kept_count > 0 and plant.kept_duty < 1.0:
            part_time_m3s, duty = part_time_m3s + plant.kept_duty * plant.kept_running_m3s, max(duty, plant.kept_duty)
            lacking_m3s -= plant.kept_mean_m3s - plant.kept_duty * plant.kept_running_m3s
        else:
            lacking_m3s -= plant.kept_mean_m3s
    return max(0.0, (1.0 - duty) * lacking_m3s) + max(0.0, duty * lacking_m3s - part_time_m3s)
