"""Writing a solved step into the outputs, and making its end the next one's start."""

import math

from hydrology.engine.kernel.curves import between
from hydrology.engine.kernel.head import tailrace_flow, tailwater
from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.pools import Pool
from hydrology.engine.kernel.records import NONE
from hydrology.engine.kernel.structures import opening_for
from plants.engine.kernel.reserve import most_power
from plants.engine.kernel.sharing import resting_discharge
from simulation.engine.kernel.dams import gates_flow_for
from simulation.engine.kernel.layout import (
    Kind,
    Network,
    NodeOutput,
    Place,
    PlantOutput,
    PoolOutput,
    ReachOutput,
    StructureOutput,
    UnitOutput,
)

_HM3 = 1e6


@inlined
def end_step(network: Network, step: int) -> None:
    for place in network.places:
        in_doubt = place.in_doubt
        if place.end_claim > place.first_claim:
            _record_claims(network, place, step)
        if place.kind == Kind.POOL:
            in_doubt |= not _end_pool(network, place, step)
        elif place.kind == Kind.NODE:
            _record_node(network, place, step)
        else:
            _end_reach(network, place, step)
            in_doubt = network.reaches[place.index].blur_s > (network.times_s[step + 1] - network.times_s[step]) / 4.0
        if in_doubt:
            place.first_doubt = step if place.doubt_count == 0 else place.first_doubt
            place.doubt_count += 1


@compiled
def _record_claims(network: Network, place: Place, step: int) -> None:
    for index in range(place.first_claim, place.end_claim):
        claim, row = network.claims[index], network.claim_links[index].output
        if row == NONE:
            continue
        if claim.withdraws:
            network.outputs[row, step] = claim.served_m3s
        elif place.kind == Kind.NODE:
            network.outputs[row, step] = claim.wanted_m3s - place.outflow_m3s
        else:
            pool = network.pools[place.index]
            needed_m3s = gates_flow_for(network, pool, network.pool_links[place.index], claim.wanted_m3s)
            network.outputs[row, step] = needed_m3s - pool.gates_m3s


@compiled
def _record_node(network: Network, place: Place, step: int) -> None:
    outputs = network.outputs
    outputs[place.outputs + NodeOutput.DISCHARGE_M3S, step] = place.outflow_m3s
    if place.inflow_m3s < 0.0 and not place.may_run_backwards:
        outputs[place.outputs + NodeOutput.UNTAKEN_M3S, step] = -place.inflow_m3s
    for branch in network.branches[place.first_branch : place.end_branch]:
        outputs[branch.output, step] = network.ways[branch.way].flow_m3s


@compiled
def _end_reach(network: Network, place: Place, step: int) -> None:
    reach = network.reaches[place.index]
    volume_m3 = reach.delayed_m3 = reach.end_delayed_m3
    for cell in network.cells[reach.first_cell : reach.end_cell]:
        cell.volume_m3, cell.flow_m3s = cell.end_volume_m3, cell.end_flow_m3s
        volume_m3 += cell.volume_m3
    network.outputs[place.outputs + ReachOutput.OUTFLOW_M3S, step] = place.outflow_m3s
    network.outputs[place.outputs + ReachOutput.VOLUME_HM3, step] = max(volume_m3, 0.0) / _HM3


@inlined
def _end_pool(network: Network, place: Place, step: int) -> bool:
    """Returns whether the heads of all its plants converged."""
    pool, links, outputs, row = (
        network.pools[place.index],
        network.pool_links[place.index],
        network.outputs,
        place.outputs,
    )
    outputs[row + PoolOutput.LEVEL_M, step] = pool.end_level_m
    outputs[row + PoolOutput.VOLUME_HM3, step] = pool.end_volume_m3 / _HM3
    outputs[row + PoolOutput.INFLOW_M3S, step] = pool.inflow_m3s
    outputs[row + PoolOutput.SPILL_M3S, step] = pool.spill_m3s
    outputs[row + PoolOutput.OUTFLOW_M3S, step] = place.outflow_m3s
    if links.has_details:
        outputs[row + PoolOutput.RESTART_M3, step] = links.restart_m3
        outputs[row + PoolOutput.GATES_M3S, step] = pool.gates_m3s
        outputs[row + PoolOutput.LOCK_M3S, step] = pool.lock_m3s
        outputs[row + PoolOutput.AREA_M2, step] = pool.mean_area_m2
    for index in range(links.first_structure, links.end_structure):
        _record_structure(network, pool, index, step)
    settled = True
    for index in range(links.first_plant, links.end_plant):
        _record_plant(network, pool, index, step)
        settled &= network.plants[index].kept_settled
        if network.plant_links[index].pumps_are_on:
            _record_pumps(network, index, step)
            settled &= network.plants[index].pumps_settled
    pool.volume_m3, pool.level_m = pool.end_volume_m3, pool.end_level_m
    return settled


