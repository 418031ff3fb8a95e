"""The scenario form on networks, and on scenarios that their system has left behind."""

import pytest

from hydrology.engine.schema import validate
from simulation.engine import scenario as spec
from simulation.models import Run, Scenario
from simulation.scenario_series import series_in
from tests.frontend.scenario_pages import FormPage, listed, number, run_form, send_form
from tests.random_networks import random_network
from tests.simulation.stored_models import files_of, pond, store

pytestmark = pytest.mark.django_db


def valley(**scenario):
    """At 150 m a field passes 10 m³/s for each metre of opening, and the pond has 8.64 km²: 10 mm a day is 1 m³/s."""
    model = pond(**{"end": "2026-03-01 02:00", "inflow_m3s": {}, "demand_m3s": {"town": 0}} | scenario)
    gates = {"fields": 3, "opening_m": [4, 4, 4, 4], "level_m": [120, 130, 190, 200], "discharge_m3s": [0, 40, 40, 40]}
    model["reservoirs"]["pond"] |= {
        "spillways": {"gates": gates},
        "outlets": {"pipe": {"level_m": [110, 120, 200], "discharge_m3s": [0, 6, 6]}},
        "level_area": {"level_m": [100, 200], "area_km2": [8.64, 8.64]},
    }
    model["reservoirs"]["tank"] = pond()["reservoirs"]["pond"]
    model["scenarios"]["morning"]["initial_level_m"]["tank"] = 150
    model["plants"]["lift"] = {
        "reservoir": "tank",
        "units": {"P": {"pump": {"efficiency": 0.9, "max_discharge_m3s": 9}}},
    }
    model["scenarios"]["morning"]["operation"] = {
        "mill": {"mode": 3, "power_mw": 0},
        "lift": {"mode": 3, "power_mw": 0},
    }
    return model | {
        "nodes": {"the ford": {}, "spring": {"to": "pond"}},
        "reaches": {"gorge": {"from": "pond", "to": "the ford", "routing": {"method": "lag", "lag_h": 0}}},
        "users": {"town": {"from": "spring"}},
    }


@pytest.fixture
def scenario():
    return store(files_of(valley())).scenarios.get()


def address(scenario):
    return f"/scenarios/{scenario.pk}/"


def test_all_that_is_typed_for_a_network_reaches_the_run(admin_client, scenario):
    changes = number("inflow_m3s:spring", 8) | number("demand_m3s:town", 3) | listed("inflow_m3s:gorge", "1 2")
    changes |= number("inflow_m3s:the~20~ford", 0.5) | number("lock_m3s:pond", 2)
    changes |= number("evaporation_mm:pond", 10) | number("rain_mm:pond", 30)
    changes |= {"drive:pond.gates": "fields", "drive:pond.gates.1": "opening_m", "drive:pond.gates.2": "release_m3s"}
    changes |= number("opening_m:pond.gates.1", 1.5) | number("release_m3s:pond.gates.2", 20)
    changes |= {"drive:pond.pipe": "release_m3s"} | number("release_m3s:pond.pipe", 4)
    changes |= number("guaranteed_flow_m3s:pond", 50)
    changes |= {"operation:lift": "unit_discharge"} | listed("operation:lift:discharge_m3s:P", "0 −7")
    columns = run_form(admin_client, address(scenario), changes).columns
    first_hour = {
        "pond.inflow_m3s": 5,
        "pond.evaporation_m3s": 1,
        "pond.rain_m3s": 3,
        "pond.gates.1.discharge_m3s": 15,
        "pond.gates.2.opening_m": 2,
        "pond.gates.3.discharge_m3s": 50 - 15 - 20 - 4 - 2,
        "the ford.discharge_m3s": 51.5,
    }
    assert {column: columns[column][0] for column in first_hour} == pytest.approx(first_hour)
    assert columns["lift.discharge_m3s"] == pytest.approx([0, -7])


def test_a_typed_target_level_is_followed(admin_client, scenario):
    changes = {"operation:mill": "target_level", "drive:pond.pipe": "release_m3s"} | number("release_m3s:pond.pipe", 0)
    results = run_form(admin_client, address(scenario), changes | listed("operation:mill:level_m", "149.99 149.96"))
    assert results.columns["mill.discharge_m3s"] == pytest.approx([10, 30])


def test_markup_in_names_stays_text_and_the_form_still_saves(admin_client):
    name = '<b x="1">Č_:-value\''
    model = valley(
        demand_m3s={name: 2}, limits=[{"quantity": f"{name}.return_m3s", "max": 1}], inflow_m3s={name[1:]: 1}
    )
    model["users"], model["nodes"][name[1:]] = {name: {"from": "spring"}}, {}
    scenario = store(files_of(model)).scenarios.get()
    page = FormPage(admin_client.get(f"{address(scenario)}?old=<b>&new=<b>"))
    assert "b" not in page.tags
    assert f"User {name}" in page.text
    assert send_form(admin_client, address(scenario), {}).status_code == 302
    assert Scenario.objects.get().keys == scenario.keys


def test_sections_follow_the_river(admin_client, scenario):
    text = FormPage(admin_client.get(address(scenario))).text
    titles = ["Node spring", "User town", "Reservoir pond", "Plant mill", "Reach gorge", "Node the ford"]
    assert sorted(titles, key=text.index) == titles


