"""What makes one plan better than another on a river: as a replay shows it, and as a program seeks it."""

from abc import abstractmethod

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.engine.reservoirs import HM3
from simulation.engine.hydraulics.junctions import Junctions
from simulation.engine.hydraulics.plans.draft import Draft
from simulation.engine.hydraulics.plans.sensitivities import gain_key
from simulation.engine.hydraulics.plans.setting import Setting
from simulation.engine.hydraulics.plans.stores import gained_m3, store_of
from simulation.engine.optimise.keeping import ENERGY_UNITS, Valuation, energy_weights
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.plan import Replay
from simulation.engine.totals import switching_costs_eur

_SPILL_PRICE = 3.0
"""Spill on order counts as so many times the energy that it could make."""

_SPREADING = ((0.02, 0.0), (0.05, 0.01), (0.15, 0.02), (np.inf, 0.03))
"""A change of a further share of a plant's size costs this much more, so that like plants share a repair evenly."""


class Aim(Valuation):
    def __init__(self, setting: Setting) -> None:
        self.setting, self.problem, self.inputs = setting, setting.problem, setting.problem.inputs

    @abstractmethod
    def parts(self, draft: Draft) -> list[Expression]:
        """The sum of all their rows is the value, but for a constant."""

    def small(self, replay: Replay) -> float:
        """A gain that is not worth another round."""
        return 2e-5 * self.scale * self.setting.usual_m3s * len(self.problem.hours)


class _WithEnds(Aim):
    """The level at a dam says little of the water behind it: units that stop for the last hour raise it at once.

    So where that level is given for the end, a plan pays for all that it leaves less than the even plan does.
    """

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        junctions, problem = Junctions(self.inputs.topology), self.problem
        self._valued = {store_of(junctions, name): name for name in problem.water_value_eur_m3}
        self._kept = {store_of(junctions, name): name for name in problem.final_level_m if name in problem.forebays}
        self._due_m3 = {store: float(gained_m3(setting.first.arrays, store)[-1]) for store in self._kept}

    @property
    def _price_m3(self) -> float:
        """More than a m³ can earn on its whole way down."""
        return 1.2 * len(self.inputs.elements.reservoirs) * self.scale / self.setting.usual_step_s

    def _water_terms(self, replay: Replay) -> dict[str, float]:
        """What is better is positive."""
        values = self.problem.water_value_eur_m3
        gained = {store: float(gained_m3(replay.arrays, store)[-1]) for store in self._valued | self._kept}
        lacking_m3 = sum(max(due_m3 - gained[store], 0.0) for store, due_m3 in self._due_m3.items())
        return {
            "water gained by reservoirs": sum(values[name] * gained[store] for store, name in self._valued.items()),
            "water taken from rivers": -self._price_m3 * lacking_m3,
        }

    def _water_parts(self, draft: Draft) -> list[Expression]:
        values, step_s = self.problem.water_value_eur_m3, self.setting.usual_step_s
        parts = [draft.response(gain_key(name))[-1:] * values[name] for name in self._valued.values()]
        for store, name in self._kept.items():
            spare_m3 = draft.response(gain_key(name))[-1:] + gained_m3(draft.reference.arrays, store)[-1]
            lack_m3s = draft.program.variable(count=1)
            draft.program.hold((spare_m3 - self._due_m3[store]) * (1 / step_s) + lack_m3s, 0.0)
            parts.append(lack_m3s * (-self._price_m3 * step_s))
        return parts


