import math

import pandas as pd
import pytest

from tests.models import VAST, near, refused, run
from tests.networks import discharging, findings, network, pond, simple_plant

CREST = {"level_m": [200, 210], "discharge_m3s": [0, 1000]}
"""On the pond, a linear reservoir whose time constant is one hour."""

GATES = {
    "fields": 2,
    "opening_m": [1, 1, 3, 3],
    "level_m": [190, 260, 190, 260],
    "discharge_m3s": [0, 70, 0, 280],
}
"""At 200 m a field passes 10 m³/s at an opening of 1 m, and 40 m³/s at 3 m."""


def dam(reservoir, steps=1, step_s=3600, plant=False, **scenario):
    scenario = {
        key: value if key in ("operation", "release_m3s", "opening_m") else {"dam": value}
        for key, value in scenario.items()
    }
    plants = {"hpp": simple_plant("dam")} if plant else {}
    return network(steps, step_s, scenario, reservoirs={"dam": pond(tailwater=100) | reservoir}, plants=plants)


def gated(**scenario):
    return run(dam({"level_volume": VAST, "spillways": {"gates": GATES}}, **scenario))


def test_level_pool_routing_gives_the_cherry_creek_flood(reference):
    table = pd.read_csv(reference / "hydraulics/level_pool/reservoir.csv")
    hms = pd.read_csv(reference / "hydraulics/level_pool/hec_hms.csv")
    levels = table.stage_m.tolist()
    reservoir = {
        "level_volume": {"level_m": levels, "volume_hm3": (table.storage_m3 / 1e6).tolist()},
        "min_level_m": levels[0],
        "max_level_m": levels[-1],
        "spillways": {"crest": {"level_m": levels, "discharge_m3s": table.outflow_m3s.tolist()}},
    }
    inflow = {"values": hms.inflow_m3s.tolist(), "stamp": "instant"}
    results = run(dam(reservoir, len(hms) - 1, inflow_m3s=inflow, initial_level_m=1696.212))
    assert results.columns["dam.outflow_m3s"].max() == pytest.approx(45.8115, rel=0.002)
    assert results.columns["dam.level_m"] == pytest.approx(hms.stage_m[1:].to_numpy(), abs=0.01)
    assert results.summary["balance_error"] <= 1e-9


@pytest.mark.parametrize("step_s", [60, 3600, 3 * 3600, 30 * 86400])
def test_a_linear_reservoir_follows_its_exponential_at_any_step(step_s):
    results = run(dam({"spillways": {"crest": CREST}}, 2, step_s, inflow_m3s=300))
    hours = step_s / 3600
    assert results.columns["dam.level_m"] == near([203 - 3 * math.exp(-hours * n) for n in (1, 2)])
    assert results.columns["dam.crest.discharge_m3s"][0] == near(300 * (1 - (1 - math.exp(-hours)) / hours))


def test_a_pool_fills_to_its_crest_and_then_spills_within_one_step():
    results = run(dam({"spillways": {"crest": CREST}}, 1, 7200, inflow_m3s=100, initial_level_m=199))
    assert results.columns["dam.level_m"] == near([201 - math.exp(-1)])


def test_a_flood_that_the_spillway_cannot_pass_lifts_the_level_and_is_a_violation():
    results = run(dam({"max_level_m": 202, "spillways": {"crest": CREST}}, 2, 30 * 3600, inflow_m3s=[500, 100]))
    assert results.columns["dam.level_m"] == near([205, 201])
    assert findings(results, "violations") == [("dam", "max_level_m", "00:00", "06:00", 3)]


def test_an_opening_between_two_curves_is_interpolated_for_every_field():
    assert gated(opening_m={"dam.gates": 2}).columns["dam.spill_m3s"] == near([50])
    assert gated(opening_m={"dam.gates": 0.5}).columns["dam.spill_m3s"] == near([10])


