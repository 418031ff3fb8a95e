"""A series with its gaps and flags, as Plotly's JSON. Colours are roles, which the page's script fills in."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from frontend.figures.curves import Json, listed
from frontend.figures.thinning import thinned
from frontend.figures.time_axis import axis_places
from frontend.figures.traces import plain
from frontend.wording import zone_title
from hydrology.engine.clock import DAY_S, HOUR_S, Times, from_wall, iso_texts
from hydrology.engine.coverage import Coverage, coverage
from hydrology.engine.kernel.records import Floats
from hydrology.engine.quality import FlaggedValues, in_words
from hydrology.engine.series import Flag

MOST_POINTS, _MOST_MARKS = 4000, 600
_GRAINS = 1000
"""Across the plot. Gaps that are nearer to each other than one are drawn as one."""
_MARKS = {
    Flag.PROVISIONAL: ("circle-open", "part-5"),
    Flag.ESTIMATED: ("square-open", "part-2"),
    Flag.CORRECTED: ("diamond", "part-2"),
    Flag.SUSPECT: ("triangle-down-open", "demanded"),
    Flag.BAD: ("x", "limit"),
    Flag.OUT_OF_RANGE: ("cross", "limit"),
    Flag.SPIKE: ("triangle-up", "limit"),
    Flag.FLAT: ("square", "demanded"),
}


@dataclass
class SeriesPlot:
    found: FlaggedValues
    zone: str
    stamp: str
    unit: str
    stored: FlaggedValues | None = None  # what an import would meet

    @cached_property
    def coverage(self) -> Coverage:
        return coverage(self.found.times, self.found.values, self.zone, self.stamp)

    def figure(self, walls: tuple[int, int] | None = None) -> Json:
        """The whole series, or what lies between two places on its axis."""
        cover = self.coverage
        whole = np.array([cover.starts[0], cover.ends[-1]])
        whole += np.array([-HOUR_S, HOUR_S]) * (whole[0] == whole[1])
        # Two hours more, since a wall time may come twice.
        start, end = whole if walls is None else from_wall(np.array(walls), self.zone) + np.array([-2, 2]) * HOUR_S
        shown = self.found.take(_window(cover, start, end))
        data = [self._gaps(start, end)]
        if self.stored is not None and len(self.stored):
            stored = coverage(self.stored.times, self.stored.values, self.zone, self.stamp)
            data.append(self._line(self.stored, stored, start, end, "stored now", "spill", width=3))
        name = "value" if self.stored is None else "in the file"
        data.append(self._line(self.found, cover, start, end, name, "measured", width=1.3))
        for flag, (symbol, role) in _MARKS.items():
            own = shown.take(shown.flags == flag)
            data.append(self._marks(own.times, own.values, in_words(flag), symbol, role))
        replaced = shown.take((shown.raw != shown.values) & ~np.isnan(shown.raw))
        data.append(self._marks(replaced.times, replaced.raw, "raw value", "x-thin-open", "part-5"))
        layout = self._layout(whole, is_thinned=int((~np.isnan(shown.values)).sum()) > MOST_POINTS)
        return {"data": [trace for trace in data if trace["x"]], "layout": layout}

    def _line(
        self, found: FlaggedValues, cover: Coverage, start: int, end: int, name: str, role: str, width: float
    ) -> Json:
        window = _window(cover, start, end)
        known = window.start + np.flatnonzero(~np.isnan(found.values[window]))
        kept = known[thinned(found.values[known], MOST_POINTS)]
        is_whole = len(kept) == len(known)
        are_wide = cover.gap_ends - cover.gap_starts >= (0 if is_whole else (end - start) / _GRAINS)
        parts = np.searchsorted(cover.gap_ends[are_wide], cover.starts[kept], "right")
        if is_whole and cover.step and self.stamp != "instant":
            times = np.column_stack([cover.starts[kept], cover.ends[kept]]).ravel()
            kept, parts = np.repeat(kept, 2), np.repeat(parts, 2)
        else:
            times = found.times[kept]
        breaks = np.flatnonzero(np.diff(parts)) + 1
        has_lone_points = (np.diff(breaks, prepend=0, append=len(kept)) == 1).any()
        trace = self._trace(
            np.insert(times, breaks, times[breaks]), np.insert(found.values[kept], breaks, np.nan), name, role
        )
        return trace | {
            "mode": "lines+markers" if has_lone_points else "lines",
            "line": {"width": width if is_whole else width * 0.7},
            "marker": {"size": 4},
            "customdata": self._names(found.times[np.insert(kept, breaks, kept[breaks])]),
        }

    def _marks(self, times: Times, values: Floats, name: str, symbol: str, role: str) -> Json:
        kept = thinned(values, _MOST_MARKS)
        style = {"mode": "markers", "marker": {"symbol": symbol, "size": 9 if len(kept) < 100 else 5}}
        return self._trace(times[kept], values[kept], name, role) | style | {"customdata": self._names(times[kept])}

    def _gaps(self, start: int, end: int) -> Json:
        """Bands over the plot's height. Their outline keeps the shortest in sight."""
        cover = self.coverage
        inside = (cover.gap_ends >= start) & (cover.gap_starts <= end)
        starts, ends = cover.gap_starts[inside], cover.gap_ends[inside]
        if len(starts):
            apart = starts[1:] - ends[:-1] > (end - start) / _GRAINS
            starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)]
        corners = np.column_stack([starts, starts, ends, ends, ends]).ravel()
        trace = self._trace(corners, np.tile([-1, 2, 2, -1, np.nan], len(starts)), "gap", "demanded")
        return trace | {"mode": "lines", "fill": "toself", "yaxis": "y2", "line": {"width": 0.7}, "hoverinfo": "skip"}

    def _trace(self, times: Times, values: Floats, name: str, role: str) -> Json:
        hover = {} if name == "gap" else {"hovertemplate": f"%{{customdata}}<br>%{{y:,.10~g}} {plain(self.unit)}"}
        points = {"x": axis_places(times, self.zone), "y": listed(values)}
        return {"type": "scatter", "name": name, "meta": {"role": role}} | points | hover

    def _names(self, times: Times) -> list[str]:
        return iso_texts(times, self.zone) if len(times) else []

    def _layout(self, whole: Times, *, is_thinned: bool) -> Json:
        ends = axis_places(whole, self.zone)
        time_title = zone_title(self.zone) + "; thinned with the extremes kept, zoom in for every value" * is_thinned
        hours: list[Any] = [{"dtickrange": [None, DAY_S * 1000 - 1], "value": "%H:%M\n%e %b %Y"}]
        return {
            "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
            "showlegend": True,
            "legend": {"orientation": "h", "y": 1.01, "yanchor": "bottom"},
            "hovermode": "closest",
            "meta": {"whole": ends},
            "xaxis": {
                "type": "date",
                "range": ends,
                "title": {"text": time_title},
                "automargin": True,
                "tickformatstops": hours,
            },
            "yaxis": {
                "title": {"text": plain(self.unit) or "no unit stated"},
                "automargin": True,
                "fixedrange": True,
                "zeroline": False,
                "exponentformat": "none",
            },
            "yaxis2": {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
        }


def _window(cover: Coverage, start: int, end: int) -> slice:
    """With one row more on either side, so that the line reaches the frame."""
    first, last = np.searchsorted(cover.starts, [start, end], "right").tolist()
    return slice(max(first - 1, 0), last + 1)
