import pytest

from tests.models import VAST, near, refused, run
from tests.networks import discharging, network, pond, simple_plant

LAG = {"method": "lag", "lag_h": 1}


def test_rivers_join_whatever_their_order_in_the_file():
    nodes = {"mouth": {}, "join": {"to": "mouth"}, "left": {"to": "join"}, "right": {"to": "join"}}
    results = run(network(scenario={"inflow_m3s": {"left": 3, "right": 4, "join": 1, "mouth": -2}}, nodes=nodes))
    assert results.columns["mouth.discharge_m3s"] == near([6])


def test_a_river_parts_by_shares_and_joins_again():
    nodes = {"fork": {"split": {"arm": 0.25, "end": 0.75}}, "end": {}}
    reaches = {"arm": {"from": "fork", "to": "end", "routing": LAG}}
    results = run(network(2, scenario={"inflow_m3s": {"fork": [40, 80]}}, nodes=nodes, reaches=reaches))
    assert results.columns["fork.arm.discharge_m3s"] == near([10, 20])
    assert results.columns["end.discharge_m3s"] == near([40, 70])


def test_a_river_parts_by_a_table_and_keeps_the_last_shares_beyond_it():
    split = {"discharge_m3s": [10, 50], "canal": [10, 20], "river": [0, 30]}
    nodes = {"fork": {"split": split}, "canal": {}, "river": {}}
    results = run(network(3, scenario={"inflow_m3s": {"fork": [4, 30, 500]}}, nodes=nodes))
    assert results.columns["canal.discharge_m3s"] == near([4, 15, 200])


def test_a_loss_larger_than_the_river_leaves_it_dry_with_a_warning():
    results = run(network(scenario={"inflow_m3s": {"top": 5, "sink": -15}}, nodes={"top": {"to": "sink"}, "sink": {}}))
    assert results.columns["sink.discharge_m3s"] == near([0])
    assert "0.036 hm³ of it is left out" in results.summary["warnings"][0]


def test_a_diversion_plant_bypasses_the_reach_that_the_spill_takes():
    data = network(
        2,
        scenario={"release_m3s": {"dam": [1, 5]}, "operation": {"far": discharging([20, 30]), "near": discharging(2)}},
        reservoirs={"dam": pond(tailwater=140)},
        nodes={"town": {}},
        reaches={"bend": {"from": "dam", "to": "town", "routing": LAG}},
        plants={"far": simple_plant("dam", to="town", tailwater=60), "near": simple_plant("dam")},
    )
    results = run(data)
    assert results.columns["dam.tailrace_m3s"] == near([3, 7])
    assert results.columns["town.discharge_m3s"] == near([23, 33])
    assert results.columns["far.gross_head_m"][0] == near(200 - 0.115 - 60)


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({}, [150, 150]),
        ({"rating": {"outflow_m3s": [0, 100], "tailwater_m": [148, 153]}}, [150, 152]),
        ({"outflow_m3s": [0, 100], "tailwater_m": [148, 153]}, [150, 152]),
        ({"rise": {"outflow_m3s": [0, 100], "rise_m": [0, 1]}}, [150.2, 150.8]),
    ],
)
def test_the_pool_below_is_the_tailwater_alone_or_with_a_rating(tables, expected):
    reservoirs = {
        "upper": pond(to="lower", tailwater={"reservoir": "lower"} | tables),
        "lower": pond(level_volume=VAST),
    }
    scenario = {"initial_level_m": {"upper": 200, "lower": 150}, "operation": {"hpp": discharging([20, 80])}}
    results = run(network(2, scenario=scenario, reservoirs=reservoirs, plants={"hpp": simple_plant("upper")}))
    assert results.columns["hpp.tailwater_m"] == near(expected)


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        (
            {"nodes": {"a": {}, "b": {"to": "a"}}, "reaches": {"r": {"from": "a", "to": "b", "routing": LAG}}},
            "water would flow in a circle: a → r → b → a.",
        ),
        ({"nodes": {"a": {"to": "a"}}}, "nodes.a: water would flow in a circle: a → a."),
        (
            {"nodes": {"a": {"to": "gauge"}, "guage": {}}},
            "nodes.a.to: there is no reservoir or node gauge; did you mean",
        ),
        ({"nodes": {"a": {}}, "reaches": {"r": {"from": "z", "routing": LAG}}}, "reaches.r.from: there is no"),
        ({"nodes": {"a": {}}, "reaches": {"r": {"form": "a", "routing": LAG}}}, "did you mean from?"),
        ({"nodes": {"a": {"split": {"b": 0.5, "c": 0.4}}, "b": {}, "c": {}}}, "nodes.a.split: the shares sum to 0.9"),
        ({"nodes": {"a": {"split": {"b": 0.5, "z": 0.5}}, "b": {}}}, "nodes.a.split.z: there is no"),
        (
            {"nodes": {"a": {"split": {"discharge_m3s": [0, 9], "b": [0, 4], "c": [0, 4]}}, "b": {}, "c": {}}},
            "nodes.a.split, row 2: b and c take 8 m³/s of 9",
        ),
        (
            {"nodes": {"a": {"to": "b"}, "b": {}}, "reaches": {"r": {"from": "a", "to": "b", "routing": LAG}}},
            "nodes.a: has more than one way on, the reach r and to: b",
        ),
        ({"nodes": {"a": {}}, "reaches": {"a": {"from": "a", "routing": LAG}}}, "reaches.a: a node has this name too"),
        (
            {"nodes": {"a": {"to": "b"}, "b": {}}, "users": {"u": {"from": "b", "return_share": 1, "return_to": "a"}}},
            "water would flow in a circle",
        ),
    ],
)
def test_a_network_that_cannot_flow_is_refused_by_name(elements, message):
    assert message in refused(network(**elements))
