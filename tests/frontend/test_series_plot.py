from math import nan

import numpy as np
import pytest

from frontend.figures.series_plot import MOST_POINTS, SeriesPlot
from hydrology.engine.clock import instant, say
from hydrology.engine.coverage import coverage
from hydrology.engine.quality import Checks, flagged, new_rows


def plot_of(times, values, stamp="", **checks):
    return SeriesPlot(flagged(new_rows(np.array(times), np.array(values, float)), Checks(**checks)), "UTC", stamp, "m")


def traces(figure):
    return {trace["name"]: trace for trace in figure["data"]}


@pytest.mark.parametrize(
    ("stamp", "gaps"), [("start", [(1, 2), (5, 7)]), ("end", [(0, 1), (4, 6)]), ("instant", [(0, 2), (4, 7)])]
)
def test_a_gap_is_an_empty_value_or_a_row_left_out(stamp, gaps):
    cover = coverage(np.array([0, 1, 2, 3, 4, 7]) * 3600, np.array([1, nan, 1, 1, 1, 1]), "UTC", stamp)
    assert list(zip(cover.gap_starts / 3600, cover.gap_ends / 3600, strict=True)) == gaps


@pytest.mark.parametrize(
    ("dates", "stamp", "gaps"),
    [
        (["2026-10-24", "2026-10-25", "2026-10-26"], "", []),
        (["2026-01-31", "2026-02-28", "2026-03-31", "2026-05-31"], "end", ["2026-03-31"]),
        (["2026-01-01", "2026-02-01", "2026-03-01", "2026-05-01"], "", ["2026-04-01"]),
    ],
)
def test_long_days_and_months_are_no_gaps(dates, stamp, gaps):
    zone = "Europe/Belgrade"
    cover = coverage(np.array([instant(date, zone) for date in dates]), np.ones(len(dates)), zone, stamp)
    assert [say(time, zone)[:10] for time in cover.gap_starts] == gaps


def test_means_are_drawn_as_steps_that_break_at_a_gap():
    line = traces(plot_of([0, 3600, 10800], [1, 2, 3]).figure())["value"]
    assert line["y"] == [1, 1, 2, 2, None, 3, 3]
    assert [place[11:13] for place in line["x"]] == ["00", "01", "01", "02", "03", "03", "04"]


def test_a_long_series_keeps_its_extremes_flags_and_shortest_gap_and_is_whole_when_zoomed():
    values = np.sin(np.arange(100_000) / 500)
    values[[777, 50_001, 90_000]] = 9, -8, nan
    plot = plot_of(np.arange(100_000) * 900, values, "instant", spike=5)
    whole = traces(plot.figure())
    assert len(whole["value"]["y"]) <= MOST_POINTS
    assert (min(whole["value"]["y"]), max(whole["value"]["y"]), whole["spike"]["y"]) == (-8, 9, [9, -8])
    assert whole["gap"]["x"][1:3] == ["1972-07-26T11:45:00", "1972-07-26T12:15:00"]
    assert set(values[700:800]) <= set(traces(plot.figure((700 * 900, 800 * 900)))["value"]["y"])


@pytest.mark.parametrize("values", [[5], [nan], [nan, nan]])
def test_next_to_nothing_can_be_drawn(values):
    plot = plot_of(np.arange(len(values)) * 60, values)
    assert list(traces(plot.figure())) == ["value" if values == [5] else "gap"]
    assert plot.figure((10**9, 10**9 + 60))["layout"]
