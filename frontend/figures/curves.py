"""Small plots of one quantity over another, as Plotly's JSON. Colours are roles, which the page's script fills in."""

from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Json = dict[str, Any]


def listed(values: ArrayLike) -> Any:
    """JSON has no NaN."""
    array = np.asarray(values, np.float64)
    cells = array.astype(object)
    cells[~np.isfinite(array)] = None
    return cells.tolist()


@dataclass
class Plot:
    title: str
    x_title: str
    y_title: str
    note: str = ""
    is_wide: bool = False
    traces: list[Json] = field(default_factory=list)
    shapes: list[Json] = field(default_factory=list)

    def line(self, xs: ArrayLike, ys: ArrayLike, name: str = "", role: str = "simulated", **style: Any) -> "Plot":
        """Plotly reads a name as markup, so it is escaped."""
        trace = {"type": "scatter", "mode": "lines", "x": listed(xs), "y": listed(ys), "name": escape(name, False)}
        self.traces.append(trace | {"showlegend": bool(name), "meta": {"role": role}, "line": {"width": 2}} | style)
        return self

    def table(self, xs: ArrayLike, ys: ArrayLike, name: str = "", role: str = "simulated", **style: Any) -> "Plot":
        """With a dot for each row, while they can be told apart."""
        return self.line(xs, ys, name, role, mode="lines+markers" if np.size(xs) <= 60 else "lines", **style)

    def contours(self, flows_m3s: ArrayLike, heads_m: ArrayLike, mesh: ArrayLike, unit: str, role: str) -> "Plot":
        """`mesh` has a row for each head."""
        trace = {
            "type": "contour",
            "x": listed(flows_m3s),
            "y": listed(heads_m),
            "z": listed(mesh),
            "ncontours": 24,
            "connectgaps": False,
            "contours": {"coloring": "none", "showlabels": True, "labelfont": {"size": 11}},
            "line": {"width": 1},
            "hoverongaps": False,
            "hovertemplate": f"%{{x:.4g}} m³/s, %{{y:.4g}} m: %{{z:.4g}} {unit}<extra></extra>",
            "showlegend": False,
            "meta": {"role": role},
        }
        self.traces.append(trace)
        return self

    def level(self, level_m: float, name: str) -> "Plot":
        label = {"text": name, "textposition": "start", "yanchor": "bottom", "font": {"size": 11}}
        ends = {"xref": "paper", "x0": 0, "x1": 1, "y0": level_m, "y1": level_m}
        self.shapes.append({"type": "line", "line": {"dash": "dot", "width": 1}, "label": label} | ends)
        return self

    def figure(self) -> Json:
        axes = {
            f"{axis}axis": {"title": {"text": title}, "automargin": True, "zeroline": False, "exponentformat": "none"}
            for axis, title in (("x", self.x_title), ("y", self.y_title))
        }
        layout = {
            "margin": {"l": 10, "r": 10, "t": 24, "b": 10},
            "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
            "hovermode": "closest",
            "shapes": self.shapes,
        }
        return {"data": self.traces, "layout": layout | axes}
