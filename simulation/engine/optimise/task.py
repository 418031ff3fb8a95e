"""The tasks check_plan and optimise."""

import time
from dataclasses import replace
from functools import partial
from importlib import import_module

from hydrology.engine.clock import instant
from hydrology.engine.faults import refusal
from simulation.engine.inputs import Inputs
from simulation.engine.optimise.aims import LeastWater, WeightedEnergy
from simulation.engine.optimise.basin import Basin
from simulation.engine.optimise.changes import changes
from simulation.engine.optimise.facts import given_key
from simulation.engine.optimise.faults_of_plan import refused_orders, starved
from simulation.engine.optimise.judging import is_soft, unmet_demands
from simulation.engine.optimise.machines import load_curves
from simulation.engine.optimise.outcome import add_outlook, results_of, spill_notes, water_values_eur_m3
from simulation.engine.optimise.plan import Plan, Replay
from simulation.engine.optimise.problem import Problem
from simulation.engine.optimise.repair import given_plan, is_unchanged, repair
from simulation.engine.optimise.search import Search
from simulation.engine.results import Results
from simulation.engine.watch import Watch

MOST_UNIT_STEPS = 250_000
_SHOWN_AS_GIVEN = ("power_mw", "discharge_m3s", "level_m", "spill_m3s")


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
        add_outlook(results, best, water_values_eur_m3(search, best) if aim.name == "revenue" else {})
    ended = problem.final_level_m | problem.water_value_eur_m3
    loose = [name for name in problem.inputs.elements.reservoirs if name not in ended and not problem.is_followed(name)]
    if loose and aim.sign > 0:
        results.summary["warnings"].append(
            f"No final_level_m or water value is given for {', '.join(loose)}, so water left there counts for nothing."
        )
    return results


def check_plan(problem: Problem, watch: Watch, started: float) -> Results:
    inputs, given = problem.inputs, Replay.of(problem, given_plan(problem))
    found = repair(given, watch, started)
    results = results_of(found.repaired, found.search)
    summary, violations = results.summary, given.results.summary["violations"]
    if summary["status"] == "ok" and is_unchanged(given, found.plan):  # safe, if only with other units
        summary["violations"], summary["changes"] = (
            [each for each in summary["violations"] if is_soft(inputs, each)],
            [],
        )
    else:
        helped = starved(given) if found.repaired.lacking_m3 < given.lacking_m3 * (1 - 1e-4) else []
        faults = [*refused_orders(given), *violations, *unmet_demands(problem, given.results), *helped]
        summary["violations"] = sorted(faults, key=lambda fault: instant(fault["start"], inputs.clock.zone))
        summary["changes"] = changes(given, found.plan, [partial(Replay.of, problem)])
    summary["warnings"] += spill_notes(found.repaired)
    limited = {limit.quantity for limit in inputs.limits.values()}
    shown = (name for name in given.results.columns if name in limited or name.partition(".")[2] in _SHOWN_AS_GIVEN)
    return replace(results, guides=results.guides | {given_key(name): given[name] for name in shown})
