import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.models import near, refused, run
from tests.networks import network, one_reach

CHANNEL = {"method": "muskingum_cunge", "length_m": 20000, "slope": 0.001, "manning_n": 0.03, "width_m": 40}
PULSE = [0.0] * 2 + [100.0] * 3 + [0.0] * 400


def outflow(routing, inflow, step_s=3600):
    return run(one_reach(routing, inflow, step_s)).columns["river.outflow_m3s"]


def instants(values):
    return {"values": list(values), "stamp": "instant"}


def means(readings):
    readings = np.asarray(readings)
    return (readings[:-1] + readings[1:]) / 2


def centre_and_spread(flows):
    centre = np.average(np.arange(len(flows)), weights=flows)
    return centre, np.average((np.arange(len(flows)) - centre) ** 2, weights=flows)


def todini_flood(step_s, days=5):
    time = np.arange(0, days * 86400 + 1, step_s) / 86400
    return 100 + 800 * (time * np.exp(1 - time)) ** 16


def test_a_lag_of_a_step_and_a_half_shares_each_inflow_between_two_steps():
    assert outflow({"method": "lag", "lag_h": 1.5}, [10, 30, 50, 50, 50]) == near([10, 10, 20, 40, 50])


def test_a_lag_longer_than_the_run_passes_the_first_flow_and_stores_the_rest():
    results = run(one_reach({"method": "lag", "lag_h": 10}, [10, 110]))
    assert results.columns["river.outflow_m3s"] == near([10, 10])
    assert results.columns["river.volume_hm3"] == near([0.36, 0.72])


def test_a_lag_follows_months_of_unequal_length():
    data = one_reach({"method": "lag", "lag_h": 24}, [0, 28, 0], end="2026-04-01", step="1mo")
    assert run(data).columns["foot.discharge_m3s"] == near([0, 27, 28 / 31])


def test_muskingum_gives_the_textbook_flood(reference):
    book = pd.read_csv(reference / "hydraulics/muskingum/hydrograph.csv")
    routed = outflow({"method": "muskingum", "k_h": 48, "x": 0.1}, instants(book.inflow_m3s), 86400)
    assert routed == pytest.approx(means(book.outflow_m3s), abs=0.06)
    readings = [352.0]
    for mean in routed:
        readings.append(2 * mean - readings[-1])
    assert max(readings) == pytest.approx(6352.6, abs=0.06)


def test_the_plain_recurrence_gives_the_fit_to_wilsons_flood_with_a_warning(reference):
    wilson = pd.read_csv(reference / "hydraulics/muskingum_fit/hydrograph.csv")
    routing = {"method": "muskingum", "k_h": 29.165, "x": 0.2211, "plain": True}
    results = run(one_reach(routing, instants(wilson.inflow_m3s), 6 * 3600))
    assert results.columns["river.outflow_m3s"] == pytest.approx(means(wilson.outflow_best_linear_m3s), abs=0.01)
    assert "first lowers the outflow" in results.summary["warnings"][0]


def test_the_plain_recurrence_stops_at_zero_flow():
    routed = outflow({"method": "muskingum", "k_h": 12, "x": 0.4, "plain": True}, PULSE)
    assert routed.min() == 0
    assert routed.sum() == near(300)


@pytest.mark.parametrize(("k_h", "x"), [(12, 0.4), (12, 0.1), (20, 0.5), (2, 0.2), (1, 0.5), (8, 0)])
def test_muskingum_keeps_a_waves_volume_travel_time_and_spread(k_h, x):
    routed = outflow({"method": "muskingum", "k_h": k_h, "x": x}, PULSE)
    (centre, spread), (centre_in, spread_in) = centre_and_spread(routed), centre_and_spread(PULSE)
    assert routed.min() >= 0
    assert routed.sum() == near(300)
    assert centre - centre_in == near(k_h)
    # A delay that is not whole steps shares each inflow between two, which spreads it by a quarter at most.
    assert -1e-6 <= spread - spread_in - k_h**2 * (1 - 2 * x) <= 0.25


@pytest.mark.parametrize("x", [0, 0.2, 0.5])
def test_a_step_much_longer_than_k_neither_overshoots_nor_loses_the_travel_time(x):
    assert outflow({"method": "muskingum", "k_h": 0.5, "x": x}, [0, 48, 48, 0, 0], 86400) == near([0, 47, 48, 1, 0])


