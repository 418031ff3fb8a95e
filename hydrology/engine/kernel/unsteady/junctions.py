"""The linear system of the junctions' levels: at each, the flows must sum to zero."""

from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats, Records
from hydrology.engine.kernel.unsteady.layout import Branch, Fill, Hold, Junction, Pair, Section
from hydrology.engine.kernel.unsteady.lines import value_and_slope

_RIGID_M2_S = 1e40
"""A held level is one that so much water would be needed to move."""

_FLATTEST_S_M2 = 1e-9


@compiled
def add_branch(branch: Branch, first: Section, last: Section, top: Junction, foot: Junction, pair: Pair) -> None:
    top.net_m3s -= first.flow_m3s
    top.change_m -= branch.inflow_change
    top.diagonal += branch.inflow_by_top
    foot.net_m3s += last.flow_m3s
    foot.change_m += last.flow_change
    foot.diagonal -= last.flow_by_level
    if branch.top < branch.foot:
        pair.upper += branch.inflow_by_foot
        pair.lower -= last.flow_by_top
    else:
        pair.lower += branch.inflow_by_foot
        pair.upper -= last.flow_by_top


@compiled
def add_boundary(tables: Floats, junction: Junction, step_s: float, is_settling: bool) -> None:
    """Complete a row, once all branches are in it."""
    arriving_m3s = junction.net_m3s + junction.supply_m3s
    if junction.hold == Hold.POOL:
        junction.volume_m3, junction.surface_m2 = value_and_slope(tables, junction.curve, junction.level_m)
    if junction.hold == Hold.LEVEL or junction.is_pinned or (is_settling and junction.is_anchor):
        junction.diagonal, junction.change_m = _RIGID_M2_S, _RIGID_M2_S * (junction.held_m - junction.level_m)
    elif junction.hold == Hold.RATING:
        level_m, slope = value_and_slope(tables, junction.curve, arriving_m3s)
        junction.diagonal += 1.0 / max(slope, _FLATTEST_S_M2)
        junction.change_m += (level_m - junction.level_m) / max(slope, _FLATTEST_S_M2)
    elif junction.hold == Hold.POOL:
        junction.diagonal += junction.surface_m2 / step_s
        junction.change_m += arriving_m3s - (junction.volume_m3 - junction.old_volume_m3) / step_s
    else:
        junction.change_m += arriving_m3s


@compiled
def factorise(junctions: Records[Junction], pairs: Records[Pair], fills: Records[Fill]) -> None:
    """Gaussian elimination, without pivoting: in subcritical flow a junction's own level weighs most in its row."""
    first_fill = 0
    for junction in junctions:
        for pair in pairs[junction.first_pair : junction.end_pair]:
            pair.lower /= junction.diagonal
            junctions[pair.second].diagonal -= pair.lower * pair.upper
        for fill in fills[first_fill : junction.end_fill]:
            earlier, later, target = pairs[fill.earlier], pairs[fill.later], pairs[fill.target]
            target.upper -= earlier.lower * later.upper
            target.lower -= later.lower * earlier.upper
        first_fill = junction.end_fill


@compiled
def substitute(junctions: Records[Junction], pairs: Records[Pair]) -> None:
    """Turn each `change_m` from a right-hand side, in m³/s, into the change in the level."""
    for junction in junctions:
        for pair in pairs[junction.first_pair : junction.end_pair]:
            junctions[pair.second].change_m -= pair.lower * junction.change_m
    for index in range(len(junctions) - 1, -1, -1):
        junction = junctions[index]
        for pair in pairs[junction.first_pair : junction.end_pair]:
            junction.change_m -= pair.upper * junctions[pair.second].change_m
        junction.change_m /= junction.diagonal
