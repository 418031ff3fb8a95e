"""check_plan on an ensemble: the risk of each limit, and the plan repaired to hold in enough of the members."""

from dataclasses import replace
from math import ceil

from simulation.engine.crew import Crew
from simulation.engine.ensemble.facts import GivenPlan
from simulation.engine.ensemble.member_runs import MemberRuns
from simulation.engine.ensemble.pooling import run_ensemble
from simulation.engine.inputs import Inputs
from simulation.engine.optimise import task as one_case
from simulation.engine.optimise.facts import Conflict, given_key
from simulation.engine.optimise.faults_of_plan import refused_orders
from simulation.engine.optimise.judging import unmet_demands
from simulation.engine.optimise.machines import load_curves
from simulation.engine.optimise.members import given_plan, repair_for_members
from simulation.engine.optimise.plan import Plan, Replay
from simulation.engine.optimise.problem import Problem
from simulation.engine.results import Results
from simulation.engine.simulate import load_engine
from simulation.engine.study_inputs import StudyInputs
from simulation.engine.watch import Watch


class _PlanRuns(MemberRuns):
    """A member's violations are all that a check of the plan in that member alone would find."""

    def __init__(self, inputs: StudyInputs, plan: Plan) -> None:
        super().__init__(inputs)
        self.plan = plan

    def results_of(self, member: Inputs) -> Results:
        replay = Replay.of(Problem.of(member), self.plan)
        results = replay.results
        results.summary["violations"] += [*refused_orders(replay), *unmet_demands(replay.problem, results)]
        return results


class _Quiet(Watch):
    """A plan's members stay on this worker's threads, since no other knows the repaired plan."""

    def __init__(self, watch: Watch) -> None:
        self._threads = watch.crew().threads

    def crew(self) -> Crew:
        return Crew(self._threads)


def risk_of_plan(inputs: StudyInputs, watch: Watch, plan: Plan | None = None) -> Results:
    """Of the scenario's own plan, unless another is given. Nothing is repaired."""
    load_engine(watch.tell, inputs)
    plan = plan or given_plan(inputs.members[0])
    results = run_ensemble(_PlanRuns(inputs, plan), _Quiet(watch))
    results.columns.update({f"{path[1]}.plan_mw": own for path, own in inputs.series.items() if path[0] == "plan_mw"})
    results.columns.update({f"{name}.demand_mw": own for name, own in plan.power_mw.items()})
    results.columns.update({f"{name}.release_m3s": own for name, own in plan.release_m3s.items()})
    return results


def check_plan(inputs: StudyInputs, watch: Watch) -> Results:
    """The violations are those of the plan as given, and the columns those of the repaired one."""
    given = results = risk_of_plan(inputs, watch)
    before, needed = given.summary["ensemble"], ceil(inputs.scenario.reliability * len(inputs.members) - 1e-9)
    given.summary["changes"] = []
    if len(inputs.members) - len(before["failing_members"]) < needed:
        watch.tell("Repairing the plan.")
        load_curves(watch.tell)
        found = repair_for_members(inputs.members, inputs.scenario.reliability, watch)
        results = risk_of_plan(inputs, watch, found.plan)
        results.summary["changes"] = found.changes
        results.guides.update({given_key(column): given.columns[column] for column in before["bands"]})
        if sum(found.holds) < needed:
            _give_up(inputs, results, needed)
    summary = results.summary
    summary["violations"] = given.summary["violations"]
    summary["ensemble"]["given_plan"] = GivenPlan(hold_probability=before["hold_probability"], risks=before["risks"])
    return results


def _give_up(inputs: StudyInputs, results: Results, needed: int) -> None:
    summary, count = results.summary, len(inputs.members)
    failing = summary["ensemble"]["failing_members"]
    summary["status"], summary["relaxation"] = "infeasible", summary["violations"]
    summary["conflicts"] = _conflicts(inputs, failing[: count - needed + 1])
    why = "." if summary["conflicts"] else ", as the members call for different changes; one may exist."
    summary["warnings"].append(
        f"reliability: no plan was found that holds in {needed} of {count} members{why} "
        f"The results are those of one that holds in {count - len(failing)}."
    )


def _conflicts(inputs: StudyInputs, names: list[str]) -> list[Conflict]:
    """Of the first of these members for which, even alone, no plan is found."""
    for name in names:
        alone = replace(inputs.members[inputs.member_names.index(name)], warnings=[])
        if conflicts := one_case.perform(alone, Watch()).summary.get("conflicts"):
            return [own | {"message": f"In member {name}: {own['message']}"} for own in conflicts]
    return []
