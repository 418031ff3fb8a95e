"""A run as HTML: the body of its page, and the self-contained `report.html` that shows the same offline."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from frontend import wording
from frontend.figures.run_panels import run_figure, subject_of, subjects
from frontend.figures.time_axis import axis_places
from hydrology.engine.clock import instant
from hydrology.engine.measures import measure_of
from simulation.engine.findings import Finding
from simulation.engine.results import Results

FOLDER = Path(__file__).parent
MOST_FINDINGS = 200
_MOST_REPORT_POINTS = 20_000
_FILTERS = (
    "number",
    "share",
    "skill",
    "moment",
    "counted",
    "mode_title",
    "column_title",
    "zone_title",
    "verdict",
)
_BALANCE_TERMS = {
    "start_hm3": "At the start",
    "local_inflow_hm3": "+ Local inflow",
    "from_upstream_hm3": "+ From upstream",
    "rain_hm3": "+ Rain",
    "pumped_in_hm3": "+ Pumped in",
    "restarts_hm3": "+ Restarts",
    "turbines_hm3": "− Turbines",
    "spill_hm3": "− Spill",
    "withdrawals_hm3": "− Withdrawals",
    "evaporation_hm3": "− Evaporation",
    "pumped_out_hm3": "− Pumped out",
    "end_hm3": "= At the end",
}


def plotly_folder() -> Path:
    """Where the Python package keeps its JavaScript. Importing the package would take longer than most runs."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("plotly")
    return Path(spec.origin).parent / "package_data"


def environment(**options: Any) -> jinja2.Environment:
    """Templates with the project's words for numbers, times and names."""
    options |= {"autoescape": True, "trim_blocks": True, "lstrip_blocks": True}
    templates = jinja2.Environment(**options)
    templates.filters |= {name: getattr(wording, name) for name in _FILTERS}
    templates.filters["unit"] = lambda column: measure_of(column).unit
    return templates


def results_context(results: Results) -> dict[str, Any]:
    """What `results.html` needs, but for the figures."""
    summary = results.summary
    balances: dict[str, Any] = {name: facts["balance"] for name, facts in summary["reservoirs"].items()}
    terms = {key: title for key, title in _BALANCE_TERMS.items() if any(own[key] for own in balances.values())}
    return {
        "summary": summary,
        "balance_terms": terms,
        "balances": {name: wording.alike([own[key] for key in terms]) for name, own in balances.items()},
        "subjects": subjects(results),
        "violations": _with_places(results, summary["violations"]),
        "shortfalls": _with_places(results, summary["shortfalls"]),
    }


def _with_places(results: Results, findings: list[Finding]) -> list[dict[str, Any]]:
    """The first findings, each with the figure, if any, and the stretch of its axis that show it."""
    zone, shown = results.summary["timezone"], findings[:MOST_FINDINGS]
    times = np.array(
        [instant(text, zone) for finding in shown for text in (finding["start"], finding["end"])], np.int64
    )
    places = axis_places(times, zone)
    figures = {subject: number for number, subject in enumerate(subjects(results))}
    return [
        {**finding, "figure": figures.get(subject_of(results, finding["element"])), "span": span}
        for finding, span in zip(shown, zip(places[::2], places[1::2], strict=True), strict=True)
    ]


def render_report(results: Results) -> str:
    templates = environment(loader=jinja2.FileSystemLoader(FOLDER / "jinja2"))
    most = max(_MOST_REPORT_POINTS // max(len(subjects(results)), 1), 2000)
    return templates.get_template("report.html").render(
        results_context(results),
        figures=[run_figure(results, subject, most=most) for subject in subjects(results)],
        style=(FOLDER / "static" / "hisweb.css").read_text(encoding="utf-8"),
        scripts=[
            path.read_text(encoding="utf-8")
            for path in (plotly_folder() / "plotly.min.js", FOLDER / "static" / "plots.js")
        ],
    )
