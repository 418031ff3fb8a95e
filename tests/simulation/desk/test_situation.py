"""What a plan starts from, and what it is held against."""

from datetime import date

import numpy as np
import pytest

from hydrology.engine.faults import InputError
from hydrology.engine.series import Flag
from hydrology.series_models import Series
from simulation.addresses import Address
from simulation.desk.causes import causes_of
from simulation.desk.days import day_clock, edge_names
from simulation.desk.entries import add_outage, add_reading, end_outage
from simulation.desk.models import Desk
from simulation.desk.situation import situation_for, situation_of
from simulation.editing import fingerprint, save_element
from simulation.series_uses import delete_unused
from simulation.systems import system_keys
from tests.simulation.desk.desks import ANA, MILL, NOW, TODAY, TOMORROW, approved, at, draft, new_desk, outcome, push
from tests.simulation.stored_models import pond

pytestmark = pytest.mark.django_db

AT_REST = [0] * 24


def tomorrow(desk, now=NOW):
    return situation_of(desk, day_clock(TOMORROW, desk.step, "UTC"), now)


def test_with_no_plan_for_today_tomorrow_starts_at_the_latest_reading_and_says_so():
    situation = tomorrow(new_desk())
    assert situation.start_level_m == {"pond": 150}
    assert situation.notes == [
        "There is no plan for 2026-03-10, so the levels are taken to stay as they are meanwhile."
    ]


def test_a_reading_is_carried_to_midnight_by_todays_plan():
    desk = new_desk(now=at(-1))
    approved(desk, AT_REST, TODAY, at(-1))
    push("pond.level", at(4), [150.3])
    situation = tomorrow(desk)
    assert situation.start_level_m["pond"] == pytest.approx(150.3 + 20 * 0.020, abs=1e-9)
    assert situation.notes == []


def test_todays_plan_is_simulated_from_the_next_step_on():
    desk = new_desk()
    plan = draft(desk, AT_REST, TODAY, at(6.25))
    assert plan.cells[MILL] == [None] * 7 + [0] * 17
    assert outcome(plan, at(6.25)).results.columns["pond.level_m"][[0, -1]] == pytest.approx([150.02, 150.34])


def test_the_water_that_was_let_go_upstream_is_in_the_river_when_the_plan_starts():
    model = pond(initial_level_m={"pond": 150, "weir": 20})
    lower = {"level_volume": {"level_m": [0, 40], "volume_hm3": [0, 144]}, "min_level_m": 1, "max_level_m": 39}
    model["reservoirs"]["weir"] = lower
    model["reaches"] = {"gorge": {"from": "pond", "to": "weir", "routing": {"method": "lag", "lag_h": 3}}}
    desk = new_desk(model, inflow_m3s={})
    add_reading(desk, "weir", 20, ANA, NOW)
    push("pond.power", at(-18), [0] * 22 + [44.145] * 2)  # 50 m³/s in the last two hours
    levels_m = outcome(draft(desk, AT_REST, TODAY)).results.columns["weir.level_m"]
    assert levels_m[:4] == pytest.approx([20, 20.05, 20.1, 20.1], abs=1e-4)


@pytest.mark.parametrize(
    ("level_m", "flag", "hour"),
    [(149, Flag.SUSPECT, 7), (149, Flag.BAD, 7), (-999, Flag.GOOD, 7), (0, Flag.GOOD, 7), (149, Flag.GOOD, 12)],
    ids=["suspect", "bad", "a gap's marker", "below the bottom", "in the future"],
)
def test_a_reading_that_is_not_good_is_not_started_from(level_m, flag, hour):
    desk = new_desk()
    push("pond.level", at(hour), [level_m], flags=[flag])
    assert tomorrow(desk, at(8)).start_level_m == {"pond": 150}


def test_a_reading_in_another_unit_is_converted():
    desk = new_desk()
    Series.objects.filter(key="pond.level").update(unit="cm")
    push("pond.level", NOW, [15025])
    assert tomorrow(desk).start_level_m == {"pond": pytest.approx(150.25)}


def test_without_a_reading_nothing_is_simulated_until_one_is_typed_in():
    desk = new_desk(measured={})
    with pytest.raises(InputError, match="pond has no measured level"):
        outcome(draft(desk, AT_REST))
    with pytest.raises(InputError, match="far outside the limits"):
        add_reading(desk, "pond", 1502, ANA, NOW)
    add_reading(desk, "pond", 150.2, ANA, NOW)
    assert tomorrow(desk).start_level_m == {"pond": 150.2}


