"""What leads a newcomer on: the first page after the login, the list of systems, and a system's scenarios."""

import pytest

from simulation.desk.models import Desk
from tests.frontend.pages import Page, send_form
from tests.hisweb.callers import logged_in, person
from tests.hisweb.served import PASSWORD
from tests.simulation.stored_models import files_of, finished_run, pond, store

pytestmark = pytest.mark.django_db


@pytest.mark.any_database
@pytest.mark.parametrize(
    ("role", "asked", "shown"),
    [("dispatcher", "/", "/desk/"), ("dispatcher", "/series/", "/series/"), ("engineer", "/", "/")],
)
def test_a_dispatcher_who_asks_for_no_page_starts_at_the_desk(client, role, asked, shown):
    (user := person(role)).set_password(PASSWORD)
    user.save()
    answer = client.post(f"/login/?next={asked}", {"username": user.username, "password": PASSWORD})
    assert answer["Location"] == shown


def test_own_systems_stand_above_the_examples():
    Desk.objects.create(system=store(files_of(pond() | {"name": "Alpha"})), example="uvac", keys={})
    store(files_of(pond() | {"name": "Omega"}))
    text = Page(logged_in("viewer").get("/")).text
    assert text.index("Omega") < text.index("Examples") < text.index("Alpha")


def test_a_scenario_leads_to_its_last_run():
    system = store(files_of(pond()))
    *_, last = (finished_run(system.scenarios.get()) for _ in range(2))
    assert f'<a href="/runs/{last.pk}/">Last run</a>' in logged_in("viewer").get(f"/systems/{system.pk}/").text


def test_each_copy_of_a_scenario_is_offered_a_free_name():
    system, client = store(files_of(pond())), logged_in("engineer")
    address = f"/scenarios/{system.scenarios.get().pk}/copy/"
    for _ in range(2):
        send_form(client, address, {})
    assert {row.name for row in system.scenarios.all()} == {"morning", "morning copy", "morning copy 2"}
