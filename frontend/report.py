"""A run as HTML: the body of its page, and the self-contained `report.html` that shows the same offline."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from frontend import wording
from frontend.blocks import scripts_of, styles_of
from frontend.daily_plan_blocks import sheets_context
from frontend.figures.panel_choice import Panels
from frontend.figures.panel_extras import panels_with_extras
from frontend.figures.run_panels import draw
from frontend.figures.time_axis import axis_places
from frontend.finding_lists import FindingLists
from frontend.run_blocks import run_blocks, run_verdict
from frontend.run_overview import balance_table, elements, supply, totals
from frontend.schedule_blocks import schedule_blocks
from hydrology.engine.clock import instant
from hydrology.engine.measures import measure_of
from simulation.engine.daily_plan import DailyPlan
from simulation.engine.finding_groups import KINDS
from simulation.engine.results import Readable

FOLDER = Path(__file__).parent
_REPORT_POINTS, _FEWEST_POINTS, _MOST_POINTS = 250_000, 400, 20_000
"""For all of a report's lines together, and for each."""
_REPORT_FINDINGS = 3000
_PRINTED_DAYS = 366
_FILTERS = (
    "number",
    "share",
    "skill",
    "moment",
    "counted",
    "mode_title",
    "task_title",
    "column_title",
    "zone_title",
)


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
    templates.globals |= {"supply": supply, "scripts_of": scripts_of, "styles_of": styles_of}
    return templates


def results_context(results: Readable) -> dict[str, Any]:
    """What `results.html` needs on a page, which fetches its figures and the findings of each group."""
    return _context(Panels(results), 0)


def _context(panels: Panels, carried: int) -> dict[str, Any]:
    results, summary, subjects, lists = panels.results, panels.summary, panels.subjects, FindingLists(panels)
    zone, blocks = summary["timezone"], run_blocks(results)
    return {
        "blocks": blocks,
        "verdict": run_verdict(results, blocks),
        "summary": summary,
        "period": axis_places(np.array([instant(summary[key], zone) for key in ("start", "end")]), zone),
        "groups": results.groups,
        "totals": totals(summary),
        "elements": list(elements(results, subjects)),
        "first_shown": next((name for name, kind in subjects.items() if kind == "plant"), next(iter(subjects))),
        "measured_at": {column: panels.place_of_column(column) for column in summary["scores"]},
        "findings": {kind: lists.of_kind(kind, carried) for kind in KINDS},
        "balances": {
            "Reservoir": balance_table(summary["reservoirs"], subjects),
            "Node or reach": balance_table(summary["nodes"] | summary["reaches"], subjects),
        },
    }


def _fair_share(counts: list[int], total: int) -> int:
    """The most that each may have, if those with fewer leave the rest to the others."""
    for served, count in enumerate(sorted(counts)):
        if count > (share := total // (len(counts) - served)):
            return max(share, 1)
        total -= count
    return max(counts, default=0)


def daily_plan_context(results: Readable) -> dict[str, Any]:
    verdict = run_verdict(results, list(schedule_blocks(results)))
    return {"summary": results.summary, "verdict": verdict} | sheets_context(DailyPlan(results), _PRINTED_DAYS)


def render_daily_plan(results: Readable) -> str:
    """A file that needs no other."""
    style = "".join((FOLDER / "static" / name).read_text(encoding="utf-8") for name in ("hisweb.css", "river.css"))
    templates = environment(loader=jinja2.FileSystemLoader(FOLDER / "jinja2"))
    return templates.get_template("daily_plan.html").render(daily_plan_context(results), style=style)


def render_report(results: Readable) -> str:
    templates, panels = environment(loader=jinja2.FileSystemLoader(FOLDER / "jinja2")), Panels(results)
    drawn = {subject: panels_with_extras(panels, subject) for subject in panels.subjects}
    line_count = sum(panel.line_count for own in drawn.values() for panel in own)
    most = min(max(_REPORT_POINTS // line_count, _FEWEST_POINTS), _MOST_POINTS)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    context = _context(panels, _fair_share([group["count"] for group in results.groups], _REPORT_FINDINGS))
    styles = [FOLDER / "static" / name for name in ("hisweb.css", *styles_of(context["blocks"]))]
    scripts = [FOLDER / "static" / name for name in ("plots.js", *scripts_of(context["blocks"]))]
    return templates.get_template("report.html").render(
        context,
        figure_of=lambda subject: draw(results, drawn[subject], None, most),
        style="".join(path.read_text(encoding="utf-8") for path in styles),
        scripts=[path.read_text(encoding="utf-8") for path in (plotly_folder() / "plotly.min.js", *scripts)],
    )
