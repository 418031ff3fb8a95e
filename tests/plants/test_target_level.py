import pytest

from tests.models import near, refused, run
from tests.networks import discharging, findings, network, pond, simple_plant

GATE = {"opening_m": [2, 2], "level_m": [110, 111], "discharge_m3s": [150, 150]}


def steered(operation, steps=1, reservoir=None, **scenario):
    reservoirs = {"dam": pond(tailwater=100) | (reservoir or {})}
    scenario = {key: {"dam": value} for key, value in scenario.items()} | {"operation": {"hpp": operation}}
    return network(steps, scenario=scenario, reservoirs=reservoirs, plants={"hpp": simple_plant("dam")})


def target(level_m):
    return {"mode": "target_level", "level_m": level_m}


def test_the_turbines_take_what_brings_the_pool_to_its_target():
    results = run(steered(target([200, 199.5, 199.7]), 3, inflow_m3s=30))
    assert results.columns["hpp.discharge_m3s"] == near([30, 80, 10])
    assert results.columns["dam.spill_m3s"] == near([0, 0, 0])
    assert results.summary["shortfalls"] == []


@pytest.mark.parametrize("reservoir", [{}, {"outlets": {"low": GATE}}])
def test_gates_pass_what_the_turbines_cannot(reservoir):
    results = run(steered(target([200, 198.5]), 2, reservoir, inflow_m3s=[180, 30]))
    assert results.columns["dam.level_m"] == near([200, 198.5])
    assert results.columns["hpp.discharge_m3s"] == near([100, 100])
    assert results.columns["dam.spill_m3s"] == near([80, 80])


def test_a_target_out_of_reach_is_a_shortfall_in_metres():
    results = run(steered(target([196, 199]), 2, {"outlets": {"low": GATE}}, inflow_m3s=50))
    assert results.columns["dam.level_m"] == near([198, 198.5])
    assert findings(results, "shortfalls") == [
        ("hpp", "target_level", "00:00", "01:00", 2),
        ("hpp", "target_level", "01:00", "02:00", 0.5),
    ]


def test_the_turbines_pass_the_guaranteed_flow_while_the_pool_is_filled():
    results = run(steered(target(210), inflow_m3s=50, guaranteed_flow_m3s=20))
    assert results.columns["hpp.discharge_m3s"] == near([20])
    assert results.columns["dam.spill_m3s"] == near([0])


def test_a_guide_curve_comes_round_every_year():
    data = steered(target({"yearly": {"01-01": 200, "01-11": 205, "12-22": 205}}), inflow_m3s=20)
    data["scenarios"]["test"] |= {"end": "2028-01-01", "step": "1d"}
    levels = run(data).columns["dam.level_m"]
    assert levels[[0, 9, 200, 362, 364, 366, 729]] == near([200.5, 205, 205, 201, 200, 201, 200])


def test_seasonal_limits_stop_the_turbines_and_open_the_gates():
    data = steered(discharging([100, 0]), 2, inflow_m3s=[0, 100], min_level_m=199.6, max_level_m=[201, 200.1])
    results = run(data)
    assert results.columns["hpp.discharge_m3s"] == near([40, 0])
    assert results.columns["dam.spill_m3s"] == near([0, 50])


def test_a_rising_seasonal_minimum_that_the_inflow_cannot_follow_is_a_violation():
    results = run(steered(discharging(10), inflow_m3s=25, min_level_m=201))
    assert findings(results, "violations") == [("dam", "min_level_m", "00:00", "01:00", 0.75)]


@pytest.mark.parametrize(
    "reservoir", [{}, {"outlets": {"low": GATE}, "leakage": {"level_m": [100, 300], "discharge_m3s": [0, 4]}}]
)
def test_a_seasonal_minimum_holds_back_the_turbines_but_not_the_guaranteed_flow(reservoir):
    results = run(steered(discharging(60), 2, reservoir, inflow_m3s=[20, 0], min_level_m=205, guaranteed_flow_m3s=5))
    assert results.columns["dam.outflow_m3s"] == pytest.approx([5, 5], abs=0.01)
    assert [entry["rule"] for entry in results.summary["violations"]] == ["min_level_m"]


def test_two_targets_for_one_pool_are_refused():
    data = steered(target(200))
    data["plants"]["other"], data["scenarios"]["test"]["operation"]["other"] = simple_plant("dam"), target(201)
    assert "while hpp has another target for the same pool" in refused(data)


def test_a_target_outside_the_reservoirs_limits_is_refused():
    assert "operation.hpp.level_m: is 260 at 2026-01-01 00:00+00:00, outside" in refused(steered(target(260)))


def test_a_day_that_not_every_year_has_is_refused():
    assert "'02-29' is not a day of every year" in refused(steered(target({"yearly": {"02-29": 200}})))
