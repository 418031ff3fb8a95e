"""Writing a solved step into the outputs."""

from hydrology.engine.kernel.curves import between
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.storage import Pool, tailrace_flow, tailwater
from plants.engine.kernel.sharing import resting_discharge
from simulation.engine.kernel.layout import Network, PlantOutput, PoolLinks, PoolOutput, UnitOutput


@compiled
def record_pool(outputs: Floats, pool: Pool, links: PoolLinks, step: int) -> None:
    row = links.outputs
    outputs[row + PoolOutput.LEVEL_M, step] = pool.end_level_m
    outputs[row + PoolOutput.VOLUME_M3, step] = pool.end_volume_m3
    outputs[row + PoolOutput.INFLOW_M3S, step] = pool.inflow_m3s
    outputs[row + PoolOutput.RELEASE_M3S, step] = pool.release_m3s
    outputs[row + PoolOutput.OVERFLOW_M3S, step] = pool.overflow_m3s
    outputs[row + PoolOutput.DRAW_M3S, step] = links.draw_m3s
    outputs[row + PoolOutput.RESTART_M3, step] = links.restart_m3


@compiled
def record_plant(network: Network, pool: Pool, index: int, step: int, settled: bool) -> None:
    plant, links, outputs = network.plants[index], network.plant_links[index], network.outputs
    row = links.outputs
    outputs[row + PlantOutput.DISCHARGE_M3S, step] = plant.kept_mean_m3s
    outputs[row + PlantOutput.RUNNING_MW, step] = plant.kept_running_mw * plant.output_share
    outputs[row + PlantOutput.DUTY, step] = plant.kept_duty if plant.kept_count > 0 else 0.0
    outputs[row + PlantOutput.UNITS_RUNNING, step] = plant.kept_count
    outputs[row + PlantOutput.GROSS_HEAD_M, step] = plant.kept_gross_head_m
    tailrace_m3s = tailrace_flow(pool, network.intakes[index], plant.kept_mean_m3s, plant.kept_running_m3s)
    outputs[row + PlantOutput.TAILRACE_M3S, step] = tailrace_m3s
    outputs[row + PlantOutput.TAILWATER_M, step] = tailwater(network.tables, network.intakes[index], tailrace_m3s)
    outputs[row + PlantOutput.REASONS, step] = plant.kept_reasons
    outputs[row + PlantOutput.UNSETTLED, step] = not (settled and plant.kept_settled)
    for unit_index in range(links.first_unit, links.end_unit):
        unit, row = network.units[unit_index], network.unit_links[unit_index].outputs
        discharge_m3s = unit.kept_discharge_m3s
        if plant.kept_duty < 1.0:
            discharge_m3s = between(resting_discharge(network.tables, plant, unit), discharge_m3s, plant.kept_duty)
        outputs[row + UnitOutput.DISCHARGE_M3S, step] = discharge_m3s
        outputs[row + UnitOutput.POWER_MW, step] = unit.kept_power_mw * plant.kept_duty
        outputs[row + UnitOutput.NET_HEAD_M, step] = unit.kept_net_head_m