def test_what_is_seldom_used_is_folded_unless_it_holds_a_value_or_a_fault(admin_client):
    scenario = store(files_of(valley(lock_m3s={"pond": 1}))).scenarios.get()
    folded = FormPage(admin_client.get(address(scenario))).folded
    assert folded & {"lock_m3s:pond", "rain_mm:pond", "drive:pond.gates"} == {"rain_mm:pond", "drive:pond.gates"}
    changes = number("rain_mm:pond", "wet") | {"drive:pond.gates": "opening_m"}
    page = FormPage(send_form(admin_client, address(scenario), changes))
    assert page.invalid == {"rain_mm:pond-value", "opening_m:pond.gates"}
    assert not page.invalid & page.folded


def with_limits(seed):
    model = random_network(seed)
    table = {"by": "sea.discharge_m3s", "at": [0, 1e-05, 999.5], "limit": [-999, 1234.125, 3], "beyond": "extend"}
    model["scenarios"]["test"]["limits"] = [
        {"quantity": "sea.discharge_m3s", "max": table, "min": {"yearly": {"06-01": 0, "01-01": 2}}, "penalty": 0},
        {"quantity": "sea.discharge_m3s", "max_change": 0, "over": "1d", "of": "mean"},
    ]
    return model


@pytest.mark.parametrize("seed", range(8))
def test_saving_the_untouched_form_of_a_random_network_changes_nothing(admin_client, seed):
    before = store(files_of(with_limits(seed))).scenarios.get()
    assert series_in(before.keys).keys() == {path for path, _, _ in validate(spec.Scenario, before.keys).series()}
    response = send_form(admin_client, address(before), {})
    assert response.status_code == 302, FormPage(response).text[:600]
    assert Scenario.objects.get().keys == before.keys


def test_a_form_of_a_hundred_dams_can_be_sent_whole(admin_client):
    model, names = valley(), [f"d{number}" for number in range(100)]
    keys = model["scenarios"]["morning"]
    model["reservoirs"] |= dict.fromkeys(names, pond()["reservoirs"]["pond"])
    keys["initial_level_m"] |= dict.fromkeys(names, 150)
    scenario = store(files_of(model)).scenarios.get()
    assert send_form(admin_client, address(scenario), number("lock_m3s:d99", 2)).status_code == 302
    assert Scenario.objects.get().keys == scenario.keys | {"lock_m3s": {"d99": 2}}


def left_behind(scenario, **keys):
    scenario.keys |= keys
    scenario.save()
    return address(scenario)


def test_an_incomplete_scenario_is_not_run_and_says_all_that_it_lacks(admin_client, scenario):
    form = left_behind(scenario, initial_level_m={"tank": 150}, demand_m3s={}, operation={})
    page = FormPage(admin_client.post(f"{form}run/", follow=True))
    assert "morning was not run. initial_level_m.pond: is required" in page.text
    lacking = {"initial_level_m:pond", "demand_m3s:town", "operation:mill", "operation:lift"}
    assert page.invalid == FormPage(admin_client.get(form)).invalid == lacking
    assert not Run.objects.exists()
    changes = {"initial_level_m:pond": "150", "operation:mill": "run_of_river", "operation:lift": "uniform_power"}
    changes |= number("demand_m3s:town", 0) | number("operation:lift:power_mw", 0)
    assert run_form(admin_client, form, changes).summary["status"] == "ok"


def test_entries_for_what_is_gone_are_listed_and_dropped_only_when_asked(admin_client, scenario):
    whole, operation = dict(scenario.keys), scenario.keys["operation"]
    form = left_behind(
        scenario,
        inflow_m3s={"well": 4},
        opening_m={"pond.gates.4": 1, "pond.pipe": 1},
        operation=operation | {"forge": {"mode": "run_of_river"}, "mill": operation["mill"] | {"idle": {"A3": 1}}},
        outages=[{"unit": "forge.A1"}],
        limits=[{"quantity": "well.discharge_m3s", "max": 1}],
        measured={"well.discharge_m3s": {"series": "lost"}},
    )
    page = FormPage(send_form(admin_client, form, {}))
    for entry in ("inflow_m3s.well", "pond.gates.4", "opening_m.pond.pipe", "operation.forge", "mill.idle.A3"):
        assert entry in page.text
    assert page.invalid == {"leftovers", "outage-0", "limit-0", "measured-0-series"}
    send_form(admin_client, form, {"leftovers": "drop", "outage-0": "", "limit-0": "", "measured-0": ""})
    assert Scenario.objects.get().keys == whole


def test_a_scenario_that_the_spec_refuses_as_a_whole_still_opens(admin_client, scenario):
    whole = dict(scenario.keys)
    form = left_behind(scenario, sub_basin={"elements": []}, limits=[{"quantity": "pond.level_m"}])
    text = FormPage(admin_client.post(f"{form}run/", follow=True)).text
    assert "Extent, Places: Choose at least one place. Limits, Limit the result: needs one of max" in text
    send_form(admin_client, form, {"extent": "", "limit-0": ""})
    assert Scenario.objects.get().keys == whole


def test_entries_under_an_old_name_can_be_given_to_the_new_one(admin_client, scenario):
    def keys(node, unit):
        mill = {"mode": "unit_power", "power_mw": {unit: 2}}
        return {
            "inflow_m3s": {node: 4},
            "operation": scenario.keys["operation"] | {"mill": mill},
            "outages": [{"unit": f"mill.{unit}"}],
            "limits": [{"quantity": f"{node}.discharge_m3s", "max": 1}],
        }

    form = left_behind(scenario, **keys("well", "G"))
    text = FormPage(admin_client.get(form)).text
    assert "mill.G is now gone mill.A1 mill.A2 well is now gone the ford spring gorge Use" in text
    send_form(admin_client, f"{form}?old=well&new=spring&old=mill.G&new=mill.A2", {})
    assert Scenario.objects.get().keys == scenario.keys | keys("spring", "A2")
