"""What stays the same throughout a search: the machines, their rough sizes, and how the reaches pass a change on."""

from functools import cached_property

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.reaches import MuskingumCunge
from simulation.engine.limits import DependentBound
from simulation.engine.optimise.machines import Machines
from simulation.engine.optimise.plan import Replay
from simulation.engine.optimise.responses import Response, response_of

_OF_WHOLE_PLANT = ("power_mw", "energy_mwh", "discharge_m3s", "water_hm3", "gross_head_m", "tailwater_m")


class Basin:
    def __init__(self, first: Replay) -> None:
        self.problem, self.first = first.problem, first
        inputs = self.problem.inputs
        limits = inputs.limits.values()
        bounds = (bound for limit in limits for bound in limit.bounds.values())
        self.limited = {limit.quantity for limit in limits} | {b.by for b in bounds if isinstance(b, DependentBound)}
        self.by_power = [name for name in self.problem.scheduled if self.problem.is_repair and self._is_plain(name)]
        apart = {f"{order}.power_mw" for order in first.plan.power_mw if "." in order and self.problem.is_repair}
        self.usual_step_s = float(np.median(self.problem.step_s))
        self.machines = Machines(first.arrays, self.limited | apart, self._all_water_m3s())
        sizes = {name: self._full_load(name) for name in inputs.elements.plants}
        self.most_mw = {name: size[0] for name, size in sizes.items()}
        self.mw_per_m3s = {name: size[1] for name, size in sizes.items()}
        self.responses: dict[str, Response] = {}
        self._measured: Replay | None = None
        self.measure_reaches(first)

    def _is_plain(self, name: str) -> bool:
        """Whether no rule cares which of a plant's units run."""
        inputs, plant = self.problem.inputs, self.problem.inputs.elements.plants[name]
        named = {duty.unit for duty in inputs.scenario.must_run} | {
            column for column in self.limited if column.partition(".")[2] not in _OF_WHOLE_PLANT
        }
        return not (
            any(unit.max_ramp_m3s_per_h or unit.min_up_h or unit.min_down_h for unit in plant.units.values())
            or any(each.startswith(f"{name}.") for each in named)
            or ("reserve_mw", name) in inputs.series
            or (plant.pumps and self.problem.orders_of(name) != [name])
        )

    def _all_water_m3s(self) -> float:
        """What would empty every reservoir in one step."""
        inputs = self.problem.inputs
        stored_m3 = sum(pool.max_volume_m3 - pool.min_volume_m3 for pool in inputs.elements.reservoirs.values())
        inflows = (self.problem.given(*map(str, inputs.local_inflow(name))) for name in inputs.topology.places)
        return float(min(stored_m3 / self.problem.step_s.min() + sum(max(each.max(), 0.0) for each in inflows), 1e5))

    def _full_load(self, name: str) -> tuple[float, float]:
        """No less than a plant's most power at any level of its pool, and what a m³/s gives at full load."""
        inputs = self.problem.inputs
        pool = inputs.elements.reservoirs[inputs.elements.plants[name].reservoir]
        heads_m: Floats = np.linspace(pool.max_level_m, pool.min_level_m, 9) - self.first[f"{name}.tailwater_m"].mean()
        flows_m3s, powers_mw = np.zeros((2, len(heads_m)))
        groups = self.machines.groups[name]
        for group in [group for group in groups if group.sign > 0] or groups:
            bands, top = group.bands(heads_m[0]), np.ones((len(heads_m), 1))
            curves = np.nan_to_num([self.machines.curve(group, band, heads_m, heads_m, top) for band in bands])
            flow_m3s, power_mw = len(group.units) * curves.max(axis=0)[:, :, 0]
            flows_m3s, powers_mw = flows_m3s + flow_m3s, powers_mw + power_mw
        return float(np.ceil(1.2 * powers_mw.max())), float(powers_mw.sum() / max(flows_m3s.sum(), 1e-9))

    @cached_property
    def best_mw_per_m3s(self) -> float:
        return max(self.mw_per_m3s.values(), default=0.0) or 1.0

    def measure_reaches(self, replay: Replay) -> None:
        """Only a Muskingum-Cunge reach answers differently at another flow."""
        if replay is self._measured:
            return
        self._measured = replay
        for name, reach in self.problem.inputs.elements.reaches.items():
            if name not in self.responses or isinstance(reach.routing, MuskingumCunge):
                self.responses[name] = response_of(self.problem.inputs, name, replay[f"{name}.inflow_m3s"])