def test_a_given_discharge_reports_the_opening_that_passes_it():
    for order in ("dam.gates", "dam"):
        results = gated(release_m3s={order: 50})
        assert results.columns["dam.gates.discharge_m3s"] == near([50])
        assert results.columns["dam.gates.opening_m"] == near([2])


@pytest.mark.parametrize("order", ["dam.gates", "dam"])
def test_an_order_beyond_the_gates_is_a_shortfall(order):
    results = gated(release_m3s={order: 180})
    assert results.columns["dam.gates.opening_m"] == near([3])
    assert findings(results, "shortfalls") == [(order, "capacity", "00:00", "01:00", 0.36)]


def test_fields_are_driven_one_by_one():
    results = gated(opening_m={"dam.gates.1": 1}, release_m3s={"dam.gates.2": 25})
    assert results.columns["dam.gates.discharge_m3s"] == near([35])
    assert results.columns["dam.gates.2.opening_m"] == near([2])
    assert results.columns["dam.gates.opening_m"] == near([1.5])


def test_an_order_gives_way_to_the_outlets_capacity_as_the_level_falls():
    # 100 m³/s lasts for an hour, down to 201 m; then the pool drains freely.
    results = run(dam({"outlets": {"low": CREST}}, 1, 7200, initial_level_m=202, release_m3s={"dam.low": 100}))
    assert results.columns["dam.level_m"] == near([200 + math.exp(-1)])


def test_automatic_gates_hold_the_highest_level_with_outlets_first():
    reservoir = {"max_level_m": 200, "spillways": {"gates": GATES}, "outlets": {"low": GATES | {"fields": 1}}}
    results = run(dam(reservoir, 3, inflow_m3s=[30, 90, 220]))
    assert results.columns["dam.level_m"][:2] == near([200, 200])
    assert results.columns["dam.low.discharge_m3s"][:2] == near([30, 40])
    assert results.columns["dam.gates.opening_m"] == near([0, 2, 3])
    # Wide open they pass 120 m³/s, and 12 more for each metre.
    assert results.columns["dam.level_m"][2] == near(200 + 100 / 12 * (1 - math.exp(-0.12)))


def test_leakage_follows_the_level_and_reaches_the_tailrace():
    results = run(dam({"level_volume": VAST, "leakage": {"level_m": [100, 300], "discharge_m3s": [0, 4]}}, lock_m3s=3))
    assert results.columns["dam.leakage_m3s"] == near([2])
    assert results.columns["dam.outflow_m3s"] == near([5])
    assert results.summary["reservoirs"]["dam"]["spill_hm3"] == near(
        {"dam.leakage_m3s": 0.0072, "dam.lock_m3s": 0.0108}
    )


