import pytest

from hisweb.models import Change
from tests.frontend.pages import Page, send_form
from tests.hisweb.callers import logged_in, person, send, with_token
from tests.simulation.stored_models import files_of, finished_run, pond, store

pytestmark = pytest.mark.django_db


@pytest.fixture
def system():
    stored = store(files_of(pond()))
    Change.objects.all().delete()
    return stored


def log():
    return list(Change.objects.reverse().values_list("person", "through", "action", "subject", "details"))


def test_an_edit_in_the_browser_is_one_entry_with_its_difference_and_no_edit_is_none(system):
    for _ in range(2):
        send_form(logged_in("engineer"), f"/systems/{system.pk}/reservoirs/pond/edit/", {"max_level_m": "180"})
    assert log() == [
        ("the-engineer", "browser", "changed", "system Pond", "reservoirs.pond.max_level_m: 190.0 → 180.0")
    ]


def test_the_api_is_logged_by_its_token_and_what_is_refused_is_not(system):
    api, address = with_token(), f"scenarios/{system.scenarios.get().pk}/"
    for step in ("2h", "never"):
        send(api, "patch", address, {"keys": {"step": step}})
    api.delete(f"/api/v1/{address}")
    assert log()[1:] == [
        ("the-engineer", "token link", "changed", "scenario morning of Pond", "step: 1h → 2h"),
        ("the-engineer", "token link", "deleted", "scenario morning of Pond", ""),
    ]


def test_a_runs_start_and_end_outlive_its_system(system, admin_client):
    run = finished_run(system.scenarios.get())
    admin_client.post(f"/systems/{system.pk}/delete/")
    assert [entry[2] for entry in log() if entry[3] == f"run {run.pk} of morning, Pond"] == ["started", "finished"]
    assert log()[-1][:4] == ("admin", "browser", "deleted", "system Pond")


def test_the_page_is_searched_and_shows_people_only_to_admins(system, admin_client):
    send_form(admin_client, f"/systems/{system.pk}/edit/", {"name": "<b>Lake</b>"})
    send_form(admin_client, f"/people/{person('dispatcher').pk}/", {"role": "engineer"})
    assert "role: dispatcher → engineer" in Page(admin_client.get("/changes/")).text
    assert "role:" not in Page(admin_client.get("/changes/?q=admin+lake")).text
    seen = Page(logged_in("viewer").get("/changes/")).text
    assert "name: Pond → <b>Lake</b>" in seen
    assert "role:" not in seen
