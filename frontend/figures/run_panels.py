"""An element's results as panels on one time axis.

A figure is Plotly's plain JSON. Each trace names its role in `meta`, by which the page recolours it in the dark.
"""

from typing import Any

import numpy as np

from frontend.figures.bands import axis_range, band, fan, pool_bands
from frontend.figures.panel_choice import Panel, Panels
from frontend.figures.panel_extras import panels_with_extras
from frontend.figures.time_axis import axis_places
from frontend.figures.traces import Trace, Tracer, plain
from frontend.wording import score_line, zone_title
from hydrology.engine.clock import Times
from simulation.engine.results import Readable

Figure = dict[str, Any]

MOST_POINTS = 4000
_PANEL_PX, _TALL_PANEL_PX, _TITLE_PX, _LEGEND_ROW_PX, _GAP_PX, _BOTTOM_PX = 180, 260, 24, 20, 16, 66
_TOP_AXIS_PX, _NARROWEST_PX, _ROW_PX, _WIDEST_LABEL_PX = 28, 600, 18, 220
_PANELS_ON_A_SCREEN = 3


def run_figure(
    results: Readable, subject: str, window: tuple[int, int] | None = None, most: int = MOST_POINTS
) -> Figure:
    """With a `window` of times, only the steps that touch it are drawn, and so in more detail."""
    return draw(results, panels_with_extras(Panels(results), subject), window, most)


def draw(results: Readable, panels: list[Panel], window: tuple[int, int] | None, most: int) -> Figure:
    edges = results.edges
    first, end = 0, len(edges) - 1
    if window:
        first = int(np.clip(np.searchsorted(edges, window[0]) - 2, 0, end - 1))
        end = int(np.clip(np.searchsorted(edges, window[1]) + 1, first + 1, end))
    return lay_out(Tracer(results, slice(first, end), most), panels, edges[[0, -1]])


def lay_out(tracer: Tracer, panels: list[Panel], period: Times) -> Figure:
    drawing, summary = _Drawing(tracer, panels), tracer.summary
    notes = [f"Time in {zone_title(summary['timezone'])}", *["synthetic data"] * summary["synthetic"]]
    notes += [f"the extremes of every {tracer.stretch:,} steps"] * (tracer.stretch > 1)
    drawing.layout["meta"] = {"stretch_s": tracer.stretch * int(tracer.edges[1] - tracer.edges[0])}
    drawing.layout["xaxis"] = {
        "type": "date",
        "anchor": f"y{len(panels) if len(panels) > 1 else ''}",
        "range": axis_places(period, summary["timezone"]),
        "title": {"text": " · ".join(notes)},
        "ticks": "outside",
        "hoverformat": "%Y-%m-%d %H:%M",
        "showspikes": True,
        "spikemode": "across",
        "spikethickness": 1,
        "spikedash": "solid",
        "spikecolor": "#8792a1",
    }
    if len(panels) > _PANELS_ON_A_SCREEN:
        _repeat_axis_on_top(drawing.layout)
    return {"data": drawing.traces, "layout": drawing.layout}


def _repeat_axis_on_top(layout: dict[str, Any]) -> None:
    """Plotly draws an axis only if something refers to it."""
    place = {"overlaying": "x", "matches": "x", "anchor": "free", "position": 1, "side": "top"}
    layout["xaxis2"] = place | {
        "type": "date",
        "range": layout["xaxis"]["range"],
        "ticks": "outside",
        "tickmode": "auto",  # ticks copied from the axis below are rounded, and can name the day before
        "showgrid": False,
    }
    layout["annotations"].append({"text": " ", "showarrow": False, "xref": "x2", "yref": "y", "visible": False})
    layout["margin"]["t"] += _TOP_AXIS_PX
    layout["height"] += _TOP_AXIS_PX