def test_a_forecast_that_ends_too_soon_is_named_and_not_guessed():
    situation = situation_of(new_desk(), day_clock(date(2026, 3, 15), "1h", "UTC"), NOW)
    assert situation.obstacles == [
        "The inflow forecast for pond, pond.inflow, has no value for 2026-03-15 06:00+00:00."
    ]


@pytest.mark.parametrize(("day", "count"), [(date(2026, 3, 29), 23), (date(2026, 10, 25), 25)])
def test_a_day_on_which_the_clocks_change_has_its_own_hours(day, count):
    desk = new_desk(pond() | {"timezone": "Europe/Belgrade"}, inflow_m3s={"pond": 20}, step="15min")
    plan = draft(desk, [8.829] * 4 * count, day)
    assert outcome(plan).totals.energy_mwh == pytest.approx(8.829 * count)
    assert len(set(edge_names(plan.clock))) == 4 * count + 1


def test_the_totals_are_those_worked_out_on_paper():
    totals = outcome(draft(new_desk(), {MILL: [17.658] * 24, "pond.release_m3s": [1] + [0] * 23})).totals
    assert totals.energy_mwh == pytest.approx(24 * 17.658)
    assert totals.revenue_eur == pytest.approx(24 * 17.658 * 100)
    assert totals.water_hm3 == pytest.approx(20 * 0.0864, rel=1e-4)
    assert totals.spill_hm3 == pytest.approx(0.0036)
    assert totals.reserve_mw == pytest.approx(44.145 - 17.658, rel=1e-4)


def marked(found):
    return {cause.column: cause.steps for problem in found.problems for cause in causes_of(found, problem)}


def test_the_cells_that_draw_a_pool_too_low_are_marked_and_no_others():
    found = outcome(draft(new_desk(), [17] * 4 + [0] * 2 + [80] * 10 + [0] * 8))
    assert [problem["message"][:30] for problem in found.problems] == ["The level of pond is up to 0.1"]
    assert marked(found) == {MILL: list(range(6, 16))}


def test_an_outage_marks_the_orders_that_need_the_unit_until_it_is_removed():
    desk = new_desk()
    plan = draft(desk, [0] * 8 + [60] * 4 + [0] * 12)
    outage = add_outage(desk, "mill.A2", at(10, TOMORROW), None, "bearing", ANA)
    assert "out of service" in outcome(plan).problems[0]["message"]
    assert marked(outcome(plan)) == {MILL: [10, 11]}
    end_outage(outage, ANA, NOW)
    assert outcome(plan).problems == []


def test_an_ensemble_is_planned_on_its_mean_and_its_risk_is_the_share_of_members_that_break_a_limit():
    found = outcome(draft(new_desk(inflow_m3s={"pond": {"members": [10, 20, 30, 60]}}), AT_REST))
    assert found.results.columns["pond.level_m"][-1] == pytest.approx(150 + 24 * 0.030)
    assert found.problems == []
    assert found.risk.summary["ensemble"]["hold_probability"] == 0.75  # 60 m³/s lift it by 1.44 m


def test_new_data_are_seen_at_once_and_an_edit_works_none_of_it_out_again(set_time):
    desk = new_desk()
    first = situation_for(draft(desk, AT_REST), NOW)
    assert situation_for(plan := draft(desk, [20] * 24), NOW) is first
    set_time(NOW + 1)
    push("pond.inflow", at(0, TOMORROW), [70] * 24, issued=NOW)
    assert np.unique(situation_for(plan, NOW).forecasts[0].inflow_m3s) == [70]


def test_the_set_up_and_outages_follow_a_renamed_plant_and_an_approved_plan_says_that_it_no_longer_fits():
    desk = new_desk()
    plan = approved(desk, [20] * 24)
    add_outage(desk, "mill.A2", NOW, None, "", ANA)
    keys, address = system_keys(desk.system), Address("plants", "mill")
    save_element(desk.system, address, "works", keys["plants"]["mill"], fingerprint(keys, address))
    plan.desk = desk = Desk.objects.get(pk=desk.pk)
    assert "works.power_mw" in desk.keys["measured"]
    assert desk.outages.get().unit == "works.A2"
    assert [problem["element"] for problem in outcome(plan).problems] == ["mill", "works"]


def test_a_series_that_feeds_a_desk_cannot_be_deleted():
    new_desk()
    with pytest.raises(InputError, match="feeds the desk of Pond"):
        delete_unused(Series.objects.get(key="pond.level"))
