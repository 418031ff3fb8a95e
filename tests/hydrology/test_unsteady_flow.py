import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import river_cases
from hydrology.engine.sections import Survey
from hydrology.engine.shapes import found_banks_m
from simulation.engine.model_file import ModelFile
from simulation.engine.simulate import simulate
from tests.models import refused, run
from tests.rivers import GRAVITY, channel, normal_depth_m, uniform_rating, with_scenario

COMPOUND = {"station_m": [0, 0, 200, 200, 250, 250, 450, 450], "elevation_m": [9, 3, 3, 0, 0, 3, 3, 9]}


@pytest.fixture
def cases(reference):
    return reference / "hydraulics"


def sloping(hours=2, step="1h", length_m=10_000, slope=2e-4, routing=None, **scenario):
    """A rectangle 100 m wide, that ends in uniform flow."""
    reach = channel("top", "foot", length_m, (slope * length_m, 0), **routing or {})
    elements = {"nodes": {"foot": uniform_rating(0, slope)}, "reaches": {"river": reach}}
    return with_scenario(elements, hours, step, **scenario)


def held(reach, hours=2, step="1h", **scenario):
    return with_scenario({"reaches": {"river": reach}}, hours, step, **scenario)


def readings(values):
    return {"values": list(map(float, values)), "stamp": "instant"}


@pytest.mark.parametrize("name", ["trapezoid", "undulating"])
def test_macdonalds_steady_profiles_are_met_to_5_mm(cases, name):
    assert river_cases.steady_profile_error_m(cases, name) < 0.005


@pytest.mark.parametrize("step_min", [1, 100])
def test_the_flood_waves_peak_is_within_a_percent_whatever_the_step(cases, step_min):
    assert abs(river_cases.flood_wave_error(cases, step_min)) < 0.01


def test_a_seiche_keeps_its_period_to_a_percent_and_most_of_its_height():
    period_error, damping = river_cases.seiche()
    assert abs(period_error) < 0.01
    assert 0 <= damping < 0.05


@pytest.mark.parametrize("with_banks", [True, False])
def test_the_surveyed_river_is_within_20_cm_of_hec_ras(cases, with_banks):
    assert np.abs(river_cases.surveyed_errors_m(cases, with_banks=with_banks)).max() < 0.2


def test_the_looped_river_runs_unchanged_within_20_mm_and_starts_with_its_steady_split(cases):
    results = simulate(ModelFile.open(cases / "looped_river" / "model.yaml").inputs())
    assert river_cases.looped_error_m(cases, results) < 0.02
    assert results.summary["balance_error"] < 1e-8
    assert results.summary["warnings"] == []
    split_m3s = [results.columns[f"{arm}.inflow_m3s"][0] for arm in ("main_arm", "side_arm")]
    assert split_m3s == pytest.approx([4037.52, 1462.48], abs=0.5)


@settings(max_examples=15)
@given(st.lists(st.tuples(st.floats(-20, 4), st.floats(0, 300), st.floats(0.5, 4)), min_size=2, max_size=7))
def test_still_water_over_an_uneven_bed_stays_still(shapes):
    reach = channel("top", "foot", 1, (0, 0), dx_m=300)
    reach["routing"]["sections"] = [
        {"x_m": 700 * at, "bed_m": bed_m, "width_m": width_m, "side_slope": side}
        for at, (bed_m, width_m, side) in enumerate(shapes)
    ]
    state = run(held(reach, 24, level_m={"foot": 5})).summary["state"]["reaches"]["river"]
    assert np.abs(np.array(state["level_m"]) - 5).max() < 1e-10
    assert np.abs(state["discharge_m3s"]).max() < 1e-8


@settings(max_examples=15)
@given(st.lists(st.floats(30, 900), min_size=12, max_size=12), st.floats(20, 200), st.floats(4000, 12_000))
def test_a_ladder_of_loops_keeps_its_water(flows_m3s, width_m, length_m):
    reaches = {
        "left": channel("fork", "west", 5000, (5, 4)),
        "right": channel("fork", "east", length_m, (5, 4), width_m),
        "rung": channel("west", "east", 1000, (4, 4), 30),
        "lower_left": channel("west", "mouth", 5000, (4, 3), 40),
        "lower_right": channel("east", "mouth", 5000, (4, 3)),
    }
    data = with_scenario({"reaches": reaches}, 12, inflow_m3s={"fork": flows_m3s, "rung": 5}, level_m={"mouth": 7})
    results = run(data)
    facts, columns = results.summary["reaches"], results.columns
    gained_m3 = 1e6 * sum(own["balance"]["end_hm3"] - own["balance"]["start_hm3"] for own in facts.values())
    assert gained_m3 == pytest.approx(3600 * np.sum(np.array(flows_m3s) + 5 - columns["mouth.discharge_m3s"]), abs=0.01)
    assert results.summary["balance_error"] < 1e-12


