"""What a plan's cells lead to in a situation."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from hydrology.engine.faults import Fault, InputError
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from hydrology.rows import Keys
from simulation.at_once import EngineNotReadyError
from simulation.desk.columns import POWER, Cells, with_orders
from simulation.desk.problems import Problem, problems_of, whole_day_problem
from simulation.desk.refusals import ClashError
from simulation.desk.running import run_now
from simulation.desk.situation import Situation
from simulation.engine.results import Results

RISK_QUANTILES = (0.05, 0.95)
_SAID_OTHERWISE = ("Synthetic data", "initial_state: has nothing for the reach")


@dataclass(frozen=True)
class Totals:
    """Of the steps that were simulated. Energy and water are net of pumping."""

    energy_mwh: float
    revenue_eur: float | None
    water_hm3: float
    spill_hm3: float  # over the spillways and through the outlets
    spill_mwh: float
    reserve_mw: float | None  # the least of any step, of all plants together; None if a unit has no maximum


@dataclass(frozen=True, eq=False)
class Outcome:
    situation: Situation
    keys: Keys  # the whole scenario
    results: Results
    problems: list[Problem]
    remarks: list[Problem]

    @property
    def warnings(self) -> list[str]:
        return [text for text in self.results.summary["warnings"] if not text.startswith(_SAID_OTHERWISE)]

    @cached_property
    def totals(self) -> Totals:
        summary, columns, step_s = self.results.summary, self.results.columns, np.diff(self.results.edges)
        spill_hm3 = spill_mwh = 0.0
        for name in summary["reservoirs"]:
            flows_m3s, energies_mwh = spill_of(columns, name)
            spill_hm3, spill_mwh = spill_hm3 + float(flows_m3s @ step_s) / HM3, spill_mwh + float(energies_mwh.sum())
        reserves_mw = sum((columns[f"{name}.reserve_mw"] for name in summary["plants"]), step_s * 0.0)
        water_hm3 = sum(plant["water_hm3"] for plant in summary["plants"].values())
        reserve_mw = None if np.isnan(reserves_mw).any() else float(reserves_mw.min())
        return Totals(summary["energy_mwh"], summary["revenue_eur"], water_hm3, spill_hm3, spill_mwh, reserve_mw)

    @cached_property
    def risk(self) -> Results | None:
        """The same plan in each member of the forecast, if that is an ensemble."""
        if not (members := self.situation.members):
            return None
        inflows = self.keys["inflow_m3s"] | {place: {"members": own} for place, own in members.items()}
        levels = [name for name in self.results.columns if name.endswith(".level_m")]
        asked = {"task": "ensemble", "inflow_m3s": inflows, "quantiles": RISK_QUANTILES, "bands": levels}
        return run_now(self.situation.layout.model, self.keys | asked)


def spill_of(columns: Mapping[str, Floats], pool: str) -> tuple[Floats, Floats]:
    """In m³/s and in MWh. Leakage and lock water pass the turbines by as well, but no plan can save them."""
    passing_m3s = columns[f"{pool}.spill_m3s"]
    spill_m3s = passing_m3s - columns.get(f"{pool}.leakage_m3s", 0.0) - columns.get(f"{pool}.lock_m3s", 0.0)
    spill_m3s = np.where(spill_m3s > 1e-6, spill_m3s, 0.0)
    return spill_m3s, columns.get(f"{pool}.spill_mwh", 0.0) * spill_m3s / np.maximum(passing_m3s, 1e-6)


def require_ready(situation: Situation) -> None:
    if situation.is_over:
        raise ClashError("The last step of this day has begun, so there is nothing left to plan.")
    if situation.is_compiling:
        raise EngineNotReadyError
    if situation.obstacles:
        raise InputError(Fault((), text) for text in situation.obstacles)


def outcome_of(situation: Situation, cells: Cells) -> Outcome:
    """Of the open steps. Raises `InputError` if they cannot be simulated."""
    require_ready(situation)
    return _remembered(situation, json.dumps(cells, sort_keys=True))


@lru_cache(maxsize=64)
def _remembered(situation: Situation, cells_text: str) -> Outcome:
    cells, layout, clock = json.loads(cells_text), situation.layout, situation.clock
    orders = layout.orders(layout.completed(cells, len(clock), situation.first), situation.first)
    keys = with_orders(situation.keys, orders)
    results = run_now(layout.model, keys)
    problems, remarks = problems_of(results, keys)
    return Outcome(situation, keys, results, _misfits(situation, cells) + problems, remarks)


def _misfits(situation: Situation, cells: Cells) -> list[Problem]:
    """The system may have changed since the plan was written."""
    layout, messages = situation.layout, {}
    for key in (key for key, values in cells.items() if key not in layout.columns and any(values[situation.first :])):
        name = key.rpartition(".")[0]
        messages[name] = f"The plan has orders for {name}, which the desk no longer plans; they are left out."
    for name in (name for name in layout.plants if f"{name}.{POWER}" not in cells):
        messages[name] = f"The plan has nothing for {name}, which is taken to be at rest."
    return [whole_day_problem(situation.clock, name, "plan", message) for name, message in messages.items()]
