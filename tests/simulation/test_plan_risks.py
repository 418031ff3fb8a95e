"""check_plan on an ensemble. The pond falls a metre an hour for each 100 m³/s, and 1 m³/s gives 1 MW at 200 m."""

import numpy as np
import pytest

from frontend.report import render_report
from tests.models import POND, near, plant_model
from tests.studies import OnThreads, study, study_refused, with_keys

FLOWS = list(range(10, 101, 10))


def planned(plan_mw, inflows=FLOWS, **keys):
    unit, lake = {"efficiency": 1 / 1.0791, "max_discharge_m3s": 200}, {"level_volume": POND, "tailwater": 90}
    keys = {"limits": [{"quantity": "lake.level_m", "min": 199.5}], "inflow_m3s": {"lake": {"members": inflows}}} | keys
    data = plant_model({"A": unit}, None, lake=lake, task="check_plan", head_at="start", **keys)
    data["scenarios"]["test"] |= {"operation": {}, "plan_mw": {"hpp": plan_mw}}
    return data


def chance(risks, **keys):
    [found] = [own["probability"] for own in risks if keys.items() <= own.items()]
    return found


def test_a_plan_that_holds_in_enough_members_is_left_as_it_is_with_its_risk():
    """95 MW for an hour needs an inflow of 45 m³/s, which six of ten members have."""
    results = study(planned(95, reliability=0.6))
    summary = results.summary
    assert (summary["status"], summary["changes"]) == ("ok", [])
    assert chance(summary["ensemble"]["risks"], limit=0) == 0.4
    assert summary["ensemble"]["failing_members"] == ["1", "2", "3", "4"]
    assert "holds in 6 of 10 members (60 %), and 60 % is asked for" in render_report(results)


@pytest.mark.parametrize(("reliability", "power_mw"), [(0.8, 80), (0.95, 60)])
def test_a_plan_is_repaired_no_further_than_the_chosen_share_of_members_needs(reliability, power_mw):
    results = study(planned(95, reliability=reliability), watch=OnThreads(2))
    summary, report = results.summary, results.summary["ensemble"]
    assert results.columns["hpp.power_mw"] == pytest.approx([power_mw], rel=2e-3)
    assert results.columns["hpp.plan_mw"] == near([95])
    assert report["given_plan"]["hold_probability"] == 0.6
    assert report["hold_probability"] == np.ceil(10 * reliability) / 10
    assert [own["amount"] for own in summary["violations"]] == near([0.35])
    assert [own["element"] for own in summary["changes"]] == ["hpp"]
    assert "Risks of the changed plan" in render_report(results)


def test_a_plan_that_would_empty_the_pool_or_miss_its_final_level_has_those_risks():
    data = planned(95, limits=[], min_level_m={"lake": 199.3}, final_level_m={"lake": 199.7}, reliability=0.1)
    risks = study(data).summary["ensemble"]["risks"]
    assert chance(risks, kind="violation", rule="min_level_m") == 0.2
    assert chance(risks, rule="final_level_m") == 0.6


def test_where_no_plan_holds_in_enough_members_the_run_is_infeasible_and_names_the_member():
    results = study(planned(20, limits=[{"quantity": "lake.level_m", "min": 200.25}]))
    assert results.summary["status"] == "infeasible"
    assert results.summary["conflicts"][0]["message"].startswith("In member 1: ")
    assert results.summary["ensemble"]["hold_probability"] == 0.8
    assert "No plan was found that holds in 95 %" in render_report(results)


def test_a_plan_cannot_differ_between_members():
    assert "plan_mw.hpp.members: a plan is the same" in study_refused(planned({"members": FLOWS}))


def test_a_plan_is_repaired_to_keep_a_level_in_an_unsteady_river_below():
    sections = [{"x_m": x_m, "bed_m": 85 - x_m / 4000, "width_m": 40, "side_slope": 2} for x_m in (0, 8000)]
    routing = {"method": "saint_venant", "manning_n": 0.03, "dx_m": 2000, "sections": sections}
    keys = {"inflow_m3s": {"lake": 100, "ford": {"members": [10, 30, 50, 70]}}, "level_m": {"mouth": 86}}
    data = planned([60, 120, 120], hours=3, limits=[{"quantity": "ford.level_m", "max": 88.3}], **keys)
    data |= {
        "nodes": {"ford": {}, "mouth": {}},
        "reaches": {"run": {"from": "ford", "to": "mouth", "routing": routing}},
    }
    data["reservoirs"]["lake"]["to"] = "ford"
    results = study(with_keys(data, quantiles=[1]))
    assert 0 < results.summary["ensemble"]["given_plan"]["hold_probability"] < 1
    assert results.summary["status"] == "ok"
    assert 88.28 < results.columns["ford.level_m.p100"].max() <= 88.3 + 1e-6
