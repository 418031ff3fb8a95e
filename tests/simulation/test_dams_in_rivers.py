import numpy as np
import pytest

from simulation.engine.model_file import ModelFile
from simulation.engine.simulate import simulate
from simulation.examples import FOLDER
from tests.models import run
from tests.rivers import at_power, normal_depth_m, weir

FOLLOWING = {"left": {"mode": "run_of_river"}, "right": {"mode": "run_of_river"}}
GATES = {
    "spillways": {"gates": {"level_m": [15, 25] * 2, "opening_m": [1, 1, 4, 4], "discharge_m3s": [0, 100, 0, 400]}}
}
STEADY_HEAD_M = 20 - 7 - normal_depth_m(300, 2e-4)


def test_a_dam_between_two_rivers_has_the_head_that_their_levels_give():
    columns = run(weir(operation=FOLLOWING)).columns
    assert columns["dam.level_m"] == pytest.approx(20, abs=1e-6)
    assert columns["left.power_mw"] + columns["right.power_mw"] == pytest.approx(
        0.9 * 9.81e-3 * 300 * STEADY_HEAD_M, rel=2e-4
    )


def test_the_head_follows_both_rivers_through_a_peak():
    columns = run(weir(hours=3, step="15min", operation=at_power([6] * 4 + [20] * 4 + [6] * 4, 13))).columns
    ends_m = columns["dam.level_m"] - columns["tail.level_m"]
    assert np.ptp(ends_m) > 0.5
    assert columns["left.gross_head_m"][1:] == pytest.approx((ends_m[1:] + ends_m[:-1]) / 2, abs=1e-3)
    assert columns["left.power_mw"] == pytest.approx(
        0.9 * 9.81e-3 * columns["left.discharge_m3s"] * columns["left.gross_head_m"]
    )


def test_a_change_at_the_dam_reaches_the_gauge_as_late_as_a_wave_does():
    """It has 20 km to go at about 7 m/s, which takes 48 minutes."""
    shut = run(weir(hours=1.5, step="5min", operation=at_power(0, 0))).columns["gauge.level_m"]
    assert shut[5] - shut[0] < 0.002
    assert shut[-1] - shut[0] > 0.08


def test_a_full_dam_spills_a_flood_on_its_highest_level_and_the_water_is_all_counted():
    results = run(weir(hours=24, operation=at_power(10, 10), inflow_m3s={"source": [300] + [900] * 23}))
    assert results.columns["dam.level_m"][-12:] == pytest.approx(21, abs=1e-6)
    assert results.columns["dam.outflow_m3s"][-1] == pytest.approx(900, abs=0.5)
    assert results.summary["violations"] == results.summary["warnings"] == []
    assert results.summary["balance_error"] < 1e-12


def test_a_plan_that_would_empty_the_river_stops_on_the_lowest_level():
    results = run(weir(hours=24, operation=at_power(20, 20)))
    assert results.columns["dam.level_m"].min() == pytest.approx(19, abs=1e-6)
    assert "water" in {entry["rule"] for entry in results.summary["shortfalls"]}
    assert results.summary["violations"] == []


def test_holding_the_level_of_a_short_deep_pool_does_not_pump_up_its_waves():
    data = weir(hours=24, step="15min", operation=FOLLOWING, inflow_m3s={"source": [300] * 4 + [360] * 92})
    for name, length_m in (("upper", 4000), ("lake", 9000)):
        for section, x_m in zip(data["reaches"][name]["routing"]["sections"], (0, length_m), strict=True):
            section |= {"x_m": x_m, "bed_m": 10, "width_m": 60}
        data["reaches"][name]["routing"]["dx_m"] = 500
    assert run(data).columns["dam.outflow_m3s"][-16:] == pytest.approx(360, abs=3)


def test_a_guaranteed_flow_is_made_up_exactly():
    results = run(weir(hours=4, operation=at_power(3, 4), guaranteed_flow_m3s={"dam": 120}))
    assert results.columns["dam.outflow_m3s"] == pytest.approx(120, rel=1e-8)
    assert results.summary["violations"] == results.summary["warnings"] == []