def test_a_river_starts_and_stays_at_its_normal_depth():
    levels_m = run(sloping(inflow_m3s={"top": 300})).columns["top.level_m"]
    assert levels_m == pytest.approx(2 + normal_depth_m(300, 2e-4), abs=1e-3)


def test_roughness_follows_the_discharge():
    table = {"discharge_m3s": [100, 500], "manning_n": [0.05, 0.03]}
    reach = channel("top", "foot", 200_000, (100, 0), manning_n=table)
    levels_m = run(held(reach, inflow_m3s={"top": 300}, level_m={"foot": 3})).columns["top.level_m"]
    assert levels_m == pytest.approx(100 + normal_depth_m(300, 5e-4, manning_n=0.04), abs=1e-3)


def test_each_stretch_has_its_own_roughness():
    reach = channel("top", "foot", 200_000, (100, 0), stretches=[{"x_m": 100_000, "manning_n": 0.05}])
    state = run(held(reach, inflow_m3s={"top": 300}, level_m={"foot": 3})).summary["state"]["reaches"]["river"]
    depths_m = np.interp([20_000, 120_000], state["x_m"], state["level_m"]) - [90, 40]
    assert depths_m == pytest.approx([normal_depth_m(300, 5e-4, manning_n=n) for n in (0.03, 0.05)], abs=1e-3)


def test_floodplains_carry_their_own_share_at_their_own_roughness():
    """At a depth of 5 m the channel has 250 m² and 56 m of ground, and each floodplain 400 m² and 202 m."""
    flow_m3s = np.sqrt(5e-4) * (250 * (250 / 56) ** (2 / 3) / 0.03 + 2 * 400 * (400 / 202) ** (2 / 3) / 0.08)
    reach = channel("top", "foot", 1, (0, 0), floodplain_n=0.08)
    reach["routing"]["sections"] = [
        COMPOUND | {"x_m": x_m, "elevation_m": list(np.add(COMPOUND["elevation_m"], bed_m))}
        for x_m, bed_m in ((0, 50.0), (100_000, 0.0))
    ]
    levels_m = run(held(reach, inflow_m3s={"top": flow_m3s}, level_m={"foot": 5})).columns["top.level_m"]
    assert levels_m == pytest.approx(55, abs=2e-3)


def test_banks_are_found_where_the_water_spreads_and_nowhere_in_a_plain_channel():
    assert found_banks_m(Survey(**COMPOUND)) == (200, 250)
    assert found_banks_m(Survey(station_m=[0, 10, 30, 50, 60], elevation_m=[6, 0.5, 0, 0.5, 6])) is None


def test_lateral_inflow_joins_along_the_reach():
    results = run(sloping(inflow_m3s={"top": 300, "river": 40}))
    state = results.summary["state"]["reaches"]["river"]
    assert state["discharge_m3s"] == pytest.approx(300 + 0.004 * np.array(state["x_m"]))


def test_a_higher_level_below_turns_the_flow_round():
    """In a level canal 4 m deep, 5 cm of fall over 10 km drives about Manning's uniform flow."""
    results = run(held(channel("top", "foot", 10_000, (0, 0)), level_m={"top": 3.975, "foot": 4.025}))
    expected_m3s = -400 * (400 / 108) ** (2 / 3) * np.sqrt(0.05 / 10_000) / 0.03
    assert results.columns["foot.discharge_m3s"] == pytest.approx(expected_m3s, rel=0.005)


