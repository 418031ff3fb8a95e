"""How the results answer the water that the dams let through.

They are measured on a twin of the system in which that water is simply ordered, and no level limit stops it: with a
little more in one step, then in another. So they hold for any network of rivers, reservoirs and routed reaches.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hydrology.engine.faults import KeyPath
from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.layout import JunctionOutput
from simulation.engine.arrays import Arrays
from simulation.engine.crew import Crew
from simulation.engine.hydraulics.junctions import Junctions
from simulation.engine.hydraulics.packing import junction_key
from simulation.engine.hydraulics.plans.stores import gained_m3, store_of
from simulation.engine.hydraulics.readout import river_columns
from simulation.engine.hydraulics.running import RiverRun
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import PlantOutput, PoolOutput
from simulation.engine.limits import DependentBound
from simulation.engine.optimise.plan import Plan, Replay
from simulation.engine.optimise.problem import Problem
from simulation.engine.packing.network import lay_out
from simulation.engine.packing.powerhouses import END_WEIGHTS
from simulation.engine.readout import read_columns

_PULSE = 0.01
"""As a share of the usual flow: enough to stand out from the iterations' errors."""

_MOST_PULSES = 24
_LIFTED = ("min_level_m", "max_level_m", "guaranteed_flow_m3s")


class Passage(NamedTuple):
    """A way out of a reservoir whose flow a plan decides. Without a `side` it is the river's own."""

    pool: str
    side: str | None = None  # the plant that diverts or pumps


def gain_key(pool: str) -> str:
    """Among the sensitivities, the water gained behind a dam since the start, in m³."""
    return f"{pool}..gain"


def passage_of(problem: Problem, plant: str) -> Passage:
    spec = problem.inputs.elements.plants[plant]
    is_apart = problem.inputs.topology.diverts(spec) or spec.pumps or problem.is_followed(spec.reservoir)
    return Passage(spec.reservoir, plant if is_apart else None)


def steered_pools(problem: Problem) -> list[str]:
    """Those whose level no plant keeps of its own accord."""
    return [name for name in problem.inputs.elements.reservoirs if not problem.is_followed(name)]


@dataclass(frozen=True)
class Sensitivities:
    """By column and passage, a matrix: what a m³/s more in the step of its column changes in the step of its row."""

    passages: list[Passage]
    by_column: dict[str, dict[Passage, Floats]]

    @classmethod
    def about(cls, reference: Replay, usual_m3s: float, crew: Crew) -> "Sensitivities":
        """Raises `InputError` if the twin goes dry or supercritical."""
        twin = _Twin(reference, _PULSE * usual_m3s)
        found = dict(zip(twin.flows_m3s, crew.on_threads(twin.answers_to, list(twin.flows_m3s)), strict=True))
        columns = {column: {way: own[column] for way, own in found.items()} for own in found.values() for column in own}
        return cls(list(found), columns)


