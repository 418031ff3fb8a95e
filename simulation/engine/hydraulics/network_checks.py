"""What must hold between reaches in unsteady flow and the elements around them."""

from hydrology.engine.faults import FaultList
from simulation.engine.hydraulics.junctions import Junctions
from simulation.engine.topology import Topology


def check_ways_on(topology: Topology, faults: FaultList) -> None:
    """Within such a river the levels decide where the water goes."""
    for name in topology.unsteady_reaches:
        if topology.elements.reaches[name].to is None:
            faults.add("is required: a saint_venant reach ends at a node or a reservoir.", "reaches", name, "to")
    for name in topology.river_nodes:
        node, reaches = topology.elements.nodes[name], topology.reaches_from.get(name, [])
        others = [reach for reach in reaches if reach not in topology.unsteady_reaches]
        if node.split is not None:
            reason = (
                "has no use on a saint_venant reach, where levels share the flow; leave it out, or split further on."
            )
            faults.add(reason, "nodes", name, "split")
        elif len(others) < len(reaches) and (others or node.to):
            other = f"the reach {others[0]}" if others else f"to: {node.to}"
            reason = f"has both a saint_venant reach and {other} as ways on, and nothing says how they share the flow."
            faults.add(reason, "nodes", name)


def check_neighbours(topology: Topology, faults: FaultList) -> None:
    junctions = Junctions(topology)
    for name, (upper, lower) in junctions.ends.items():
        if upper == lower:
            faults.add(f"starts and ends at the level of {upper}.", "reaches", name)
    for name, user in topology.elements.users.items():
        if user.source in topology.river_nodes:
            reason = (
                f"{user.source} is on a saint_venant reach, whose water is not shared out by priority; "
                "give the withdrawal as a negative inflow_m3s there, or take it from a reservoir."
            )
            faults.add(reason, "users", name, "from")
