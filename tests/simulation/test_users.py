import pytest

from tests.models import VAST, near, refused, run
from tests.networks import discharging, findings, network, pond, simple_plant


def taken(results, *users, step=0):
    return [results.columns[f"{user}.withdrawal_m3s"][step] for user in users]


def test_users_are_served_by_priority_and_equals_share_alike():
    users = {"c": {"from": "weir", "priority": 2}, "b": {"from": "weir", "priority": 2}, "a": {"from": "weir"}}
    scenario = {"inflow_m3s": {"weir": 20}, "guaranteed_flow_m3s": {"weir": 5}, "demand_m3s": {"a": 9, "b": 4, "c": 8}}
    results = run(network(scenario=scenario, nodes={"weir": {}}, users=users))
    assert taken(results, "a", "b", "c") == near([9, 2, 4])
    assert results.columns["weir.discharge_m3s"] == near([5])
    assert findings(results, "shortfalls") == [
        ("c", "water", "00:00", "01:00", 0.0144),
        ("b", "water", "00:00", "01:00", 0.0072),
    ]


def test_a_return_flow_comes_back_just_below_or_where_it_is_sent():
    users = {"a": {"from": "top", "return_share": 0.5}, "b": {"from": "top", "return_share": 0.25, "return_to": "end"}}
    nodes = {"top": {"to": "mid"}, "mid": {"to": "end"}, "end": {}}
    results = run(
        network(scenario={"inflow_m3s": {"top": 20}, "demand_m3s": {"a": 4, "b": 8}}, nodes=nodes, users=users)
    )
    assert [results.columns[f"{node}.discharge_m3s"][0] for node in nodes] == near([8, 10, 12])


def test_juniors_upstream_leave_what_a_senior_below_needs():
    users = {"town": {"from": "end"}, "west": {"from": "left", "priority": 2}, "east": {"from": "right", "priority": 3}}
    nodes = {"left": {"to": "end"}, "right": {"to": "end"}, "end": {}}
    scenario = {"inflow_m3s": {"left": 10, "right": 10, "end": 1}, "demand_m3s": {"town": 7, "west": 10, "east": 10}}
    results = run(network(scenario=scenario, nodes=nodes, users=users))
    assert taken(results, "town", "west", "east") == near([7, 10, 4])


def test_users_of_a_reservoir_come_before_its_turbines():
    scenario = {"initial_level_m": {"dam": 150.5}, "demand_m3s": {"town": 20}, "operation": {"hpp": discharging(90)}}
    elements = {"reservoirs": {"dam": pond(tailwater=100)}, "plants": {"hpp": simple_plant("dam")}}
    results = run(network(scenario=scenario, users={"town": {"from": "dam"}}, **elements))
    assert (taken(results, "town"), results.columns["hpp.discharge_m3s"]) == (near([20]), near([30]))


def guaranteed(operation, steps=1, step_s=3600, plant=None, reservoir=None, **scenario):
    scenario |= {"guaranteed_flow_m3s": {"dam": 10}, "operation": {"hpp": operation}}
    reservoirs = {"dam": pond(level_volume=VAST, tailwater=100) | (reservoir or {})}
    plants = {"hpp": simple_plant("dam") | (plant or {})}
    return run(network(steps, step_s, scenario, reservoirs=reservoirs, nodes={"far": {}}, plants=plants))


def test_the_gates_add_what_the_turbines_leave_of_the_guaranteed_flow():
    results = guaranteed(discharging([0, 4, 30]), 3)
    assert results.columns["dam.spill_m3s"] == near([10, 6, 0])
    assert results.summary["violations"] == []


def test_the_guaranteed_flow_holds_while_a_plant_rests_within_a_step():
    results = guaranteed({"mode": 2, "energy_mwh": 6 * 49.05, "power_mw": 49.05}, step_s=86400)
    assert results.columns["hpp.hours_running"] == near([6])
    assert results.columns["dam.spill_m3s"] == near([7.5])


def test_a_diversion_plant_leaves_the_guaranteed_flow_in_the_river():
    plant = {"to": "far", "tailwater": 50}
    results = guaranteed({"mode": "run_of_river"}, plant=plant, inflow_m3s={"dam": 35})
    assert results.columns["far.discharge_m3s"] == near([25])
    assert results.columns["dam.tailrace_m3s"] == near([10])


def test_a_guaranteed_flow_with_no_gate_to_pass_it_is_a_violation():
    crest = {"spillways": {"crest": {"level_m": [250, 251], "discharge_m3s": [0, 9]}}}
    results = guaranteed(discharging(4), reservoir=crest)
    assert findings(results, "violations") == [("dam", "guaranteed_flow_m3s", "00:00", "01:00", 6)]
    assert results.summary["warnings"][0].startswith("reservoirs.dam: has no gate that is free to open")


def supplied(demand, steps=1, lag_h=0, users=None, **scenario):
    return network(
        steps,
        scenario={"demand_m3s": demand} | scenario,
        reservoirs={"dam": pond()},
        reaches={"gorge": {"from": "dam", "to": "mid", "routing": {"method": "lag", "lag_h": lag_h}}},
        nodes={"mid": {"to": "end"}, "end": {}},
        users={"town": {"from": "end", "priority": 2, "supplied_by": "dam"}} | (users or {}),
    )


def test_a_forwarded_demand_releases_only_what_the_river_lacks():
    results = run(supplied({"town": 12}, 2, inflow_m3s={"mid": [5, 20]}))
    assert results.columns["dam.outflow_m3s"] == near([7, 0])
    assert results.summary["shortfalls"] == []


def test_a_forwarded_demand_is_released_early_by_the_travel_time():
    results = run(supplied({"town": [0, 0, 0, 9, 0, 0]}, 6, lag_h=2))
    assert results.columns["dam.outflow_m3s"] == near([0, 9, 0, 0, 0, 0])
    assert results.summary["shortfalls"] == []


def test_forwarded_water_covers_seniors_on_the_way_and_passes_juniors():
    users = {"mill": {"from": "mid", "return_share": 0.5}, "farm": {"from": "mid", "priority": 3}}
    results = run(supplied({"town": 12, "mill": 4, "farm": 6}, users=users))
    assert results.columns["dam.outflow_m3s"] == near([14])
    assert taken(results, "town", "mill", "farm") == near([12, 4, 0])


def test_a_reservoir_gives_its_own_water_before_it_calls_on_the_one_above():
    data = network(
        2,
        scenario={"initial_level_m": {"upper": 200, "lower": 150.3}, "demand_m3s": {"town": 20}},
        reservoirs={"upper": pond(to="lower"), "lower": pond()},
        users={"town": {"from": "lower", "supplied_by": "upper"}},
    )
    assert run(data).columns["upper.outflow_m3s"] == near([0, 10])


@pytest.mark.parametrize(
    ("users", "message"),
    [
        ({"mill": {"from": "mid"}}, "demand_m3s.mill: is required"),
        ({"town": {"from": "dam", "supplied_by": "dam"}}, "users.town.supplied_by: dam is not upstream of dam"),
        ({"town": {"from": "gorge"}}, "users.town.from: gorge is a reach"),
    ],
)
def test_a_bad_user_is_refused_by_name(users, message):
    assert message in refused(supplied({"town": 1}, users=users))
