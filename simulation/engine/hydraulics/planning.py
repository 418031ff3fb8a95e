"""The tasks check_plan and optimise, where rivers are in unsteady flow (Divac et al., modes 1 and 2)."""

import time
from dataclasses import dataclass

from hydrology.engine.faults import FaultList
from simulation.engine.hydraulics.junctions import Junctions
from simulation.engine.hydraulics.plans.aims import Aim, LeastChange, LeastWater, WeightedEnergy
from simulation.engine.hydraulics.plans.draft import Stage
from simulation.engine.hydraulics.plans.genetic import Genetic
from simulation.engine.hydraulics.plans.linearisation import Linearisation
from simulation.engine.hydraulics.plans.search import faults_of
from simulation.engine.hydraulics.plans.setting import Setting, even_replay
from simulation.engine.hydraulics.plans.stores import store_of
from simulation.engine.hydraulics.refining import with_sections_enough
from simulation.engine.inputs import Inputs
from simulation.engine.optimise.changes import without_needless_changes
from simulation.engine.optimise.checked import as_checked
from simulation.engine.optimise.faults_of_plan import hard_faults
from simulation.engine.optimise.outcome import loose_ends, note_failure, note_search, results_of
from simulation.engine.optimise.plan import Replay
from simulation.engine.optimise.problem import Problem
from simulation.engine.optimise.repair import Repair, given_plan
from simulation.engine.results import Results
from simulation.engine.watch import Watch

MOST_STEPS = 750
SETTLED = "The genetic algorithm found no valid plan, so its fittest was moved as little as would make it one."

_FIRST_SETTLINGS = 4


@dataclass(frozen=True)
class Found:
    search: Linearisation
    replay: Replay
    warnings: list[str]


def perform(inputs: Inputs, watch: Watch) -> Results:
    _require_fit(inputs)
    started, task = time.perf_counter(), _optimise if inputs.scenario.task == "optimise" else _check_plan
    results = with_sections_enough(lambda own: task(Problem.of(own), watch, started), inputs)
    results.summary["solve_seconds"] = time.perf_counter() - started
    return results


def _require_fit(inputs: Inputs) -> None:
    faults, here = FaultList(), ("scenarios", inputs.name)
    if len(inputs.clock) > MOST_STEPS:
        reason = f"makes {len(inputs.clock):,} steps, and at most {MOST_STEPS} can be planned on saint_venant reaches"
        faults.add(f"{reason}; take longer steps or fewer.", *here, "step")
    if inputs.scenario.peak:
        faults.add("has no use on saint_venant reaches; take shorter steps, each with its price.", *here, "peak")
    if inputs.elements.plants.keys() <= inputs.scenario.operation.keys():
        faults.add("has nothing to decide, as there is no plant without a mode.", *here, "task")
    faults.raise_any()


def _check_plan(problem: Problem, watch: Watch, started: float) -> Results:
    given = Replay.of(problem, given_plan(problem))
    if not hard_faults(given):
        return as_checked(Repair(given, given, given.plan), results_of(given, None))
    repaired, found = repair(given, watch, started)
    return as_checked(repaired, _results(found))


def repair(given: Replay, watch: Watch, started: float) -> tuple[Repair, Found]:
    found = _search(LeastChange(Setting(given)), [given], watch, started)
    if found.search.best and not found.search.must_stop():
        found = Found(found.search, without_needless_changes(given, found.replay), found.warnings)
    watch.advance(0.9)
    return Repair(given, found.replay, found.replay.plan), found


def _optimise(problem: Problem, watch: Watch, started: float) -> Results:
    """The even plan is the first that is tried, and the one given as a start the second."""
    starts = [even_replay(problem)]
    aim = (LeastWater if problem.inputs.scenario.aim == "system_load" else WeightedEnergy)(Setting(starts[0]))
    if (plan := given_plan(problem)).power_mw:
        starts.append(Replay.of(problem, aim.setting.completed(plan)))
    start_value = aim.value(starts[1]) if starts[1:] and not faults_of(starts[1]) else None
    results = _results(_search(aim, starts, watch, started), start_value)
    junctions, ended = Junctions(problem.inputs.topology), problem.final_level_m | problem.water_value_eur_m3
    results.summary["warnings"] += loose_ends(problem, [name for pool in ended for name in store_of(junctions, pool)])
    return results


def _search(aim: Aim, starts: list[Replay], watch: Watch, started: float) -> Found:
    search, first = Linearisation(aim, watch, started), starts[-1]
    if first.plan.power_mw:
        search.consider(first)
    else:
        first = search.share_out(first)
    if aim.inputs.scenario.optimiser == "genetic":
        fittest = Genetic(search, first).run()
        if search.best:
            return Found(search, search.best, [])
        settled = search.settle(fittest)
        return Found(search, search.best or settled, [SETTLED] * bool(search.best))
    if not aim.problem.is_repair:  # so that there is a plan, whenever the search is stopped
        first = search.settle(first, _FIRST_SETTLINGS)
    return Found(search, search.run(first), [])


def _results(found: Found, start_value: float | None = None) -> Results:
    search, replay = found.search, found.replay
    results, inputs = results_of(replay, None), replay.problem.inputs
    is_blind = inputs.scenario.optimiser == "genetic" or not inputs.limits
    steered = replay.results.columns if is_blind else search.draw_up(replay, Stage(0.0, 0.0))[0].steered
    note_search(results.summary, inputs, search.facts(replay, start_value), steered)
    results.summary["warnings"] += found.warnings
    if faults := faults_of(replay):
        note_failure(results.summary, faults, search.conflicts(replay), is_proven=search.is_hopeless)
    return results
