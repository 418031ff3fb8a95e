"""What the scenario and the rest of the system give the rivers during a step."""

import math

from hydrology.engine.kernel.curves import HEADER, between, lookup, segment
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import NONE, Floats
from hydrology.engine.kernel.unsteady.layout import Hold, Rivers
from hydrology.engine.kernel.unsteady.lines import integral_to

_CLOSEST_READINGS_S = 10.0


@compiled
def next_reading_s(rivers: Rivers, time_s: float) -> float:
    """When a boundary's line next bends. A step that went beyond might miss a whole wave."""
    found_s = math.inf
    for feed in rivers.feeds:
        if feed.line != NONE:
            found_s = min(found_s, _point_after(rivers.tables, feed.line, time_s + _CLOSEST_READINGS_S))
    for junction in rivers.junctions:
        if junction.hold == Hold.LEVEL:
            found_s = min(found_s, _point_after(rivers.tables, junction.curve, time_s + _CLOSEST_READINGS_S))
    return found_s


@compiled
def _point_after(tables: Floats, curve: int, x: float) -> float:
    point = tables[curve + HEADER + 1 + segment(tables, curve + HEADER, int(tables[curve]), x)]
    return point if point > x else math.inf


@compiled
def read_boundaries(rivers: Rivers, piece: int, start_s: float, end_s: float) -> None:
    """Inflows are means between the two times, or those of the instant if they are the same. Levels are at the end."""
    tables = rivers.tables
    for junction in rivers.junctions:
        junction.supply_m3s = junction.handed_m3s
        if junction.hold == Hold.LEVEL:
            junction.held_m = lookup(tables, junction.curve, end_s) + rivers.inputs[junction.level_row, piece]
        elif junction.is_pinned:
            share = (end_s - start_s) / (rivers.times_s[piece + 1] - start_s)
            junction.held_m = between(junction.level_m, junction.pinned_m, share)
    for feed in rivers.feeds:
        flow_m3s = rivers.inputs[feed.mean_row, piece]
        if feed.line != NONE and end_s == start_s:
            flow_m3s += lookup(tables, feed.line, start_s)
        elif feed.line != NONE:
            volume_m3 = integral_to(tables, feed.line, end_s) - integral_to(tables, feed.line, start_s)
            flow_m3s += volume_m3 / (end_s - start_s)
        if feed.junction == NONE:
            rivers.branches[feed.branch].lateral_m3s = flow_m3s
        else:
            rivers.junctions[feed.junction].supply_m3s += flow_m3s
