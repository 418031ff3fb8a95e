"""The nearest plan that breaks no limit."""

from dataclasses import dataclass
from importlib import import_module
from typing import cast

import numpy as np

from simulation.engine.optimise.basin import Basin
from simulation.engine.optimise.changes import without_needless_changes
from simulation.engine.optimise.faults_of_plan import hard_faults
from simulation.engine.optimise.least_change import LeastChange
from simulation.engine.optimise.orders import unless_near
from simulation.engine.optimise.plan import Plan, Replay
from simulation.engine.optimise.problem import Problem
from simulation.engine.optimise.search import Search
from simulation.engine.watch import Watch


@dataclass(frozen=True)
class Repair:
    given: Replay
    repaired: Replay  # the given one itself, if that is safe
    plan: Plan  # the repaired one, as powers and releases
    search: Search | None = None


def given_plan(problem: Problem) -> Plan:
    """Of a plant that is planned by unit, a unit without a series rests."""
    planned = (name for name in problem.scheduled if name in problem.inputs.scenario.planned)
    return Plan(
        power_mw={order: problem.given("plan_mw", order) for name in planned for order in problem.orders_of(name)}
    )


def repair(given: Replay, watch: Watch, started: float) -> Repair:
    """A plant with rules for its units is searched unit by unit, and then put as powers and made to hold as such.

    So the answer can be checked again and found safe. Only where it needs units that the simulator would not choose
    does it stay a plan of units.
    """
    if not hard_faults(given) and not given.lacking_m3:
        return Repair(given, given, given.plan)
    if given.problem.inputs.topology.unsteady_reaches:
        return cast(Repair, import_module("simulation.engine.hydraulics.planning").repair(given, watch, started)[0])
    search = Search(LeastChange(Basin(given)), watch, started)
    search.consider(given)
    found = search.run(given)
    if search.best and found.plan.discharge_m3s:
        found = without_needless_changes(given, found, search.is_valid)
    plan = _as_powers(given, found)
    if not search.best:
        return Repair(given, found, plan, search)
    if not hard_faults(given) and found.lacking_m3 >= given.lacking_m3 * (1 - 1e-4):
        return Repair(given, given, given.plan)
    if found.plan.discharge_m3s:
        if is_unchanged(given, plan):
            return Repair(given, found, plan, search)
        by_power = search.settle(search.consider(Replay.of(given.problem, plan)), by_power=True)
        if not search.is_valid(by_power) or search.aim.merit(by_power) < 2 * search.aim.merit(found):
            return Repair(given, found, plan, search)
        found = by_power
    found = without_needless_changes(given, found)
    return Repair(given, found, found.plan, search)


def is_unchanged(given: Replay, plan: Plan) -> bool:
    releases = ((flows, given.problem.given("release_m3s", name)) for name, flows in plan.release_m3s.items())
    powers = ((plan.power_mw[name], power_mw) for name, power_mw in given.plan.power_mw.items())
    return all(np.array_equal(*pair) for pair in (*releases, *powers))


def _as_powers(given: Replay, replay: Replay) -> Plan:
    power_mw = {name: unless_near(replay[f"{name}.power_mw"], mw) for name, mw in given.plan.power_mw.items()}
    return Plan(power_mw=power_mw, release_m3s=replay.plan.release_m3s)
