"""Limits as shaded bands, and the range of an axis that shows them."""

from typing import Any

from frontend.figures.panel_choice import Bound
from frontend.figures.traces import Trace
from simulation.engine.results import ReservoirFacts

_SHADE = "rgba(200,60,50,0.13)"


def axis_range(lines: list[Trace], bounds: list[tuple[Bound, Trace]], *, from_zero: bool) -> list[float]:
    """It follows the lines, and reaches out to where each bound comes nearest. A far-off limit of a pool stays out."""
    points = [*(point for trace in lines for point in _points(trace)), *[0.0] * from_zero] or [0.0]
    low, high = min(points), max(points)
    near_low, near_high = low - (high - low), high + (high - low)
    for bound, trace in bounds:
        if own := _points(trace):
            nearest = min(own) if bound.side == "max" else max(own)
            if not bound.only_near or near_low <= nearest <= near_high:
                low, high = min(low, nearest), max(high, nearest)
    margin = max(0.12 * (high - low), 0.01)
    return [low - margin, high + margin]


def _points(trace: Trace) -> list[float]:
    return [point for point in trace["y"] if point is not None]


def band(bound: Bound, trace: Trace, shown: list[float]) -> list[Trace]:
    """An unseen line along the panel's edge, and the bound's own, filled up to that."""
    edge = (max if bound.side == "max" else min)(*shown, *_points(trace))
    rim = {
        "type": "scatter",
        "mode": "lines",
        "meta": trace["meta"] | {"role": "rim"},
        "line": {"width": 0},
        "showlegend": False,
        "hoverinfo": "skip",
        "x": [trace["x"][0], trace["x"][-1]],
        "y": [edge, edge],
    }
    return [rim, trace | {"fill": "tonexty", "fillcolor": _SHADE}]


def fan(low: Trace, high: Trace) -> list[Trace]:
    """Two hairlines, with the area between them filled."""
    low, high = (trace | {"line": trace["line"] | {"width": 0.3}, "legendgroup": high["name"]} for trace in (low, high))
    return [low | {"showlegend": False}, high | {"fill": "tonexty"}]


def pool_bands(pool: ReservoirFacts, axis: str, shown: list[float]) -> list[dict[str, Any]]:
    """What is in view beyond a reservoir's own limits."""
    beyond = [(pool["min_level_m"], shown[0])] * (pool["min_level_m"] > shown[0])
    beyond += [(pool["max_level_m"], shown[1])] * (pool["max_level_m"] < shown[1])
    return [
        {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "yref": axis, "y0": limit, "y1": edge}
        | {"fillcolor": _SHADE, "line": {"width": 0}, "layer": "below"}
        | {"label": {"text": f"beyond the limit of {limit:g} m", "textposition": "middle right", "font": {"size": 11}}}
        for limit, edge in beyond
    ]
