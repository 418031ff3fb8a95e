"""Short-term optimisation, against answers worked out on paper or found by trying every plan."""

import itertools

import numpy as np
import pytest

from hydrology.engine.faults import InputError
from simulation.engine.watch import Watch
from simulation.engine.yaml_text import Document
from tests.models import run
from tests.plans import HEAD_M, UNIT, close, filled, flat, for_revenue, one_plant, pond, solve

CURVE = {"discharge_m3s": [20, 50, 80, 100], "efficiency": [0.7, 0.86, 0.92, 0.88]}


def flows(data):
    results = solve(data)
    assert results.summary["status"] == "ok"
    assert results.summary["shortfalls"] == []
    return results.columns["hpp.discharge_m3s"]


def test_the_water_goes_into_the_dearest_hours():
    results = solve(for_revenue([10, 50, 30, 40], 250))
    close(results.columns["hpp.power_mw"], [0, 100, 50, 100])
    close(results.summary["revenue_eur"], 5000 + 1500 + 4000, within=0.01)
    close(results.columns["lake.water_value_eur_m3"], 30 / 3600, within=1e-7)


def test_water_is_spilled_rather_than_sold_at_a_negative_price():
    results = solve(for_revenue([-10, 20, -5], 250, {"A1": {"efficiency": CURVE}}))
    close(results.columns["hpp.power_mw"], [0, 88, 0])
    close(results.columns["lake.spill_m3s"].sum(), 150)


def test_water_that_must_pass_at_a_negative_price_makes_the_least_power():
    """A crest that the level never reaches cannot take it. 20 m³/s give 14 MW, and 100 give 88, the worst yields."""
    data = for_revenue([-10, -10, -30], 120, {"A1": {"efficiency": CURVE}})
    data["reservoirs"]["lake"]["spillways"] = {"crest": {"level_m": [filled(0.9), 201], "discharge_m3s": [0, 1e7]}}
    results = solve(data)
    assert results.summary["status"] == "ok"
    close(results.summary["revenue_eur"], -10 * (14 + 88), within=0.5)


def test_a_start_is_avoided_where_it_costs_more_than_running_on():
    unit = UNIT | {"min_discharge_m3s": 20}
    prices = [50, 10, 50, 45]
    close(flows(for_revenue(prices, 220, {"A1": unit | {"start_cost_eur": 600}})), [100, 0, 100, 20])
    close(flows(for_revenue(prices, 220, {"A1": unit | {"start_cost_eur": 800}})), [100, 20, 100, 0])


def test_a_unit_keeps_its_ramp_from_rest_or_from_its_last_load():
    units = {"A1": UNIT | {"max_ramp_m3s_per_h": 40}}
    close(flows(for_revenue([50, 50, 50], 220, units)), [40, 80, 100])
    running = {"hpp.A1": {"discharge_m3s": 100}}
    close(flows(for_revenue([1, 2, 50], 120, units, units_at_start=running)), [60, 20, 40])


def test_a_unit_stays_out_of_its_forbidden_zone():
    units = {"A1": UNIT | {"forbidden_zones": [{"min_power_mw": 30, "max_power_mw": 70}]}}
    close(flows(for_revenue([50, 40], 150, units)), [80, 70])


def test_outages_duties_and_least_times_are_kept():
    outage = [{"unit": "hpp.A1", "start": "2026-01-01 01:00", "end": "2026-01-01 02:00"}]
    close(flows(for_revenue([10, 50, 30], 100, outages=outage)), [0, 0, 100])
    unit = UNIT | {"min_discharge_m3s": 20}
    close(flows(for_revenue([10, 50, 30], 120, {"A1": unit}, must_run=[outage[0] | {"start": None}])), [20, 100, 0])
    close(flows(for_revenue([15, 50, 10, 5], 140, {"A1": unit | {"min_up_h": 3}})), [20, 100, 20, 0])
    close(flows(for_revenue([50, 10, 50, 1], 220, {"A1": unit | {"min_down_h": 2}})), [100, 20, 100, 0])


def test_reserve_is_held_in_running_units():
    results = solve(for_revenue([50, 10], 100, {"A1": UNIT | {"min_discharge_m3s": 5}}, reserve_mw={"hpp": 30}))
    close(results.columns["hpp.power_mw"], [70, 30])


