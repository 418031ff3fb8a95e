"""The places and the ways between them."""

from hydrology.engine.kernel.records import NONE
from hydrology.engine.nodes import Node
from hydrology.engine.reaches import Channel
from simulation.engine.arrays import Arrays
from simulation.engine.drives import gates_of
from simulation.engine.hydraulics.running import RiverRun
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import Kind, NodeOutput, Place
from simulation.engine.packing.claims import ClaimPlan
from simulation.engine.packing.dams import pack_dam
from simulation.engine.packing.reaches import channels_of, pack_reach


def lay_out(inputs: Inputs) -> Arrays:
    topology, channels, claims = inputs.topology, channels_of(inputs), ClaimPlan(inputs)
    arrays = Arrays(inputs, _counts(inputs, channels) | claims.counts)
    ends = {}
    for target, links in topology.links_to.items():
        first, _ = ends[target] = arrays.take("ways", len(links))
        arrays.ways |= {(link.kind, link.owner): way for way, link in enumerate(links, first)}
    for name, place in zip(topology.routed_places, arrays.network.places, strict=True):
        place.first_way, place.end_way = ends[name]
        place.exit, inflow = arrays.ways["river", name], inputs.local_inflow(name)
        place.inflow_row = arrays.series_row(inflow)
        if inflow in inputs.at_start:
            place.start_excess_m3s = inputs.at_start[inflow] - inputs.series[inflow][0]
        if name in channels:
            pack_reach(arrays, name, place, channels[name])
        elif name in inputs.elements.nodes:
            _pack_node(arrays, name, place, inputs.elements.nodes[name])
        else:
            pack_dam(arrays, name, place)
    claims.pack(arrays)
    if topology.unsteady_reaches:
        arrays.river = RiverRun(arrays)
    arrays.seal()
    return arrays


def _counts(inputs: Inputs, channels: dict[str, Channel]) -> dict[str, int]:
    elements, plants = inputs.elements, inputs.elements.plants.values()
    structures = sum(
        bool(reservoir.leakage) + sum(map(len, gates_of(name, reservoir, inputs.scenario).values()))
        for name, reservoir in elements.reservoirs.items()
    )
    return {
        "places": len(inputs.topology.routed_places),
        "ways": len(inputs.topology.links),
        "branches": sum(len(node.branches) for node in elements.nodes.values()),
        "pools": len(elements.reservoirs),
        "structures": structures,
        "reaches": len(channels),
        "cells": sum(channel.cell_count for channel in channels.values()),
        "plants": len(plants),
        "units": sum(len(plant.turbines) for plant in plants),
        "pumps": sum(len(plant.pumps) for plant in plants),
        "conduits": sum(len(plant.conduits) for plant in plants),
    }


def _pack_node(arrays: Arrays, name: str, place: Place, node: Node) -> None:
    topology = arrays.inputs.topology
    below = topology.exit(name)
    place.kind, place.index, place.outputs = Kind.NODE, NONE, arrays.add_outputs(name, len(NodeOutput))
    place.may_run_backwards = name in topology.edges and (
        below in topology.elements.reservoirs or topology.is_unsteady(below)
    )
    place.first_branch, place.end_branch = arrays.take("branches", len(node.branches))
    if node.branches:
        totals_m3s, lines = node.branch_lines()
        branches = arrays.network.branches[place.first_branch : place.end_branch]
        for key, flows_m3s, branch in zip(node.branches, lines, branches, strict=True):
            branch.way, branch.output = arrays.ways["branch", f"{name}.{key}"], arrays.add_outputs(f"{name}.{key}", 1)
            branch.flow = arrays.store.line(totals_m3s, flows_m3s, extends=True)
