import json

import numpy as np
import pytest
import yaml
from scipy.optimize import brentq

from hisweb.cli import main
from simulation.engine.hydraulics.planning import SETTLED
from simulation.engine.hydraulics.plans import genetic
from simulation.engine.hydraulics.plans.fuzzy import LEAST_RATE, MOST_RATE, next_rate
from simulation.engine.model_file import ModelFile
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch
from simulation.examples import FOLDER
from tests.models import refused, run
from tests.rivers import at_power, performed, weir

GAUGE = [{"quantity": "gauge.level_m", "max": 20.4}]
PRICES = [20, 20, 20, 30, 60, 90, 90, 60, 30, 20, 80, 20]
KAPLANS = {"A": {"count": 2, "efficiency": {"discharge_m3s": [50, 110, 150], "efficiency": [0.8, 0.92, 0.89]}}}


def checked(left, right, **keys):
    return performed(weir(task="check_plan", plan_mw={"left": left, "right": right}, **keys))


def optimised(watch=None, **keys):
    keys = {"price_eur_mwh": PRICES, "final_level_m": {"dam": 20}, "limits": GAUGE} | keys
    return performed(weir(task="optimise", **keys), watch)


def assert_replays_cleanly(results):
    assert results.summary["status"] == "ok"
    again = run(yaml.safe_load(results.files["plan.yaml"]))
    assert again.summary["violations"] == again.summary["shortfalls"] == []
    assert again.columns["dam.level_m"] == pytest.approx(results.columns["dam.level_m"], abs=1e-6)


def test_a_safe_plan_is_left_as_it_is():
    results = checked(13, 13, limits=GAUGE)
    assert results.summary["changes"] == results.summary["violations"] == []
    assert results.columns["left.power_mw"] == pytest.approx(13)


def test_a_repair_keeps_the_gauge_with_less_change_than_an_even_rise_and_shares_it():
    def excess_m(power_mw):
        return run(weir(operation=at_power(power_mw, power_mw))).columns["gauge.level_m"].max() - 20.4

    results, even_mwh = checked(8, 8, limits=GAUGE), 24 * (brentq(excess_m, 8, 13, xtol=1e-3) - 8)
    assert_replays_cleanly(results)
    assert {entry["element"] for entry in results.summary["violations"]} == {"gauge"}
    assert 20.395 < results.columns["gauge.level_m"].max() <= 20.4
    left_mwh, right_mwh = (np.abs(results.columns[f"{name}.power_mw"] - 8).sum() for name in ("left", "right"))
    assert left_mwh + right_mwh == pytest.approx(results.summary["search"]["value"])
    assert left_mwh + right_mwh < even_mwh
    assert left_mwh == pytest.approx(right_mwh, rel=0.2)
    assert all(change["message"].endswith("to keep gauge below 20.4 m.") for change in results.summary["changes"])


def test_a_limit_that_depends_on_the_flow_is_kept_at_the_flow_of_the_repaired_plan():
    bound = {"by": "gauge.discharge_m3s", "at": [200, 300], "limit": [20.2, 20.5]}
    results = checked(8, 8, limits=[{"quantity": "gauge.level_m", "max": bound}])
    assert_replays_cleanly(results)
    allowed_m = np.interp(results.columns["gauge.discharge_m3s"], bound["at"], bound["limit"])
    assert -0.005 < (results.columns["gauge.level_m"] - allowed_m).max() <= 0


def test_what_the_turbines_cannot_pass_of_a_flood_is_spilled_on_order():
    flood_m3s = [300, 600, 900] + [1000] * 9
    results = checked(13, 13, inflow_m3s={"source": flood_m3s}, limits=[{"quantity": "gauge.level_m", "max": 21}])
    assert_replays_cleanly(results)
    assert results.columns["dam.spill_m3s"].max() > 300
    assert results.columns["dam.level_m"].max() < 21
    assert any(change["element"] == "dam" and "spills" in change["message"] for change in results.summary["changes"])


