"""The tasks check_plan and optimise."""

import time
from importlib import import_module

from hydrology.engine.faults import refusal
from simulation.engine.inputs import Inputs
from simulation.engine.optimise.aims import LeastWater, WeightedEnergy
from simulation.engine.optimise.basin import Basin
from simulation.engine.optimise.checked import as_checked
from simulation.engine.optimise.machines import load_curves
from simulation.engine.optimise.outcome import add_outlook, loose_ends, results_of
from simulation.engine.optimise.plan import Plan, Replay
from simulation.engine.optimise.problem import Problem
from simulation.engine.optimise.repair import given_plan, repair
from simulation.engine.optimise.search import Search
from simulation.engine.results import Results
from simulation.engine.watch import Watch

MOST_UNIT_STEPS = 250_000


def perform(inputs: Inputs, watch: Watch) -> Results:
    if inputs.topology.unsteady_reaches:
        results: Results = import_module("simulation.engine.hydraulics.planning").perform(inputs, watch)
        return results
    _require_size(inputs)
    load_curves(watch.tell)
    started = time.perf_counter()
    results = (check_plan if inputs.scenario.task == "check_plan" else optimise)(Problem.of(inputs), watch, started)
    results.summary["solve_seconds"] = time.perf_counter() - started
    return results


def _require_size(inputs: Inputs) -> None:
    parts = len(inputs.topology.places) + sum(len(plant.each_unit) for plant in inputs.elements.plants.values())
    if parts * len(inputs.clock) > MOST_UNIT_STEPS:
        size = f"{len(inputs.clock):,} steps of {parts} units and places"
        raise refusal(
            f"{size} are more than the {MOST_UNIT_STEPS:,} that can be planned; take longer steps or fewer.",
            "scenarios",
            inputs.name,
            "step",
        )


def optimise(problem: Problem, watch: Watch, started: float) -> Results:
    """Running on the inflow is the first plan tried, and the one given as a start the second."""
    basin = Basin(Replay.of(problem, Plan()))
    aim = (LeastWater if problem.inputs.scenario.aim == "system_load" else WeightedEnergy)(basin)
    search, start_value = Search(aim, watch, started), None
    starts = [basin.first]
    if (start := given_plan(problem)).power_mw:
        starts.append(Replay.of(problem, start))
        aim.allow_start_of(starts[-1])
        start_value = aim.value(starts[-1]) if search.is_valid(starts[-1]) else None
    best = search.run([search.consider(replay) for replay in starts][-1])
    results = results_of(best, search, start_value)
    if search.best:
        add_outlook(results, best, search.water_values_at(best) if aim.name == "revenue" else {})
    results.summary["warnings"] += loose_ends(problem)
    return results


def check_plan(problem: Problem, watch: Watch, started: float) -> Results:
    found = repair(Replay.of(problem, given_plan(problem)), watch, started)
    return as_checked(found, results_of(found.repaired, found.search))
