"""What a plan of powers breaks: the limits that its replay passes, and the orders that cannot be followed."""

from hydrology.engine.clock import instant
from simulation.engine.findings import Finding, figure
from simulation.engine.optimise.plan import Replay
from simulation.engine.optimise.problem import Problem


def refused_orders(replay: Replay) -> list[Finding]:
    """The simulator stops a plant at its pool's limits, so a plan that would pass them shows as a shortfall."""
    problem, found = replay.problem, []
    for shortfall in replay.results.summary["shortfalls"]:
        name, rule = shortfall["element"], shortfall["rule"]
        if not replay.plan.has_powers(name) or rule == "reserve":
            continue
        plant = problem.inputs.elements.plants[name]
        pool, limit, verb = {
            "water": (plant.reservoir, "min_level_m", "draw {} below its lowest level"),
            "water_below": (
                problem.inputs.topology.pump_source(plant),
                "min_level_m",
                "pump {} below its lowest level",
            ),
            "pool_full": (plant.reservoir, "max_level_m", "fill {} above its highest level"),
        }.get(rule, (None, "", ""))
        if pool:
            lacking = f"{figure(shortfall['amount'])} {shortfall['unit']}"
            message = f"The plan of {name} would {verb.format(pool)}: {lacking} of it cannot be carried out."
            shortfall = shortfall | {"element": pool, "rule": limit, "message": message}
        found.append(shortfall)
    return found


def starved(replay: Replay) -> list[Finding]:
    """The users, locks and ordered releases that go without."""
    elements = replay.problem.inputs.elements
    shortfalls = replay.results.summary["shortfalls"]
    return [each for each in shortfalls if each["element"] in elements.users or each["element"] in elements.reservoirs]


def hard_faults(replay: Replay) -> list[Finding]:
    return [*refused_orders(replay), *replay.breaches]


def steps_of(problem: Problem, finding: Finding) -> slice:
    clock = problem.inputs.clock
    first, end = clock.edges.searchsorted([instant(finding["start"], clock.zone), instant(finding["end"], clock.zone)])
    return slice(int(first), int(end))
