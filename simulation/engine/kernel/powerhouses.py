"""A plant in its network: the water that it may use, and where that goes."""

import math

from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.linking import UNLINKED, call_at
from hydrology.engine.kernel.pools import Dam
from hydrology.engine.kernel.records import NONE
from hydrology.engine.kernel.storage import net_inflow, spare_flow, standing_losses, standing_spill
from plants.engine.kernel.layout import Outlook, Reason, Site
from plants.engine.kernel.modes import operate
from plants.engine.kernel.pumps import run_pumps
from plants.engine.kernel.sharing import follows_inflow
from simulation.engine.kernel.layout import SETTLED, Network, PlantLinks, PoolLinks


@inlined
def run_plant(network: Network, dam: Dam, pool_links: PoolLinks, index: int, water_m3s: float, step: int) -> float:
    """Operate a plant with what those before it have left of the water. Returns the relative change in its flow."""
    plant, intake, links = network.plants[index], network.intakes[index], network.plant_links[index]
    intake.available_m3s = max(0.0, water_m3s - pool_links.draw_m3s)
    intake.others_draw_m3s, intake.others_tailrace_m3s = pool_links.draw_m3s, 0.0
    for other in range(pool_links.first_plant, pool_links.end_plant):
        if other != index and network.intakes[other].shares_tailrace:
            intake.others_tailrace_m3s += network.plants[other].kept_mean_m3s
    if follows_inflow(plant):
        plant.inflow_m3s = _flow_to_follow(network, dam, pool_links, links, step)

    before_m3s = plant.kept_mean_m3s - plant.pump_m3s
    units = network.units[links.first_unit : links.end_unit]
    conduits = network.conduits[links.first_conduit : links.end_conduit]
    site = Site(network.tables, plant, units, conduits, dam.pool, dam.structures, intake)
    operate(site)
    if plant.dispatcher != UNLINKED:
        call_at(plant.dispatcher, site, Outlook(network.inputs, network.outputs, network.times_s, step))
    if links.way != NONE:
        network.ways[links.way].flow_m3s = plant.kept_mean_m3s
    if links.pumps_are_on:
        _pump(network, site, dam, links, step)
    if links.pump_way != NONE:
        network.ways[links.pump_way].flow_m3s = -plant.pump_m3s
    net_m3s = plant.kept_mean_m3s - plant.pump_m3s
    pool_links.draw_m3s += net_m3s
    return abs(net_m3s - before_m3s) / max(abs(net_m3s), 1.0)


@compiled
def _flow_to_follow(network: Network, dam: Dam, pool_links: PoolLinks, links: PlantLinks, step: int) -> float:
    """What the plant must take to keep the level, or to bring it to its target.

    Water that the gates would otherwise have to make up in the plant's own tailrace is the plant's to use.
    """
    pool = dam.pool
    release_m3s = pool.release_m3s
    if links.way == NONE:
        pool.release_m3s = pool_links.ordered_m3s
    if links.target_row == NONE:
        flow_m3s = net_inflow(pool, pool.release_m3s) - standing_losses(dam)
    else:
        flow_m3s = spare_flow(dam, network.inputs[links.target_row, step], math.inf)
        if links.way == NONE and pool_links.passing_m3s > 0.0:
            spill_m3s = pool.lock_m3s + pool.release_m3s + standing_spill(dam, pool.volume_m3)
            flow_m3s = max(flow_m3s, pool_links.passing_m3s - spill_m3s)
    pool.release_m3s = release_m3s
    return flow_m3s - pool_links.draw_m3s


@compiled
def _pump(network: Network, site: Site, dam: Dam, links: PlantLinks, step: int) -> None:
    """Pumps neither draw the pool below under its lowest level, nor fill their own until it spills."""
    plant, intake = site.plant, site.intake
    intake.others_draw_m3s += plant.kept_mean_m3s
    most_m3s = intake.others_draw_m3s - spare_flow(dam, dam.pool.max_volume_m3, math.inf)
    before_m3s, limit = plant.pump_m3s, Reason.POOL_FULL.value
    if links.source != NONE and network.pool_links[links.source].unclaimed_m3s + before_m3s < most_m3s:
        most_m3s, limit = network.pool_links[links.source].unclaimed_m3s + before_m3s, Reason.WATER_BELOW.value
    order_mw = max(-network.inputs[links.power_row, step], 0.0) * plant.output_share
    run_pumps(site, network.pumps[links.first_pump : links.end_pump], order_mw, max(most_m3s, 0.0), limit)
    if links.source != NONE:
        source = network.pool_links[links.source]
        links.offered_m3s = source.unclaimed_m3s + before_m3s
        source.unclaimed_m3s += before_m3s - plant.pump_m3s


@compiled
def pumps_hear_from_below(network: Network, index: int) -> bool:
    """Whether the pool below has less for a plant's pumps than they take, or more than they were held to."""
    plant, links = network.plants[index], network.plant_links[index]
    if not links.pumps_are_on or links.source == NONE:
        return False
    offer_m3s = network.pool_links[links.source].unclaimed_m3s + plant.pump_m3s
    slack_m3s = 0.01 * SETTLED * max(plant.pump_m3s, 1.0)
    if plant.pump_reasons & Reason.WATER_BELOW:
        return abs(max(offer_m3s, 0.0) - max(links.offered_m3s, 0.0)) > slack_m3s
    return max(offer_m3s, 0.0) < plant.pump_m3s - slack_m3s
