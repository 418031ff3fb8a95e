import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.urls import URLResolver, get_resolver

from hisweb.accounts import first_admin
from hisweb.accounts.first_admin import setup_path
from tests.frontend.pages import Page
from tests.hisweb.served import PASSWORD

pytestmark = pytest.mark.django_db


def addresses(patterns):
    for entry in patterns:
        if isinstance(entry, URLResolver):
            yield from addresses(entry.url_patterns)
        else:
            yield "/" + re.sub(r"<.*?>", "1", str(entry.pattern))


def account(name, password=PASSWORD):
    return {"username": name, "password1": password, "password2": password}


@pytest.mark.parametrize("method", ["get", "post"])
def test_everything_needs_a_login_but_health_login_and_the_one_time_link(client, method):
    answers = {address: getattr(client, method)(address) for address in addresses(get_resolver().url_patterns)}
    assert "/runs/1/results.csv" in answers
    unguarded = {address for address, answer in answers.items() if answer.get("Location") != f"/login/?next={address}"}
    assert unguarded == {"/healthz", "/login/", "/setup/1/"}


def test_the_one_time_link_makes_an_admin_once(client):
    link, other_link = setup_path(), setup_path()
    assert "Systems" in Page(client.post(link, account("ana"), follow=True)).text
    for used in (link, other_link):
        assert Client().post(used, account("bojan")).status_code == 404
    assert list(User.objects.values_list("username", "is_superuser")) == [("ana", True)]


def test_a_mistyped_link_makes_no_admin(client):
    assert client.post(setup_path()[:-2] + "/", account("ana")).status_code == 404
    assert not User.objects.exists()


def test_an_expired_link_makes_no_admin(client, monkeypatch):
    monkeypatch.setattr(first_admin, "LIFETIME", timedelta(seconds=-1))
    assert client.post(setup_path(), account("ana")).status_code == 404
    assert not User.objects.exists()


def test_a_weak_password_is_refused_and_does_not_use_the_link_up(client):
    link = setup_path()
    page = Page(client.post(link, account("ana", "password")))
    assert "too common" in page.text
    assert "<li>" not in page.text
    assert page.fields["username"] == "ana"
    assert client.post(link, account("ana")).status_code == 302


def test_a_changed_password_is_the_one_that_logs_in(admin_client):
    admin_client.post("/password/", {"old_password": "password", "new_password1": PASSWORD, "new_password2": PASSWORD})
    admin_client.post("/logout/")
    for password, status in (("password", 302), (PASSWORD, 200)):
        admin_client.post("/login/", {"username": "admin", "password": password})
        assert admin_client.get("/").status_code == status


def test_a_form_without_its_token_is_refused_in_plain_words(admin_user):
    client = Client(enforce_csrf_checks=True)
    client.force_login(admin_user)
    response = client.post("/systems/upload/")
    assert response.status_code == 403
    assert "The form has expired" in Page(response).text


def test_an_unlisted_host_name_is_refused_with_the_setting_to_change(client):
    response = client.get("/login/", headers={"host": "plant.example"})
    assert response.status_code == 400
    assert "HISWEB_ALLOWED_HOSTS" in Page(response).text
