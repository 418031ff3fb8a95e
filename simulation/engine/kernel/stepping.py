"""The time loop: each step sweeps the reservoirs from upstream down."""

import math

from hydrology.engine.kernel.curves import between, lookup
from hydrology.engine.kernel.jit import compiled, entry_point
from hydrology.engine.kernel.records import NONE
from hydrology.engine.kernel.storage import close_pool, spare_flow
from plants.engine.kernel.layout import Site
from plants.engine.kernel.modes import operate
from simulation.engine.kernel.layout import Network
from simulation.engine.kernel.recording import record_plant, record_pool

MOST_SWEEPS = 100
_PLAIN_SWEEPS = 10
_SWEEP_TOLERANCE = 1e-9


@entry_point
def run_steps(network: Network, first: int, end: int) -> None:
    """Simulate steps `first` to `end - 1`. The records carry the state from one call to the next."""
    for step in range(first, end):
        _begin_step(network, step)
        settled = True
        for sweep in range(MOST_SWEEPS):
            # Levels that keep swinging between sweeps are followed only part of the way.
            change = _sweep(network, step, 1.0 if sweep < _PLAIN_SWEEPS else 0.4)
            settled = not network.coupled or (sweep > 0 and change <= _SWEEP_TOLERANCE)
            if settled:
                break
        _end_step(network, step, settled)


@compiled
def _begin_step(network: Network, step: int) -> None:
    inputs = network.inputs
    for index in range(len(network.pools)):
        pool, links = network.pools[index], network.pool_links[index]
        pool.step_s = network.step_s[step]
        links.restart_m3 = 0.0
        if links.restart_row != NONE and not math.isnan(inputs[links.restart_row, step]):
            links.restart_m3 = inputs[links.restart_row, step] - pool.volume_m3
            pool.volume_m3 = inputs[links.restart_row, step]
            pool.level_m = lookup(network.tables, pool.level_by_volume, pool.volume_m3)
        links.head_level_m = pool.level_m
    for index in range(len(network.plants)):
        plant, plant_links = network.plants[index], network.plant_links[index]
        plant.power_mw = inputs[plant_links.power_row, step] / plant.output_share
        plant.mean_power_mw = inputs[plant_links.mean_power_row, step] / plant.output_share
        plant.last_m3s_per_mw = plant.kept_running_m3s / plant.kept_running_mw if plant.kept_count > 0 else 0.0
        plant.kept_mean_m3s = 0.0
    for index in range(len(network.units)):
        unit, unit_links = network.units[index], network.unit_links[index]
        unit.order = inputs[unit_links.order_row, step]
        unit.available = inputs[unit_links.outage_row, step] == 0.0
        unit.spins = unit.available and inputs[unit_links.idle_row, step] > 0.0


@compiled
def _sweep(network: Network, step: int, follow: float) -> float:
    """Solve every reservoir once. Returns the largest change that a plant solved earlier has not seen."""
    for index in range(len(network.pools)):
        network.pools[index].inflow_m3s = network.inputs[network.pool_links[index].inflow_row, step]
    change = 0.0
    for index in range(len(network.pools)):
        pool, links = network.pools[index], network.pool_links[index]
        pool.release_m3s = min(network.inputs[links.release_row, step], spare_flow(pool))
        links.draw_m3s = 0.0
        for plant in range(links.first_plant, links.end_plant):
            change = max(change, _run_plant(network, index, plant))
        close_pool(network.tables, pool, links.draw_m3s)
        if links.to != NONE:
            network.pools[links.to].inflow_m3s += pool.release_m3s + pool.overflow_m3s
        head_level_m = between(pool.level_m, pool.end_level_m, pool.end_weight)
        change = max(change, abs(head_level_m - links.head_level_m))
        links.head_level_m = between(links.head_level_m, head_level_m, follow)
    return change


@compiled
def _run_plant(network: Network, pool_index: int, index: int) -> float:
    """Operate a plant with the water that those before it have left. Returns the relative change in its discharge."""
    pool, pool_links = network.pools[pool_index], network.pool_links[pool_index]
    plant, intake, links = network.plants[index], network.intakes[index], network.plant_links[index]
    intake.available_m3s = max(0.0, spare_flow(pool) - pool.release_m3s - pool_links.draw_m3s)
    plant.inflow_m3s = pool.inflow_m3s - pool.release_m3s - pool_links.draw_m3s
    if links.pool_below != NONE:
        intake.tailwater_datum_m = network.pool_links[links.pool_below].head_level_m
    intake.others_draw_m3s = intake.others_tailrace_m3s = 0.0
    for other in range(pool_links.first_plant, pool_links.end_plant):
        if other != index:
            other_m3s = network.plants[other].kept_mean_m3s
            intake.others_draw_m3s += other_m3s
            intake.others_tailrace_m3s += other_m3s if network.intakes[other].shares_tailrace else 0.0

    before_m3s = plant.kept_mean_m3s
    units = network.units[links.first_unit : links.end_unit]
    operate(Site(network.tables, plant, units, network.conduits[links.first_conduit : links.end_conduit], pool, intake))
    pool_links.draw_m3s += plant.kept_mean_m3s
    if links.to != NONE:
        network.pools[links.to].inflow_m3s += plant.kept_mean_m3s
    return abs(plant.kept_mean_m3s - before_m3s) / max(plant.kept_mean_m3s, 1.0)


@compiled
def _end_step(network: Network, step: int, settled: bool) -> None:
    for index in range(len(network.pools)):
        pool, links = network.pools[index], network.pool_links[index]
        for plant in range(links.first_plant, links.end_plant):
            record_plant(network, pool, plant, step, settled)
        record_pool(network.outputs, pool, links, step)
        pool.volume_m3, pool.level_m = pool.end_volume_m3, pool.end_level_m
