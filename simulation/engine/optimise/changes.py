"""The changes of a repair. The cause of each is what breaks when it alone is taken back."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.findings import Finding, stretches
from simulation.engine.optimise.facts import Change
from simulation.engine.optimise.faults_of_plan import hard_faults, refused_orders, starved, steps_of
from simulation.engine.optimise.plan import Plan, Replay, plant_of
from simulation.engine.optimise.sentences import change_of, purpose

Replayer = Callable[[Plan], Replay]


class _Stretch(NamedTuple):
    name: str
    steps: slice
    is_spill: bool


def without_needless_changes(
    given: Replay, repaired: Replay, is_valid: Callable[[Replay], bool] = lambda _: True
) -> Replay:
    """Takes back each stretch that the plan is as good without."""
    for stretch in list(_stretches(given, repaired.plan)):
        trial = Replay.of(given.problem, _taken_back(given, repaired.plan, stretch))
        if not hard_faults(trial) and is_valid(trial) and trial.lacking_m3 <= repaired.lacking_m3:
            repaired = trial
    return repaired


def changes(given: Replay, repaired: Plan, replayers: list[Replayer]) -> list[Change]:
    """`replayers` run a plan in each of the cases that it has to hold in."""
    problem, found = given.problem, []
    baselines = [_sizes(replay(repaired)) for replay in replayers]
    for stretch in _stretches(given, repaired):
        why, cause, back = "to fit the other changes", None, _taken_back(given, repaired, stretch)
        for replay, baseline in zip(replayers, baselines, strict=True):
            broken = replay(back)
            if cause := _cause(broken, baseline, stretch):
                why = purpose(problem, broken.results, cause)
                break
        amounts = (_orders(repaired, stretch) - _orders(back, stretch))[stretch.steps]
        unit = "m³/s" if stretch.is_spill else "MW"
        found.append(
            (
                stretch.steps.start,
                change_of(problem.inputs.clock, stretch.name, stretch.steps, amounts, unit, why, cause),
            )
        )
    return [change for _, change in sorted(found, key=lambda pair: pair[0])]


def _stretches(given: Replay, repaired: Plan) -> Iterator[_Stretch]:
    """Steps that change the same way are one stretch, unless the plant itself refuses some of them."""
    problem = given.problem
    for name in repaired.power_mw:
        given_mw = given.plan.power_mw[name]
        kinds = np.ones(len(given_mw), np.int64)
        for number, refusal in enumerate(refused_orders(given), 2):
            if refusal["element"] == plant_of(name):
                kinds[steps_of(problem, refusal)] = number
        kinds *= np.sign(repaired.power_mw[name] - given_mw).astype(np.int64)
        yield from (_Stretch(name, slice(first, end), False) for first, end in stretches(kinds, np.add))
    for name, ordered_m3s in repaired.release_m3s.items():
        spills = ordered_m3s > problem.given("release_m3s", name)
        yield from (_Stretch(name, slice(first, end), True) for first, end in stretches(spills, np.add))


def _orders(plan: Plan, stretch: _Stretch) -> Floats:
    return (plan.release_m3s if stretch.is_spill else plan.power_mw)[stretch.name]


def _taken_back(given: Replay, repaired: Plan, stretch: _Stretch) -> Plan:
    name, orders = stretch.name, _orders(repaired, stretch).copy()
    if stretch.is_spill:
        orders[stretch.steps] = given.problem.given("release_m3s", name)[stretch.steps]
        return replace(repaired, release_m3s=repaired.release_m3s | {name: orders})
    orders[stretch.steps] = given.plan.power_mw[name][stretch.steps]
    return replace(repaired, power_mw=repaired.power_mw | {name: orders})


def _key(fault: Finding) -> tuple[object, ...]:
    return fault["element"], fault["rule"], fault.get("limit")


def _sizes(replay: Replay) -> Counter[tuple[object, ...]]:
    sizes: Counter[tuple[object, ...]] = Counter()
    for fault in [*hard_faults(replay), *starved(replay)]:
        sizes[_key(fault)] += fault["amount"]  # type: ignore[assignment]
    return sizes


def _cause(broken: Replay, baseline: Counter[tuple[object, ...]], stretch: _Stretch) -> Finding | None:
    """The first fault that is new or has grown. Of those at one time, the plant's own refusal comes first."""
    sizes, problem = _sizes(broken), broken.problem
    grown = [
        fault
        for fault in [*hard_faults(broken), *starved(broken)]
        if sizes[_key(fault)] > baseline[_key(fault)] * 1.000001
    ]
    later = [fault for fault in grown if steps_of(problem, fault).stop > stretch.steps.start] or grown
    return min(later, key=lambda fault: max(steps_of(problem, fault).start, stretch.steps.start), default=None)