def test_units_gates_and_the_lock_are_replayed_as_given():
    orders = {
        "left": {"mode": "unit_power", "power_mw": {"A1": 9, "A2": 4}},
        "right": {"mode": "unit_discharge", "discharge_m3s": {"A1": 70, "A2": 0}},
    }
    data = weir(pool=GATES, hours=2, step="15min", operation=orders, opening_m={"dam.gates": 1}, lock_m3s={"dam": 5})
    columns = run(data).columns
    assert [columns[f"left.{unit}.power_mw"][-1] for unit in ("A1", "A2")] == pytest.approx([9, 4])
    assert columns["right.discharge_m3s"] == pytest.approx(70)
    gates_m3s = 10 * (columns["dam.level_m"][-2:].mean() - 15)
    passed_m3s = columns["left.discharge_m3s"][-1] + 70 + gates_m3s + 5
    assert columns["tail.discharge_m3s"][-1] == pytest.approx(passed_m3s, abs=0.02)


def test_clogging_racks_cost_head_when_they_clog():
    data = weir(hours=2, operation=at_power(13, 13), loss_factor={"left": [1, 3]})
    units = {"A": {"efficiency": 0.9, "max_discharge_m3s": 300, "conduit": "racks"}}
    data["plants"]["left"] |= {"conduits": {"racks": {"k_s2m5": 1e-5}}, "units": units}
    columns = run(data).columns
    lost_m = columns["left.gross_head_m"] - columns["left.A.net_head_m"]
    assert lost_m == pytest.approx(1e-5 * np.array([1, 3]) * columns["left.discharge_m3s"] ** 2, rel=1e-3)


def test_the_least_water_and_a_fixed_volume_work_in_a_river():
    orders = {"left": {"mode": "optimal_power", "power_mw": 13}, "right": {"mode": "fixed_volume", "volume_hm3": 12}}
    results = run(weir(hours=24, operation=orders))
    assert results.columns["left.power_mw"] == pytest.approx(13)
    assert results.columns["right.water_hm3"].sum() == pytest.approx(12, rel=1e-4)


def test_a_routed_reach_feeds_the_river_and_another_takes_its_water():
    data = weir(hours=48, operation=FOLLOWING, inflow_m3s={"spring": [300] * 2 + [400] * 46})
    data["nodes"] |= {"spring": {}, "sea": {}}
    data["reaches"] |= {
        "brook": {"from": "spring", "to": "source", "routing": {"method": "muskingum", "k_h": 2, "x": 0.1}},
        "estuary": {"from": "mouth", "to": "sea", "routing": {"method": "lag", "lag_h": 2}},
    }
    results = run(data)
    assert results.columns["sea.discharge_m3s"][2:] == pytest.approx(results.columns["mouth.discharge_m3s"][:-2])
    assert results.columns["sea.discharge_m3s"][-1] == pytest.approx(400, abs=0.1)
    assert results.summary["balance_error"] < 1e-11


def test_a_dam_in_a_river_goes_on_from_its_final_state():
    whole = run(weir(hours=6, operation=at_power(18, 12)))
    state = run(weir(hours=3, operation=at_power(18, 12))).summary["state"]
    rest = run(weir(hours=3, first_hour=3, operation=at_power(18, 12), initial_level_m={}, initial_state=state))
    for column in ("dam.level_m", "gauge.level_m", "tail.level_m"):
        assert rest.columns[column] == pytest.approx(whole.columns[column][3:], abs=0.002)


def test_each_owner_has_an_account_and_half_of_the_spill():
    owners = run(weir(hours=2, operation=at_power(15, 5), release_m3s={"dam": 50})).summary["owners"]
    assert [owners[name]["energy_mwh"] for name in ("West", "East")] == pytest.approx([30, 10])
    assert [owners["West"][share] for share in ("energy_share", "water_share")] == pytest.approx([0.75, 0.75], abs=1e-3)
    assert owners["East"]["dams"]["dam"]["spill_hm3"] == pytest.approx(50 * 7200 / 2e6)


def test_djerdap_has_the_published_units_and_replays_its_log():
    model_file = ModelFile.open(FOLDER / "djerdap" / "model.yaml")
    plants = model_file.model.plants.values()
    at_djerdap_1 = [len(plant.each_unit) for plant in plants if plant.reservoir == "djerdap_1"]
    assert (sum(at_djerdap_1), sum(len(plant.each_unit) for plant in plants)) == (12, 32)
    summary = simulate(model_file.inputs()).summary
    assert summary["shortfalls"] == summary["violations"] == []
    assert [warning[:14] for warning in summary["warnings"]] == ["Synthetic data"]
    assert summary["scores"]["nera_mouth.level_m"]["rmse"] < 0.1
