"""Checking and repairing a plan. The pond falls by a metre for each 100 m³/s in an hour."""

import pytest

from tests.plans import HEAD_M, UNIT, close, given_again, pond, solve, to_check


def said(results, key="changes"):
    return [entry["message"] for entry in results.summary[key]]


def broken(results):
    return [(entry["element"], entry["rule"], entry["start"][11:16]) for entry in results.summary["violations"]]


def test_a_safe_plan_comes_back_unchanged():
    results = solve(to_check([0, 37.5, 80]))
    assert (results.summary["status"], broken(results), said(results)) == ("ok", [], [])
    close(results.columns["hpp.power_mw"], [0, 37.5, 80], within=1e-9)


def test_a_plan_is_lowered_just_enough_to_keep_a_level():
    results = solve(to_check([0, 0, 90], limits=[{"quantity": "lake.level_m", "min": 199.5}]))
    [violation] = results.summary["violations"]
    assert (violation["start"][11:16], violation["amount"]) == ("02:00", pytest.approx(0.4))
    assert said(results) == ["hpp, 02:00 to 03:00, lowered 40 MW to keep lake above 199.5 m."]
    close(results.columns["hpp.power_mw"], [0, 0, 50])


def test_a_plan_that_would_empty_the_pool_breaks_its_lowest_level():
    results = solve(to_check([0, 90], lake={"min_level_m": 199.4}))
    assert broken(results) == [("lake", "min_level_m", "01:00")]
    assert said(results) == ["hpp, 01:00 to 02:00, lowered 30 MW to keep lake above 199.4 m."]
    assert results.summary["shortfalls"] == []


@pytest.mark.parametrize(
    ("given", "nearest", "rule"),
    [
        (130, 100, "capacity"),
        (15, 20, "minimum_load"),
        (6, 0, "minimum_load"),
        (45, 40, "forbidden_zone"),
        (62, 70, "forbidden_zone"),
    ],
)
def test_a_power_that_the_unit_cannot_give_becomes_the_nearest_that_it_can(given, nearest, rule):
    unit = UNIT | {"min_power_mw": 20, "forbidden_zones": [{"min_power_mw": 40, "max_power_mw": 70}]}
    results = solve(to_check([given], {"A1": unit}))
    assert broken(results) == [("hpp", rule, "00:00")]
    assert [change["rule"] for change in results.summary["changes"]] == [rule]
    close(results.columns["hpp.power_mw"], [nearest])


def test_a_gap_between_one_unit_and_two_is_left_on_its_nearer_side():
    units = {"A": {"count": 2, "efficiency": 1, "min_power_mw": 40, "max_power_mw": 50}}
    close(solve(to_check([55, 72], units)).columns["hpp.power_mw"], [50, 80])


def test_a_plant_is_raised_before_anything_is_spilled():
    limits = [{"quantity": "lake.level_m", "max": 200}]
    results = solve(to_check([20], inflow_m3s={"lake": 130}, limits=limits))
    assert said(results) == [
        "hpp, 00:00 to 01:00, raised 80 MW to keep lake below 200 m.",
        "lake, 00:00 to 01:00, spills 30 m³/s to keep lake below 200 m.",
    ]


def test_a_full_pool_that_spills_by_itself_is_told_of():
    results = solve(to_check([20], lake={"max_level_m": 200}, inflow_m3s={"lake": 120}))
    assert said(results) == []
    assert "lake is full, and spills 0.36 hm³" in results.summary["warnings"][0]


def test_a_ramp_is_kept_by_the_smallest_change():
    results = solve(
        to_check([10, 10, 90, 10], {"A1": UNIT | {"max_ramp_m3s_per_h": 30}}, inflow_m3s={"lake": [10, 10, 40, 10]})
    )
    assert broken(results) == [("hpp.A1", "max_ramp_m3s_per_h", "02:00")]
    assert said(results) == ["hpp, 02:00 to 03:00, lowered 50 MW to keep hpp.A1 within its ramp."]


def test_a_plan_by_unit_is_repaired_by_unit():
    units = {"A": UNIT | {"count": 2, "min_power_mw": 20}}
    outages = [{"unit": "hpp.A2", "start": "2026-01-01 01:00"}]
    results = solve(to_check({"hpp.A1": [50, 15], "hpp.A2": [30, 30]}, units, outages=outages))
    assert [(change["element"], change["rule"]) for change in results.summary["changes"]] == [
        ("hpp.A1", "minimum_load"),
        ("hpp.A2", "outage"),
    ]
    close([results.columns[f"hpp.{unit}.power_mw"] for unit in ("A1", "A2")], [[50, 20], [30, 0]])
    close(results.columns["hpp.plan_mw"], [80, 45])


def test_the_plant_above_is_raised_where_that_changes_less_than_lowering_the_one_below():
    """Each m³/s gives a fifth as much above as below, and takes an hour to come."""
    data = to_check([0, 0, 0], {"A1": UNIT | {"efficiency": 0.2}})
    data["reservoirs"]["lower"] = pond(150) | {"min_level_m": 50, "tailwater": 50 - HEAD_M}
    data["reaches"] = {"river": {"from": "lake", "to": "lower", "routing": {"method": "lag", "lag_h": 1}}}
    data["plants"]["mill"] = {"reservoir": "lower", "transformer_efficiency": 1, "units": {"A1": UNIT}}
    data["scenarios"]["test"]["initial_level_m"]["lower"] = 50
    data["scenarios"]["test"]["plan_mw"]["mill"] = [0, 0, 60]
    results = solve(data)
    assert said(results) == ["hpp, 01:00 to 02:00, raised 12 MW to keep lower above 50 m."]
    assert said(solve(given_again(data, results))) == []


def test_a_plan_that_no_change_can_save_is_infeasible():
    limits = [{"quantity": "lake.outflow_m3s", "max": 30}, {"quantity": "lake.level_m", "max": 200.2}]
    results = solve(to_check([30, 30], inflow_m3s={"lake": 80}, limits=limits))
    assert results.summary["status"] == "infeasible"
    assert said(results, "conflicts") == [
        "The maximum of 30 on lake.outflow_m3s.",
        "The maximum of 200.2 on lake.level_m.",
    ]
