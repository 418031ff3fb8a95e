"""Nodes and reaches, for one step."""

from hydrology.engine.kernel.claims import serve
from hydrology.engine.kernel.curves import lookup
from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE
from hydrology.engine.kernel.routing import delayed_flow, route_cells, start_steady
from simulation.engine.kernel.layout import Network, Place, ReachOutput


@inlined
def arriving(network: Network, place: Place, step: int) -> float:
    """The local inflow and all that the ways bring, in m³/s."""
    inflow_m3s = float(network.inputs[place.inflow_row, step])
    for way in range(place.first_way, place.end_way):
        inflow_m3s += network.ways[way].flow_m3s
    return inflow_m3s


@compiled
def _start_excess(network: Network, place: Place) -> float:
    excess_m3s = 0.0
    for way in range(place.first_way, place.end_way):
        excess_m3s += network.ways[way].start_excess_m3s
    return excess_m3s


@compiled
def serve_users(network: Network, place: Place, water_m3s: float, passes_anyway_m3s: float) -> tuple[float, float]:
    """As `serve`, and sends the return flows on their way."""
    served = serve(network.claims[place.first_claim : place.end_claim], water_m3s, passes_anyway_m3s)
    for index in range(place.first_claim, place.end_claim):
        links = network.claim_links[index]
        if links.return_way != NONE:
            network.ways[links.return_way].flow_m3s = links.return_share * network.claims[index].served_m3s
    return served


@compiled
def solve_node(network: Network, place: Place, step: int) -> None:
    water_m3s = place.inflow_m3s if place.may_run_backwards else max(place.inflow_m3s, 0.0)
    if place.end_claim > place.first_claim:
        water_m3s = max(0.0, water_m3s - serve_users(network, place, water_m3s, 0.0)[0])
    place.outflow_m3s = network.ways[place.exit].flow_m3s = water_m3s
    excess_m3s = _start_excess(network, place) + place.start_excess_m3s if step == 0 else 0.0
    network.ways[place.exit].start_excess_m3s = excess_m3s
    for branch in network.branches[place.first_branch : place.end_branch]:
        way = network.ways[branch.way]
        way.flow_m3s = lookup(network.tables, branch.flow, water_m3s)
        if step == 0:
            way.start_excess_m3s = lookup(network.tables, branch.flow, water_m3s + excess_m3s) - way.flow_m3s


@compiled
def solve_reach(network: Network, place: Place, step: int) -> None:
    """Local inflow enters evenly along a row of several cells, and otherwise at the reach's end."""
    tables, reach = network.tables, network.reaches[place.index]
    cells, step_s = network.cells[reach.first_cell : reach.end_cell], network.times_s[step + 1] - network.times_s[step]
    local_m3s = network.inputs[place.inflow_row, step]
    lateral_m3s = local_m3s if len(cells) > 1 else 0.0
    entering_m3s = 0.0
    for way in network.ways[place.first_way : place.end_way]:
        entering_m3s += way.flow_m3s
    inflows_m3s = network.outputs[place.outputs + ReachOutput.INFLOW_M3S]
    flow_m3s = inflows_m3s[step] = entering_m3s

    start_m3s = 0.0
    if step == 0 and reach.starts_steady:
        start_m3s = max(0.0, entering_m3s + _start_excess(network, place))
        start_steady(tables, reach, cells, start_m3s, lateral_m3s + place.start_excess_m3s * (len(cells) > 1))
    if reach.lag_s > 0.0:
        flow_m3s = delayed_flow(tables, reach, network.times_s, inflows_m3s, step)
    reach.end_delayed_m3 = reach.delayed_m3 + (entering_m3s - flow_m3s) * step_s
    if len(cells) > 0:
        flow_m3s = route_cells(tables, reach, cells, flow_m3s, lateral_m3s, step_s)
    way = network.ways[place.exit]
    place.outflow_m3s = way.flow_m3s = flow_m3s + (local_m3s - lateral_m3s)
    if step == 0 and reach.starts_steady:
        way.start_excess_m3s = start_m3s + local_m3s + place.start_excess_m3s - way.flow_m3s