@pytest.mark.parametrize("setting", range(20))
def test_muskingum_cunge_gives_todinis_peaks_and_loses_no_water(reference, setting):
    case = pd.read_csv(reference / "hydraulics/muskingum_cunge/rectangular_peaks.csv").iloc[setting]
    # Where dx does not divide 100 km, the reference has routed only the whole cells.
    length_m, step_s = 100_000 // case.dx_m * case.dx_m, int(case.dt_s)
    routing = CHANNEL | {"length_m": length_m, "width_m": 50} | case[["slope", "manning_n", "dx_m"]].to_dict()
    flood = todini_flood(step_s, days=15)
    routed = outflow(routing, instants(flood), step_s)
    # The results are means, so the peak reading is that of the parabola whose means they are.
    before, top, after = routed[routed.argmax() - 1 : routed.argmax() + 2]
    bend = before - 2 * top + after
    peak = top - (after - before) ** 2 / (8 * bend) - bend / 8
    assert peak == pytest.approx(case.peak_recomputed_m3s, rel=0.002)
    assert routed.sum() == pytest.approx(means(flood).sum(), rel=1e-6)


def test_a_channel_in_steady_flow_holds_its_normal_depth():
    # 2 m deep: A = 80 m², R = 80/44 m.
    normal_m3s = 80 * (80 / 44) ** (2 / 3) * 0.001**0.5 / 0.03
    results = run(one_reach(CHANNEL, [normal_m3s] * 3))
    assert results.columns["river.outflow_m3s"] == near([normal_m3s] * 3)
    assert results.columns["river.volume_hm3"] == pytest.approx(1.6, rel=1e-4)


def test_a_surveyed_trapezoid_routes_as_the_trapezoid():
    flood = instants(todini_flood(3600))
    survey = {"station_m": [0, 40, 80, 120], "elevation_m": [120, 100, 100, 120]}
    surveyed = outflow(CHANNEL | {"width_m": None, "section": survey}, flood)
    assert surveyed == pytest.approx(outflow(CHANNEL | {"side_slope": 2}, flood), rel=1e-9)


def test_a_constant_celerity_gives_the_travel_time_of_length_over_speed():
    celerity = {"discharge_m3s": [0, 1000], "celerity_m_s": [2, 2]}
    routing = CHANNEL | {"manning_n": None, "length_m": 36000, "celerity": celerity}
    routed = outflow(routing, [50 + flow / 100 for flow in PULSE]) - 50
    assert centre_and_spread(routed.clip(0))[0] - centre_and_spread(PULSE)[0] == pytest.approx(5, abs=0.01)


def test_a_flood_above_a_surveyed_section_is_a_warning():
    survey = {"station_m": [0, 2, 18, 20], "elevation_m": [101, 100, 100, 101]}
    results = run(one_reach(CHANNEL | {"width_m": None, "section": survey}, [5, 500]))
    assert any(text.startswith("reaches.river.routing.section: used beyond") for text in results.summary["warnings"])


def test_lateral_inflow_along_a_channel_starts_steady_too():
    data = one_reach(CHANNEL, [30, 30])
    data["scenarios"]["test"]["inflow_m3s"]["river"] = 12
    assert run(data).columns["foot.discharge_m3s"] == near([42, 42])


def test_the_first_reading_is_the_steady_flow_of_every_reach_below():
    lag = {"method": "lag", "lag_h": 1}
    reaches = {"one": {"from": "a", "to": "b", "routing": lag}, "two": {"from": "b", "routing": lag}}
    data = network(
        3, scenario={"inflow_m3s": {"a": instants([10, 30, 30, 30])}}, nodes={"a": {}, "b": {}}, reaches=reaches
    )
    assert run(data).columns["two.outflow_m3s"] == near([10, 10, 20])


@given(
    st.lists(st.sampled_from([0, 0, 0.01, 5, 80, 2000]), min_size=2, max_size=30),
    st.sampled_from([300, 3600, 86400]),
    st.sampled_from([0.0001, 0.001, 0.02]),
    st.sampled_from([500, 2000, 20000]),
)
def test_sudden_flows_on_a_dry_bed_stay_between_zero_and_about_the_greatest_inflow(inflow, step_s, slope, dx_m):
    results = run(one_reach(CHANNEL | {"slope": slope, "dx_m": dx_m}, inflow, step_s))
    assert results.columns["river.outflow_m3s"].min() >= 0
    assert results.columns["river.outflow_m3s"].max() <= 1.01 * max(inflow)
    assert results.summary["balance_error"] <= 1e-9


@pytest.mark.parametrize(
    ("routing", "message"),
    [
        ({"method": "muskingam"}, "routing.method: there is no method muskingam; did you mean muskingum?"),
        ({"method": "muskingum", "k_h": 2, "x": 0.6}, "routing.x: must be at most 0.5, found 0.6."),
        ({"method": "lag", "lag_h": -1}, "routing.lag_h: must be at least 0, found -1."),
        ({"lag_h": 1}, "routing: needs a method"),
        (CHANNEL | {"manning_n": None}, "routing: needs either manning_n or chezy_c."),
        (CHANNEL | {"width_m": None}, "routing: needs the channel"),
        (CHANNEL | {"dx_m": 1}, "routing.dx_m: cuts the reach into 20,000 cells"),
    ],
)
def test_bad_routing_is_refused_by_its_key(routing, message):
    assert f"reaches.river.{message}" in refused(one_reach(routing, [1]))
