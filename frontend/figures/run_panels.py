"""Measured against simulated on one time axis, as in figures 15 to 22 of Vukosavić et al.

A figure is Plotly's plain JSON. Each trace names its role in `meta`, by which the page recolours it in the dark.
"""

import html
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from frontend.figures.thinning import thinned
from frontend.figures.time_axis import axis_places
from frontend.wording import column_title, score_line, zone_title
from hydrology.engine.clock import Times
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from simulation.engine.columns import DEMANDS
from simulation.engine.results import Results

Figure = dict[str, Any]

MOST_POINTS = 4000
_LINES: dict[str, dict[str, Any]] = {
    "demanded": {"color": "#b45f06", "width": 1.2, "dash": "6px,3px"},
    "inflow": {"color": "#2e8b72", "width": 0.6},
    "spill": {"color": "#9553a8", "width": 1.2, "dash": "8px,2px,2px,2px"},
    "simulated": {"color": "#3b8cf0", "width": 2.4},
    "measured": {"color": "#1b2430", "width": 1.3, "dash": "3px,2px"},
}
_CROWDED_STEPS = 1000
"""With more steps than this on the axis, lines are drawn finer, or they would run together."""
_PANEL_PX, _GAP_PX, _TOP_PX, _BOTTOM_PX = 190, 46, 64, 66


@dataclass
class _Panel:
    column: str
    beside: dict[str, str] = field(default_factory=dict)  # other columns to draw, by role


def subjects(results: Results) -> list[str]:
    """What gets a figure: each plant with its reservoir, and each reservoir that has no plant."""
    plants = results.summary["plants"]
    served = {plant["reservoir"] for plant in plants.values()}
    return [*plants, *(name for name in results.summary["reservoirs"] if name not in served)]


def subject_of(results: Results, element: str) -> str:
    """The figure that shows an element."""
    name = element.partition(".")[0]
    return next((plant for plant, facts in results.summary["plants"].items() if facts["reservoir"] == name), name)


def run_figure(
    results: Results, subject: str, window: tuple[int, int] | None = None, most: int = MOST_POINTS
) -> Figure:
    """With a `window` of times, only the steps that touch it are drawn, and so in more detail."""
    edges, summary = results.edges, results.summary
    first, end = 0, len(edges) - 1
    if window:
        first = int(np.clip(np.searchsorted(edges, window[0]) - 2, 0, end - 1))
        end = int(np.clip(np.searchsorted(edges, window[1]) + 1, first + 1, end))
    panels = _panels(results, subject)
    drawing = _Drawing(results, slice(first, end), most, len(panels))
    for number, panel in enumerate(panels, start=1):
        drawing.add(panel, number)
    drawing.layout["xaxis"] = {
        "type": "date",
        "anchor": f"y{len(panels)}",
        "range": axis_places(edges[[0, -1]], summary["timezone"]),
        "title": {"text": f"Time in {zone_title(summary['timezone'])}" + " · synthetic data" * summary["synthetic"]},
        "ticks": "outside",
        "hoverformat": "%Y-%m-%d %H:%M",
        "showspikes": True,
        "spikemode": "across",
        "spikethickness": 1,
        "spikedash": "solid",
        "spikecolor": "#8792a1",
    }
    return {"data": drawing.traces, "layout": drawing.layout}


def _panels(results: Results, subject: str) -> list[_Panel]:
    plant = results.summary["plants"].get(subject)
    reservoir = plant["reservoir"] if plant else subject
    flows = {"inflow": f"{reservoir}.inflow_m3s"}
    if results.columns[f"{reservoir}.spill_m3s"].any():
        flows["spill"] = f"{reservoir}.spill_m3s"
    panels = [_Panel(f"{reservoir}.level_m"), _Panel(f"{subject}.{'discharge' if plant else 'outflow'}_m3s", flows)]
    if plant:
        by_energy = f"{subject}.demand_mwh" in results.columns or f"{subject}.energy_mwh" in results.measured
        panels.insert(0, _Panel(f"{subject}.{'energy_mwh' if by_energy else 'power_mw'}"))
    shown = [panel.column for panel in panels]
    panels += [
        _Panel(name) for name in results.measured if name not in shown and name.split(".")[0] in (subject, reservoir)
    ]
    for panel in panels:
        element, _, quantity = panel.column.rpartition(".")
        if (demand := f"{element}.{DEMANDS.get(quantity)}") in results.columns:
            panel.beside["demanded"] = demand
    return panels


