"""The results of check_plan, whichever search has made the repair."""

from dataclasses import replace
from functools import partial

from hydrology.engine.clock import instant
from simulation.engine.optimise.changes import changes
from simulation.engine.optimise.facts import given_key
from simulation.engine.optimise.faults_of_plan import refused_orders, starved
from simulation.engine.optimise.judging import is_soft, unmet_demands
from simulation.engine.optimise.outcome import spill_notes
from simulation.engine.optimise.plan import Replay
from simulation.engine.optimise.repair import Repair, is_unchanged
from simulation.engine.results import Results

_SHOWN_AS_GIVEN = ("power_mw", "discharge_m3s", "level_m", "spill_m3s")


def as_checked(found: Repair, results: Results) -> Results:
    """`results` are those of the repaired plan. They get the violations of the given one, and the changes."""
    given, problem, inputs = found.given, found.given.problem, found.given.problem.inputs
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