class WeightedEnergy(_WithEnds):
    """Revenue, energy and priorities: each is energy with a weight for each plant and step."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.name = self.inputs.scenario.aim
        self.unit = ENERGY_UNITS[self.name]
        self.weights = {name: energy_weights(self.inputs, name) for name in self.inputs.elements.plants}
        dearest = [np.abs(own).max() * setting.mw_per_m3s[name] / HOUR_S for name, own in self.weights.items()]
        dearest += map(abs, self.problem.water_value_eur_m3.values())
        self.scale = float(max(dearest, default=0.0) or 1 / HOUR_S) * setting.usual_step_s

    def terms(self, replay: Replay) -> dict[str, float]:
        worth = sum(float(weights @ replay[f"{name}.energy_mwh"]) for name, weights in self.weights.items())
        own: dict[str, float] = {self.name: worth}
        if self.name == "revenue":
            costs_eur = switching_costs_eur(self.inputs, replay.results.summary["plants"])
            own = {"energy sold, less pumping": worth, "starts and stops": -costs_eur}
        return own | self._water_terms(replay) | {"penalties": -self._penalties(replay)}

    def parts(self, draft: Draft) -> list[Expression]:
        sales = [draft[f"{name}.power_mw"] * (own * self.problem.hours) for name, own in self.weights.items()]
        costs = [*draft.penalties, *(draft.switching_eur() if self.name == "revenue" else ())]
        return [*sales, *self._water_parts(draft), *(-cost for cost in costs)]


class LeastWater(_WithEnds):
    """All that passes the dams while the load is covered; or, given water values, the worth of what is used."""

    name, sign = "system_load", -1.0

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        values = self.problem.water_value_eur_m3
        self.unit, self._by_volume = "EUR" if values else "hm³", float(not values) / HM3
        self.scale = (max(map(abs, values.values()), default=0.0) or 1 / HM3) * setting.usual_step_s
        self._passing = [f"{name}.discharge_m3s" for name in self.inputs.elements.plants]
        self._passing += [f"{name}.spill_m3s" for name in self.inputs.elements.reservoirs]

    def terms(self, replay: Replay) -> dict[str, float]:
        passed = self._by_volume * sum(float(replay[column] @ self.problem.step_s) for column in self._passing)
        kept = {name.replace("gained", "lost"): -value for name, value in self._water_terms(replay).items()}
        return {"water used and spilled": passed} | kept | {"penalties": self._penalties(replay)}

    def parts(self, draft: Draft) -> list[Expression]:
        passed = (draft[column] * (self._by_volume * self.problem.step_s) for column in self._passing)
        return [*passed, *(-part for part in self._water_parts(draft)), *draft.penalties]


class LeastChange(Aim):
    """The energy by which a plan differs from the given one. Spill on order counts for more than it could make."""

    name, unit, sign = "change", "MWh", -1.0

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.given_mw, self._mw_per_m3s = setting.first.plan.power_mw, max(setting.mw_per_m3s.values())
        self.scale = self._mw_per_m3s * setting.usual_step_s / HOUR_S

    def terms(self, replay: Replay) -> dict[str, float]:
        problem, plan = self.problem, replay.plan
        changes_mw = [np.abs(replay[f"{key}.power_mw"] - mw) for key, mw in self.given_mw.items()]
        spills_m3s = [flow_m3s - problem.given("release_m3s", name) for name, flow_m3s in plan.release_m3s.items()]
        return {
            "power changed": sum(float(own @ problem.hours) for own in changes_mw),
            "spill on order": _SPILL_PRICE * self._mw_per_m3s * sum(float(own @ problem.hours) for own in spills_m3s),
        }

    def small(self, replay: Replay) -> float:
        return 2e-3 * self.value(replay) + 0.01 * super().small(replay)

    def parts(self, draft: Draft) -> list[Expression]:
        program, hours = draft.program, self.problem.hours
        parts = [own * (_SPILL_PRICE * self._mw_per_m3s * hours) for own in draft.ordered_m3s.values()]
        shares, surcharges = np.array(_SPREADING).T
        for key, given_mw in self.given_mw.items():
            widths_mw = np.tile(shares * self.setting.size_mw[key], (len(hours), 1))
            up, down = program.block(widths_mw), program.block(widths_mw)
            program.hold(draft[f"{key}.power_mw"] - up + down, given_mw, given_mw)
            parts += [side.weighted(1 + surcharges) * hours for side in (up, down)]
        return parts