def _legend_rows(panel: Panel) -> int:
    """As many as it may need on a tablet. The title alone tells what a single simulated line is."""
    lines = [*panel.lines, *(bound.line for bound in panel.bounds), *(own.high for own in panel.fans)]
    if [line.role for line in lines] in (["simulated"], ["price"]):
        return 0
    if panel.rows:
        return 1
    widths_px = [48 + 7 * len(line.name) for line in lines]
    return 1 if sum(widths_px) < _NARROWEST_PX else -(-len(lines) // max(_NARROWEST_PX // max(widths_px), 1))


class _Drawing:
    """From the top, each panel has a title, a legend and its lines."""

    def __init__(self, tracer: Tracer, panels: list[Panel]) -> None:
        self.tracer, self.summary = tracer, tracer.summary
        usual_px = _PANEL_PX if len(panels) > 2 else _TALL_PANEL_PX
        bodies_px = [_ROW_PX * len(panel.rows) or usual_px for panel in panels]
        left_px = min(max([68, *(16 + 7 * len(row) for panel in panels for row in panel.rows)]), _WIDEST_LABEL_PX)
        heads_px = [_TITLE_PX + _LEGEND_ROW_PX * _legend_rows(panel) for panel in panels]
        self.plot_px = sum(heads_px) + sum(bodies_px) + (len(panels) - 1) * _GAP_PX
        self.traces: list[Trace] = []
        self.layout: dict[str, Any] = {
            "height": self.plot_px + _GAP_PX + _BOTTOM_PX,
            "margin": {"l": left_px, "r": 12, "t": _GAP_PX, "b": _BOTTOM_PX, "autoexpand": False},
            "hovermode": "x",
            "hoversubplots": "axis",
            "showlegend": True,
            "annotations": [],
            "shapes": [],
        }
        top_px = 0
        for number, (panel, head_px, body_px) in enumerate(zip(panels, heads_px, bodies_px, strict=True), start=1):
            suffix = str(number) if number > 1 else ""
            self._add_head(panel, suffix, top_px)
            domain = [self._height(top_px + head_px + body_px), self._height(top_px + head_px)]
            (self._add_rows if panel.rows else self._add_lines)(panel, suffix, domain)
            top_px += head_px + body_px + _GAP_PX

    def _height(self, from_top_px: int) -> float:
        return 1 - from_top_px / self.plot_px

    def _add_head(self, panel: Panel, suffix: str, top_px: int) -> None:
        title = f"<b>{plain(panel.title)}</b>"
        if scores := self.summary["scores"].get(panel.key):
            title += f"   {score_line(panel.key, scores)}"
        place = {"xref": "paper", "yref": "paper", "x": 0, "xanchor": "left", "yanchor": "top"}
        self.layout["annotations"].append({"text": title, "showarrow": False, "y": self._height(top_px), **place})
        style = {"orientation": "h", "traceorder": "normal", "bgcolor": "rgba(0,0,0,0)", "maxheight": 1}
        self.layout[f"legend{suffix}"] = place | style | {"y": self._height(top_px + _TITLE_PX - 9)}

    def _add_rows(self, panel: Panel, suffix: str, domain: list[float]) -> None:
        count, named = len(panel.rows), set()
        ticks = {"tickvals": list(range(count)), "ticktext": list(map(plain, panel.rows)), "range": [count - 0.5, -0.5]}
        self.layout[f"yaxis{suffix}"] = ticks | {"domain": domain, "fixedrange": True, "zeroline": False}
        for line in panel.lines:
            own = {"yaxis": f"y{suffix}", "legend": f"legend{suffix}", "showlegend": line.name not in named}
            bar = {"legendgroup": line.name, "hovertemplate": None, "hoverinfo": "skip", "mode": "lines"}
            self.traces.append(self.tracer.trace(line, panel.measure) | own | bar)
            named.add(line.name)

    def _add_lines(self, panel: Panel, suffix: str, domain: list[float]) -> None:
        measure, pool = panel.measure, self.summary["reservoirs"].get(panel.key.removesuffix(".level_m"))
        pool = pool if panel.key.endswith(".level_m") else None
        from_zero = measure.name not in ("level", "head", "volume")
        axis: dict[str, Any] = {
            "domain": domain,
            "title": {"text": measure.unit},
            "fixedrange": True,
            "ticks": "outside",
            "ticklen": 4,
            "rangemode": "tozero" if from_zero else "normal",
            "exponentformat": "none",
        }
        rims = [(self.tracer.trace(own.low, measure), self.tracer.trace(own.high, measure)) for own in panel.fans]
        traces = [part for low, high in rims for part in fan(low, high)]
        traces += [self.tracer.trace(line, measure) for line in panel.lines]
        if pool or panel.bounds:
            bounds = [(bound, self.tracer.trace(bound.line, measure)) for bound in panel.bounds]
            shown = axis["range"] = axis_range(traces, bounds, from_zero=from_zero)
            traces = [*(part for bound, trace in bounds for part in band(bound, trace, shown)), *traces]
            self.layout["shapes"] += pool_bands(pool, f"y{suffix}", shown) if pool else []
        self.layout[f"yaxis{suffix}"] = axis
        own = {"yaxis": f"y{suffix}", "legend": f"legend{suffix}", "showlegend": _legend_rows(panel) > 0}
        self.traces += [own | trace for trace in traces]