@pytest.mark.parametrize("step_s", [3600, 86400])
def test_evaporation_and_rain_move_a_prism_by_their_depths(step_s):
    area = {"level_m": [100, 300], "area_km2": [0.36, 0.36]}
    results = run(dam({"level_area": area}, 2 * 86400 // step_s, step_s, evaporation_mm=7, rain_mm=2))
    assert results.columns["dam.level_m"][-1] == pytest.approx(199.99, abs=1e-9)
    assert results.summary["reservoirs"]["dam"]["balance"]["evaporation_hm3"] == near(0.36 * 0.014)


def test_nothing_leaks_or_evaporates_from_an_empty_pool():
    reservoir = {
        "min_level_m": 100,
        "level_area": {"level_m": [100, 300], "area_km2": [0.36, 0.36]},
        "leakage": {"level_m": [90, 300], "discharge_m3s": [5, 5]},
    }
    results = run(dam(reservoir, 2, 86400, initial_level_m=100.5, evaporation_mm=10))
    assert results.columns["dam.volume_hm3"] == near([0, 0])


def test_turbines_leave_room_for_leakage_above_the_lowest_level():
    reservoir = {"leakage": {"level_m": [140, 160], "discharge_m3s": [0, 40]}}
    results = run(dam(reservoir, plant=True, initial_level_m=150.5, operation={"hpp": discharging(100)}))
    assert results.columns["dam.level_m"] == near([150])
    assert results.columns["hpp.discharge_m3s"][0] == pytest.approx(29.5, abs=0.01)


def test_a_plant_sees_the_level_and_tailwater_that_a_free_spillway_leaves():
    reservoir = {"spillways": {"crest": CREST}, "tailwater": {"outflow_m3s": [0, 1000], "tailwater_m": [100, 110]}}
    results = run(dam(reservoir, 2, 86400, plant=True, inflow_m3s=400, operation={"hpp": discharging(100)}))
    assert results.columns["hpp.gross_head_m"][1] == near(203 - 104)
    assert results.columns["dam.spill_mwh"][1] == near(0.00981 * 99 * 300 * 24)


def test_spill_past_a_resting_plant_is_valued_at_its_best_efficiency():
    data = dam({"level_volume": VAST}, plant=True, release_m3s={"dam": 10}, operation={"hpp": discharging(0)})
    data["plants"]["hpp"]["units"]["A1"]["efficiency"] = {"discharge_m3s": [10, 50, 100], "efficiency": [0.7, 0.9, 0.8]}
    assert run(data).summary["reservoirs"]["dam"]["spill_mwh"] == near(0.981 * 0.9 * 10)


@pytest.mark.parametrize(
    ("reservoir", "scenario", "message"),
    [
        (
            {"outlets": {"low": {"level_m": [90, 200], "discharge_m3s": [0, 9]}}},
            {},
            "reservoirs.dam.outlets.low: starts at 90 m, below the reservoir's bottom",
        ),
        (
            {"spillways": {"crest": {"level_m": [200, 201], "discharge_m3s": [9, 5]}}},
            {},
            "spillways.crest, row 2: discharge falls from 9 to 5 m³/s; it cannot fall as the level rises.",
        ),
        ({"spillways": {"gates": GATES | {"discharge_m3s": [0, 70, 0, 60]}}}, {}, "row 4: discharge falls from 70"),
        ({"spillways": {"crest": CREST}}, {"opening_m": {"dam.crest": 1}}, "opening_m.dam.crest: has no gates"),
        (
            {"spillways": {"gates": GATES}},
            {"opening_m": {"dam.gates": 4}},
            "beyond the widest opening in the table, 3 m",
        ),
        ({"spillways": {"gates": GATES}}, {"opening_m": {"dam.gates.3": 1}}, "there is no gate dam.gates.3"),
        (
            {"spillways": {"gates": GATES}},
            {"opening_m": {"dam.gates": 1}, "release_m3s": {"dam.gates": 1}},
            "give a discharge or an opening",
        ),
        ({}, {"evaporation_mm": 3}, "evaporation_mm.dam: needs the surface of dam"),
    ],
)
def test_a_bad_dam_is_refused_by_name(reservoir, scenario, message):
    assert message in refused(dam(reservoir, **scenario))


def test_a_pool_that_fills_early_in_a_step_is_a_warning_about_the_head():
    data = dam({}, 2, 86400, plant=True, inflow_m3s=500, operation={"hpp": discharging(50)})
    [warning] = run(data).summary["warnings"]
    assert warning.startswith("plants.hpp: dam fills or empties by over a tenth of the head within 1 step")


def test_a_drowned_spillway_and_water_that_misses_the_pool_below_are_warnings():
    reservoirs = {"dam": pond(tailwater={"reservoir": "low"}, spillways={"crest": CREST}), "low": pond()}
    scenario = {"initial_level_m": {"dam": 201, "low": 210}, "operation": {"hpp": discharging(0)}}
    results = run(network(scenario=scenario, reservoirs=reservoirs, plants={"hpp": simple_plant("dam")}))
    drowned, astray = results.summary["warnings"]
    assert drowned.startswith("reservoirs.dam.spillways.crest: flows by its table although low stands as high as dam")
    assert astray.endswith("its water leaves the system; is to: low missing?")
