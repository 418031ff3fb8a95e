"""Whether a simulated plan is valid, whichever search has found it."""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from simulation.engine.breaches import Breach
from simulation.engine.findings import LEVEL_SLACK_M, Entry, Finding, figure, in_order, stretches
from simulation.engine.inputs import Inputs
from simulation.engine.optimise.problem import Problem
from simulation.engine.results import Results

_POWER_SLACK = 1e-8
"""As a share of the most that is asked."""

ABOVE_FINAL_M = 1e-4
"""How far above its final level an optimised plan may end."""

_IN_A_RIVER_M = 1e-3
"""A dam in a river in unsteady flow may miss it either way, by as much as the two may differ."""

_MISPLACED = 1e-6
"""Of the water that passes through a pool: what a lake, however wide, may end without."""


def hard_breaches(problem: Problem, results: Results) -> list[Finding]:
    """Empty for a valid plan."""
    violations = results.summary["violations"]
    return [*(each for each in violations if not is_soft(problem.inputs, each)), *unmet_demands(problem, results)]


def is_soft(inputs: Inputs, violation: Finding) -> bool:
    return "limit" in violation and inputs.limits[cast(Breach, violation)["limit"]].penalty is not None


def unmet_demands(problem: Problem, results: Results) -> list[Finding]:
    """What scheduling asks for beyond a simulation's limits: the final levels, the load and the reserves."""
    columns = results.columns
    entries = [*_final_levels(problem, columns), *_load(problem, columns), *_reserves(problem, columns)]
    return in_order(entries, problem.inputs.clock)


def _final_levels(problem: Problem, columns: dict[str, Floats]) -> Iterator[Entry]:
    end = len(problem.step_s)
    for name, level_m in problem.final_level_m.items():
        below_m = level_m - float(columns[f"{name}.level_m"][-1])
        table = problem.inputs.elements.reservoirs[name].level_volume
        off_m3 = abs(float(table.volume_m3(level_m)) - float(columns[f"{name}.volume_hm3"][-1]) * HM3)
        passed_m3 = (np.abs(columns[f"{name}.inflow_m3s"]) + np.abs(columns[f"{name}.outflow_m3s"])) @ problem.step_s
        slack_m = LEVEL_SLACK_M if below_m > 0 else math.inf if problem.is_repair else ABOVE_FINAL_M
        slack_m3 = _MISPLACED * (passed_m3 + problem.step_s.sum()) * slack_m / LEVEL_SLACK_M
        if name in problem.forebays:
            slack_m, slack_m3 = max(slack_m, _IN_A_RIVER_M), math.inf
        if abs(below_m) > slack_m or (off_m3 > slack_m3 and abs(below_m) > 1e-11):
            side = "below" if below_m > 0 else "above"
            message = f"{name} ends {figure(abs(below_m))} m {side} its final level of {level_m:.7g} m."
            yield Entry(end - 1, end, name, "final_level_m", abs(below_m), "m", message)


def _load(problem: Problem, columns: dict[str, Floats]) -> Iterator[Entry]:
    if (load_mw := problem.inputs.series.get(("load_mw",))) is None:
        return
    short_mw = load_mw - sum(columns[f"{name}.power_mw"] for name in problem.inputs.elements.plants)
    sides = np.sign(short_mw) * (np.abs(short_mw) > _slack_mw(load_mw))
    for first, end, amount in stretches(sides, np.maximum, np.abs(short_mw)):
        message = f"The plants give up to {figure(amount)} MW {'less' if sides[first] > 0 else 'more'} than the load."
        yield Entry(first, end, "system", "load_mw", amount, "MW", message)


def _reserves(problem: Problem, columns: dict[str, Floats]) -> Iterator[Entry]:
    for name in problem.scheduled:
        if (wanted_mw := problem.inputs.series.get(("reserve_mw", name))) is None:
            continue
        short_mw = wanted_mw - columns[f"{name}.reserve_mw"]
        for first, end, amount in stretches(short_mw > _slack_mw(wanted_mw), np.maximum, short_mw):
            message = f"{name} holds up to {figure(amount)} MW less in reserve than it must."
            yield Entry(first, end, name, "reserve_mw", amount, "MW", message)


def _slack_mw(wanted_mw: Floats) -> float:
    return _POWER_SLACK * float(np.abs(wanted_mw).max()) + 1e-6
