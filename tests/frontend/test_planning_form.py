import pytest

from simulation.addresses import Address
from simulation.editing import delete_element
from simulation.engine import scenario as spec
from tests.frontend.pages import Page
from tests.frontend.scenario_pages import FormPage, listed, number, send_form
from tests.frontend.test_what_if_pages import rename
from tests.simulation.stored_models import files_of, pond, store

pytestmark = pytest.mark.django_db

LOGGED = {"file": "log.csv", "column": "inflow"}
OUTLOOK = {"times": ["2026-02-01", "2026-04-01"], "level_m": {"pond": [150, 160]}, "take": "levels"}
PLANS = {
    "a plan to check": {"task": "check_plan", "plan_mw": {"mill": LOGGED}, "final_level_m": {"pond": 149}},
    "a plan by unit": {"task": "check_plan", "plan_mw": {"mill.A1": [1, 2, 4, 3]}},
    "prices by plant": {"price_eur_mwh": {"mill": LOGGED}, "water_value_eur_m3": {"pond": 0.01}, "time_limit_s": 5},
    "priorities": {"objective": "priorities", "priorities": [1, 2, 4, 3], "end_from": OUTLOOK},
    "a load": {"objective": "system_load", "load_mw": 30, "plan_mw": {"mill": 30}, "reserve_mw": {"mill": 5}},
    "peak hours": {
        "end": "2026-03-05",
        "step": "1d",
        "inflow_m3s": {"pond": 10},
        "price_eur_mwh": 40,
        "peak": {"hours_a_day": 8, "price_eur_mwh": [70, 80, 90, 60]},
    },
    "units": {
        "objective": "energy",
        "must_run": [{"unit": "mill.A1", "end": "2026-03-01 02:00"}],
        "units_at_start": {"mill.A1": {"discharge_m3s": 20, "for_h": 3}},
    },
}


def planned(keys):
    return store(files_of(pond(**{"task": "optimise", "operation": {}} | keys))).scenarios.get()


@pytest.mark.parametrize("keys", PLANS.values(), ids=PLANS)
def test_saving_the_untouched_form_of_a_plan_changes_nothing(admin_client, keys):
    scenario = planned(keys)
    before = scenario.keys
    response = send_form(admin_client, f"/scenarios/{scenario.pk}/", {})
    assert response.status_code == 302, FormPage(response).text[:700]
    scenario.refresh_from_db()
    assert scenario.keys == before


def test_a_simulation_becomes_an_optimisation_and_back_without_keys_of_the_other(admin_client):
    scenario = store(files_of(pond())).scenarios.get()
    typed = {"task": "optimise", "modes": "drop", "final_level_m:pond": "150,1"} | listed("price_eur_mwh", "5 -3 9 2")
    send_form(admin_client, f"/scenarios/{scenario.pk}/", typed | number("load_mw", 7))
    scenario.refresh_from_db()
    assert scenario.keys.keys() & {"operation", "load_mw"} == set()
    assert (scenario.keys["price_eur_mwh"], scenario.keys["final_level_m"]) == ([5, -3, 9, 2], {"pond": 150.1})
    send_form(admin_client, f"/scenarios/{scenario.pk}/", {"task": "simulate", "operation:mill": "run_of_river"})
    scenario.refresh_from_db()
    assert scenario.keys.keys() & {"task", "final_level_m"} == set()


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"task": "optimise"}, "Market, Price, for the revenue: is required for the objective revenue"),
        ({"task": "check_plan"}, "Plan, Plan of mill: is required"),
        ({"task": "optimise", "objective": "energy", "final_level_m:pond": "300"}, "At the end, End level of pond, m:"),
    ],
)
def test_a_fault_of_a_plan_stands_at_its_field(admin_client, typed, message):
    scenario = store(files_of(pond())).scenarios.get()
    assert message in FormPage(send_form(admin_client, f"/scenarios/{scenario.pk}/", typed)).text


@pytest.mark.parametrize("keys", PLANS.values(), ids=PLANS)
def test_a_plans_keys_follow_new_names_and_outlast_a_deletion(admin_client, keys):
    system = planned(keys).system
    rename(system, Address("plants", "mill"), "works")
    rename(system, Address("reservoirs", "pond"), "lake")
    assert "Incomplete" not in Page(admin_client.get(f"/systems/{system.pk}/")).text
    delete_element(system, Address("plants", "works"))
    assert spec.Scenario(**system.scenarios.get().keys).task != "simulate"
