"""What makes one plan better than another: as a replay shows it, and as a program seeks it."""

from abc import abstractmethod

import numpy as np

from hydrology.engine.reservoirs import HM3
from simulation.engine.optimise.basin import Basin
from simulation.engine.optimise.keeping import ENERGY_UNITS, Valuation, energy_weights
from simulation.engine.optimise.linear.draft import LACK_COST, Draft
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.plan import Replay
from simulation.engine.totals import sales_eur, switching_costs_eur

CONJURED = "charge for filling rivers at the start"


class Aim(Valuation):
    dearest_m3: dict[str, float]  # by reach: what a m³ in it could bring at best, beyond what it is valued at
    precision = 1e-5  # the share of the objective that is not worth seeking
    first_radius = 0.5
    patience = 14  # the refinements after which only a large gain is worth another

    def __init__(self, basin: Basin) -> None:
        self.basin, self.problem, self.inputs = basin, basin.problem, basin.problem.inputs
        self._fair_start_m3: dict[str, float] = {}
        self.allow_start_of(basin.first)

    @abstractmethod
    def parts(self, draft: Draft) -> list[Expression]:
        """The sum of all their rows is the value."""

    def score(self, replay: Replay) -> float:
        """More is better."""
        return self.sign * self.value(replay)

    def lack(self, replay: Replay) -> float:
        """Negative: no gain makes up for water that a user goes without."""
        return -LACK_COST * self.scale * replay.lacking_m3 / self.basin.usual_step_s

    def merit(self, replay: Replay) -> float:
        return self.score(replay) + self.lack(replay)

    def is_content(self, rounds: int) -> bool:
        """Whether a valid plan needs no further round after so many."""
        return False

    def _conjured_m3(self, replay: Replay) -> dict[str, float]:
        """By reach. A river starts steady at a plan's first flow, so a plan could fill it with water from nowhere.

        This is what it starts with beyond what it has under the plans that the search began with.
        """
        return {name: max(_start_m3(replay, name) - own, 0.0) for name, own in self._fair_start_m3.items()}

    def _conjured_m3_in(self, draft: Draft) -> dict[str, Expression]:
        found = {}
        for name, fair_m3 in self._fair_start_m3.items():
            flow_m3s, unit_m3 = max(float(draft.reference[f"{name}.inflow_m3s"][0]), 1.0), self.basin.usual_step_s
            gain_m3 = draft.change(f"{name}.inflow_m3s")[:1] * self.inputs.elements.reaches[name].travel_s(flow_m3s)
            beyond = draft.program.variable(count=1)
            draft.program.hold(beyond - (gain_m3 + (_start_m3(draft.reference, name) - fair_m3)) * (1 / unit_m3), 0.0)
            found[name] = beyond * unit_m3
        return found

    def allow_start_of(self, replay: Replay) -> None:
        """The rivers may start as full as this plan has them."""
        for name in (name for name in self.inputs.elements.reaches if name not in self.inputs.reach_states):
            self._fair_start_m3[name] = max(self._fair_start_m3.get(name, 0.0), _start_m3(replay, name))

    def _stored_worth(self, replay: Replay) -> float:
        """Of what the reservoirs have gained since the start."""
        balances = {name: facts["balance"] for name, facts in replay.results.summary["reservoirs"].items()}
        values = self.problem.water_value_eur_m3
        return sum(
            HM3 * value * (balances[name]["end_hm3"] - balances[name]["start_hm3"]) for name, value in values.items()
        )

    def _stored_worth_in(self, draft: Draft) -> list[Expression]:
        values = self.problem.water_value_eur_m3.items()
        changes = [draft.storage[name][-1:] * (value * self.basin.usual_step_s) for name, value in values]
        return [*changes, Expression.of(np.array([self._stored_worth(draft.reference)]))]

    def _river_worth(self, replay: Replay, values: dict[str, float]) -> float:
        """Of what the reaches have gained. Water from nowhere costs more than it could earn."""
        balances = {name: facts["balance"] for name, facts in replay.results.summary["reaches"].items()}
        gained = sum(HM3 * value * (balances[n]["end_hm3"] - balances[n]["start_hm3"]) for n, value in values.items())
        return gained - self._conjuring_cost(self._conjured_m3(replay))

    def _river_worth_in(self, draft: Draft, values: dict[str, float]) -> list[Expression]:
        gains = [
            (draft.change(f"{name}.inflow_m3s") - draft.change(f"{name}.outflow_m3s")) * (value * self.problem.step_s)
            for name, value in values.items()
        ]
        gains += [amount_m3 * -self.dearest_m3[name] for name, amount_m3 in self._conjured_m3_in(draft).items()]
        before = self._river_worth(draft.reference, values) + self._conjuring_cost(self._conjured_m3(draft.reference))
        return [*gains, Expression.of(np.array([before]))]

    def _conjuring_cost(self, amounts_m3: dict[str, float]) -> float:
        return sum(self.dearest_m3[name] * amount_m3 for name, amount_m3 in amounts_m3.items())

    def _river_values(self, by_plant: dict[str, float]) -> dict[str, float]:
        """A m³ in a reach is worth the water value of the next reservoir, or else what the plants below make of it."""
        topology, elements = self.inputs.topology, self.inputs.elements
        values: dict[str | None, float] = {None: 0.0}
        for name in reversed(topology.upstream_first):
            if name in self.problem.water_value_eur_m3:
                values[name] = self.problem.water_value_eur_m3[name]
            elif name in elements.nodes and (branches := elements.nodes[name].branches):
                values[name] = float(np.mean([values.get(branch, 0.0) for branch in branches]))
            else:
                plants = [plant for plant in topology.plants_on.get(name, ()) if elements.plants[plant].turbines]
                through = (
                    by_plant.get(plant, 0.0) + values[topology.outlet(elements.plants[plant])] for plant in plants
                )
                values[name] = max([values[topology.exit(name)], *through])
        return {name: values[name] for name in elements.reaches}


