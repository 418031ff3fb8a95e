"""A plan as orders to the simulator, and its replay."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hydrology.engine.faults import KeyPath
from hydrology.engine.kernel.records import Floats
from plants.engine.operation import DailyEnergyAtPower, Operation, RunOfRiver, UniformPower, UnitDischarge, UnitPower
from simulation.engine.arrays import Arrays
from simulation.engine.findings import Finding
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import PoolOutput
from simulation.engine.optimise.judging import hard_breaches
from simulation.engine.optimise.problem import Problem
from simulation.engine.packing.network import lay_out
from simulation.engine.results import Results
from simulation.engine.simulate import report, run_arrays


@dataclass(frozen=True)
class Plan:
    """A scheduled plant that is given no order runs on its inflow, or rests if it has only pumps."""

    discharge_m3s: dict[str, Floats] = field(default_factory=dict)  # by PLANT.UNIT
    power_mw: dict[str, Floats] = field(default_factory=dict)  # by plant, or by PLANT.UNIT
    energy_mwh: dict[str, Floats] = field(default_factory=dict)  # by plant, to be made at its power_mw
    release_m3s: dict[str, Floats] = field(default_factory=dict)  # by reservoir, in place of the scenario's

    def has_powers(self, plant: str) -> bool:
        return any(plant_of(order) == plant for order in self.power_mw)

    def as_inputs(self, problem: Problem) -> Inputs:
        """The scenario with the orders for modes. Their series stand among the inputs alone."""
        inputs = problem.inputs
        modes, series = dict[str, Operation](inputs.scenario.operation), dict(inputs.series)
        for name in problem.scheduled:
            modes[name], orders = self._mode(inputs, name)
            series |= {("operation", name, *path): values for path, values in orders.items()}
        for name in inputs.elements.reservoirs:
            series["release_m3s", name] = self.release_m3s.get(name, problem.given("release_m3s", name))
        scenarios = {inputs.name: inputs.scenario.model_copy(update={"operation": modes})}
        return replace(inputs, model=inputs.model.model_copy(update={"scenarios": scenarios}), series=series)

    def _mode(self, inputs: Inputs, name: str) -> tuple[Operation, dict[KeyPath, Floats]]:
        plant = inputs.elements.plants[name]
        if name in self.energy_mwh:
            orders: dict[KeyPath, Floats] = {("energy_mwh",): self.energy_mwh[name], ("power_mw",): self.power_mw[name]}
            return _mode(DailyEnergyAtPower, mode="daily_energy_at_power", energy_mwh=0, power_mw=0), orders
        if name in self.power_mw:
            return _mode(UniformPower, mode="uniform_power", power_mw=0), {("power_mw",): self.power_mw[name]}
        for kind, mode, key in (
            (UnitPower, "unit_power", "power_mw"),
            (UnitDischarge, "unit_discharge", "discharge_m3s"),
        ):
            given = getattr(self, key)
            if units := [unit for unit in plant.each_unit if f"{name}.{unit}" in given]:
                orders = {(key, unit): given[f"{name}.{unit}"] for unit in units}
                return _mode(kind, mode=mode, **{key: dict.fromkeys(units, 0)}), orders
        if plant.turbines:
            return _mode(RunOfRiver, mode="run_of_river"), {}
        return _mode(UnitDischarge, mode="unit_discharge", discharge_m3s={}), {}


def plant_of(order: str) -> str:
    return order.partition(".")[0]


def _mode(kind: type[Operation], **keys: Any) -> Operation:
    return kind.model_validate(keys)


@dataclass(frozen=True)
class Replay:
    problem: Problem
    plan: Plan
    arrays: Arrays
    results: Results

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "Replay":
        inputs = plan.as_inputs(problem)
        arrays = lay_out(inputs)
        run_arrays(arrays)
        return cls(problem, plan, arrays, report(inputs, arrays))

    def __getitem__(self, column: str) -> Floats:
        """Zeros for a flow that the run does not have."""
        return self.results.columns.get(column, np.zeros(len(self.problem.step_s)))

    @cached_property
    def breaches(self) -> list[Finding]:
        return hard_breaches(self.problem, self.results)

    def gates_m3s(self, pool: str) -> Floats:
        """What the automatic gates passed, on order or of their own accord."""
        return self.arrays.mean(pool, PoolOutput.GATES_M3S)

    def river_m3s(self, pool: str) -> Floats:
        """All that reached a pool's tailrace."""
        plants = (self[self.problem.turbine_column(plant)] for plant in self.problem.plants_at_dam(pool))
        return sum(plants, self[f"{pool}.spill_m3s"])

    @cached_property
    def lacking_m3(self) -> float:
        """What users, locks and the scenario's own releases went without."""
        problem, elements = self.problem, self.problem.inputs.elements
        pairs = [(self[f"{name}.demand_m3s"], self[f"{name}.withdrawal_m3s"]) for name in elements.users]
        for name in elements.reservoirs:
            pairs.append((problem.given("lock_m3s", name), self[f"{name}.lock_m3s"]))
            pairs.append((problem.given("release_m3s", name), self.gates_m3s(name)))
        return sum(float(np.maximum(wanted * (1 - 1e-8) - got, 0.0) @ problem.step_s) for wanted, got in pairs)
