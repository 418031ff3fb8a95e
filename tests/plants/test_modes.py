"""Modes 1 to 8 at a head of 100 m, where water carries 0.981 MW for each m³/s."""

import pytest

from tests.models import POND, by_unit, near, plant_model, refused, run_plant, shortfalls

PEAKED = {"efficiency": {"discharge_m3s": [10, 40, 50], "efficiency": [0.6, 0.9, 0.8]}}
"""5.886 MW at its least, 35.316 MW at its optimum of 40 m³/s, and 39.24 MW at its most."""
PAIR = {"A": PEAKED | {"count": 2}}
FLAT = {"efficiency": 0.9, "max_discharge_m3s": 50}
"""0.8829 MW for each m³/s, up to 44.145 MW."""
DAY = {"hours": 24, "step": "1d"}
TABLE_1 = {
    "min_power_mw": [0, 25, 50, 100, 150],
    "max_power_mw": [25, 50, 100, 150, 185],
    "A1": [0, 1, 0.55, 0.34, 0.25],
    "A2": [0, 0, 0.45, 0.33, 0.25],
    "A3": [0, 0, 0, 0.33, 0.25],
    "A4": [0, 0, 0, 0, 0.25],
}
FOUR = {"A": {"count": 4, "efficiency": 0.9, "max_power_mw": 60}}


def test_mode_1_runs_every_unit_at_its_optimum_for_as_long_as_the_energy_needs():
    results = run_plant(PAIR, {"mode": 1, "energy_mwh": 423.792}, **DAY)  # 6 h of 70.632 MW
    expected = {
        "hours_running": 6,
        "running_power_mw": 70.632,
        "power_mw": 17.658,
        "energy_mwh": 423.792,
        "discharge_m3s": 20,
        "water_hm3": 1.728,
        "units_running": 2,
        "fulfilment": 1,
        "specific_consumption_m3_kwh": 1728 / 423.792,
        "A1.energy_mwh": 211.896,
        "A2.discharge_m3s": 10,
    }
    assert {key: results.columns[f"hpp.{key}"][0] for key in expected} == near(expected)


def test_mode_1_runs_all_day_above_the_optimum_when_the_optimum_is_not_enough():
    results = run_plant(PAIR, {"mode": "daily_energy", "energy_mwh": 24 * 2 * 0.981 * 45 * 0.85}, **DAY)
    assert by_unit(results, "discharge_m3s") == near([45, 45])
    assert results.columns["hpp.hours_running"] == near([24])


def test_mode_1_runs_all_day_at_the_maximum_and_reports_the_rest():
    results = run_plant(PAIR, {"mode": 1, "energy_mwh": 2000}, **DAY)
    assert results.columns["hpp.discharge_m3s"] == near([100])
    assert results.columns["hpp.fulfilment"] == near([1883.52 / 2000])
    assert shortfalls(results) == [("capacity", 116.48)]


def test_mode_1_runs_evenly_all_day_at_a_constant_efficiency():
    results = run_plant({"A": FLAT}, {"mode": 1, "energy_mwh": 24 * 8.829}, **DAY)
    assert results.columns["hpp.hours_running"] == near([24])
    assert results.columns["hpp.discharge_m3s"] == near([10])


def test_mode_1_runs_for_fewer_hours_where_an_even_load_is_below_the_minimum():
    results = run_plant({"A": FLAT | {"min_power_mw": 20}}, {"mode": 1, "energy_mwh": 100}, **DAY)
    assert results.columns["hpp.hours_running"] == near([5])
    assert shortfalls(results) == []


def test_a_plant_that_runs_part_time_has_the_tailwater_of_its_running_flow():
    lake = {"tailwater": {"outflow_m3s": [0, 80], "tailwater_m": [96, 100]}}
    results = run_plant(PAIR, {"mode": 1, "energy_mwh": 423.792}, lake=lake, **DAY)
    assert results.columns["hpp.tailwater_m"] == near([100])
    assert results.columns["hpp.hours_running"] == near([6])


def test_mode_2_runs_at_the_given_power_until_the_energy_is_made():
    results = run_plant(PAIR, {"mode": 2, "energy_mwh": 353.16, "power_mw": 35.316}, **DAY)
    assert results.columns["hpp.hours_running"] == near([10])
    assert by_unit(results, "discharge_m3s") == near([40 * 10 / 24, 0])
    assert results.columns["hpp.units_running"] == [1]


def test_mode_2_is_short_where_the_day_has_too_few_hours():
    results = run_plant(PAIR, {"mode": 2, "energy_mwh": 600, "power_mw": 20}, **DAY)
    assert shortfalls(results) == [("hours", 120)]


def test_mode_2_reports_a_power_that_the_units_cannot_reach():
    results = run_plant(PAIR, {"mode": 2, "energy_mwh": 784.8, "power_mw": 100}, **DAY)
    assert results.columns["hpp.hours_running"] == near([10])
    assert shortfalls(results) == [("capacity", 21.52)]


def test_mode_3_shares_the_power_equally():
    results = run_plant(PAIR, {"mode": 3, "power_mw": [0, 23.544, 47.088]}, hours=3)  # 30 m³/s at 0.8 a unit
    assert results.columns["hpp.units_running"].tolist() == [0, 1, 2]
    assert results.columns["hpp.discharge_m3s"] == near([0, 30, 60])
    assert by_unit(results, "power_mw", 2) == near([23.544, 23.544])
    assert results.columns["hpp.specific_consumption_m3_kwh"] == near([float("nan"), 108 / 23.544, 108 / 23.544])


