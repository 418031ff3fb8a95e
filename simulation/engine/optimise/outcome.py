"""A replay as the results of its task."""

from collections.abc import Container, Iterator
from dataclasses import replace

import numpy as np

from hydrology.engine.clock import DAY_S, iso_texts
from hydrology.engine.kernel.records import Floats
from simulation.engine.findings import LEVEL_SLACK_M, Finding, figure, steps_in_words
from simulation.engine.inputs import Inputs
from simulation.engine.optimise.conflicts import conflicts
from simulation.engine.optimise.facts import LOAD_KEY, PEAK_PRICE_KEY, PLAN_FILE, Conflict, SearchFacts
from simulation.engine.optimise.linear.draft import Stage
from simulation.engine.optimise.linear.network import draw_up
from simulation.engine.optimise.orders import is_formal
from simulation.engine.optimise.plan import Replay, plant_of
from simulation.engine.optimise.plan_file import plan_file
from simulation.engine.optimise.problem import Problem
from simulation.engine.optimise.search import Search
from simulation.engine.optimise.tariffs import block_columns, tariff_blocks
from simulation.engine.results import Results, Summary
from simulation.engine.totals import of_plant

_STOPPED_EARLY = {"time_limit": "at its time limit", "request": "on request"}


def results_of(replay: Replay, search: Search | None, start_value: float | None = None) -> Results:
    inputs, results = replay.problem.inputs, replay.results
    summary, columns = results.summary.copy(), dict(results.columns)
    summary["shortfalls"] = [each for each in summary["shortfalls"] if not is_formal(replay, each)]
    summary["warnings"] = list(summary["warnings"])
    columns |= _given_columns(inputs)
    if inputs.scenario.peak:
        columns |= block_columns(inputs, columns)
        summary["tariff_blocks"] = tariff_blocks(inputs, columns)
    guides = {key: values for key, values in results.guides.items() if values.any() or not key.startswith("ordered.")}
    shown = {LOAD_KEY: ("load_mw",), PEAK_PRICE_KEY: ("peak", "price_eur_mwh")}
    guides |= {key: inputs.series[path] for key, path in shown.items() if path in inputs.series}
    if search:
        steered = draw_up(search.basin, replay, Stage(commits=True)).columns if inputs.limits else {}
        note_search(summary, inputs, search.facts(replay, start_value), steered)
    if search and not search.is_valid(replay):
        note_failure(summary, replay.breaches, conflicts(search.basin, replay), is_proven=search.gave_way)
    elif search:
        summary["warnings"] += _cautions(replay, search)
    files = {PLAN_FILE: plan_file(replay.arrays.inputs)}
    return replace(results, summary=summary, columns=columns, guides=guides, files=files)


def _given_columns(inputs: Inputs) -> dict[str, Floats]:
    """The prices, priorities and plan. A plant that is planned by unit has their sum at its threshold too."""
    found = {}
    for name, plant in inputs.elements.plants.items():
        for key, quantity in (("price_eur_mwh", "price_eur_mwh"), ("priorities", "priority"), ("plan_mw", "plan_mw")):
            if (values := of_plant(inputs, key, name)) is not None:
                found[f"{name}.{quantity}"] = values
        for unit in plant.each_unit:
            if (values := inputs.series.get(("plan_mw", f"{name}.{unit}"))) is not None:
                at_threshold_mw = values * plant.output_share ** np.sign(values)
                found[f"{name}.{unit}.plan_mw"] = values
                found[f"{name}.plan_mw"] = found.get(f"{name}.plan_mw", 0.0) + at_threshold_mw
    return found


def note_search(summary: Summary, inputs: Inputs, facts: SearchFacts, steered: Container[str]) -> None:
    """`steered` are the columns that the search can move."""
    summary["search"] = facts
    if how := _STOPPED_EARLY.get(facts["stopped"]):
        summary["warnings"].append(f"The search stopped {how}, so a better plan may exist.")
    summary["warnings"] += [
        f"limits[{index + 1}]: the search cannot steer {limit.quantity}; it only checks plans against it."
        for index, limit in inputs.limits.items()
        if limit.quantity not in steered
    ]


def note_failure(summary: Summary, breaches: list[Finding], found: list[Conflict], *, is_proven: bool) -> None:
    summary["status"], summary["relaxation"], summary["conflicts"] = "infeasible", breaches, found
    if not is_proven:
        summary["warnings"].append(
            "No valid plan was found, though the limits were not shown to conflict: one may exist."
        )


def loose_ends(problem: Problem, tied: Container[str] = ()) -> list[str]:
    """A warning, if an aim that wants more would empty some reservoirs. Those `tied` to another's end are safe."""
    ended, inputs = problem.final_level_m | problem.water_value_eur_m3, problem.inputs
    loose = [name for name in inputs.elements.reservoirs if name not in ended and not problem.is_followed(name)]
    loose = [name for name in loose if name not in tied]
    if not loose or inputs.scenario.aim == "system_load":
        return []
    return [f"No final_level_m or water value is given for {', '.join(loose)}, so water left there counts for nothing."]


def _cautions(replay: Replay, search: Search) -> Iterator[str]:
    """Of a valid plan."""
    problem, aim = replay.problem, search.aim
    yield from (breach["message"] for breach in replay.breaches)
    if resting := [name for name in problem.in_blocks if problem.inputs.elements.plants[name].pumps]:
        yield f"The pumps of {', '.join(resting)} rest: in tariff blocks only turbines are planned."
    if problem.is_repair and (by_unit := dict.fromkeys(map(plant_of, replay.plan.discharge_m3s))):
        yield f"The units of {', '.join(by_unit)} are to be loaded as in these results, to keep their own limits."
    if search.forgone and aim.merit(search.forgone) > aim.merit(replay) + 0.01 * abs(aim.value(replay)):
        yield "A better plan was seen, but could not be made to keep every limit: a valid one may exist."


def spill_notes(replay: Replay) -> list[str]:
    """A full pool spills by itself and breaks no limit, but whoever checks a plan will want to know."""
    problem, found = replay.problem, []
    for name in problem.gated:
        is_full = replay[f"{name}.level_m"] > problem.ceiling_m(name) - LEVEL_SLACK_M
        spill_m3s = np.maximum(replay.gates_m3s(name) - problem.given("release_m3s", name), 0.0) * is_full
        if (spill_m3s > 1e-6).any():
            when = steps_in_words(problem.inputs.clock, problem.inputs.clock.edges[:-1][spill_m3s > 1e-6])
            found.append(f"{name} is full, and spills {figure(spill_m3s @ problem.step_s / 1e6)} hm³ in {when}.")
    return found


def add_outlook(results: Results, replay: Replay, values: dict[str, Floats]) -> None:
    inputs = replay.problem.inputs
    results.columns.update({f"{name}.water_value_eur_m3": own for name, own in values.items()})
    if inputs.clock.step.longest_s >= DAY_S:
        pools = inputs.elements.reservoirs
        results.summary["outlook"] = {
            "times": iso_texts(inputs.clock.edges, inputs.clock.zone),
            "level_m": {name: [inputs.initial_level_m[name], *replay[f"{name}.level_m"].tolist()] for name in pools},
            "water_value_eur_m3": {name: own.tolist() for name, own in values.items()},
        }