def _start_m3(replay: Replay, reach: str) -> float:
    return HM3 * replay.results.summary["reaches"][reach]["balance"]["start_hm3"]


class WeightedEnergy(Aim):
    """Revenue, energy and priorities: each is energy with a weight for each plant and step."""

    def __init__(self, basin: Basin) -> None:
        super().__init__(basin)
        self.name = self.inputs.scenario.aim
        self.unit = ENERGY_UNITS[self.name]
        self.weights = {name: energy_weights(self.inputs, name) for name in self.inputs.elements.plants}
        self.peak_prices = self.inputs.series.get(("peak", "price_eur_mwh"))
        per_m3 = {name: yields / 3600 for name, yields in basin.mw_per_m3s.items()}
        self.river_values = self._river_values({n: max(w.mean(), 0.0) * per_m3[n] for n, w in self.weights.items()})
        peak = -np.inf if self.peak_prices is None else self.peak_prices.max()
        tops = self._river_values({n: 1.1 * max(w.max(), peak, 0.0) * per_m3[n] for n, w in self.weights.items()})
        self.dearest_m3 = {name: top - self.river_values[name] for name, top in tops.items()}
        dearest = [np.abs(self.weights[name]).max() * per_m3[name] for name in per_m3]
        dearest += map(abs, self.problem.water_value_eur_m3.values())
        self.scale = float(max(dearest, default=0.0) or 1 / 3600) * basin.usual_step_s

    def terms(self, replay: Replay) -> dict[str, float]:
        if self.name == "revenue":
            costs_eur = switching_costs_eur(self.inputs, replay.results.summary["plants"])
            own = {
                "energy sold, less pumping": sales_eur(self.inputs, replay.results.columns),
                "starts and stops": -costs_eur,
            }
        else:
            own = {
                self.name: sum(float(weights @ replay[f"{name}.energy_mwh"]) for name, weights in self.weights.items())
            }
        return own | {
            "water gained by reservoirs": self._stored_worth(replay),
            "water gained by rivers": self._river_worth(replay, self.river_values),
            "penalties": -self._penalties(replay),
        }

    def parts(self, draft: Draft) -> list[Expression]:
        parts = [*self._stored_worth_in(draft), *self._river_worth_in(draft, self.river_values)]
        parts += [-cost for cost in draft.penalties + draft.switching_eur * (self.name == "revenue")]
        for name, weights in self.weights.items():
            power_mw = draft[f"{name}.power_mw"] + draft.head_gains_mw.get(name, draft.nothing)
            parts.append(
                self._in_blocks(draft, name, power_mw)
                if self.inputs.scenario.peak
                else power_mw * (weights * self.problem.hours)
            )
        return parts

    def _in_blocks(self, draft: Draft, name: str, power_mw: Expression) -> Expression:
        """All energy earns the lower price, and what fits into the dearer block earns the difference too."""
        assert self.inputs.scenario.peak
        assert self.peak_prices is not None
        base, peak, share = self.weights[name], self.peak_prices, self.inputs.scenario.peak.hours_a_day / 24
        if name not in draft.full_power_mw:
            return power_mw * ((base + share * (peak - base)) * self.problem.hours)
        dear_mw = draft.program.free()
        draft.program.hold(dear_mw - power_mw, highest=0.0)
        draft.program.hold(dear_mw - draft.full_power_mw[name] * np.where(peak >= base, share, 1 - share), highest=0.0)
        return (power_mw * np.minimum(base, peak) + dear_mw * np.abs(peak - base)) * self.problem.hours


class LeastWater(Aim):
    """All that passes turbines and dams while the load is covered; or, with water values, the worth of what is used."""

    name, sign = "system_load", -1.0

    def __init__(self, basin: Basin) -> None:
        super().__init__(basin)
        values = self.problem.water_value_eur_m3
        self.unit, self.river_values = "EUR" if values else "hm³", self._river_values({})
        self.scale = (max(map(abs, values.values()), default=0.0) or 1 / HM3) * basin.usual_step_s
        self.dearest_m3 = dict.fromkeys(self.river_values, 0.0 if values else len(self.inputs.elements.plants) / HM3)

    def _passing(self) -> list[str]:
        elements = self.inputs.elements
        return [
            *(self.problem.turbine_column(name) for name in elements.plants),
            *(f"{name}.spill_m3s" for name in elements.reservoirs),
        ]

    def terms(self, replay: Replay) -> dict[str, float]:
        if not self.problem.water_value_eur_m3:
            passed_hm3 = sum(float(replay[column] @ self.problem.step_s) for column in self._passing()) / HM3
            conjured_hm3 = -self._river_worth(replay, self.river_values)
            return {"water used and spilled": passed_hm3, CONJURED: conjured_hm3, "penalties": self._penalties(replay)}
        return {
            "water lost by reservoirs": -self._stored_worth(replay),
            "water lost by rivers": -self._river_worth(replay, self.river_values),
            "starts and stops": switching_costs_eur(self.inputs, replay.results.summary["plants"]),
            "penalties": self._penalties(replay),
        }

    def parts(self, draft: Draft) -> list[Expression]:
        if not self.problem.water_value_eur_m3:
            passed = [draft[column] * (self.problem.step_s / HM3) for column in self._passing()]
            return [*passed, *(-part for part in self._river_worth_in(draft, self.river_values)), *draft.penalties]
        worth = [*self._stored_worth_in(draft), *self._river_worth_in(draft, self.river_values)]
        return [*(-part for part in worth), *draft.switching_eur, *draft.penalties]
