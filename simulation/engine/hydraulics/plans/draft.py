"""The linear program of a system with rivers, about a replay. Each column is the replay's, plus what a plan changes."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, cast

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from plants.engine.spec import Unit
from simulation.engine.hydraulics.plans.loads import NEAR, Load, loads_about
from simulation.engine.hydraulics.plans.responses import MarginedProgram, Responses
from simulation.engine.hydraulics.plans.sensitivities import Sensitivities, passage_of
from simulation.engine.hydraulics.plans.setting import Setting
from simulation.engine.optimise.linear.bounds import add_limits
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.linear.program import FIRM, PHYSICAL, Rule
from simulation.engine.optimise.plan import Replay, plant_of
from simulation.engine.unit_violations import flow_before_m3s, ramp_hours

FAR_COST = 8.0
"""Of a m³/s by which a step leaves the radius. No aim pays that, so only a limit can make it."""

_MOVE_COST = 1e-4
_UNEVEN_COST = 2e-3


@dataclass(frozen=True)
class Stage:
    radius: float  # the share of its size by which a plant's power may move
    margin: float  # kept inside each limit, as a share of the usual flow in one step
    commits = False  # which units run is always left to the simulator


class Draft:
    def __init__(self, setting: Setting, reference: Replay, sensitivities: Sensitivities, stage: Stage) -> None:
        self.setting, self.reference, self.sensitivities, self.stage = setting, reference, sensitivities, stage
        self.problem, self.inputs = setting.problem, setting.problem.inputs
        self.program = MarginedProgram(len(self.problem.hours), stage.margin * setting.usual_m3s)
        self.responses = Responses(self.program, sensitivities)
        self.nothing = Expression.of(np.zeros(self.program.steps))
        self.columns: dict[str, Expression] = {}
        self.flows_m3s = dict.fromkeys(sensitivities.passages, self.nothing)  # their changes
        self.ordered_m3s: dict[str, Expression] = {}  # by reservoir: the release beyond the scenario's own
        self.penalties: list[Expression] = []
        sags_m = {key: self._sag_m(plant_of(key)) for key in setting.keys}
        for key, load in loads_about(
            setting, reference, stage.radius, sags_m if stage.radius and not self.problem.is_repair else None
        ).items():
            self._add_load(key, load)
        for name in self.problem.scheduled:
            self._add_plant(name)

    def __getitem__(self, column: str) -> Expression:
        """A column that no decision is known to move stands as in the replay."""
        return self.columns.get(column) or self.response(column) + self.reference[column]

    def response(self, column: str) -> Expression:
        return self.responses.of(column) or self.nothing

    def change(self, column: str) -> Expression:
        return self[column] - self.reference[column]

    @property
    def steered(self) -> set[str]:
        """The limited columns that the program can move."""
        return {limit.quantity for limit in self.inputs.limits.values() if self[limit.quantity].variables.size}

    @property
    def exact(self) -> list[str]:
        """The orders whose power counts in itself: for a load, or for a limit."""
        limited = {limit.quantity for limit in self.inputs.limits.values()}
        of_power = {plant_of(column) for column in limited if column.endswith(("_mw", "_mwh"))}
        return [key for key in self.setting.keys if plant_of(key) in of_power or ("load_mw",) in self.inputs.series]

    def close(self) -> None:
        """Once all the flows are in."""
        for passage, flow_m3s in self.flows_m3s.items():
            self.program.hold(flow_m3s - self.responses.flow_m3s(passage), 0.0, 0.0)
        add_limits(cast(Any, self))
        for name in self.inputs.elements.nodes:
            if (due_m3s := self.inputs.series.get(("guaranteed_flow_m3s", name))) is not None:
                rule = Rule(name, "guaranteed_flow_m3s", f"the guaranteed flow at {name}", FIRM)
                self.program.require(rule, self[f"{name}.discharge_m3s"], due_m3s)
        if (load_mw := self.inputs.series.get(("load_mw",))) is not None:
            power_mw = sum((self[f"{name}.power_mw"] for name in self.inputs.elements.plants), self.nothing)
            self.program.require(Rule("system", "load_mw", "the system's load"), power_mw, load_mw, load_mw)

    def moves(self, widths: Floats, m3s_each: float) -> Expression:
        """The pieces of a change, as `Load` has them; their signs are for the caller to give."""
        pieces, near = self.program.block(widths), _MOVE_COST * np.arange(1, len(NEAR) + 1)
        self.program.charge(pieces.weighted(m3s_each * np.concatenate([[FAR_COST], near[::-1], near, [FAR_COST]])))
        return pieces

    def switching_eur(self) -> list[Expression]:
        """A rise of a plant's power pays for that share of its units' starts and stops."""
        found = []
        for name in self.problem.scheduled:
            units = self.inputs.elements.plants[name].turbines.values()
            if cost_eur := sum(unit.start_cost_eur + unit.stop_cost_eur for unit in units):
                rise_mw, power_mw = self.program.variable(), self[f"{name}.power_mw"]
                self.program.hold((rise_mw - power_mw + power_mw.before())[1:], 0.0)
                found.append(rise_mw * (cost_eur / self.setting.size_mw[name]))
        return found

    def favour_even_shares(self) -> None:
        """Of plans that are about as good, prefer that in which the owners at a dam make energy by their sizes."""
        plants, sizes_mw = self.inputs.elements.plants, self.setting.size_mw
        for names in self.inputs.topology.plants_on.values():
            owned = [name for name in names if name in sizes_mw and plants[name].owner]
            for one, other in pairwise(owned):
                lead = (
                    self[f"{one}.power_mw"] * (1 / sizes_mw[one]) - self[f"{other}.power_mw"] * (1 / sizes_mw[other])
                ).sum()
                ahead, behind = self.program.variable(count=1), self.program.variable(count=1)
                self.program.hold(lead * min(sizes_mw[one], sizes_mw[other]) - ahead + behind, 0.0, 0.0)
                self.program.charge((ahead + behind) * (_UNEVEN_COST / self.setting.mw_per_m3s[one]))

    def _sag_m(self, plant: str) -> Floats:
        """The plants of a dam mostly move together."""
        way = passage_of(self.problem, plant)
        count = sum(passage_of(self.problem, plant_of(key)) == way for key in self.setting.keys)
        return np.asarray(count * np.maximum(-np.diag(self.sensitivities.by_column[f"{plant}.gross_head_m"][way]), 0.0))

    def _add_load(self, key: str, load: Load) -> None:
        plant, signs = plant_of(key), np.repeat([-1.0, 1.0], len(NEAR) + 1)
        pieces = self.moves(load.widths_mw, 1 / self.setting.mw_per_m3s[plant])
        head_m = self.response(f"{plant}.gross_head_m")
        power_mw = self.columns[f"{key}.power_mw"] = pieces.weighted(signs) + load.power_mw
        flow_m3s = pieces.weighted(signs * load.m3s_per_mw) + head_m * load.m3s_per_m
        self.columns[f"{key}.discharge_m3s"] = flow_m3s + self.reference[f"{key}.discharge_m3s"]
        reserve_mw = self.problem.given("reserve_mw", key)
        words = f"the capacity of {key}" + ", less its reserve" * bool(reserve_mw.any())
        room_mw = self.program.room * self.setting.mw_per_m3s[plant] * load.most_mw_per_m.astype(bool) * 0.1
        most_mw = np.maximum(load.most_mw - reserve_mw, 0.0)
        self.program.require(
            Rule(plant, "capacity", words, PHYSICAL),
            power_mw - head_m * load.most_mw_per_m,
            highest=most_mw,
            room=np.minimum(room_mw, most_mw),
        )

    def _add_plant(self, name: str) -> None:
        keys, hours = [key for key in self.setting.keys if plant_of(key) == name], self.problem.hours
        plant = self.inputs.elements.plants[name]
        if keys != [name]:
            for quantity, share in (("power_mw", plant.output_share), ("discharge_m3s", 1.0)):
                total = sum((self.change(f"{key}.{quantity}") for key in keys), self.nothing)
                self.columns[f"{name}.{quantity}"] = total * share + self.reference[f"{name}.{quantity}"]
        for key in {name, *keys}:
            self.columns[f"{key}.energy_mwh"] = self[f"{key}.power_mw"] * hours
        self.columns[f"{name}.running_power_mw"] = self[f"{name}.power_mw"]
        self.columns[f"{name}.water_hm3"] = self[f"{name}.discharge_m3s"] * (self.problem.step_s / HM3)
        self.flows_m3s[passage_of(self.problem, name)] += self.change(f"{name}.discharge_m3s")
        for key in keys:
            self._add_ramp(
                key, [plant.each_unit[key.partition(".")[2]]] if key != name else [*plant.each_unit.values()]
            )

    def _add_ramp(self, key: str, units: list[Unit]) -> None:
        """No plant changes faster than all its units together. Each unit's own ramp is left to the replay."""
        if all(ramps := [unit.max_ramp_m3s_per_h or 0.0 for unit in units]):
            names = (
                [key]
                if key != plant_of(key)
                else [f"{key}.{own}" for own in self.inputs.elements.plants[key].each_unit]
            )
            flow_m3s, most_m3s = self[f"{key}.discharge_m3s"], sum(ramps) * ramp_hours(self.inputs)
            before_m3s = np.append(
                sum(flow_before_m3s(self.inputs, name) for name in names), np.zeros(len(most_m3s) - 1)
            )
            rule = Rule(key, "max_ramp_m3s_per_h", f"the ramps of {key}", FIRM)
            self.program.require(rule, flow_m3s - flow_m3s.before() - before_m3s, -most_m3s, most_m3s)
