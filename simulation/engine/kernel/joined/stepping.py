"""The time loop of a system with rivers in unsteady flow (Divac et al., section 4).

In each piece the rivers say how their levels would answer the dams' flows; the dams work with that answer; and the
rivers take the flows that come of it. That is repeated until the levels that the dams took are the rivers' own.
"""

from hydrology.engine.kernel.curves import HEADER, between
from hydrology.engine.kernel.jit import compiled, entry_point, inlined
from hydrology.engine.kernel.linking import call_at
from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.boundaries import read_boundaries
from hydrology.engine.kernel.unsteady.junctions import substitute
from hydrology.engine.kernel.unsteady.layout import Hold, JunctionOutput, Rivers
from hydrology.engine.kernel.unsteady.newton import begin_step, linearise
from hydrology.engine.kernel.unsteady.stepping import advance, theta_for
from simulation.engine.kernel.joined.forebays import ENOUGH_M, end_forebay, read_forebay, show_forebay, stretched, unpin
from simulation.engine.kernel.joined.layout import Joints
from simulation.engine.kernel.layout import Network

_FREE_TRIES = 5
_CLOSELY = 1e-5
"""After so many tries the rivers take even steps and solve them closely, so that their levels make no jumps."""

_PINNED_TRIES = 14
_LACK, _EXACT_LACK = 1e-5, 1e-10
"""The share of its flow by which a dam that holds a level may differ from the river."""

_MOST_CORRECTIONS = 35
_MOST_TRIES = 100
_DOUBTFUL_M = 0.005


@entry_point
def run_joined(network: Network, rivers: Rivers, joints: Joints, first: int, end: int) -> None:
    """Simulate pieces `first` to `end - 1`, or until a river is in trouble."""
    for piece in range(first, end):
        _keep(joints.network_memory)
        _keep(joints.river_memory)
        _foresee(network, rivers, joints, piece)
        pace = rivers.paces[0]
        own_even_s, own_enough, steps_before, most_steps = pace.even_s, pace.enough, pace.step_count, 1
        for tries in range(_MOST_TRIES):
            _show_rivers(network, rivers, joints, piece)
            call_at(joints.run_steps, network, piece, piece + 1)
            _put_back(joints.river_memory)
            _hand_over(network, rivers, joints, piece)
            if tries >= _FREE_TRIES:
                pace.even_s, pace.enough = (rivers.times_s[piece + 1] - rivers.times_s[piece]) / most_steps, _CLOSELY
            if not advance(rivers, piece):
                return
            pace.even_s, pace.enough = own_even_s, own_enough
            most_steps = max(most_steps, pace.step_count - steps_before) if tries < _FREE_TRIES else most_steps
            for port in joints.ports:
                unpin(rivers, port, rivers.junctions[port.junction], piece)
                port.may_pin &= tries < _PINNED_TRIES
            has_news = _read_outlets(rivers, joints, piece)
            if _levels_differ(network, rivers, joints, piece, tries >= _MOST_CORRECTIONS and not has_news):
                has_news |= tries < _MOST_CORRECTIONS
                if 0 < tries < _MOST_CORRECTIONS and tries != _FREE_TRIES:
                    _learn_rises(rivers, joints)
                if tries < _MOST_CORRECTIONS:
                    _take_as_base(network, rivers, joints)
            if not has_news or tries == _MOST_TRIES - 1:
                break
            _put_back(joints.network_memory)
            network.outputs[:, piece] = 0.0
        for forebay in joints.forebays:
            end_forebay(network, rivers, forebay, rivers.junctions[joints.ports[forebay.port].junction], piece)
        _take_as_base(network, rivers, joints)


@compiled
def _keep(memory: Floats) -> None:
    half = len(memory) // 2
    _copy(memory[:half], memory[half:])


@compiled
def _put_back(memory: Floats) -> None:
    half = len(memory) // 2
    _copy(memory[half:], memory[:half])


@compiled
def _copy(source: Floats, target: Floats) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def _foresee(network: Network, rivers: Rivers, joints: Joints, piece: int) -> None:
    """From one linear step with the last piece's flows, and from what one more m³/s at each port adds to it."""
    for row in joints.volume_rows:
        row.own_m3 = network.inputs[row.row, piece]
    if len(joints.forebays) + len(joints.tailraces) == 0:
        return
    start_s, end_s = rivers.times_s[piece], rivers.times_s[piece + 1]
    theta = theta_for(rivers, end_s - start_s)
    read_boundaries(rivers, piece, start_s, end_s)
    begin_step(rivers, theta)
    linearise(rivers, end_s - start_s, theta, True, False)
    for port in joints.ports:
        junction = rivers.junctions[port.junction]
        port.start_m, port.foreseen_m = junction.level_m, junction.level_m + junction.change_m
        port.start_m3, port.is_pinned, port.may_pin = junction.old_volume_m3, False, True
    for port in joints.ports:
        if port.is_felt and rivers.junctions[port.junction].hold != Hold.LEVEL:
            for junction in rivers.junctions:
                junction.change_m = 0.0
            rivers.junctions[port.junction].change_m = 1.0
            substitute(rivers.junctions, rivers.pairs)
            port.rise_s_m2 = port.rise_ratio * max(rivers.junctions[port.junction].change_m, 1e-15)