class _Twin:
    def __init__(self, reference: Replay, pulse_m3s: float) -> None:
        self.reference, self.problem, self.pulse_m3s = reference, reference.problem, pulse_m3s
        inputs, self.pools = self.problem.inputs, steered_pools(self.problem)
        self.flows_m3s = {Passage(name): reference.gates_m3s(name) for name in self.pools}
        for name in self.problem.scheduled:
            way = passage_of(self.problem, name)
            self.flows_m3s[way] = self.flows_m3s.get(way, 0.0) + reference[f"{name}.discharge_m3s"]
        bounds = [bound for limit in inputs.limits.values() for bound in limit.bounds.values()]
        self.columns = {limit.quantity for limit in inputs.limits.values()}
        self.columns |= {bound.by for bound in bounds if isinstance(bound, DependentBound)}
        unscheduled = inputs.elements.plants.keys() - set(self.problem.scheduled)
        self.columns |= {f"{name}.{key}" for name in unscheduled for key in ("power_mw", "discharge_m3s")}
        self.columns |= {f"{name}.{key}" for name in inputs.elements.reservoirs for key in ("volume_hm3", "spill_m3s")}
        self.columns -= {f"{name}.level_m" for name in inputs.elements.reservoirs}
        self.columns |= {
            f"{name}.discharge_m3s" for name in inputs.elements.nodes if ("guaranteed_flow_m3s", name) in inputs.series
        }
        junctions = Junctions(inputs.topology)
        self.stores = {name: store_of(junctions, name) for name in inputs.elements.reservoirs}

    def answers_to(self, passage: Passage) -> dict[str, Floats]:
        """The twin walks on from pulse to pulse, so that each runs only from its own step."""
        count, arrays = len(self.problem.step_s), self._started()
        river, firsts = _river(arrays), np.searchsorted(arrays.timeline.edges, arrays.inputs.clock.edges)
        pulsed, done = {0: self._read(self._run_from(0, self._started(passage)))}, 0
        for step in np.unique(np.linspace(1, count - 1, _MOST_PULSES - 1).round().astype(int)) if count > 1 else ():
            river.run(done, done := int(firsts[step]))
            kept, orders = river.saved(), arrays.network.inputs.copy()
            for path, sign in self._paths(passage):
                arrays.network.inputs[arrays.series_rows[path], done : firsts[step + 1]] += sign * self.pulse_m3s
            pulsed[step] = self._read(self._run_from(done, arrays))
            river.restore(kept, slice(done, None))
            arrays.network.inputs[:] = orders
        base = self._read(self._run_from(done, arrays))
        return {
            column: _between(
                {step: np.nan_to_num(own[column] - values) / self.pulse_m3s for step, own in pulsed.items()}
            )
            for column, values in base.items()
        }

    def _paths(self, passage: Passage) -> Iterator[tuple[KeyPath, float]]:
        """The series that carry its flow, each with its sign."""
        if passage.side is None:
            yield ("release_m3s", passage.pool), 1.0
            return
        inputs = self.problem.inputs
        yield ("inflow_m3s", passage.pool), -1.0
        if outlet := inputs.topology.outlet(inputs.elements.plants[passage.side]):
            yield ("inflow_m3s", outlet), 1.0

    def _inputs(self, first_pulse: Passage | None) -> Inputs:
        nothing = np.zeros(len(self.problem.step_s))
        at_rest = Plan(
            power_mw=dict.fromkeys(self.problem.scheduled, nothing), release_m3s=dict.fromkeys(self.pools, nothing)
        )
        inputs = at_rest.as_inputs(self.problem)
        series = {
            path: own for path, own in inputs.series.items() if not (path[0] in _LIFTED and path[1] in self.pools)
        }
        for passage, flow_m3s in self.flows_m3s.items():
            pulse_m3s = np.append(self.pulse_m3s * (passage == first_pulse), nothing[1:])
            for path, sign in self._paths(passage):
                series[path] = series.get(path, nothing) + sign * (flow_m3s + pulse_m3s)
        return replace(inputs, series=series)

    def _started(self, first_pulse: Passage | None = None) -> Arrays:
        """A pulse in the first step may change the steady start too. All runs take the same steps in time."""
        arrays = lay_out(self._inputs(first_pulse))
        river = _river(arrays)
        for name in self.pools:
            _lift_limits(arrays, name)
        pace, taken = river.rivers.paces[0], _river(self.reference.arrays).rivers.paces[0]
        pace.even_s = 1.1 * self.problem.step_s.sum() / taken.step_count
        river.start()
        return arrays

    @staticmethod
    def _run_from(piece: int, arrays: Arrays) -> Arrays:
        _river(arrays).run(piece, len(arrays.timeline))
        return arrays

    def _read(self, arrays: Arrays) -> dict[str, Floats]:
        found = {
            f"{name}.{key}": own for name, each in river_columns(_river(arrays)).items() for key, own in each.items()
        }
        for name in self.stores:
            found[f"{name}.spill_m3s"] = arrays.mean(name, PoolOutput.SPILL_M3S)
            found[f"{name}.volume_hm3"] = arrays.timeline.last(arrays.output(name, PoolOutput.VOLUME_HM3))
        found |= read_columns(arrays) if self.columns - found.keys() else {}
        found = {name: own.copy() for name, own in found.items() if name in self.columns}
        for name in self.problem.scheduled:
            tailwater_m = found[f"{name}.tailwater_m"] = _tailwater_m(arrays, name)
            pool = arrays.inputs.elements.plants[name].reservoir
            found[f"{name}.gross_head_m"] = _for_head(arrays, arrays.output(pool, PoolOutput.LEVEL_M)) - tailwater_m
        return found | {gain_key(name): gained_m3(arrays, store) for name, store in self.stores.items()}


def _river(arrays: Arrays) -> RiverRun:
    assert arrays.river
    return arrays.river


def _lift_limits(arrays: Arrays, name: str) -> None:
    pool, links = arrays.network.pools[arrays.pools[name]], arrays.network.pool_links[arrays.pools[name]]
    far_m3, joints = 100 * pool.max_volume_m3, _river(arrays).joints
    pool.spills_freely, pool.min_volume_m3, pool.max_volume_m3, links.lowest_m3 = True, -far_m3, far_m3, -far_m3
    for forebay in joints.forebays if joints else ():
        if forebay.place == arrays.places[name]:
            forebay.min_volume_m3, forebay.max_volume_m3 = -far_m3, far_m3


def _tailwater_m(arrays: Arrays, plant: str) -> Floats:
    """The river's own level is smoother than the one that the dam took for it."""
    if junction := _river(arrays).junctions.tailwater_of(plant):
        return _for_head(arrays, arrays.output(junction_key(junction), JunctionOutput.LEVEL_M))
    return arrays.mean(plant, PlantOutput.TAILWATER_M).copy()


def _for_head(arrays: Arrays, ends_m: Floats) -> Floats:
    """But for a constant in the first step."""
    weight = END_WEIGHTS[arrays.inputs.scenario.head_at]
    return arrays.timeline.mean(weight * ends_m + (1 - weight) * np.append(0.0, ends_m[:-1]))


def _between(by_step: dict[int, Floats]) -> Floats:
    """A step without a pulse of its own is answered as its neighbours are, that much earlier or later."""
    count, steps = len(by_step[0]), sorted(by_step)
    matrix = np.zeros((count, count))
    for earlier, later in zip(steps, [*steps[1:], count], strict=True):
        for step in range(earlier, later):
            matrix[step:, step] = by_step[earlier][earlier : earlier + count - step]
            if later < count:
                own = matrix[step : step + count - later, step]
                own += (step - earlier) / (later - earlier) * (by_step[later][later:] - own)
    return matrix