def test_the_guaranteed_flow_passes_the_turbines():
    close(flows(for_revenue([10, 50, -5], 100, guaranteed_flow_m3s={"lake": 10})), [10, 80, 0])


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ({"quantity": "hpp.power_mw", "max": 60}, [0, 60, 30, 60]),
        ({"quantity": "hpp.A1.discharge_m3s", "min": 10}, [10, 100, 10, 30]),
        ({"quantity": "lake.outflow_m3s", "max": 40, "over": "2h", "of": "mean"}, [0, 80, 0, 70]),
        ({"quantity": "hpp.energy_mwh", "max": 80, "over": "2h", "of": "total"}, [0, 80, 0, 70]),
        ({"quantity": "lake.volume_hm3", "max_change": 0.288, "over": "2h"}, [0, 80, 0, 70]),
        ({"quantity": "hpp.power_mw", "max": 60, "penalty": 15}, [0, 90, 0, 60]),
        ({"quantity": "hpp.power_mw", "max": 60, "penalty": 5}, [0, 100, 0, 50]),
        ({"quantity": "hpp.power_mw", "max": 60, "penalty": 25}, [0, 60, 30, 60]),
    ],
)
def test_limits_steer_the_plan(limit, expected):
    close(flows(for_revenue([10, 50, 30, 40], 150, limits=[limit])), expected, within=0.01)


def test_a_limit_that_depends_on_another_result_steers_the_plan():
    """Beyond 60 m³/s each one more takes a MW from the bound, so the two meet at 80."""
    bound = {"by": "hpp.discharge_m3s", "at": [60, 100], "limit": [100, 60]}
    close(flows(for_revenue([10, 50, 30], 150, limits=[{"quantity": "hpp.power_mw", "max": bound}])), [0, 80, 70])


def test_a_water_value_decides_which_hours_run():
    """At 0.01 EUR/m³ a MWh takes 36 EUR of water."""
    data = for_revenue([35, 37, 80], 0, final_level_m=None, water_value_eur_m3={"lake": 0.01})
    close(flows(data), [0, 100, 100])


def test_priorities_take_the_place_of_prices():
    data = for_revenue([0, 0, 0], 150, objective="priorities", priorities=[1, 3, 2], price_eur_mwh=None)
    close(flows(data), [0, 100, 50])


def test_the_most_energy_is_made_at_the_best_efficiency():
    data = for_revenue([0] * 4, 160, {"A1": {"efficiency": CURVE}}, objective="energy", price_eur_mwh=None)
    close(solve(data).summary["energy_mwh"], 160 * 0.92)


def test_a_load_is_covered_by_the_plant_that_takes_less_water():
    keys = {"objective": "system_load", "load_mw": [60, 150], "price_eur_mwh": None, "final_level_m": None}
    data = for_revenue([0, 0], 0, **keys)
    data["plants"]["old"] = data["plants"]["hpp"] | {"units": {"A1": {"efficiency": 0.5, "max_power_mw": 80}}}
    results = solve(data)
    close(results.columns["old.discharge_m3s"], [0, 100])
    close(results.summary["search"]["value"], 260 * 0.0036, within=1e-6)


def with_a_mill_below(prices, routing, **scenario):
    """The mill has no room to store anything."""
    data = for_revenue(prices, 100, **scenario)
    data["reservoirs"]["weir"] = flat(1e-3, 50.0)
    data["reaches"] = {"river": {"from": "lake", "to": "weir", "routing": routing}}
    data["plants"]["mill"] = data["plants"]["hpp"] | {"reservoir": "weir"}
    data["scenarios"]["test"]["initial_level_m"]["weir"] = 50.0
    return data


def test_water_is_let_go_early_enough_to_reach_the_next_plant():
    prices = {"hpp": [10] * 6, "mill": [10, 10, 10, 10, 90, 10]}
    data = with_a_mill_below([0] * 6, {"method": "lag", "lag_h": 3}, price_eur_mwh=prices)
    close(flows(data), [0, 100, 0, 0, 0, 0], within=0.01)


def test_water_still_in_the_river_at_the_end_is_counted():
    """Were it not, the second hour would win with 30 + 30 against 45."""
    results = solve(with_a_mill_below([30, 30, 30, 30, 45], {"method": "lag", "lag_h": 2}))
    close(results.columns["hpp.discharge_m3s"], [0, 0, 0, 0, 100], within=0.01)
    close(results.summary["search"]["terms"]["water gained by rivers"], 100 * 33, within=1)


def test_no_water_is_conjured_up_by_starting_the_river_full():
    """A river starts steady at the first step's flow, so a first hour at full load would put five hours' flow in it."""
    results = solve(with_a_mill_below([40, 41, 90, 90, 90, 10, 10, 10], {"method": "lag", "lag_h": 5}))
    assert results.summary["reaches"]["river"]["balance"]["start_hm3"] < 1e-5