def test_mode_3_leaves_a_small_unit_at_its_maximum_and_loads_the_other():
    results = run_plant({"small": FLAT | {"max_power_mw": 10}, "large": FLAT}, {"mode": 3, "power_mw": 50})
    assert by_unit(results, "power_mw") == near([10, 40])


@pytest.mark.parametrize(
    ("power_mw", "expected"),
    [(40, [40, 0, 0, 0]), (50, [27.5, 22.5, 0, 0]), (120, [40.8, 39.6, 39.6, 0]), (185, [46.25] * 4)],
)
def test_mode_4_follows_table_1_and_a_boundary_belongs_to_the_higher_range(power_mw, expected):
    results = run_plant(FOUR, {"mode": 4, "power_mw": power_mw, "shares": TABLE_1})
    assert by_unit(results, "power_mw") == near(expected)
    assert results.columns["hpp.discharge_m3s"] == near([power_mw / 0.8829])


def test_mode_4_reports_a_power_that_its_table_does_not_share_out():
    results = run_plant(FOUR, {"mode": 4, "power_mw": [20, 60, 200], "shares": TABLE_1}, hours=3)
    assert results.columns["hpp.power_mw"] == near([0, 60, 185])
    assert shortfalls(results) == [("shares", 20), ("shares", 15)]


@pytest.mark.parametrize(("level_m", "expected"), [(199, [30, 0]), (200, [0, 30]), (240, [0, 30])])
def test_mode_4_takes_the_row_of_the_level(level_m, expected):
    shares = {"min_level_m": [150, 200], "max_level_m": [200, 250], "min_power_mw": [0, 0], "max_power_mw": [40, 40]}
    operation = {"mode": 4, "power_mw": 30, "shares": shares | {"A1": [1, 0], "A2": [0, 1]}}
    assert by_unit(run_plant(PAIR, operation, initial_level_m={"lake": level_m}), "power_mw") == near(expected)


def test_mode_4_scales_rounded_coefficients_to_the_whole_power():
    shares = {"min_power_mw": [0], "max_power_mw": [99], "A1": [0.33], "A2": [0.33], "A3": [0.33]}
    assert by_unit(run_plant(FOUR, {"mode": 4, "power_mw": 90, "shares": shares}), "power_mw") == near([30, 30, 30, 0])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"A2": [0, 0, 0.35, 0.33, 0.25]}, "row 3: the coefficients sum to 0.9"),
        ({"min_power_mw": [0, 25, 60, 100, 150]}, "row 3: its power range starts at 60"),
        ({"A5": [0] * 5}, "the plant has no unit A5"),
    ],
)
def test_a_faulty_table_of_shares_is_refused(change, words):
    assert words in refused(plant_model(FOUR, {"mode": 4, "power_mw": 40, "shares": TABLE_1 | change}))


def test_mode_5_turbines_the_inflow_and_stores_what_the_units_cannot_take():
    inflow = {"lake": [5, 30, 80, 130]}
    results = run_plant(PAIR, {"mode": 5}, hours=4, inflow_m3s=inflow, lake={"level_volume": POND})
    assert results.columns["hpp.discharge_m3s"] == near([0, 30, 80, 100])
    assert results.columns["lake.level_m"] == near([200.05, 200.05, 200.05, 200.35])
    assert results.columns["hpp.power_mw"][1:3] == near([23.544 * 1.0005, 70.632 * 1.0005])


def test_mode_5_leaves_an_ordered_release_its_part_of_the_inflow():
    results = run_plant(PAIR, {"mode": "run_of_river"}, inflow_m3s={"lake": 42}, release_m3s={"lake": 12})
    assert results.columns["hpp.discharge_m3s"] == near([30])


def test_mode_6_runs_the_units_whose_optimum_is_nearest_the_inflow():
    results = run_plant(PAIR, {"mode": 6}, hours=4, inflow_m3s={"lake": [15, 30, 55, 70]})
    assert results.columns["hpp.discharge_m3s"] == near([0, 40, 40, 80])
    assert results.columns["hpp.power_mw"] == near([0, 35.316, 35.316, 70.632])


def test_mode_6_steers_back_once_a_tenth_of_the_storage_has_gathered():
    # 15 m³/s adds 0.15 m an hour; a tenth of the range is 1 m, which the seventh hour passes.
    lake = {"level_volume": POND, "min_level_m": 195, "max_level_m": 205}
    results = run_plant(PAIR, {"mode": 6}, hours=9, inflow_m3s={"lake": 15}, lake=lake)
    assert results.columns["hpp.discharge_m3s"] == near([0] * 7 + [40, 0])


def test_mode_7_gives_each_unit_its_power():
    results = run_plant(PAIR, {"mode": 7, "power_mw": {"A1": 13.734, "A2": 35.316}})
    assert by_unit(results, "discharge_m3s") == near([20, 40])
    assert results.columns["hpp.energy_mwh"] == near([49.05])


def test_mode_8_gives_each_unit_its_discharge():
    results = run_plant(PAIR, {"mode": 8, "discharge_m3s": {"A1": 20, "A2": 45}})
    assert by_unit(results, "power_mw") == near([13.734, 37.52325])


def test_mode_8_reports_the_water_that_a_unit_cannot_pass():
    results = run_plant(PAIR, {"mode": 8, "discharge_m3s": {"A2": 60}})
    assert by_unit(results, "discharge_m3s") == near([0, 50])
    assert shortfalls(results) == [("capacity", 0.036)]
    assert "(at A2)" in results.summary["shortfalls"][0]["message"]


def test_an_unknown_mode_is_refused_with_the_nearest_name():
    assert "did you mean uniform_power?" in refused(plant_model(PAIR, {"mode": "uniform_pwr", "power_mw": 1}))
