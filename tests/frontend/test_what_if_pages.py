import pytest

from simulation.addresses import Address
from simulation.editing import delete_element, fingerprint, save_element
from simulation.engine.bundle import unzip
from simulation.systems import system_keys
from tests.frontend.pages import Page, downloaded
from tests.frontend.scenario_pages import FormPage, run_form, send_form
from tests.models import near
from tests.simulation.stored_models import files_of, finished_run, pond, results_of, store

pytestmark = pytest.mark.django_db

UNIT = {"efficiency": 0.9, "max_discharge_m3s": 50}
POND, MILL = Address("reservoirs", "pond"), Address("plants", "mill")


def stored(what_if=None, files=None):
    """More inflow than any set of units here can take."""
    return store(files_of(pond(inflow_m3s={"pond": 400}, what_if=what_if)) | (files or {})).scenarios.get()


def turbine_flow(scenario):
    scenario.refresh_from_db()
    return results_of(finished_run(scenario)).columns["mill.discharge_m3s"][0]


def rename(system, address, name):
    keys = system_keys(system)
    save_element(system, address, name, address.keys_in(keys), fingerprint(keys, address))


def test_an_elements_form_changes_the_scenario_and_not_the_system(admin_client):
    scenario = stored()
    before = system_keys(scenario.system)
    send_form(admin_client, f"/scenarios/{scenario.pk}/what-if/plants/mill/units/A/edit/", {"count": "3"})
    typed = {"name": "B", "turbine:constant:efficiency": "0,9", "max_discharge_m3s:number:max_discharge_m3s": "20"}
    send_form(admin_client, f"/scenarios/{scenario.pk}/what-if/plants/mill/new/units/", typed)
    assert turbine_flow(scenario) == near(170)
    assert scenario.keys["what_if"] == {
        "add": {"plants.mill.units.B": {"efficiency": 0.9, "max_discharge_m3s": 20}},
        "change": {"plants.mill.units.A": {"count": 3}},
    }
    assert system_keys(scenario.system) == before
    assert "Unit mill.A Changed count: 2 → 3" in Page(admin_client.get(f"/scenarios/{scenario.pk}/what-if/")).text


def test_a_later_edit_keeps_one_of_like_units_switched_off(admin_client):
    scenario = stored({"switch_off": ["plants.mill.units.A1"]})
    send_form(admin_client, f"/scenarios/{scenario.pk}/what-if/plants/mill/edit/", {"owner": "Ana"})
    scenario.refresh_from_db()
    assert scenario.keys["what_if"] == {
        "switch_off": ["plants.mill.units.A1"],
        "change": {"plants.mill": {"owner": "Ana"}},
    }


def test_a_plant_is_switched_off_with_its_mode_and_can_be_taken_back(admin_client):
    scenario = stored()
    start = f"/scenarios/{scenario.pk}/what-if/"
    assert (
        "The plant mill still names it" in Page(admin_client.post(f"{start}reservoirs/pond/delete/", follow=True)).text
    )
    assert "loses operation.mill" in Page(admin_client.post(f"{start}plants/mill/delete/", follow=True)).text
    scenario.refresh_from_db()
    assert results_of(finished_run(scenario)).summary["plants"] == {}
    page = Page(admin_client.post(f"{start}take-back/", {"path": "plants.mill"}, follow=True))
    assert "operation.mill: is required" in page.text


def test_the_scenario_form_has_the_added_units_and_keeps_the_what_if(admin_client):
    scenario = stored({"add": {"plants.mill.units.B": UNIT}})
    results = run_form(admin_client, f"/scenarios/{scenario.pk}/", {"outage-0": "mill.A1", "must_run-0": "mill.B"})
    assert results.columns["mill.B.discharge_m3s"][0] == near(50)
    assert results.columns["mill.discharge_m3s"][0] == near(100)


def test_a_table_from_a_file_outlives_upload_and_download(admin_client):
    what_if = {"add": {"plants.mill.units.B": {"efficiency": {"file": "b.csv"}}}}
    scenario = stored(what_if, {"b.csv": b"discharge_m3s,efficiency\n1,0.8\n7,0.9\n"})
    again = store(unzip("", downloaded(admin_client.get(f"/systems/{scenario.system_id}/model.zip"))))
    assert turbine_flow(again.scenarios.get()) == near(107)


def test_a_what_if_follows_new_names():
    second = {"reservoir": "pond", "units": {"G": UNIT}}
    model = pond(inflow_m3s={"pond": 400}, operation={"mill": {"mode": 5}, "new": {"mode": 5}})
    model["scenarios"]["morning"]["what_if"] = {"add": {"plants.new": second}, "switch_off": ["plants.mill.units.A2"]}
    system = store(files_of(model))
    rename(system, POND, "lake")
    rename(system, MILL.part("units", "A"), "T")
    rename(system, MILL, "works")
    assert system.scenarios.get().keys["what_if"] == {
        "switch_off": ["plants.works.units.T2"],
        "add": {"plants.new": second | {"reservoir": "lake"}},
    }


def test_deleting_an_element_takes_its_what_if_along():
    scenario = stored({"add": {"plants.mill.units.B": UNIT}, "change": {"reservoirs.pond": {"max_level_m": 180}}})
    delete_element(scenario.system, MILL)
    scenario.refresh_from_db()
    assert scenario.keys["what_if"] == {"change": {"reservoirs.pond": {"max_level_m": 180}}}


def test_a_what_if_that_no_longer_fits_is_told_on_every_page(admin_client):
    scenario = stored({"add": {"plants.mill.units.B": UNIT}})
    keys, new = system_keys(scenario.system), MILL.part("units")
    save_element(scenario.system, new, "B", UNIT, fingerprint(keys, new))
    for address in (
        f"/systems/{scenario.system_id}/",
        f"/scenarios/{scenario.pk}/",
        f"/scenarios/{scenario.pk}/what-if/",
    ):
        assert "the system has the unit mill.B already" in FormPage(admin_client.get(address)).text
