"""Which limits cannot be kept together: those with a price in the program that seeks only to keep them."""

import numpy as np

from hydrology.engine.clock import Clock, iso_texts
from simulation.engine.findings import Finding
from simulation.engine.optimise.basin import Basin
from simulation.engine.optimise.facts import Conflict
from simulation.engine.optimise.linear.draft import Draft, Stage
from simulation.engine.optimise.linear.expression import Places
from simulation.engine.optimise.linear.network import draw_up
from simulation.engine.optimise.linear.program import Program, Rule
from simulation.engine.optimise.linear.solving import GIVING_WAY_COST, Solution, Solver
from simulation.engine.optimise.plan import Replay

_PRICED = 1e-4 * GIVING_WAY_COST


def conflicts(basin: Basin, nearest: Replay) -> list[Conflict]:
    """If fractions of units could keep the limits, their least loads are part of the conflict."""
    binding: dict[Rule, list[int]] = {}
    for commits in (True, False):
        draft = draw_up(basin, nearest, Stage(commits=commits, margin=0.0))
        draft.program.costs.clear()
        solution = Solver(draft.program).relaxed()
        if solution is None or solution.slack <= 1e-6:
            continue
        for rule, steps in [*priced(draft.program, solution), *_machines(draft, solution)]:
            if steps.size:
                binding.setdefault(rule, []).extend(steps.tolist())
        break
    return in_words(basin.problem.inputs.clock, binding, nearest.breaches)


def in_words(clock: Clock, binding: dict[Rule, list[int]], breaches: list[Finding]) -> list[Conflict]:
    """The rules with the steps in which they bind, and what else the nearest plan breaks."""
    found = []
    for rule, own in binding.items():
        start, end = iso_texts(clock.edges[[min(own), max(own) + 1]], clock.zone)
        message = f"{rule.words[0].upper()}{rule.words[1:]}."
        found.append(Conflict(element=rule.element, rule=rule.name, start=start, end=end, message=message))
    named = {(conflict["element"], conflict["rule"]) for conflict in found}
    for breach in breaches:
        if (key := (breach["element"], breach["rule"])) not in named:
            named.add(key)
            found.append(
                Conflict(
                    element=key[0], rule=key[1], start=breach["start"], end=breach["end"], message=breach["message"]
                )
            )
    return found


def priced(program: Program, solution: Solution) -> list[tuple[Rule, Places]]:
    return [(need.rule, need.steps[np.abs(solution.duals[need.rows]) > _PRICED]) for need in program.requirements]


def _machines(draft: Draft, solution: Solution) -> list[tuple[Rule, Places]]:
    found = []
    for loading, rows in draft.capacity_rows:
        group, name = loading.group, loading.group.plant
        all_run = (loading.count.value(solution.values) > len(group.units) - 1e-6) & (group.service > 0)
        rule = Rule(name, "capacity", f"the capacity of the {'turbines' if group.sign > 0 else 'pumps'} of {name}")
        found.append((rule, np.flatnonzero(all_run & (solution.duals[rows] < -_PRICED))))
    for loading in () if draft.stage.commits else draft.loadings:
        name, has_least = loading.group.plant, loading.least_m3s.constant > 0
        rule = Rule(name, "minimum_load", f"the least loads and forbidden zones of the units of {name}")
        found.append((rule, np.flatnonzero(has_least)))
    return found
