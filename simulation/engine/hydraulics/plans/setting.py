"""What stays the same throughout a search on a river: its first plan, and the rough sizes of flows and plants."""

from dataclasses import replace

import numpy as np

from hydrology.engine.kernel.records import Floats
from plants.engine.kernel.turbine import hydraulic_power
from plants.engine.operation import TargetLevel
from simulation.engine.hydraulics.plans.bench import Bench, Orders
from simulation.engine.kernel.layout import PlantOutput
from simulation.engine.optimise.plan import Plan, Replay, plant_of
from simulation.engine.optimise.problem import Problem

_MOST_FLOWS = 20
"""A plant without a maximum may take so many times the largest flow of the first plan."""


class Setting:
    def __init__(self, first: Replay) -> None:
        """`first` is the plan that is checked, or else the even one."""
        self.first, self.problem = first, first.problem
        elements = self.problem.inputs.elements
        self.keys = [key for name in self.problem.scheduled for key in self.problem.orders_of(name)]
        self.usual_step_s = float(np.median(self.problem.step_s))
        flows_m3s = [first[f"{name}.{way}_m3s"] for name in elements.reservoirs for way in ("inflow", "outflow")]
        self.usual_m3s = max(max(float(np.abs(own).mean()) for own in flows_m3s), 1.0)
        self.bench = Bench(self.problem, self.keys, _MOST_FLOWS * max(np.abs(flows_m3s).max(), 1.0))
        heads_m = self.heads_m(first)
        turbines_mw, pumps_mw = self.bench.most_mw(heads_m), self.bench.most_mw(heads_m, -1.0)
        self.size_mw = {key: max(float(np.max(turbines_mw[key] - pumps_mw[key])), 1e-3) for key in self.keys}
        self.mw_per_m3s = {
            name: hydraulic_power(max(float(first[f"{name}.gross_head_m"].mean()), 0.1), 0.9)
            for name in elements.plants
        }

    def heads_m(self, replay: Replay) -> Orders:
        return {key: replay[f"{plant_of(key)}.gross_head_m"] for key in self.keys}

    def extreme_heads_m(self, replay: Replay, how: np.ufunc) -> Orders:
        """The least or the greatest within each step."""
        arrays = replay.arrays
        return {
            key: arrays.timeline.fold(how, arrays.output(plant_of(key), PlantOutput.GROSS_HEAD_M)) for key in self.keys
        }

    def water_m3s(self, power_mw: Orders, heads_m: Orders) -> Orders:
        """What a plant cannot give of an order is counted at its usual yield."""
        return {
            key: flow_m3s + (power_mw[key] - done_mw) / self.mw_per_m3s[plant_of(key)]
            for key, (done_mw, flow_m3s) in self.bench.run(power_mw, heads_m).items()
        }

    def powers_mw(self, replay: Replay) -> Orders:
        """What was carried out. An order that was met stands as it was given."""
        done_mw = {key: replay[f"{key}.power_mw"] for key in self.keys}
        orders_mw = {key: replay.plan.power_mw.get(key, mw) for key, mw in done_mw.items()}
        return {key: np.where(np.isclose(mw, orders_mw[key], 1e-7), orders_mw[key], mw) for key, mw in done_mw.items()}

    def completed(self, plan: Plan) -> Plan:
        """With the first plan's powers for the plants that it leaves out."""
        return replace(plan, power_mw=self.powers_mw(self.first) | plan.power_mw)

    def shared(self, amounts: Orders) -> Orders:
        """With those of each dam's plants shared out anew, by their sizes."""
        dams = {key: self.problem.inputs.elements.plants[plant_of(key)].reservoir for key in self.keys}
        found = {}
        for key in self.keys:
            mates = [other for other in self.keys if dams[other] == dams[key]]
            share = self.size_mw[key] / sum(self.size_mw[other] for other in mates)
            found[key] = share * np.sum([amounts[other] for other in mates], axis=0)
        return found


def even_replay(problem: Problem) -> Replay:
    """The plants take what comes, and bring each reservoir evenly to its final level."""
    inputs = problem.inputs
    modes, series = dict(inputs.scenario.operation), dict(inputs.series)
    for name in problem.scheduled:
        plant = inputs.elements.plants[name]
        if plant.turbines and plant.reservoir in problem.final_level_m and not problem.is_followed(plant.reservoir):
            modes[name] = TargetLevel.model_validate({"mode": "target_level", "level_m": 0})
            series["operation", name, "level_m"] = _even_levels_m(problem, plant.reservoir)
    scenarios = {inputs.name: inputs.scenario.model_copy(update={"operation": modes})}
    steered = replace(inputs, model=inputs.model.model_copy(update={"scenarios": scenarios}), series=series)
    return replace(Replay.of(replace(problem, inputs=steered), Plan()), problem=problem)


def _even_levels_m(problem: Problem, pool: str) -> Floats:
    ends_m = problem.inputs.initial_level_m[pool], problem.final_level_m[pool]
    return np.interp(np.cumsum(problem.step_s), [0, problem.step_s.sum()], ends_m)
