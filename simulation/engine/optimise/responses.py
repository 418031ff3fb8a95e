"""How a reach's outflow answers a change of its inflow, measured on the simulator."""

import math
from typing import NamedTuple

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.nodes import Node
from hydrology.engine.reaches import Lag, Muskingum
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import ReachOutput
from simulation.engine.model import Model
from simulation.engine.optimise.linear.expression import Places
from simulation.engine.packing.network import lay_out
from simulation.engine.scenario import Scenario
from simulation.engine.simulate import run_arrays

_NEGLIGIBLE = 3e-4


class Response(NamedTuple):
    """In each step, the outflow changes by `shares` of the changes of inflow in the steps `sources`."""

    sources: Places
    shares: Floats


def response_of(inputs: Inputs, name: str, inflow_m3s: Floats) -> Response:
    """Steps that lie further apart than the reach remembers are nudged in one run.

    The first has a run to itself, since it also sets the steady flow that the reach starts in.
    """
    alone, steps = _reach_alone(inputs, name), np.arange(len(inflow_m3s))
    span, nudge_m3s = min(_memory(inputs, name, inflow_m3s), len(steps)), 0.02 * inflow_m3s.mean() + 0.1

    def outflow_m3s(nudged: Places) -> Floats:
        alone.series["inflow_m3s", inputs.elements.reaches[name].source] = inflow_m3s + nudge_m3s * np.isin(
            steps, nudged
        )
        arrays = lay_out(alone)
        run_arrays(arrays)
        return arrays.mean(name, ReachOutput.OUTFLOW_M3S)

    plain_m3s, shares = outflow_m3s(steps[:0]), np.zeros((len(steps), span))
    for nudged in [steps[:1], *(steps[first::span] for first in range(1, min(span + 1, len(steps))))]:
        later = steps[nudged[0] : nudged[-1] + span]
        shares[later, (later - nudged[0]) % span] = (outflow_m3s(nudged) - plain_m3s)[later] / nudge_m3s
    shares[np.abs(shares) < _NEGLIGIBLE] = 0.0
    delays = np.flatnonzero(shares.any(axis=0))
    return Response(np.maximum(steps[:, None] - delays, 0), shares[:, delays])


def _memory(inputs: Inputs, name: str, inflow_m3s: Floats) -> int:
    """The number of steps after which a change has passed."""
    reach = inputs.elements.reaches[name]
    factor = 1 if isinstance(reach.routing, Lag) else 8 if isinstance(reach.routing, Muskingum) else 2
    travel_s = reach.travel_s(max(0.3 * float(inflow_m3s.mean()), 1.0))
    return math.ceil(factor * travel_s / inputs.clock.step.shortest_s) + 3


def _reach_alone(inputs: Inputs, name: str) -> Inputs:
    reach, scenario = inputs.elements.reaches[name], inputs.scenario
    period = Scenario(start=scenario.start, end=scenario.end, step=scenario.step)
    model = Model.model_construct(
        nodes={reach.source: Node()}, reaches={name: reach.model_copy(update={"to": None})}, scenarios={"": period}
    )
    series = {path: values for path, values in inputs.series.items() if path[:2] == ("inflow_m3s", name)}
    states = {key: state for key, state in inputs.reach_states.items() if key == name}
    return Inputs(model, "", inputs.clock, model.topology, series, reach_states=states)