@compiled
def _record_structure(network: Network, pool: Pool, index: int, step: int) -> None:
    structure, links = network.structures[index], network.structure_links[index]
    network.outputs[links.outputs + StructureOutput.DISCHARGE_M3S, step] = structure.mean_m3s
    if links.opening_row != NONE:
        network.outputs[links.outputs + StructureOutput.OPENING_M, step] = network.inputs[links.opening_row, step]
    elif links.has_gates:
        opening_m = opening_for(network.tables, pool, structure, pool.mean_volume_m3, structure.mean_m3s)
        network.outputs[links.outputs + StructureOutput.OPENING_M, step] = opening_m


@inlined
def _record_plant(network: Network, pool: Pool, index: int, step: int) -> None:
    plant, links, outputs = network.plants[index], network.plant_links[index], network.outputs
    row = links.outputs
    outputs[row + PlantOutput.DISCHARGE_M3S, step] = plant.kept_mean_m3s
    outputs[row + PlantOutput.RUNNING_MW, step] = plant.kept_running_mw * plant.output_share
    outputs[row + PlantOutput.DUTY, step] = plant.kept_duty if plant.kept_count > 0 else 0.0
    outputs[row + PlantOutput.UNITS_RUNNING, step] = plant.kept_count
    outputs[row + PlantOutput.GROSS_HEAD_M, step] = plant.kept_gross_head_m
    tailrace_m3s = tailrace_flow(pool, network.intakes[index], plant.kept_running_m3s)
    outputs[row + PlantOutput.TAILRACE_M3S, step] = tailrace_m3s
    outputs[row + PlantOutput.TAILWATER_M, step] = tailwater(network.tables, network.intakes[index], tailrace_m3s)
    outputs[row + PlantOutput.REASONS, step] = plant.kept_reasons
    _record_units(network, index, step)


@inlined
def _record_units(network: Network, index: int, step: int) -> None:
    plant, links, outputs = network.plants[index], network.plant_links[index], network.outputs
    most_mw, known_head_m = 0.0, math.nan  # like units at one head are worked out once
    for unit_index in range(links.first_unit, links.end_unit):
        unit, row = network.units[unit_index], network.unit_links[unit_index].outputs
        discharge_m3s = unit.kept_discharge_m3s
        if plant.kept_duty < 1.0:
            discharge_m3s = between(resting_discharge(network.tables, plant, unit), discharge_m3s, plant.kept_duty)
        outputs[row + UnitOutput.DISCHARGE_M3S, step] = discharge_m3s + unit.switching_m3s
        outputs[row + UnitOutput.POWER_MW, step] = unit.kept_power_mw * plant.kept_duty
        outputs[row + UnitOutput.NET_HEAD_M, step] = unit.kept_net_head_m
        if not unit.same_as_previous:
            known_head_m = math.nan
        reserve_mw = 0.0
        if unit.kept_running or unit.idles:
            if unit.kept_net_head_m != known_head_m:
                known_head_m = unit.net_head_m = unit.kept_net_head_m
                most_mw = most_power(network.tables, unit, plant.kept_gross_head_m)
            spinning = 1.0 if unit.idles else plant.kept_duty
            reserve_mw = max(most_mw * spinning - unit.kept_power_mw * plant.kept_duty, 0.0)
        outputs[row + UnitOutput.RESERVE_MW, step] = reserve_mw
    for pump_index in range(links.first_pump, links.end_pump):
        if network.pump_links[pump_index].idle_row == NONE:
            outputs[network.pump_links[pump_index].outputs + UnitOutput.NET_HEAD_M, step] = plant.kept_gross_head_m


@compiled
def _record_pumps(network: Network, index: int, step: int) -> None:
    plant, links, outputs = network.plants[index], network.plant_links[index], network.outputs
    row = links.outputs
    outputs[row + PlantOutput.PUMP_M3S, step] = plant.pump_m3s
    outputs[row + PlantOutput.PUMP_MW, step] = plant.pump_mw / plant.output_share
    outputs[row + PlantOutput.PUMP_REASONS, step] = plant.pump_reasons
    outputs[row + PlantOutput.GROSS_HEAD_M, step] = plant.pump_head_m
    for pump_index in range(links.first_pump, links.end_pump):
        pump, unit_row = network.pumps[pump_index], network.pump_links[pump_index].outputs
        if pump.discharge_m3s > 0.0:
            outputs[row + PlantOutput.UNITS_RUNNING, step] += 1.0
            outputs[unit_row + UnitOutput.DISCHARGE_M3S, step] = -pump.discharge_m3s
            outputs[unit_row + UnitOutput.POWER_MW, step] = -pump.power_mw
            outputs[unit_row + UnitOutput.NET_HEAD_M, step] = pump.head_m