def storage(prices):
    """Nikolova Poceva et al., eqs. 5 and 6: 8.35 and 11.58 kW for each m³/s and metre."""
    unit = {"efficiency": 8.35 / 9.81, "max_discharge_m3s": 50}
    data = for_revenue(prices, 0, {"A1": unit | {"pump": {"efficiency": 9.81 / 11.58, "max_discharge_m3s": 40}}})
    data["reservoirs"]["lake"] |= {"to": "lower", "tailwater": {"reservoir": "lower"}}
    data["reservoirs"]["lower"] = flat(10_000, 200 - HEAD_M)
    data["scenarios"]["test"]["initial_level_m"]["lower"] = filled(0.5, 200 - HEAD_M)
    return data


def test_pumping_starts_only_above_a_price_ratio_of_1_387():
    close(flows(storage([100, 138.6])), [0, 0])
    close(flows(storage([100, 138.8])), [-40, 40])


def test_at_one_head_the_energies_of_pumping_and_generating_stand_1_387_times_as_their_volumes():
    data = storage([30, 60, 60])
    data["scenarios"]["test"]["final_level_m"] = {"lake": filled(0.5 - 40 * 0.45 / 0.55 / 10_000)}
    columns = solve(data).columns
    close(-columns["hpp.pump_m3s"].sum() / columns["hpp.turbine_m3s"].sum(), 0.55)
    close(columns["hpp.pumping_mwh"].sum() / columns["hpp.energy_mwh"].clip(0).sum(), 1.387 * 0.55)


def test_a_plant_never_pumps_and_generates_at_once_although_negative_prices_would_pay_for_it():
    data = storage([-50, -50])
    data["plants"]["hpp"]["units"]["A1"] |= {"count": 2}
    data["reservoirs"]["lake"]["spillways"] = {"crest": {"level_m": [201, 202], "discharge_m3s": [0, 10]}}
    columns = solve(data).columns
    assert not (columns["hpp.turbine_m3s"] * columns["hpp.pump_m3s"]).any()
    close(sorted(columns["hpp.discharge_m3s"]), [-80, 80])


def test_quarter_hours_run_across_a_change_of_the_clock():
    prices = [10.0] * 100
    prices[9:13] = [90.0] * 4  # through the repeated hour's first quarter
    period = {"start": "2026-10-25", "end": "2026-10-26", "step": "15min"}
    data = for_revenue(prices, 100) | {"timezone": "Europe/Belgrade"}
    data["scenarios"]["test"] |= period
    close(solve(data).summary["revenue_eur"], 9000, within=0.05)


