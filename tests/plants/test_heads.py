"""Gross and net head, and their dependence on the discharge."""

import math

import pytest

from tests.models import POND, VAST, by_unit, near, plant_model, refused, run, run_plant

IDEAL = {"efficiency": 1}
TREE = {
    "branch": {"k_s2m5": 0.02, "fed_by": "left"},
    "left": {"k_s2m5": 0.004, "fed_by": "tunnel"},
    "right": {"k_s2m5": 0.002, "fed_by": "tunnel"},
    "tunnel": {"k_s2m5": 0.001},
}
ON_TREE = {name: IDEAL | {"conduit": pipe} for name, pipe in (("A1", "branch"), ("A2", "left"), ("A3", "right"))}
# At 10, 20 and 30 m³/s the tunnel loses 3.6 m, the left penstock 3.6 m, the branch 2 m and the right penstock 1.8 m.
NET_HEADS_M = [90.8, 92.8, 94.6]
POWERS_MW = [0.00981 * 908, 0.00981 * 1856, 0.00981 * 2838]


def test_each_conduit_loses_by_the_flow_of_all_the_units_that_it_feeds():
    results = run_plant(ON_TREE, {"mode": 8, "discharge_m3s": {"A1": 10, "A2": 20, "A3": 30}}, plant={"conduits": TREE})
    assert by_unit(results, "net_head_m") == near(NET_HEADS_M)
    assert by_unit(results, "power_mw") == near(POWERS_MW)


def test_the_discharges_in_a_tree_are_found_from_the_powers():
    operation = {"mode": 7, "power_mw": dict(zip(ON_TREE, POWERS_MW, strict=True))}
    assert by_unit(run_plant(ON_TREE, operation, plant={"conduits": TREE}), "discharge_m3s") == near([10, 20, 30])


@pytest.mark.parametrize("limits", [{}, {"max_discharge_m3s": 90, "min_power_mw": 30}])
def test_flow_is_held_back_where_more_of_it_would_give_less_power(limits):
    # Q·(100 − 0.01·Q²) peaks where the pipe loses a third of the head.
    plant = {"conduits": {"pipe": {"k_s2m5": 0.01}}}
    results = run_plant({"A": IDEAL | limits | {"conduit": "pipe"}}, {"mode": 3, "power_mw": 60}, plant=plant)
    assert results.columns["hpp.power_mw"] == near([0.00981 * 200 / 3 * math.sqrt(10000 / 3)])
    assert results.columns["hpp.A.net_head_m"] == pytest.approx([200 / 3], rel=1e-5)
    assert [entry["rule"] for entry in results.summary["shortfalls"]] == ["head"]


def test_a_unit_whose_minimum_is_above_its_peak_power_stays_at_rest():
    units = {"A": IDEAL | {"conduit": "pipe", "max_discharge_m3s": 90, "min_power_mw": 40}}  # the peak is 37.8 MW
    results = run_plant(units, {"mode": 3, "power_mw": 60}, plant={"conduits": {"pipe": {"k_s2m5": 0.01}}})
    assert results.columns["hpp.discharge_m3s"] == [0]
    assert results.summary["warnings"] == []


def test_flow_is_held_back_at_a_units_lowest_head():
    units, plant = {"A": IDEAL | {"conduit": "pipe", "min_head_m": 96}}, {"conduits": {"pipe": {"k_s2m5": 0.01}}}
    assert run_plant(units, {"mode": 3, "power_mw": 30}, plant=plant).columns["hpp.discharge_m3s"] == near([20])


@pytest.mark.parametrize(("head_at", "head_m"), [("start", 100), ("mean", 99), ("end", 98)])
def test_head_at_chooses_the_level_that_sets_the_head(head_at, head_m):
    operation = {"mode": 3, "power_mw": 0.00981 * head_m * 200}
    results = run_plant({"A": IDEAL}, operation, lake={"level_volume": POND}, head_at=head_at)
    assert results.columns["hpp.discharge_m3s"] == near([200])
    assert results.columns["hpp.gross_head_m"] == near([head_m])
    assert results.columns["lake.level_m"] == near([198])


def test_the_tailwater_rises_with_the_turbines_flow_and_the_spill():
    lake = {"tailwater": {"outflow_m3s": [0, 100], "tailwater_m": [100, 110]}}
    results = run_plant({"A": IDEAL}, {"mode": 3, "power_mw": 0.00981 * 95 * 30}, lake=lake, release_m3s={"lake": 20})
    assert results.columns["hpp.discharge_m3s"] == near([30])
    assert results.columns["hpp.tailwater_m"] == near([105])


@pytest.mark.parametrize(("beyond", "tailwater_m"), [("hold", 101), ("extend", 103)])
def test_a_tailwater_table_that_is_left_is_held_or_extended_with_a_warning(beyond, tailwater_m):
    lake = {"tailwater": {"outflow_m3s": [0, 10], "tailwater_m": [100, 101], "beyond": beyond}}
    results = run_plant({"A": IDEAL}, {"mode": 8, "discharge_m3s": {"A": 30}}, lake=lake)
    assert results.columns["hpp.tailwater_m"] == near([tailwater_m])
    assert "tailwater: used beyond its range of 0 to 10 m³/s" in results.summary["warnings"][0]


def test_a_table_that_says_so_makes_leaving_it_an_error():
    lake = {"tailwater": {"outflow_m3s": [0, 10], "tailwater_m": [100, 101], "beyond": "error"}}
    data = plant_model({"A": IDEAL}, {"mode": 8, "discharge_m3s": {"A": 30}}, lake=lake)
    assert "reservoirs.lake.tailwater: used beyond its range" in refused(data)


def test_the_pool_below_is_a_tailwater_that_the_plant_itself_raises():
    data = plant_model(
        {"A": IDEAL},
        {"mode": 3, "power_mw": 0.00981 * 79 * 200},
        lake={"level_volume": VAST, "tailwater": {"reservoir": "pond"}, "to": "pond"},
        initial_level_m={"lake": 200, "pond": 120},
    )
    data["reservoirs"]["pond"] = {"level_volume": POND, "min_level_m": 110, "max_level_m": 130}
    results = run(data)
    assert results.columns["hpp.discharge_m3s"] == near([200])
    assert results.columns["pond.level_m"] == near([122])


@pytest.mark.parametrize(
    ("conduits", "words"),
    [
        ({"pip": {"k_s2m5": 0}}, "units.A.conduit: the plant has no conduit pipe; did you mean pip?"),
        ({"pipe": {"k_s2m5": 0, "fed_by": "b"}, "b": {"k_s2m5": 0, "fed_by": "pipe"}}, "the conduits feed each other"),
    ],
)
def test_a_broken_tree_is_refused(conduits, words):
    assert words in refused(plant_model({"A": IDEAL | {"conduit": "pipe"}}, {"mode": 5}, plant={"conduits": conduits}))