def test_only_the_hour_that_a_plant_cannot_give_is_lowered():
    results = checked([13] * 6 + [40] + [13] * 5, 13)
    [change] = results.summary["changes"]
    assert (change["element"], change["rule"], change["start"][11:16]) == ("left", "capacity", "06:00")
    assert results.columns["left.discharge_m3s"][6] == pytest.approx(300, rel=0.04)


def test_a_repair_by_unit_keeps_clear_of_the_least_loads():
    plan_mw = {"left.A1": [2, 8] * 6, "right.A1": 8}
    results = performed(weir(KAPLANS, task="check_plan", plan_mw=plan_mw, limits=GAUGE))
    assert_replays_cleanly(results)
    flows_m3s = results.columns["left.A1.discharge_m3s"]
    assert np.all((flows_m3s == 0) | (flows_m3s >= 50))


def test_limits_that_conflict_are_named_and_the_command_exits_with_3(tmp_path):
    limits = [*GAUGE, {"quantity": "mouth.discharge_m3s", "max": 200}, {"quantity": "tail.level_m", "max": 15}]
    data = weir(task="check_plan", plan_mw={"left": 13, "right": 13}, limits=limits)
    (tmp_path / "model.json").write_text(json.dumps(data))
    assert main(["run", str(tmp_path / "model.json"), "--out", str(tmp_path)]) == 3
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["status"] == "infeasible"
    assert {conflict["element"] for conflict in summary["conflicts"]} == {"gauge", "mouth"}


def test_the_most_revenue_beats_the_even_plan_with_the_same_water_left():
    results, even = optimised(units=KAPLANS), run(weir(KAPLANS, operation=at_power(13.1, 13.1), price_eur_mwh=PRICES))
    assert_replays_cleanly(results)
    assert results.summary["revenue_eur"] > 1.2 * even.summary["revenue_eur"]
    assert results.columns["dam.level_m"][-1] == pytest.approx(20, abs=1e-3)
    assert results.columns["dam.outflow_m3s"].mean() < 300 * 1.001
    assert results.summary["owners"]["West"]["energy_share"] == pytest.approx(0.5, abs=0.05)


def test_no_plan_on_a_grid_of_two_hours_is_worth_more_than_the_optimised_one():
    """Water that is left is worth 1 EUR a thousand m³."""
    keys = {"hours": 2, "price_eur_mwh": [44, 52], "operation": {"right": {"mode": "uniform_power", "power_mw": 5}}}

    def worth_eur(first_mw, second_mw):
        summary = run(weir(**keys | {"operation": at_power([first_mw, second_mw], 5)})).summary
        stores = summary["reservoirs"]["dam"], summary["reaches"]["upper"], summary["reaches"]["lake"]
        return summary["revenue_eur"] + 1000 * sum(
            own["balance"]["end_hm3"] - own["balance"]["start_hm3"] for own in stores
        )

    best_eur = max(worth_eur(first, second) for first in range(0, 25, 3) for second in range(0, 25, 3))
    found = performed(weir(task="optimise", water_value_eur_m3={"dam": 0.001}, **keys))
    assert found.summary["search"]["value"] == pytest.approx(worth_eur(*found.columns["left.power_mw"]))
    assert found.summary["search"]["value"] >= best_eur - 0.1


def test_each_owner_runs_in_its_own_preferred_hours():
    priorities = {"left": [24] * 6 + [1] * 6, "right": [1] * 6 + [24] * 6}
    results = optimised(objective="priorities", priorities=priorities, price_eur_mwh=None)
    assert_replays_cleanly(results)
    left_mw, right_mw = (results.columns[f"{name}.power_mw"] for name in ("left", "right"))
    assert left_mw[:6].sum() > 10 * left_mw[6:].sum()
    assert right_mw[6:].sum() > 10 * right_mw[:6].sum()