@pytest.mark.parametrize("size", [1e-4, 300])
def test_the_answer_does_not_depend_on_the_size_of_the_plant(size):
    unit = {"efficiency": 1, "min_discharge_m3s": 20 * size, "max_discharge_m3s": 100 * size}
    data = for_revenue([50, 10, 50, 45], 220, {"A1": unit | {"start_cost_eur": 800 * size}})
    data["reservoirs"]["lake"] = flat(10_000 * size)
    close(flows(data) / size, [100, 20, 100, 0], within=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_no_plan_on_a_grid_beats_the_optimum_of_unlike_units_with_a_falling_head(seed):
    """Every plan is priced here by the formulas alone, with a shared tunnel and a tailwater that rises."""
    prices, value = np.random.default_rng(seed).uniform(20, 90, 3).round(), 0.012
    units = {
        "A1": {"efficiency": CURVE, "conduit": "tunnel", "start_cost_eur": 150},
        "A2": {"efficiency": 0.85, "min_discharge_m3s": 20, "max_discharge_m3s": 60, "conduit": "tunnel"},
    }
    lake = pond() | {"min_level_m": 197, "tailwater": {"outflow_m3s": [0, 200], "tailwater_m": [100, 104]}}
    data = one_plant(lake, 3, units, task="optimise", price_eur_mwh=prices.tolist(), water_value_eur_m3={"lake": value})
    data["plants"]["hpp"]["conduits"] = {"tunnel": {"k_s2m5": 0.0004}}
    loads = np.array(list(itertools.product([0, *range(20, 101, 10)], [0, *range(20, 61, 10)])), float)
    first, second = loads[np.array(list(itertools.product(range(len(loads)), repeat=3)))].transpose(2, 0, 1)
    total = first + second
    end_m = 200 - total.cumsum(axis=1) / 100
    head_m = end_m + total / 200 - (100 + total / 50) - 0.0004 * total**2
    power_mw = 0.00981 * head_m * (first * np.interp(first, *CURVE.values()) + second * 0.85)
    starts = (np.diff(first > 0, prepend=False) & (first > 0)).sum(axis=1)
    worth = power_mw @ prices - 150 * starts - value * 3600 * total.sum(axis=1)
    best = worth[end_m[:, -1] >= 197].max()
    assert best - 1e-4 * abs(best) <= solve(data).summary["search"]["value"] <= best + 0.03 * abs(best)


def test_the_plan_file_replays_to_the_same_figures():
    results = solve(with_a_mill_below([30, 60, 20, 45], {"method": "muskingum", "k_h": 1, "x": 0.2}))
    again = run(Document(results.files["plan.yaml"]).data)
    assert again.summary["revenue_eur"] == pytest.approx(results.summary["revenue_eur"], rel=1e-12)
    assert again.summary["violations"] == again.summary["shortfalls"] == []


def test_limits_in_conflict_are_named_with_the_least_relaxation():
    """Three hours of 50 m³/s take 1.5 m from the pond, and only 1 m is allowed."""
    limits = [{"quantity": "lake.level_m", "min": 199}]
    keys = {"task": "optimise", "price_eur_mwh": 10, "guaranteed_flow_m3s": {"lake": 50}, "limits": limits}
    summary = solve(one_plant(pond(), 3, **keys)).summary
    assert summary["status"] == "infeasible"
    assert {(each["element"], each["rule"]) for each in summary["conflicts"]} == {
        ("lake", "min"),
        ("lake", "guaranteed_flow_m3s"),
    }
    [relaxation] = summary["relaxation"]
    assert (relaxation["rule"], relaxation["amount"]) == ("min", pytest.approx(0.5, abs=1e-4))


def test_a_final_level_beyond_the_inflow_is_missed_by_the_least():
    keys = {"task": "optimise", "price_eur_mwh": 10, "inflow_m3s": {"lake": 50}, "final_level_m": {"lake": 203}}
    [relaxation] = solve(one_plant(pond(), 4, **keys)).summary["relaxation"]
    assert (relaxation["rule"], relaxation["amount"]) == ("final_level_m", pytest.approx(1.0, abs=1e-4))


def test_a_load_below_every_minimum_is_a_conflict_with_the_least_loads():
    keys = {"objective": "system_load", "load_mw": [10, 80], "price_eur_mwh": None, "final_level_m": None}
    summary = solve(for_revenue([0, 0], 0, {"A1": UNIT | {"min_power_mw": 40}}, **keys)).summary
    assert {each["rule"] for each in summary["conflicts"]} == {"load_mw", "minimum_load"}
    assert [each["amount"] for each in summary["relaxation"]] == [pytest.approx(10)]


class Listener(Watch):
    def __init__(self, stops_after=None):
        self.heard, self.stops_after = [], stops_after

    def improve(self, objective, unit):
        self.heard.append(objective)

    def wants_result(self):
        return len(self.heard) == self.stops_after


def test_progress_tells_each_better_plan_and_a_stop_returns_the_last():
    data = for_revenue([10, 50, 30], 0, inflow_m3s={"lake": 50})
    whole, stopped = Listener(), Listener(stops_after=1)
    solve(data, whole)
    close([whole.heard[0], whole.heard[-1]], [4500, 6500], within=0.01)
    summary = solve(data, stopped).summary
    assert (summary["status"], summary["search"]["stopped"]) == ("ok", "request")
    close(summary["revenue_eur"], 4500, within=0.01)


def test_a_time_limit_still_gives_a_valid_plan():
    summary = solve(for_revenue([10, 50, 30], 150, time_limit_s=1e-6)).summary
    assert (summary["status"], summary["search"]["stopped"], summary["violations"]) == ("ok", "time_limit", [])
    assert "a better plan may exist" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"price_eur_mwh": None}, "is required for the objective revenue"),
        ({"final_level_m": {"lake": 300}}, "final_level_m.lake"),
        ({"plan_mw": {"hpp": -5}}, "there is no pump"),
        ({"plan_mw": {"hpp.A7": 5}}, "there is no unit A7"),
    ],
)
def test_what_cannot_be_meant_is_refused(keys, said):
    with pytest.raises(InputError, match=said):
        solve(for_revenue([10], 0, **keys))
