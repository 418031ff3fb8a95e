"""What a unit may not do, and the shortfalls that follow. Each m³/s gives 0.981 MW."""

import pytest

from tests.models import POND, by_unit, near, plant_model, refused, run_plant, shortfalls

UNIT = {"efficiency": 1, "max_power_mw": 50}
PAIR = {"A": UNIT | {"count": 2}}
ROUGH = UNIT | {"forbidden_zones": [{"min_power_mw": 20, "max_power_mw": 30}]}
IDLER = UNIT | {"idle_discharge_m3s": {"head_m": [80, 120], "discharge_m3s": [5, 3]}}
LOW_POND = {"lake": {"level_volume": POND, "min_level_m": 199.7}, "head_at": "start"}  # 30 m³/s for an hour


@pytest.mark.parametrize(
    ("limit", "power_mw", "rule"),
    [
        ({"max_power_mw": 25}, 25, "capacity"),
        ({"max_discharge_m3s": 20}, 19.62, "capacity"),
        ({"max_power_mw": {"head_m": [80, 120], "power_mw": [20, 36]}}, 28, "capacity"),
        ({"max_discharge_m3s": {"head_m": [80, 120], "discharge_m3s": [10, 30]}}, 19.62, "capacity"),
        ({"min_power_mw": 41}, 0, "minimum_load"),
        ({"min_discharge_m3s": 41}, 0, "minimum_load"),
        ({"min_power_mw": {"head_m": [80, 120], "power_mw": [35, 47]}}, 0, "minimum_load"),
        ({"min_head_m": 101}, 0, "head"),
        ({"max_head_m": 99}, 0, "head"),
        ({"forbidden_zones": [{"min_power_mw": 35, "max_power_mw": 45}]}, 35, "forbidden_zone"),
        ({"forbidden_zones": [{"min_discharge_m3s": 30, "max_discharge_m3s": 45}]}, 29.43, "forbidden_zone"),
    ],
)
@pytest.mark.parametrize(
    "operation", [{"mode": 3, "power_mw": 40}, {"mode": 7, "power_mw": {"A": 40}}], ids=["mode 3", "mode 7"]
)
def test_a_limit_gives_what_is_possible_and_a_shortfall_with_its_reason(operation, limit, power_mw, rule):
    results = run_plant({"A": UNIT | limit}, operation)
    assert results.columns["hpp.power_mw"] == near([power_mw])
    assert results.columns["hpp.fulfilment"] == near([power_mw / 40])
    assert shortfalls(results) == [(rule, 40 - power_mw)]


@pytest.mark.parametrize("key", ["max_power_mw", "max_discharge_m3s"])
def test_a_maximum_of_zero_keeps_a_unit_at_rest(key):
    results = run_plant({"A1": UNIT | {key: 0}, "A2": UNIT}, {"mode": 3, "power_mw": 40})
    assert by_unit(results, "power_mw") == near([0, 40])


def test_a_unit_may_run_on_the_edges_of_a_forbidden_zone():
    assert shortfalls(run_plant({"A": ROUGH}, {"mode": 3, "power_mw": [20, 30]}, hours=2)) == []


def test_a_second_unit_starts_to_keep_the_first_out_of_its_zone():
    assert by_unit(run_plant({"A": ROUGH | {"count": 2}}, {"mode": 3, "power_mw": 26}), "power_mw") == near([13, 13])


def test_one_unit_runs_above_a_zone_and_one_below_where_equal_shares_would_lie_in_it():
    results = run_plant({"A": ROUGH | {"count": 2}}, {"mode": 3, "power_mw": 56})
    assert sorted(by_unit(results, "power_mw")) == near([20, 36])


def test_mode_1_passes_a_zone_upwards_and_runs_for_fewer_hours():
    results = run_plant({"A": ROUGH}, {"mode": 1, "energy_mwh": 600}, hours=24, step="1d")
    assert results.columns["hpp.running_power_mw"] == near([30])
    assert results.columns["hpp.hours_running"] == near([20])


def test_an_idling_unit_passes_water_and_gives_no_power():
    operation = {"mode": 3, "power_mw": [0, 0, 9.81], "idle": {"A": [0, 1, 1]}}
    results = run_plant({"A": IDLER}, operation, hours=3)
    assert results.columns["hpp.discharge_m3s"] == near([0, 4, 10])
    assert results.columns["hpp.units_running"].tolist() == [0, 0, 1]


def test_a_unit_idles_for_the_rest_of_the_day_after_making_its_energy():
    operation = {"mode": 2, "energy_mwh": 6 * 39.24, "power_mw": 39.24, "idle": {"A": 1}}
    results = run_plant({"A": IDLER}, operation, hours=24, step="1d")
    assert results.columns["hpp.A.discharge_m3s"] == near([(6 * 40 + 18 * 4) / 24])


