import re

import pytest
from django.contrib.auth.models import User
from django.test import Client

from tests.frontend.pages import Page, send_form
from tests.hisweb.callers import logged_in, person
from tests.hisweb.served import PASSWORD
from tests.simulation.stored_models import files_of, finished_run, pond, store

pytestmark = pytest.mark.django_db


def test_a_new_person_logs_in_with_their_role_until_it_is_changed_or_they_are_suspended(admin_client):
    form = {"username": "bojan", "role": "engineer", "password": PASSWORD}
    assert "too common" in Page(send_form(admin_client, "/people/new/", form | {"password": "password"})).text
    send_form(admin_client, "/people/new/", form)
    assert "has this name" in Page(send_form(admin_client, "/people/new/", form | {"username": "Bojan"})).text
    bojan, address = Client(), f"/people/{User.objects.get(username='bojan').pk}/"
    bojan.post("/login/", form)
    assert bojan.get("/systems/new/").status_code == 200
    send_form(admin_client, address, {"role": "viewer"})
    assert "needs the role engineer, and bojan has the role viewer" in Page(bojan.get("/systems/new/")).text
    send_form(admin_client, address, {"state": "suspended"})
    assert bojan.get("/").status_code == 302


def test_the_last_admin_cannot_be_demoted_suspended_or_removed(admin_client, admin_user):
    address = f"/people/{admin_user.pk}/"
    for change in ({"role": "engineer"}, {"state": "suspended"}):
        assert "last admin" in Page(send_form(admin_client, address, change)).text
    assert "last admin" in Page(admin_client.post(f"{address}delete/")).text
    assert admin_client.get("/people/").status_code == 200
    other = person("admin")
    admin_client.post(f"{address}delete/")
    assert list(User.objects.all()) == [other]


@pytest.mark.parametrize("role", ["viewer", "dispatcher"])
def test_no_link_or_button_leads_to_what_the_role_may_not_do(role):
    finished_run(store(files_of(pond())).scenarios.get())
    client, waiting, seen, posts = logged_in(role), ["/"], {"/"}, set()
    while waiting:
        page = client.get(address := waiting.pop(), follow=True)
        assert page.status_code == 200, address
        if not page.streaming and "html" in page["Content-Type"]:
            links = set(re.findall(r'<a [^>]*href="(/[^"#?]*)(?![^>]*download)', page.text)) - seen
            waiting += [link for link in links if link.endswith("/")]
            seen |= links
            for form in re.findall(r'<form[^>]*method="post"[^>]*>', page.text):
                posts.add(found[1] if (found := re.search(r'action="(.*?)"', form)) else address)
    assert len(seen) > 8
    assert {re.sub(r"\d+", "N", address) for address in posts} - {"/logout/", "/password/"} == (
        {"/scenarios/N/run/"} if role == "dispatcher" else set()
    )
