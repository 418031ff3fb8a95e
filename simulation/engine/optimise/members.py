"""One plan for several cases, such as the members of an ensemble, which differ only in their series."""

import math
import time
from dataclasses import dataclass, replace
from functools import partial

from simulation.engine.findings import Finding
from simulation.engine.inputs import Inputs
from simulation.engine.optimise import repair
from simulation.engine.optimise.changes import changes
from simulation.engine.optimise.facts import Change
from simulation.engine.optimise.faults_of_plan import hard_faults
from simulation.engine.optimise.plan import Plan, Replay
from simulation.engine.optimise.problem import Problem
from simulation.engine.watch import Watch

MOST_REPAIRS = 12


@dataclass(frozen=True)
class MemberRepair:
    plan: Plan  # its power_mw and release_m3s
    holds: list[bool]  # in each member; fewer than asked for if no such plan was found
    changes: list[Change]


def given_plan(inputs: Inputs) -> Plan:
    return repair.given_plan(Problem.of(inputs))


def broken_by(inputs: Inputs, plan: Plan) -> list[Finding]:
    return hard_faults(_replay(inputs, plan))


def repair_for_members(members: list[Inputs], share: float, watch: Watch) -> MemberRepair:
    """Repairs the plan in the hardest of the members that it has to hold in, and again until it holds in enough.

    Members that call for opposite changes can send it back and forth; then the plan that holds in most is given.
    """
    started, needed = time.perf_counter(), math.ceil(share * len(members) - 1e-9)
    plan = given = given_plan(members[0])
    best, binding, hopeless = MemberRepair(plan, [], []), list[int](), set[int]()
    for number in range(MOST_REPAIRS + 1):
        sizes = _fault_sizes([broken_by(member, plan) for member in members])
        if not number or sizes.count(0) > sum(best.holds):
            best = MemberRepair(plan, [size == 0 for size in sizes], [])
        easiest = sorted(set(range(len(members))) - hopeless, key=lambda at: (sizes[at], at))[:needed]
        if not easiest or not sizes[easiest[-1]] or number == MOST_REPAIRS or watch.wants_result():
            break
        watch.advance(number / MOST_REPAIRS)
        releases = {("release_m3s", name): flows for name, flows in plan.release_m3s.items()}
        hardest = replace(members[easiest[-1]], series=members[easiest[-1]].series | releases)
        found = _repair(_replay(hardest, plan), started)
        if broken_by(hardest, found.plan):
            hopeless.add(easiest[-1])
        else:
            plan, binding = (
                replace(found.plan, release_m3s=plan.release_m3s | found.plan.release_m3s),
                [easiest[-1], *binding],
            )
    if best.plan is given:
        return best
    replayers = [partial(_replay, members[at]) for at in dict.fromkeys(binding)]
    return replace(best, changes=changes(replayers[0](given), best.plan, [*replayers]))


def _repair(given: Replay, started: float) -> repair.Repair:
    if not given.problem.inputs.topology.unsteady_reaches:
        return repair.repair(given, Watch(), started)
    from simulation.engine.hydraulics import planning

    return planning.repair(given, Watch(), started)[0]


def _replay(inputs: Inputs, plan: Plan) -> Replay:
    return Replay.of(Problem.of(inputs), plan)


def _fault_sizes(by_member: list[list[Finding]]) -> list[float]:
    """Amounts in different units are added as shares of the largest of their kind."""
    largest: dict[tuple[str, str], float] = {}
    for fault in (fault for faults in by_member for fault in faults):
        kind = fault["element"], fault["rule"]
        largest[kind] = max(largest.get(kind, 1e-300), fault["amount"])
    return [
        sum(1e-9 + each["amount"] / largest[each["element"], each["rule"]] for each in faults) for faults in by_member
    ]
