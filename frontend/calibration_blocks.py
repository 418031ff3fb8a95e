"""What a calibration found, for its page, its report and the terminal."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from frontend.blocks import Block, Chart, Custom, Item, Table, Verdict
from frontend.figures.curves import Plot
from frontend.figures.panel_choice import Line, Panel, Panels
from frontend.figures.run_panels import draw
from frontend.figures.study_panels import add_before
from frontend.wording import column_title, counted, moment, number, skill, verdict
from hydrology.engine.measures import measure_of
from simulation.engine.calibrate.facts import CalibrationReport, FittedTerm, Period, before_key, term_title
from simulation.engine.results import Readable

_VERDICTS = {
    "determined": "determined",
    "on_bound": "on a bound",
    "entangled": "entangled",
    "undetermined": "not determined",
}
_MOST_PLOTTED, _MOST_POINTS = 6, 2000


def calibration_blocks(results: Readable) -> Iterator[Block]:
    if not (report := results.summary.get("calibration")):
        return
    scores, apart = _score_table(report), "No period was kept apart, so these scores flatter the fit."
    if span := report["validation_span"]:
        apart = f"The fit did not see {moment(span[0])} to {moment(span[1])}."
    items: list[Item] = [
        term_table(report["terms"]),
        replace(scores, note=apart),
        Custom("fit_link.html"),
        _residuals(results),
        _convergence(report),
    ]
    narrow = Table(scores.headings[:4], [row[:4] for row in scores.rows], words=2)
    brief: list[str | Table] = [_narrow_term_table(report["terms"]), narrow, apart]
    remark, outcome = counted(report["simulations"], "simulation"), _verdict(results, report)
    yield Block("Calibration", "calibration", items, remark, brief=brief, leads=True, verdict=outcome)


def _verdict(results: Readable, report: CalibrationReport) -> Verdict:
    doubtful = sum(term["verdict"] != "determined" for term in report["terms"])
    text = f"{counted(len(report['terms']), 'value')} fitted; "
    text += f"the record does not settle {doubtful} of them." if doubtful else "the record settles each."
    text += "" if report["converged"] else " The search had not converged."
    text += f" {verdict(results.groups)}" if results.groups else ""
    return Verdict(text, "warn" if doubtful or results.groups or not report["converged"] else "good")


def term_table(terms: list[FittedTerm]) -> Table:
    rows = [(term_title(term), *_cells(term), f"{term['min']:.6g} to {term['max']:.6g}") for term in terms]
    note = "A standard error allows for residuals that follow each other, but not for a model of the wrong form."
    return Table(("Parameter", "Is", "Before", "Fitted", "Standard error", "Bounds"), rows, "Parameters", note, words=2)


def _narrow_term_table(terms: list[FittedTerm]) -> Table:
    """A curve's points stand under its path."""
    rows: list[tuple[str, ...]] = []
    for path, own in groupby(terms, lambda term: term["path"]):
        first, *others = own
        rows += [(path, "", "", "", "")] * bool(others)
        rows += [(f"  {term['term']}" if others else term_title(term), *_cells(term)) for term in (first, *others)]
    return Table(("Parameter", "Is", "Before", "Fitted", "±"), rows, words=2)


def _cells(term: FittedTerm) -> tuple[str, ...]:
    values = (number(value, term["unit"], 5) for value in (term["before"], term["after"]))
    return _VERDICTS[term["verdict"]], *values, number(term["standard_error"], "", 2)


def _score_table(report: CalibrationReport) -> Table:
    periods: dict[str, Period | None] = {"fit": report["fit"], "validation": report["validation"]}
    rows = []
    for title, period in periods.items():
        for column, own in period["scores"].items() if period else ():
            before, after, unit = own["before"], own["after"], measure_of(column).unit
            rows.append(
                (
                    column,
                    title,
                    f"{number(before['rmse'], '', 3)} → {number(after['rmse'], unit, 3)}",
                    f"{number(before['mape_percent'], '', 3)} → {number(after['mape_percent'], '%', 3)}",
                    f"{skill(before['nse'])} → {skill(after['nse'])}",
                )
            )
    return Table(("Measured", "Period", "RMSE", "MAPE", "NSE"), rows, "Scores, before → after", words=2)


def _residuals(results: Readable) -> Chart:
    panels, drawn = Panels(results), []
    for column in list(results.measured)[:_MOST_PLOTTED]:
        panel, measured = panels.single(column), results.measured[column][:]
        add_before(panels, "", [panel])
        lines = [
            Line(role, name, "", values[:] - measured)
            for role, name, values in (
                ("part-3", "Before the fit", results.guides[before_key(column)]),
                ("simulated", "Fitted", results.columns[column]),
            )
        ]
        drawn += [panel, Panel("", f"Simulated less measured: {column_title(column)}", panel.measure, lines)]
    figure = draw(results, drawn, None, _MOST_POINTS)
    if span := results.summary["calibration"]["validation_span"]:
        ends = {"x0": span[0][:19], "x1": span[1][:19], "yref": "paper", "y0": 0, "y1": 1}
        label = {"text": "validation", "textposition": "top right", "font": {"size": 11}}
        style = {"type": "rect", "fillcolor": "rgba(128,128,128,0.10)", "line": {"width": 0}, "layer": "below"}
        figure["layout"]["shapes"].append(ends | style | {"label": label})
    return Chart(figure, "Before and after, with residuals")


def _convergence(report: CalibrationReport) -> Plot:
    misfits = np.array(report["misfits"])
    note = "The weighted sum of each series' 1 − NSE, or of its mean relative error."
    return Plot("Convergence", "Round", "Misfit", note).table(np.arange(len(misfits)), misfits)
