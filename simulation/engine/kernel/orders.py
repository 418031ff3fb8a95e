"""Copying a step's inputs into the records."""

import math

from hydrology.engine.kernel.curves import lookup
from hydrology.engine.kernel.jit import inlined
from hydrology.engine.kernel.records import NONE
from hydrology.engine.kernel.structures import locate, set_opening
from simulation.engine.kernel.layout import Network


@inlined
def read_orders(network: Network, step: int) -> None:
    inputs = network.inputs
    _read_pools(network, step)
    for index in range(len(network.structures)):
        row = network.structure_links[index].opening_row
        if row != NONE:
            set_opening(network.tables, network.structures[index], inputs[row, step])
    for index in range(len(network.claims)):
        links = network.claim_links[index]
        network.claims[index].wanted_m3s = inputs[links.wanted_row, step] if links.output != NONE else 0.0
    for index in range(len(network.units)):
        unit, unit_links = network.units[index], network.unit_links[index]
        order = inputs[unit_links.order_row, step]
        unit.order = max(order, 0.0)
        unit.available = inputs[unit_links.outage_row, step] == 0.0
        unit.spins = unit.available and inputs[unit_links.idle_row, step] > 0.0
        unit.spins &= order >= 0.0
    _read_plants(network, step)


@inlined
def _read_pools(network: Network, step: int) -> None:
    inputs = network.inputs
    for index in range(len(network.pools)):
        pool, links = network.pools[index], network.pool_links[index]
        pool.step_s = network.times_s[step + 1] - network.times_s[step]
        links.restart_m3 = 0.0
        if links.restart_row != NONE and not math.isnan(inputs[links.restart_row, step]):
            links.restart_m3 = inputs[links.restart_row, step] - pool.volume_m3
            pool.volume_m3 = inputs[links.restart_row, step]
            pool.level_m = lookup(network.tables, pool.level_by_volume, pool.volume_m3)
        if links.max_volume_row != NONE:
            pool.max_volume_m3 = inputs[links.max_volume_row, step]
        if pool.grid_count > 0:
            pool.surface_loss_m_s = inputs[links.surface_row, step]
            pool.row = locate(network.tables, pool, pool.volume_m3)[0]
        links.head_level_m, links.unclaimed_m3s = pool.level_m, math.inf


@inlined
def _read_plants(network: Network, step: int) -> None:
    """A negative order is one to pump."""
    inputs = network.inputs
    for index in range(len(network.plants)):
        plant, links = network.plants[index], network.plant_links[index]
        power_mw = inputs[links.power_row, step]
        plant.power_mw = max(power_mw, 0.0) / plant.output_share
        plant.mean_power_mw = inputs[links.mean_power_row, step] / plant.output_share
        plant.last_m3s_per_mw = plant.kept_running_m3s / plant.kept_running_mw if plant.kept_count > 0 else 0.0
        plant.kept_mean_m3s = plant.pump_m3s = 0.0
        network.intakes[index].pool_below_m = inputs[links.level_below_row, step]
        if links.pool_below != NONE:
            network.intakes[index].pool_below_m = network.pools[links.pool_below].level_m
        if links.loss_row != NONE:
            for conduit in network.conduits[links.first_conduit : links.end_conduit]:
                conduit.k_s2m5 = conduit.clean_k_s2m5 * inputs[links.loss_row, step]
        links.pumps_are_on = power_mw < 0.0
        for at in range(links.first_pump, links.end_pump):
            pump, pump_links = network.pumps[at], network.pump_links[at]
            pump.order = max(-inputs[pump_links.order_row, step], 0.0)
            pump.available = inputs[pump_links.outage_row, step] == 0.0
            links.pumps_are_on |= pump.order > 0.0
        if power_mw < 0.0:
            for unit in network.units[links.first_unit : links.end_unit]:
                unit.spins = False
