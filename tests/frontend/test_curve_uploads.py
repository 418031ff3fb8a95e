import html
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from simulation.engine.bundle import open_bundle, unzip
from tests.frontend.pages import Page, downloaded, send_form
from tests.frontend.test_element_forms import dumped
from tests.hydrology.test_curve_files import PI, USGS
from tests.models import near
from tests.plants.test_chart_files import MODEL
from tests.simulation.stored_models import files_of, pond, store

pytestmark = pytest.mark.django_db

SURVEY = "name,Z,V\nA,100,0\nA,200,3e8\nB,100,0\nB,200,5e8\n"
ANSWERS = {"curve": "B", "unit-volume_hm3": "m3"}
POND = "reservoirs/pond/"


@pytest.fixture
def system():
    model = pond() | {"nodes": {"gauge": {}}}
    model["reservoirs"]["pond"]["spillways"] = {"weir": {"level_m": [190, 195], "discharge_m3s": [0, 9], "fields": 2}}
    return store(files_of(model))


@pytest.fixture
def drop(admin_client, system):
    def to_preview(place, slot, text):
        file = SimpleUploadedFile("<b>.csv", text.encode())
        return admin_client.post(f"/systems/{system.pk}/{place}upload/", {"slot": slot, "file": file}).url

    return to_preview


def confirm(client, address, answers=None):
    shown = client.post(address, answers or {})
    digest = re.search(r'name="confirm" value="(\w+)"', shown.text)
    assert digest, Page(shown).text
    return client.post(address, Page(shown).fields | {"confirm": digest[1]}, follow=True)


def undo(client, address):
    return Page(client.post(f"{address}undo/", follow=True)).text


def test_a_curve_is_asked_about_previewed_confirmed_and_undone(admin_client, system, drop):
    before, address = dumped(system), drop(POND, "level_volume", SURVEY)
    first = Page(admin_client.get(address))
    assert "holds 2 curves; say which below." in first.text
    assert "b" not in first.tags
    assert "V states no unit" in Page(admin_client.post(address, {"curve": "B"})).text
    assert "The largest change from the present curve is" in Page(admin_client.post(address, ANSWERS)).text
    assert dumped(system) == before
    confirm(admin_client, address, ANSWERS)
    assert dumped(system)["reservoirs"]["pond"]["level_volume"] == {"level_m": [100, 200], "volume_hm3": [0, 500]}
    assert "is undone" in undo(admin_client, address)
    assert dumped(system) == before


def test_what_was_not_previewed_is_not_saved(admin_client, system, drop):
    before, address = dumped(system), drop(POND, "level_volume", SURVEY)
    digest = re.search(r'name="confirm" value="(\w+)"', admin_client.post(address, ANSWERS).text)[1]
    assert "Nothing is saved yet" in admin_client.post(address, ANSWERS | {"curve": "A", "confirm": digest}).text
    assert dumped(system) == before


def test_a_curve_that_does_not_fit_its_element_is_drawn_but_cannot_be_confirmed(admin_client, drop):
    page = Page(admin_client.get(drop(POND, "level_volume", "Z,V (hm3)\n1,0\n2,5\n")))
    assert "are the two on the same datum?" in page.text
    assert "no range in common" in page.text
    assert "Confirm" not in page.text


def test_undoing_never_loses_a_later_change_and_follows_a_new_name(admin_client, system, drop):
    before, (first, second) = dumped(system), (drop(POND, "level_volume", SURVEY) for _ in "12")
    confirm(admin_client, first, ANSWERS)
    confirm(admin_client, second, ANSWERS | {"curve": "A"})
    send_form(admin_client, f"/systems/{system.pk}/{POND}edit/", {"name": "lake"})
    assert "has been changed since" in undo(admin_client, first)
    assert "is undone" in undo(admin_client, second)
    assert "is undone" in undo(admin_client, first)
    assert dumped(system)["reservoirs"]["lake"] == before["reservoirs"]["pond"]


def test_uploaded_curves_and_their_periods_survive_their_forms_and_an_export(admin_client, system, drop):
    old = dumped(system)["reservoirs"]["pond"]["level_volume"]
    plant, keys = next(iter(dumped(system)["plants"].items()))
    unit, weir = f"plants/{plant}/units/{next(iter(keys['units']))}/", f"{POND}spillways/weir/"
    page = confirm(admin_client, drop(POND, "level_volume", SURVEY), ANSWERS | {"valid_from": "2030-01-01"})
    assert "valid at any time; from 2030-01-01" in Page(page).text
    confirm(admin_client, drop(POND, "tailwater", USGS), {"datum_m": "50,5"})
    confirm(admin_client, drop(weir, "discharge", "Kota;Protok\n191;0\n195;40\n"), {"valid_from": "2030-01-01"})
    confirm(admin_client, drop("nodes/gauge/", "rating", PI), {"curve": "A"})
    confirm(admin_client, drop(unit, "efficiency", MODEL), {"runner_diameter_m": "2", "speed_rpm": "500"})
    stored = dumped(system)
    assert stored["reservoirs"]["pond"]["level_volume"]["other_periods"] == [old]
    assert stored["reservoirs"]["pond"]["spillways"]["weir"]["fields"] == 2
    for place in (POND, weir, "nodes/gauge/", unit):
        assert send_form(admin_client, f"/systems/{system.pk}/{place}edit/", {}).status_code == 302
    assert dumped(system) == stored
    exported = unzip("model.zip", downloaded(admin_client.get(f"/systems/{system.pk}/model.zip")))
    assert open_bundle(exported).model.dump() | {"scenarios": {}} == stored | {"scenarios": {}}
    assert dumped(store(exported)) | {"scenarios": {}} == stored | {"scenarios": {}}


def test_a_rating_is_fitted_to_gaugings_on_a_nodes_page(admin_client, system, drop):
    address = drop("nodes/gauge/", "gaugings", "H,Q\n3,40\n2,10\n5,160\n4,90\n")
    assert "Q = 10 (h − 1.000)^2.000 is fitted to the 4 gaugings" in html.unescape(admin_client.get(address).text)
    confirm(admin_client, address)
    assert dumped(system)["nodes"]["gauge"]["rating"]["discharge_m3s"][4] == near(62.5)


def test_a_series_of_stages_keeps_its_rating_through_its_form_and_a_new_name(admin_client):
    model = pond(inflow_m3s={"pond": {"value": 3, "rating": "gauge"}})
    system = store(files_of(model | {"nodes": {"gauge": {"rating": {"level_m": [0, 9], "discharge_m3s": [0, 90]}}}}))
    scenario = system.scenarios.get()
    assert send_form(admin_client, f"/scenarios/{scenario.pk}/", {}).status_code == 302
    send_form(admin_client, f"/systems/{system.pk}/nodes/gauge/edit/", {"name": "bridge"})
    assert system.scenarios.get().keys["inflow_m3s"]["pond"] == {"value": 3, "rating": "bridge"}