def test_a_load_is_covered_exactly():
    load_mw = [20, 20, 25, 30, 35, 35, 30, 25, 20, 20, 20, 20]
    results = performed(weir(KAPLANS, task="optimise", objective="system_load", load_mw=load_mw))
    assert_replays_cleanly(results)
    assert results.columns["left.power_mw"] + results.columns["right.power_mw"] == pytest.approx(load_mw)


def test_a_plan_keeps_a_steep_river_below_the_dam_wet():
    data = weir(task="optimise", price_eur_mwh=[1] * 8 + [90] * 4, final_level_m={"dam": 20}, hours=12)
    data["reservoirs"]["dam"]["level_volume"]["volume_hm3"] = [0, 400]
    data["reaches"]["lower"]["routing"]["sections"][1] |= {"x_m": 3000, "bed_m": 1}
    data["reaches"]["lower"]["routing"]["dx_m"] = 100
    data["nodes"]["mouth"]["rating"] |= {"slope": 2e-3, "section": {"bed_m": 1, "width_m": 100}}
    results = performed(data)
    assert_replays_cleanly(results)
    assert results.columns["dam.outflow_m3s"][8:].mean() > 2 * results.columns["dam.outflow_m3s"][:8].mean()


class Impatient(Watch):
    def wants_result(self):
        return True


@pytest.mark.parametrize(
    ("keys", "stopped"), [({"watch": Impatient()}, "request"), ({"time_limit_s": 1e-3}, "time_limit")]
)
def test_a_search_that_is_stopped_still_gives_a_valid_plan(keys, stopped):
    results = optimised(**keys)
    assert_replays_cleanly(results)
    assert results.summary["search"]["stopped"] == stopped
    assert "a better plan may exist" in results.summary["warnings"][0]


def test_the_genetic_algorithm_finds_a_valid_repair_and_the_same_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(genetic, "_GENERATIONS", 4)
    found = []
    for threads in ("1", "3"):
        monkeypatch.setenv("HISWEB_THREADS", threads)
        found.append(checked(8, 8, hours=8, limits=GAUGE, optimiser="genetic"))
    assert_replays_cleanly(found[0])
    assert found[0].summary["search"]["replays"] == genetic.POPULATION * 5 + 1
    assert SETTLED not in found[0].summary["warnings"]
    assert checked(8, 8, hours=8, limits=GAUGE).summary["search"]["value"] < found[0].summary["search"]["value"]
    np.testing.assert_array_equal(*(results.columns["left.power_mw"] for results in found))


def test_the_mutation_rate_rises_while_the_search_stalls_and_stays_while_it_gains():
    middle = np.sqrt(LEAST_RATE * MOST_RATE)
    assert next_rate(LEAST_RATE, 0) == pytest.approx(2 * LEAST_RATE)
    assert next_rate(middle, 1) == pytest.approx(middle)
    assert next_rate(MOST_RATE, 0) < MOST_RATE / 2


def test_a_plan_with_nothing_to_decide_and_an_idle_optimiser_are_refused():
    with pytest.raises(ValueError, match="has nothing to decide"):
        optimised(operation=at_power(13, 13))
    assert "optimiser: has no use" in refused(weir(operation=at_power(13, 13), optimiser="genetic"))


def test_djerdaps_plans_are_repaired_at_the_nera_mouth():
    results = perform(ModelFile.open(FOLDER / "djerdap" / "model.yaml").inputs("check_plan"), Watch())
    assert results.summary["status"] == "ok"
    assert {entry["element"] for entry in results.summary["violations"]} == {"nera_mouth"}
    allowed_m = np.interp(results.columns["nera_mouth.discharge_m3s"], [6000, 11500], [69.5, 70.3])
    assert -0.005 < (results.columns["nera_mouth.level_m"] - allowed_m).max() <= 0
    assert results.summary["search"]["value"] < 0.01 * results.summary["energy_mwh"]
