"""The steady start of rivers that dams feed, or that feed dams: each needs the other's first flows and levels."""

import numpy as np

from hydrology.engine.kernel.curves import HEADER
from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.steady import guess_flows, settle
from hydrology.engine.record_columns import field
from simulation.engine.hydraulics.packing import RiverArrays
from simulation.engine.hydraulics.troubles import raise_trouble
from simulation.engine.kernel.joined.layout import Joints
from simulation.engine.kernel.stepping import run_steps

_MOST_ROUNDS = 60


def settle_joined(river: RiverArrays, joints: Joints) -> None:
    """First the flows alone are passed from river to river, so that none is found dry before its water has come."""
    rivers = river.rivers
    field(rivers.junctions, "level_m")[:] = np.fmax(
        field(rivers.junctions, "anchor_m"), field(rivers.junctions, "bed_m")
    )
    for has_levels in (False, True):
        for turn in range(_MOST_ROUNDS):
            if has_levels:
                settle(rivers)
                raise_trouble(river)
            else:
                guess_flows(rivers)
            before_m3s = field(joints.ports, "handed_m3s").copy()
            handed_m3s = _first_flows(river, joints)
            if np.allclose(handed_m3s, before_m3s, rtol=1e-8, atol=1e-9):
                break
            # A tailwater that swings a plant's flow is followed only part of the way.
            handed_m3s = handed_m3s if turn < _MOST_ROUNDS // 3 else (handed_m3s + before_m3s) / 2
            field(joints.ports, "handed_m3s")[:] = handed_m3s
            field(rivers.junctions, "handed_m3s")[field(joints.ports, "junction")] = handed_m3s
    _take_as_base(river, joints)


def _arrivals_m3s(river: RiverArrays) -> Floats:
    """At each junction, from its branches and from the scenario."""
    rivers = river.rivers
    flows_m3s, found = field(rivers.sections, "flow_m3s"), field(rivers.junctions, "supply_m3s").copy()
    np.add.at(found, field(rivers.branches, "foot"), flows_m3s[field(rivers.branches, "last_section")])
    return found


def _first_flows(river: RiverArrays, joints: Joints) -> Floats:
    """What each port is handed at the first instant, as the first piece shows when it is tried."""
    network, rivers, arrivals_m3s = river.arrays.network, river.rivers, _arrivals_m3s(river)
    kept = joints.network_memory.copy()
    for outlet in joints.outlets:
        network.ways[outlet.way].flow_m3s = outlet.flow_m3s = max(arrivals_m3s[outlet.junction], outlet.least_m3s)
    for forebay in joints.forebays:
        network.ways[forebay.way].flow_m3s = arrivals_m3s[joints.ports[forebay.port].junction]
    for tailrace in joints.tailraces:
        level_m = rivers.junctions[joints.ports[tailrace.port].junction].level_m
        network.tables[tailrace.curve + HEADER + 2 :][:2] = level_m
    run_steps(network, 0, 1)
    flows_m3s = field(network.ways, "flow_m3s") + field(network.ways, "start_excess_m3s")
    for name in river.junctions.inner_dams:
        place, pool = network.places[river.arrays.places[name]], network.pools[river.arrays.pools[name]]
        if (passed_m3s := flows_m3s[place.exit] + place.inflow_m3s - place.outflow_m3s - pool.withdrawal_m3s) > 1e-6:
            flows_m3s[place.exit] = passed_m3s
    field(joints.tailraces, "base_m3s")[:] = flows_m3s[field(joints.tailraces, "way")]
    joints.network_memory[:], network.outputs[:, 0] = kept, 0.0
    ports, ways = field(joints.inlets, "port"), field(joints.inlets, "way")
    return np.bincount(ports, flows_m3s[ways], len(joints.ports)).astype(np.float64)


def _take_as_base(river: RiverArrays, joints: Joints) -> None:
    """The first piece is foreseen with each forebay passing what reaches it."""
    arrivals_m3s = _arrivals_m3s(river)
    for forebay in joints.forebays:
        port = joints.ports[forebay.port]
        forebay.base_m3s = -arrivals_m3s[port.junction]
        port.handed_m3s = river.rivers.junctions[port.junction].handed_m3s = port.handed_m3s + forebay.base_m3s
    field(joints.ports, "base_m3s")[:] = field(joints.ports, "handed_m3s")


def go_on_joined(river: RiverArrays, joints: Joints) -> None:
    """After a given state, the first piece is foreseen with the flows that it has at the dams."""
    rivers = river.rivers
    flows_m3s, handed_m3s = field(rivers.sections, "flow_m3s"), np.zeros(len(rivers.junctions))
    for end, section, sign in (("top", "first_section", 1.0), ("foot", "last_section", -1.0)):
        np.add.at(handed_m3s, field(rivers.branches, end), sign * flows_m3s[field(rivers.branches, section)])
    for port in joints.ports:
        port.base_m3s = port.handed_m3s = rivers.junctions[port.junction].handed_m3s = handed_m3s[port.junction]
    for records in (joints.tailraces, joints.forebays):
        field(records, "base_m3s")[:] = field(joints.ports, "base_m3s")[field(records, "port")]