def test_a_unit_without_an_idle_discharge_cannot_be_told_to_idle():
    assert "idle.A: the unit has no idle_discharge_m3s" in refused(
        plant_model({"A": UNIT}, {"mode": 5, "idle": {"A": 1}})
    )


def test_another_unit_stands_in_during_an_outage():
    outages = [{"unit": "hpp.A1", "start": "2026-01-01 01:00", "end": "2026-01-01 03:00"}]
    results = run_plant(PAIR, {"mode": 3, "power_mw": [40, 40, 80, 80]}, hours=4, outages=outages)
    assert results.columns["hpp.A1.power_mw"] == near([40, 0, 0, 40])
    assert results.columns["hpp.A2.power_mw"] == near([0, 40, 50, 40])
    [entry] = results.summary["shortfalls"]
    assert (entry["element"], entry["rule"], entry["amount"]) == ("hpp", "outage", near(30))
    assert (entry["start"], entry["end"]) == ("2026-01-01T02:00:00+00:00", "2026-01-01T03:00:00+00:00")


def test_an_outage_within_a_step_counts_for_its_own_hours():
    outages = [{"unit": "hpp.A", "start": "2026-01-01 06:00", "end": "2026-01-01 12:00"}]
    results = run_plant({"A": UNIT}, {"mode": 3, "power_mw": 40}, hours=24, step="1d", outages=outages)
    assert results.columns["hpp.hours_running"] == near([18])
    assert shortfalls(results) == [("outage", 240)]


@pytest.mark.parametrize("operation", [{"mode": 1}, {"mode": 2, "power_mw": 40}], ids=["mode 1", "mode 2"])
def test_a_days_energy_is_made_in_the_hours_that_an_outage_leaves(operation):
    outages = [{"unit": "hpp.A", "start": "2026-01-01 06:00", "end": "2026-01-01 12:00"}]
    results = run_plant({"A": UNIT}, operation | {"energy_mwh": 240}, hours=24, step="1d", outages=outages)
    assert results.columns["hpp.energy_mwh"] == near([240])


def test_an_outage_of_an_unknown_unit_is_refused():
    assert "outages[1].unit: there is no unit A1" in refused(plant_model(PAIR, {"mode": 5}, outages=[{"unit": "A1"}]))


@pytest.mark.parametrize(
    "operation",
    [
        {"mode": 1, "energy_mwh": [40, 40]},
        {"mode": 2, "energy_mwh": [40, 40], "power_mw": 45},
        {"mode": 3, "power_mw": 40},
        {"mode": 4, "power_mw": 40, "shares": {"min_power_mw": [0], "max_power_mw": [50], "A": [1]}},
        {"mode": 7, "power_mw": {"A": 40}},
    ],
    ids=lambda operation: f"mode {operation['mode']}",
)
def test_a_plant_uses_the_water_down_to_the_lowest_level_and_no_more(operation):
    results = run_plant({"A": UNIT}, operation, hours=2, **LOW_POND)
    assert results.columns["hpp.discharge_m3s"] == near([30, 0])
    assert results.columns["lake.level_m"] == near([199.7, 199.7])
    assert shortfalls(results) == [("water", 80 - 29.43)]


def test_short_water_is_taken_from_the_last_unit_first():
    results = run_plant(PAIR, {"mode": 8, "discharge_m3s": {"A1": 25, "A2": 25}}, **LOW_POND)
    assert by_unit(results, "discharge_m3s") == near([25, 5])


def test_water_too_short_for_a_units_minimum_stays_in_the_pool():
    results = run_plant({"A": UNIT | {"min_discharge_m3s": 35}}, {"mode": 3, "power_mw": 40}, **LOW_POND)
    assert results.columns["lake.level_m"] == near([200])
    assert shortfalls(results) == [("water", 40)]


def test_an_ordered_release_comes_before_the_turbines():
    results = run_plant({"A": UNIT}, {"mode": 3, "power_mw": 40}, release_m3s={"lake": 20}, **LOW_POND)
    assert results.columns["lake.spill_m3s"] == near([20])
    assert results.columns["hpp.discharge_m3s"] == near([10])


def test_a_ramp_that_is_too_fast_is_a_violation():
    operation = {"mode": 8, "discharge_m3s": {"A": [10, 20, 45]}}
    [entry] = run_plant({"A": UNIT | {"max_ramp_m3s_per_h": 10}}, operation, hours=3).summary["violations"]
    assert (entry["element"], entry["rule"], entry["amount"]) == ("hpp.A", "max_ramp_m3s_per_h", near(15))