@inlined
def _show_rivers(network: Network, rivers: Rivers, joints: Joints, piece: int) -> None:
    tables, step_s = network.tables, network.times_s[piece + 1] - network.times_s[piece]
    for outlet in joints.outlets:
        network.ways[outlet.way].flow_m3s = outlet.flow_m3s
    for tailrace in joints.tailraces:
        port = joints.ports[tailrace.port]
        for point in range(2):
            end_m = port.foreseen_m + port.rise_s_m2 * (tables[tailrace.curve + HEADER + point] - tailrace.base_m3s)
            tables[tailrace.curve + HEADER + 2 + point] = between(port.start_m, end_m, tailrace.end_weight)
    for forebay in joints.forebays:
        port = joints.ports[forebay.port]
        show_forebay(network, forebay, port, rivers.junctions[port.junction], step_s)
    for row in joints.volume_rows:
        forebay = joints.forebays[row.forebay]
        network.inputs[row.row, piece] = stretched(tables, forebay, joints.ports[forebay.port], row.own_m3)


@inlined
def _hand_over(network: Network, rivers: Rivers, joints: Joints, piece: int) -> None:
    for row in joints.volume_rows:
        network.inputs[row.row, piece] = row.own_m3
    for port in joints.ports:
        port.handed_m3s, port.enough_m = 0.0, ENOUGH_M
    for inlet in joints.inlets:
        network.outputs[inlet.output, piece] = network.ways[inlet.way].flow_m3s
        joints.ports[inlet.port].handed_m3s += network.ways[inlet.way].flow_m3s
    step_s = network.times_s[piece + 1] - network.times_s[piece]
    for forebay in joints.forebays:
        port = joints.ports[forebay.port]
        read_forebay(network, forebay, port, rivers.junctions[port.junction], step_s, joints.ends_step[piece] > 0.0)
    for port in joints.ports:
        rivers.junctions[port.junction].handed_m3s = port.handed_m3s


@inlined
def _read_outlets(rivers: Rivers, joints: Joints, piece: int) -> bool:
    """True if one passes another flow than the places below it were given."""
    has_changed = False
    for outlet in joints.outlets:
        row = rivers.junctions[outlet.junction].outputs + JunctionOutput.LEAVING_M3S
        flow_m3s = max(rivers.outputs[row, piece], outlet.least_m3s)
        has_changed |= abs(flow_m3s - outlet.flow_m3s) > 1e-12 * max(abs(flow_m3s), 1.0)
        outlet.flow_m3s = flow_m3s
    return has_changed


@inlined
def _levels_differ(network: Network, rivers: Rivers, joints: Joints, piece: int, is_final: bool) -> bool:
    """Whether a level that the dams took is not the river's."""
    differ = False
    for index in range(len(joints.ports)):
        port = joints.ports[index]
        taken_m = port.foreseen_m + port.rise_s_m2 * (port.handed_m3s - port.base_m3s)
        lack = _EXACT_LACK if piece == len(rivers.times_s) - 2 else _LACK
        for forebay in joints.forebays:
            if forebay.port == index:
                lack = _EXACT_LACK if forebay.holds_level else lack
                taken_m = network.pools[network.places[forebay.place].index].end_level_m
        miss_m = abs(rivers.junctions[port.junction].level_m - taken_m) if port.is_felt else 0.0
        differ |= miss_m > port.enough_m or abs(port.lack_m3s) > lack * (abs(port.handed_m3s) + 1.0)
        if is_final and miss_m > _DOUBTFUL_M:
            port.first_doubt = piece if port.doubt_count == 0 else port.first_doubt
            port.doubt_count += 1
    return differ


@compiled
def _learn_rises(rivers: Rivers, joints: Joints) -> None:
    """A secant through the last two tries. One that is far off has felt another port's change, and is left out."""
    for port in joints.ports:
        foreseen_m = port.rise_s_m2 * (port.handed_m3s - port.base_m3s)
        ratio = (rivers.junctions[port.junction].level_m - port.foreseen_m) / foreseen_m
        if not port.is_pinned and abs(foreseen_m) > 1e-9 and 0.4 < ratio * port.rise_ratio < 1.5:
            port.rise_s_m2, port.rise_ratio = ratio * port.rise_s_m2, ratio * port.rise_ratio


@compiled
def _take_as_base(network: Network, rivers: Rivers, joints: Joints) -> None:
    for port in joints.ports:
        port.foreseen_m, port.base_m3s = rivers.junctions[port.junction].level_m, port.handed_m3s + port.lack_m3s
        rivers.junctions[port.junction].handed_m3s = port.base_m3s
    for tailrace in joints.tailraces:
        tailrace.base_m3s = network.ways[tailrace.way].flow_m3s
    for forebay in joints.forebays:
        forebay.base_m3s = forebay.own_m3s + joints.ports[forebay.port].lack_m3s
