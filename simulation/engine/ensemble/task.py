"""The task ensemble, and check_plan where there are members."""

import time

from simulation.engine.ensemble.member_runs import MemberRuns
from simulation.engine.ensemble.pooling import run_ensemble
from simulation.engine.inputs import Inputs
from simulation.engine.results import Results
from simulation.engine.study_inputs import StudyInputs
from simulation.engine.watch import Watch


def perform(inputs: Inputs, watch: Watch) -> Results:
    assert isinstance(inputs, StudyInputs)
    started = time.perf_counter()
    if inputs.scenario.task == "check_plan":
        from simulation.engine.ensemble.plans import check_plan  # with the solver, which takes a while to import

        results = check_plan(inputs, watch)
    else:
        results = run_ensemble(MemberRuns(inputs), watch)
    results.summary["solve_seconds"] = time.perf_counter() - started
    return results
