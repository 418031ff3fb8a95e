from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from hisweb.accounts import first_admin
from hisweb.accounts.first_admin import setup_path
from tests.frontend.pages import Page
from tests.hisweb.served import PASSWORD

pytestmark = pytest.mark.django_db


def account(name, password=PASSWORD):
    return {"username": name, "password1": password, "password2": password}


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


def test_five_wrong_passwords_lock_a_name_at_one_address_for_five_minutes(client, admin_user):
    def log_in(name, password, **origin):
        return client.post("/login/", {"username": name, "password": password}, **origin)

    spellings = ["admin", " admin", "admin ", "ａdmin", "admin"]
    assert [log_in(name, "wrong").status_code for name in spellings] == [200] * 4 + [429]
    assert "Try again in 5 minutes" in Page(log_in("admin", "password")).text
    assert client.get("/").status_code == 302
    assert log_in("bojan", "wrong").status_code == 200
    assert log_in("admin", "password", REMOTE_ADDR="127.0.0.2").status_code == 302
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=6))
    assert log_in("admin", "password").status_code == 302
