"""The plots of reservoirs, structures, nodes and reaches."""

import math

import numpy as np

from frontend.facts import channel_of
from frontend.figures.curves import Plot
from frontend.figures.reach_sections import (
    ELEVATION,
    SHOWN_DEPTH_M,
    bed_plot,
    mark_banks,
    outline,
    roughness_plots,
    section_plots,
)
from hydrology.engine.clock import HOUR_S
from hydrology.engine.nodes import Node, Rating, SectionRating, SplitTable
from hydrology.engine.power_laws import finely
from hydrology.engine.reaches import MuskingumCunge, Reach
from hydrology.engine.reservoirs import PoolBelow, Reservoir, Tailwater, TailwaterRating
from hydrology.engine.saint_venant import SaintVenant
from hydrology.engine.sections import Friction, Survey, Trapezoid
from hydrology.engine.structures import Leakage, Structure

FLOW, LEVEL = "Discharge, m³/s", "Level, m"
_ROLES = ("simulated", "demanded", "inflow", "spill", "ink")
_MARKS = ("circle", "square", "diamond", "triangle-up", "x", "star", "cross")


def reservoir_plots(reservoir: Reservoir) -> list[Plot]:
    storage, area = reservoir.level_volume, reservoir.level_area
    plots = [Plot("Volume by level", "Volume, hm³", LEVEL).table(storage.ys, storage.xs)]
    if area:
        plots.append(Plot("Surface by level", "Area, km²", LEVEL).table(area.ys, area.xs))
    plots = [_with_limits(plot, reservoir) for plot in plots] + tailwater_plots(reservoir.tailwater)
    for name, structure in reservoir.structures.items():
        plots.append(structure_plot(f"{reservoir.kind_of(name)[:-1].capitalize()} {name}", structure, reservoir))
    return plots + ([structure_plot("Leakage", reservoir.leakage, reservoir)] if reservoir.leakage else [])


def _with_limits(plot: Plot, reservoir: Reservoir) -> Plot:
    return plot.level(reservoir.min_level_m, "lowest level").level(reservoir.max_level_m, "highest level")


def tailwater_plots(tailwater: Tailwater | None) -> list[Plot]:
    if isinstance(tailwater, TailwaterRating):
        return [Plot("Tailwater", "Outflow, m³/s", LEVEL).table(tailwater.xs, tailwater.ys)]
    if not isinstance(tailwater, PoolBelow):
        return []
    tables = (
        (f"Tailwater's rise above {tailwater.reservoir}", "Rise, m", tailwater.rise),
        ("Lowest tailwater", LEVEL, tailwater.rating),
    )
    return [Plot(title, "Outflow, m³/s", axis).table(table.xs, table.ys) for title, axis, table in tables if table]


def structure_plot(title: str, structure: Leakage, reservoir: Reservoir) -> Plot:
    fields = structure.fields if isinstance(structure, Structure) else 1
    plot = Plot(title, FLOW, LEVEL, f"One of its {fields} fields." if fields > 1 else "")
    has_gates = isinstance(structure, Structure) and structure.has_gates
    for number, (opening_m, (levels_m, flows_m3s)) in enumerate(structure.lines.items()):
        _one_of_many(plot, number, flows_m3s.tolist(), levels_m.tolist(), f"open {opening_m:g} m" * has_gates)
    return plot.level(reservoir.max_level_m, "highest level")


def _one_of_many(plot: Plot, number: int, xs: list[float], ys: list[float], name: str) -> None:
    plot.table(xs, ys, name, _ROLES[number % len(_ROLES)], marker={"symbol": _MARKS[number % len(_MARKS)]})


def node_plots(node: Node) -> list[Plot]:
    plots = []
    if isinstance(node.rating, Rating) and node.rating.offset_m:
        levels_m = finely(node.rating.xs)
        plots.append(Plot("Rating curve", FLOW, LEVEL).line(node.rating.discharge_at(levels_m), levels_m))
        plots[-1].line(node.rating.ys, node.rating.xs, mode="markers")
    elif isinstance(node.rating, Rating):
        plots.append(Plot("Rating curve", FLOW, LEVEL).table(node.rating.ys, node.rating.xs))
    elif isinstance(node.rating, SectionRating):
        flows_m3s = np.linspace(0, 1, 101) ** 2 * full_flow_m3s(node.rating, node.rating.section)
        plots.append(Plot("Rating curve", FLOW, LEVEL).line(flows_m3s, node.rating.level_at(flows_m3s)))
        plots.append(_section_plot(node.rating.section))
    if isinstance(node.split, SplitTable):
        plots.append(Plot("Split", "Discharge at the node, m³/s", "Branch's flow, m³/s"))
        for number, (branch, flows) in enumerate(node.split.branches.items()):
            _one_of_many(plots[-1], number, node.split.discharge_m3s, flows, branch)
    return plots


def full_flow_m3s(friction: Friction, section: Trapezoid | Survey) -> float:
    flow = friction.uniform_flow(section)
    top_m = section.top_m if section.bed_m < section.top_m < math.inf else section.bed_m + SHOWN_DEPTH_M
    return float(np.interp(top_m, flow.level_m, flow.discharge_m3s))


def _section_plot(section: Trapezoid | Survey) -> Plot:
    plot = Plot("Cross-section", "Station, m", ELEVATION)
    if isinstance(section, Trapezoid):
        plot.note = f"Its sides go on above the {SHOWN_DEPTH_M:g} m that are drawn."
        return plot.line(*outline(section, section.bed_m + SHOWN_DEPTH_M), role="ink")
    mark_banks(plot.table(section.station_m, section.elevation_m, role="ink"), [section])
    return plot


def flow_range_m3s(routing: MuskingumCunge) -> tuple[float, float]:
    return routing.discharge_range_m3s if routing.celerity else (0.0, full_flow_m3s(routing, channel_of(routing)))


def reach_plots(reach: Reach) -> list[Plot]:
    if isinstance(routing := reach.routing, SaintVenant):
        return [bed_plot(routing), *section_plots(routing), *roughness_plots(routing)]
    if not isinstance(routing, MuskingumCunge):
        return []
    low_m3s, high_m3s = flow_range_m3s(routing)
    flows_m3s = np.linspace(max(low_m3s, high_m3s / 50), high_m3s, 80)
    travel_s = np.array([routing.travel_at_s(flow) for flow in flows_m3s])
    speed = Plot("Speed of a flood wave", FLOW, "Wave speed, m/s")
    travel = Plot("Travel time of a flood wave", FLOW, "Travel time, h").line(flows_m3s, travel_s / HOUR_S)
    if routing.celerity:
        return [speed.table(routing.celerity.xs, routing.celerity.ys), travel]
    return [speed.line(flows_m3s, routing.length_m / travel_s), travel, _section_plot(channel_of(routing))]