class _Drawing:
    def __init__(self, results: Results, steps: slice, most: int, panel_count: int) -> None:
        self.results, self.steps, self.most = results, steps, most
        self.plot_px = panel_count * (_PANEL_PX + _GAP_PX) - _GAP_PX
        self.traces: list[dict[str, Any]] = []
        self.layout: dict[str, Any] = {
            "height": self.plot_px + _TOP_PX + _BOTTOM_PX,
            "margin": {"l": 68, "r": 12, "t": _TOP_PX, "b": _BOTTOM_PX},
            "hovermode": "x",
            "hoversubplots": "axis",
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1 + 30 / self.plot_px,
                "yanchor": "bottom",
                "traceorder": "normal",
            },
            "annotations": [],
            "shapes": [],
        }

    def add(self, panel: _Panel, number: int) -> None:
        results, axis = self.results, f"y{number if number > 1 else ''}"
        lines = {role: results.columns[column] for role, column in panel.beside.items()}
        lines["simulated"] = results.columns[panel.column]
        if panel.column in results.measured:
            lines["measured"] = results.measured[panel.column]
        self.traces += [self._trace(panel.column, role, values) | {"yaxis": axis} for role, values in lines.items()]

        top = 1 - (number - 1) * (_PANEL_PX + _GAP_PX) / self.plot_px
        measure = measure_of(panel.column)
        settings: dict[str, Any] = {
            "domain": [max(0.0, top - _PANEL_PX / self.plot_px), top],
            "title": {"text": measure.unit},
            "fixedrange": True,
            "ticks": "outside",
            "ticklen": 4,
            "rangemode": "normal" if measure.name in ("level", "head", "volume") else "tozero",
            "exponentformat": "none",
        }
        element, _, quantity = panel.column.rpartition(".")
        if quantity == "level_m":
            settings["range"] = self._shade_limits(
                element, axis, np.concatenate([v[self.steps] for v in lines.values()])
            )
        self.layout[f"yaxis{axis[1:]}"] = settings
        title = f"<b>{html.escape(column_title(panel.column), quote=False)}</b>"
        if scores := results.summary["scores"].get(panel.column):
            title += f"   {score_line(panel.column, scores)}"
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "xanchor": "left", "yanchor": "bottom"}
        self.layout["annotations"].append({"text": title, "showarrow": False, **place})

    def _shade_limits(self, reservoir: str, axis: str, levels_m: Floats) -> list[float]:
        """Shade what lies beyond the limits. Returns a range that follows the levels, not the far-off limits."""
        facts = self.results.summary["reservoirs"][reservoir]
        if self.steps.start == 0:
            levels_m = np.append(levels_m, facts["initial_level_m"])
        low, high = float(np.nanmin(levels_m)), float(np.nanmax(levels_m))
        margin = max(0.12 * (high - low), 0.01)
        for limit, beyond in ((facts["min_level_m"], low - margin), (facts["max_level_m"], high + margin)):
            if low - margin < limit < high + margin or (beyond < low) == (limit > beyond):
                band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "yref": axis, "y0": limit, "y1": beyond}
                label = {
                    "text": f"beyond the limit of {limit:g} m",
                    "textposition": "middle right",
                    "font": {"size": 11},
                }
                shading = {"fillcolor": "rgba(200,60,50,0.13)", "line": {"width": 0}, "layer": "below", "label": label}
                self.layout["shapes"].append(band | shading)
        return [low - margin, high + margin]

    def _trace(self, column: str, role: str, values: Floats) -> dict[str, Any]:
        measure, edges = measure_of(column), self.results.edges[self.steps.start : self.steps.stop + 1]
        values = values[self.steps]
        kept = thinned(values, self.most)
        if measure.over_step == "state":
            times, points = edges[1:][kept], values[kept]
            if role == "simulated" and column.endswith(".level_m") and self.steps.start == 0:
                start_m = self.results.summary["reservoirs"][column.partition(".")[0]]["initial_level_m"]
                times, points = np.append(edges[0], times), np.append(start_m, points)
        else:
            times, points = _as_steps(np.append(edges[kept], edges[-1]), values[kept])
        is_line = measure.over_step == "state"
        is_lone = (
            np.isfinite(points) & np.isnan(np.append(np.nan, points[:-1])) & np.isnan(np.append(points[1:], np.nan))
        )
        line: dict[str, Any] = _LINES[role] | {"shape": "linear" if is_line else "hv"}
        if len(values) > _CROWDED_STEPS:
            line["width"] *= 0.8 if is_line else 0.5
        return ({"fill": "tozeroy", "fillcolor": "rgba(46,139,114,0.13)"} if role == "inflow" else {}) | {
            "type": "scatter",
            "mode": "lines+markers" if is_lone.any() else "lines",
            "marker": {"size": 4},
            "name": role.capitalize(),
            "meta": {"role": role, "column": column},
            "legendgroup": role,
            "legendrank": -list(_LINES).index(role),
            "showlegend": all(trace["legendgroup"] != role for trace in self.traces),
            "line": line,
            "hovertemplate": f"%{{y:,.{3 if is_line else 2}f}} {measure.unit}",
            "x": axis_places(times, self.results.summary["timezone"]),
            "y": [None if math.isnan(point) else point for point in points.round(6).tolist()],
        }


def _as_steps(edges: Times, values: Floats) -> tuple[Times, Floats]:
    """A point at each step's start, and one at the end of every step that a gap or the end follows."""
    points = np.append(values, np.nan)
    ends = np.flatnonzero(np.isnan(points[1:]) & ~np.isnan(points[:-1])) + 1
    return np.insert(edges, ends, edges[ends])[:-1], np.insert(points, ends, points[ends - 1])[:-1]