def test_a_surge_has_the_height_and_the_speed_of_a_long_wave():
    reach, speed_m_s = channel("top", "foot", 30_000, (-10, -10), manning_n=0, dx_m=100), np.sqrt(GRAVITY * 10)
    results = run(held(reach, 0.5, "5min", inflow_m3s={"top": [0] + [20] * 5}, level_m={"foot": 0}, river_step="1min"))
    state, height_m = results.summary["state"]["reaches"]["river"], 20 / (100 * speed_m_s)
    assert np.interp(5000, state["x_m"], state["level_m"]) == pytest.approx(height_m, rel=0.03)
    front_m = np.array(state["x_m"])[np.array(state["level_m"]) > height_m / 2].max()
    assert front_m == pytest.approx(1500 * speed_m_s, rel=0.03)


def test_a_run_goes_on_from_an_earlier_one_as_if_it_had_not_stopped():
    flows_m3s = [300, 500, 800, 600, 400, 300]
    whole = run(sloping(6, inflow_m3s={"top": flows_m3s}))
    state = run(sloping(3, inflow_m3s={"top": flows_m3s[:3]})).summary["state"]
    rest = run(sloping(3, first_hour=3, inflow_m3s={"top": flows_m3s[3:]}, initial_state=state))
    assert rest.columns["top.level_m"] == pytest.approx(whole.columns["top.level_m"][3:], abs=0.005)


def test_a_river_starts_on_its_measured_levels():
    measured = {"top.level_m": readings([6.25, 6, 6])}
    results = run(sloping(inflow_m3s={"top": 300}, initial_level_m={"top": "measured"}, measured=measured))
    assert results.summary["profiles"]["river"]["initial_level_m"][0] == pytest.approx(6.25)


def test_a_day_long_step_is_shortened_by_itself():
    flows_m3s = [100, 2000, 150]
    by_day = run(sloping(72, "1d", 100_000, inflow_m3s={"top": flows_m3s}))
    by_minutes = run(sloping(72, "1d", 100_000, inflow_m3s={"top": flows_m3s}, river_step="2min"))
    for column in ("foot.discharge_m3s", "foot.level_m"):
        assert by_day.columns[column] == pytest.approx(by_minutes.columns[column], rel=0.005)


@pytest.mark.parametrize(("step", "count"), [("1h", 1), ("1min", 60)])
def test_a_front_over_a_low_river_is_not_taken_for_a_dry_bed(step, count):
    flows_m3s = np.repeat([10] + [500] * 11, count).tolist()
    results = run(sloping(12, step, 20_000, 5e-4, {"dx_m": 1000}, inflow_m3s={"top": flows_m3s}))
    assert results.columns["foot.level_m"][-1] == pytest.approx(normal_depth_m(500, 5e-4), abs=0.005)


def test_sections_that_are_too_far_apart_are_brought_closer_with_a_warning():
    reach = channel("top", "foot", 10_000, (30, 0), 20, 0.035, dx_m=500)
    results = run(held(reach, inflow_m3s={"top": 5}, level_m={"foot": 10}))
    assert results.columns["top.level_m"] == pytest.approx(30 + normal_depth_m(5, 3e-3, 20, 0.035), abs=1e-3)
    assert "reaches.river.routing.dx_m: was too long to follow the flow" in results.summary["warnings"][0]


def test_a_river_that_runs_dry_stops_with_the_place_and_the_time():
    message = refused(sloping(48, slope=1e-3, inflow_m3s={"top": [100] * 2 + [0] * 46}))
    assert "reaches.river: the flow runs dry at x_m 0 at 2026-01-01 0" in message


def test_supercritical_flow_stops_with_the_place_and_the_time():
    """The level below falls through the critical depth of 0.97 m at 04:02."""
    reach = channel("top", "foot", 10_000, (5, 0))
    message = refused(held(reach, 6, inflow_m3s={"top": 300}, level_m={"foot": readings([3, 3, 2, 1.2, 1, 0.4, 0.4])}))
    assert "reaches.river: the flow becomes supercritical at x_m 10000 at 2026-01-01 04:0" in message


def test_a_river_without_a_lower_boundary_is_refused():
    assert "level_m.foot: is required, as the river's lower boundary" in refused(
        held(channel("top", "foot", 1000, (1, 0)), inflow_m3s={"top": 10})
    )


def test_a_rating_that_cannot_set_a_level_is_not_dropped_in_silence():
    [warning] = run(sloping(inflow_m3s={"top": 300}, level_m={"foot": 5})).summary["warnings"]
    assert warning == "nodes.foot.rating: is not used, as level_m holds the level there."
