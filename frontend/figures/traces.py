"""A series over a stretch of a run's steps, as a Plotly trace."""

import html
import math
from typing import Any

import numpy as np

from frontend.figures.panel_choice import Line
from frontend.figures.thinning import stretch_width, thinned
from frontend.figures.time_axis import axis_places
from hydrology.engine.clock import Times
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import Measure
from simulation.engine.results import Readable

Trace = dict[str, Any]

_LINES: dict[str, dict[str, Any]] = {
    "limit": {"color": "#c83c32", "width": 1.2, "dash": "10px,3px"},
    "demanded": {"color": "#b45f06", "width": 1.2, "dash": "6px,3px"},
    "inflow": {"color": "#2e8b72", "width": 0.9},
    "spill": {"color": "#9553a8", "width": 1.2, "dash": "8px,2px,2px,2px"},
    "simulated": {"color": "#3b8cf0", "width": 2.4},
    "measured": {"color": "#1b2430", "width": 1.3, "dash": "3px,2px"},
    "given": {"color": "#b45f06", "width": 1.6, "dash": "6px,3px"},
    "price": {"color": "#a07d00", "width": 1.8},
    "generating": {"color": "#3b8cf0", "width": 12},
    "pumping": {"color": "#9553a8", "width": 5},
    "part-0": {"color": "#3b8cf0", "width": 2},
    "part-1": {"color": "#9553a8", "width": 1.6, "dash": "8px,2px,2px,2px"},
    "part-2": {"color": "#2e8b72", "width": 1.6, "dash": "6px,3px"},
    "part-3": {"color": "#a07d00", "width": 1.6, "dash": "12px,3px"},
    "part-4": {"color": "#c2457e", "width": 1.6, "dash": "2px,2px"},
    "part-5": {"color": "#6a7788", "width": 1.2},
}
_RANKS = {"simulated": 1, "measured": 2, "limit": 4}
_DECIMALS = {"m": 3, "%": 1, "EUR/m³": 5}
_CROWDED_STEPS = 1000
"""With more steps than this on the axis, lines are drawn finer, or they would run together."""


def plain(text: str) -> str:
    """Plotly reads a little markup in its texts."""
    return html.escape(text, quote=False)


class Tracer:
    """Draws `steps` with at most about `most` points a line. They are the run's own, unless `edges` gives others."""

    def __init__(self, results: Readable, steps: slice, most: int, edges: Times | None = None) -> None:
        self.summary, self.steps, self.most = results.summary, steps, most
        self.edges = (results.edges if edges is None else edges)[steps.start : steps.stop + 1]
        self.stretch = stretch_width(len(self.edges) - 1, most)
        self._places: dict[bytes, list[str]] = {}

    def places(self, times: Times) -> list[str]:
        if (key := times.tobytes()) not in self._places:
            self._places[key] = axis_places(times, self.summary["timezone"])
        return self._places[key]

    def trace(self, line: Line, measure: Measure) -> Trace:
        is_line = measure.over_step == "state"
        times, points = self._points(line, is_line=is_line)
        is_lone = (
            np.isfinite(points) & np.isnan(np.append(np.nan, points[:-1])) & np.isnan(np.append(points[1:], np.nan))
        )
        style: dict[str, Any] = _LINES[line.role] | {"shape": "linear" if is_line else "hv"}
        if len(self.edges) > _CROWDED_STEPS:
            style["width"] *= 0.8 if is_line else 0.5
        return ({"fill": "tozeroy", "fillcolor": "rgba(46,139,114,0.13)"} if line.role == "inflow" else {}) | {
            "type": "scatter",
            "mode": "lines+markers" if is_lone.any() else "lines",
            "marker": {"size": 4},
            "name": plain(line.name),
            "meta": {"role": line.role, "column": line.column},
            "legendrank": _RANKS.get(line.role, 3),
            "line": style,
            "hovertemplate": f"%{{y:,.{_DECIMALS.get(measure.unit, 3 if is_line else 2)}f}} {measure.unit}",
            "x": self.places(times),
            "y": [None if math.isnan(point) else point for point in points.round(6).tolist()],
        }

    def _points(self, line: Line, *, is_line: bool) -> tuple[Times, Floats]:
        values = line.values[self.steps]
        kept = thinned(values, self.most)
        if self.stretch > 1:
            kept = kept[_is_corner(values[kept])]
        if not is_line:
            return _as_steps(np.append(self.edges[kept], self.edges[-1]), values[kept])
        times, points = self.edges[1:][kept], values[kept]
        pool = self.summary["reservoirs"].get(line.column.removesuffix(".level_m"))
        at_start = pool["initial_level_m"] if pool and line.role in ("simulated", "given") else line.at_start
        if at_start is not None and self.steps.start == 0:
            return np.append(self.edges[0], times), np.append(at_start, points)
        return times, points


def _is_corner(values: Floats) -> Any:
    """False within a level stretch."""
    differs = values[1:] != values[:-1]
    return np.append(True, differs) | np.append(differs, True)


def _as_steps(edges: Times, values: Floats) -> tuple[Times, Floats]:
    """A point at each step's start, and one at the end of every step that a gap or the end follows."""
    points = np.append(values, np.nan)
    ends = np.flatnonzero(np.isnan(points[1:]) & ~np.isnan(points[:-1])) + 1
    return np.insert(edges, ends, edges[ends])[:-1], np.insert(points, ends, points[ends - 1])[:-1]
