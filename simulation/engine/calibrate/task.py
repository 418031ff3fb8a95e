"""The calibrate task: search, run the fitted model through the simulator, and set it beside the model as it was."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hydrology.engine.clock import iso_texts
from hydrology.engine.faults import refusal
from simulation.engine.calibrate.candidates import Candidates
from simulation.engine.calibrate.facts import CalibrationReport, Comparison, Period, before_key
from simulation.engine.calibrate.misfit import step_gauges
from simulation.engine.calibrate.periods import Marks, kept_apart
from simulation.engine.calibrate.proposal import FITTED_NAME, changes_made, fitted_model, fitted_text
from simulation.engine.calibrate.search import Log, Search
from simulation.engine.calibrate.textbook import against_readings, in_textbook_form
from simulation.engine.calibrate.uncertainty import Uncertainty
from simulation.engine.gathering import gather
from simulation.engine.inputs import Inputs
from simulation.engine.results import Results
from simulation.engine.scores import score
from simulation.engine.simulate import simulate
from simulation.engine.study_inputs import StudyInputs
from simulation.engine.watch import Watch


def perform(inputs: Inputs, watch: Watch) -> Results:
    assert isinstance(inputs, StudyInputs)
    assert inputs.source
    started, candidates, log = time.perf_counter(), Candidates(inputs), Log(watch)
    if not candidates.columns:
        raise refusal("has no series in the sub-basin to fit to.", "scenarios", inputs.name, "measured")
    before = simulate(inputs)
    search = Search(candidates, step_gauges(inputs, candidates.columns), log, candidates.parameters.starts, plain=False)
    search, of_form = in_textbook_form(search.run(inputs.scenario.search))
    search = against_readings(search)
    uncertainty, changes = Uncertainty(search), candidates.changes(search.values, plain=search.plain)
    model = fitted_model(inputs, candidates.parameters.groups_apart, changes)
    results = simulate(gather(model, inputs.name, inputs.source))

    summary, is_apart = results.summary, kept_apart(inputs.scenario, inputs.clock)
    apart = np.flatnonzero(is_apart)
    summary["fitted"] = {
        own.written: own.headline(values) for own, values in candidates.parameters.split(search.values)
    }
    summary["calibration"] = report = CalibrationReport(
        terms=uncertainty.terms(),
        fit=_period(before, results, ~is_apart),
        validation=_period(before, results, is_apart) if apart.size else None,
        validation_span=iso_texts(inputs.clock.edges[[apart[0], apart[-1] + 1]], inputs.clock.zone)
        if apart.size
        else None,
        sum_of_squares={
            own.column: float(np.sum(own.errors(search.simulated[own.column]) ** 2)) for own in search.gauges
        },
        misfits=log.misfits,
        simulations=log.simulations,
        converged=search.converged,
        changes=changes_made(inputs, model),
    )
    warnings = [*summary["warnings"], *inputs.warnings, *of_form, *uncertainty.warnings(), *_warnings(search, report)]
    summary["warnings"], summary["solve_seconds"] = list(dict.fromkeys(warnings)), time.perf_counter() - started
    guides = results.guides | {before_key(column): before.columns[column] for column in inputs.measured}
    return replace(results, guides=guides, files={FITTED_NAME: fitted_text(inputs, model)})


def _period(before: Results, after: Results, steps: Marks) -> Period:
    scores = {
        column: Comparison(
            before=score(before.columns[column][steps], measured[steps]),
            after=score(after.columns[column][steps], measured[steps]),
        )
        for column, measured in after.measured.items()
    }
    return Period(steps=int(steps.sum()), scores=scores)


def _warnings(search: Search, report: CalibrationReport) -> Iterator[str]:
    if not search.converged:
        yield "fit: the search was stopped before it had converged; these are the best values that it had found."
    for column, own in report["validation"]["scores"].items() if report["validation"] else ():
        before, after = own["before"]["rmse"], own["after"]["rmse"]
        if before is None or after is None:
            yield f"validation: {column} has no value in this period, so its fit is not validated."
        elif after > 1.01 * before + 1e-9:
            yield f"validation: the fit makes {column} worse here: its RMSE goes from {before:.4g} to {after:.4g}."
