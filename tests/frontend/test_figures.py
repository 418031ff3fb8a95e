import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st

from frontend.figures.run_panels import run_figure
from frontend.figures.thinning import thinned
from frontend.figures.time_axis import axis_places
from simulation.engine.bundle import open_bundle
from simulation.engine.simulate import simulate
from tests.simulation.stored_models import example_files, files_of, pond


def pond_figure(**scenario):
    return run_figure(simulate(open_bundle(files_of(pond(**scenario))).inputs()), "mill")


def line(figure, column, role):
    return next(trace for trace in figure["data"] if trace["meta"] == {"role": role, "column": column})


@pytest.mark.parametrize("name", ["uvac", "visegrad", "vrla"])
def test_plotly_accepts_each_single_plant_as_three_panels_on_one_time_axis(name):
    model_file = open_bundle(example_files(name))
    for scenario in (name for name, own in model_file.model.scenarios.items() if own.task == "simulate"):
        results = simulate(model_file.inputs(scenario))
        figure = go.Figure(run_figure(results, next(iter(results.summary["plants"]))))
        for role in ("Measured", "Simulated"):
            assert [trace.yaxis for trace in figure.data if trace.name == role] == ["y", "y2", "y3"]
        assert {trace.xaxis for trace in figure.data} == {None}
        assert [axis.title.text for axis in figure.select_yaxes()] in (["MW", "m", "m³/s"], ["MWh", "m", "m³/s"])


def test_step_means_are_drawn_as_steps_to_the_end_of_the_last():
    discharge = line(pond_figure(), "mill.discharge_m3s", "simulated")
    assert discharge["line"]["shape"] == "hv"
    assert discharge["x"] == [f"2026-03-01T0{hour}:00:00" for hour in range(5)]
    assert discharge["y"] == [10, 20, 30, 40, 40]


def test_a_gap_in_the_record_is_a_gap_in_the_line():
    measured = line(pond_figure(measured={"mill.power_mw": [1, None, 3, 4]}), "mill.power_mw", "measured")
    assert [(time[11:13], value) for time, value in zip(measured["x"], measured["y"], strict=True)] == [
        ("00", 1),
        ("01", 1),
        ("01", None),
        ("02", 3),
        ("03", 4),
        ("04", 4),
    ]


def test_a_limit_is_shaded_only_when_the_level_comes_near_it():
    assert pond_figure()["layout"]["shapes"] == []
    [band] = pond_figure(initial_level_m={"pond": 190})["layout"]["shapes"]
    assert band["y1"] > band["y0"] == 190


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=300), st.integers(4, 50))
def test_thinning_keeps_the_extremes_and_both_ends(values, most):
    kept = thinned(np.array(values), most)
    assert len(kept) <= most
    assert {0, len(values) - 1} <= set(kept)
    assert {min(values), max(values)} <= {values[index] for index in kept}


def test_the_time_axis_never_runs_back_when_the_clocks_do():
    times = np.datetime64("2026-10-24T23:00:00").astype(np.int64) + 3600 * np.arange(4)
    assert [place[11:16] for place in axis_places(times, "Europe/Belgrade")] == ["01:00", "02:00", "02:30", "03:00"]
