"""Reaches, with the water that is in them at the start and at the end."""

import math

import numpy as np

from hydrology.engine.clock import DAY_S
from hydrology.engine.faults import Fault
from hydrology.engine.kernel.routing import Reach
from hydrology.engine.reaches import Channel
from hydrology.engine.tables import extended
from simulation.engine.arrays import Arrays
from simulation.engine.hydraulics.readout import final_profile
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import Kind, Place, ReachOutput
from simulation.engine.state import ReachState


def usual_step_s(inputs: Inputs) -> float:
    """The same for every period, so that a run can go on from another's state."""
    step = inputs.clock.step
    return float(step.count * {"s": 1, "d": DAY_S, "mo": 28 * DAY_S}[step.of])


def channels_of(inputs: Inputs) -> dict[str, Channel]:
    reaches = (
        (name, reach) for name, reach in inputs.elements.reaches.items() if not inputs.topology.is_unsteady(name)
    )
    return {name: reach.channel(usual_step_s(inputs)) for name, reach in reaches}


def pack_reach(arrays: Arrays, name: str, place: Place, channel: Channel) -> None:
    store, place.kind, place.index = arrays.store, Kind.REACH, arrays.take("reaches", 1)[0]
    place.outputs = arrays.add_outputs(name, len(ReachOutput))
    reach = arrays.network.reaches[place.index]
    reach.lag_s, reach.history = channel.lag_s, store.curve(None)
    reach.keeps_dip = getattr(arrays.inputs.elements.reaches[name].routing, "plain", False)
    reach.row_count, reach.flows = len(channel.flows_m3s), store.block(channel.flows_m3s)
    reach.volumes, reach.spreads = store.block(channel.volumes_m3), store.block(channel.spreads_s)
    reach.first_cell, reach.end_cell = arrays.take("cells", channel.cell_count)
    state = arrays.inputs.reach_states.get(name)
    reach.starts_steady = state is None or bool(state.x_m)
    if state and state.x_m:
        arrays.warnings.append(Fault(("initial_state",), f"has {name} as saint_venant; it starts in steady flow."))
    if not reach.starts_steady:
        arrays.reach_states[name] = _fitted(arrays, name, channel)
        _load_state(arrays, reach, channel, arrays.reach_states[name])


def _fitted(arrays: Arrays, name: str, channel: Channel) -> ReachState:
    """A state from another routing or step is replaced by the steady flow that holds as much water."""
    state = arrays.inputs.reach_states[name]
    if len(state.cells_m3) == channel.cell_count and math.isclose(sum(state.delayed_s), channel.lag_s, abs_tol=1e-6):
        return state
    held_m3 = channel.lag_s * channel.flows_m3s + channel.cell_count * channel.volumes_m3
    flow_m3s = float(extended(state.volume_m3, held_m3, channel.flows_m3s)) if held_m3[-1] > 0 else 0.0
    fate = f"starts with the same volume, in a steady flow of {flow_m3s:.4g} m³/s" if held_m3[-1] else "holds none"
    arrays.warnings.append(
        Fault(("initial_state",), f"its water in {name} is of another routing or step; the reach {fate}.")
    )
    cell_m3 = float(extended(flow_m3s, channel.flows_m3s, channel.volumes_m3))
    return ReachState(
        delayed_s=[channel.lag_s] * (channel.lag_s > 0),
        delayed_m3s=[flow_m3s] * (channel.lag_s > 0),
        cells_m3=[cell_m3] * channel.cell_count,
        cells_m3s=[flow_m3s] * channel.cell_count,
    )


def _load_state(arrays: Arrays, reach: Reach, channel: Channel, state: ReachState) -> None:
    times_s, distinct = np.unique(np.cumsum([0.0, *state.delayed_s]) - sum(state.delayed_s), return_index=True)
    entered_m3 = np.cumsum([0.0, *np.multiply(state.delayed_s, state.delayed_m3s)])[distinct]
    reach.history, reach.delayed_m3 = arrays.store.line(times_s, entered_m3), entered_m3[-1]
    cells = arrays.network.cells[reach.first_cell : reach.end_cell]
    for cell, volume_m3, flow_m3s in zip(cells, state.cells_m3, state.cells_m3s, strict=True):
        cell.volume_m3, cell.flow_m3s = volume_m3, flow_m3s
        cell.row = int(np.searchsorted(channel.flows_m3s[1:-1], flow_m3s))
    reach.start_volume_m3 = state.volume_m3


def final_state(arrays: Arrays, name: str) -> ReachState:
    """The delay's content is read from the inflows of its last `lag_s`, not from the kernel's own count."""
    if arrays.river and name in arrays.river.spans:
        return final_profile(arrays.river, name)
    network = arrays.network
    reach = network.reaches[network.places[arrays.places[name]].index]
    before = arrays.reach_states.get(name) or ReachState(delayed_s=[reach.lag_s], delayed_m3s=[reach.steady_m3s])
    first = int(reach.first_piece) if reach.lag_s > 0 else len(arrays.timeline)
    spans_s = np.append(before.delayed_s if first == 0 else [], arrays.timeline.piece_s[first:])
    flows_m3s = np.append(before.delayed_m3s if first == 0 else [], arrays.output(name, ReachOutput.INFLOW_M3S)[first:])
    later_s = np.cumsum(spans_s[::-1])[::-1] - spans_s
    spans_s = np.minimum(spans_s, reach.lag_s - later_s)
    cells = network.cells[reach.first_cell : reach.end_cell]
    return ReachState.model_construct(
        delayed_s=spans_s[spans_s > 0].tolist(),
        delayed_m3s=flows_m3s[spans_s > 0].tolist(),
        cells_m3=[float(cell.volume_m3) for cell in cells],
        cells_m3s=[float(cell.flow_m3s) for cell in cells],
    )
