import re
import secrets
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.cache import cache
from django.test import Client
from django.utils import timezone

from hisweb.api.guards import MOST_REFUSALS_A_MINUTE
from hisweb.models import Change, Token
from tests.frontend.pages import Page
from tests.hisweb.callers import bearing, faults, person, send, with_token

pytestmark = pytest.mark.django_db


def detail(response, status):
    assert (response.status_code, response["Content-Type"]) == (status, "application/problem+json")
    assert response.json()["status"] == status
    return response.json()["detail"]


@pytest.fixture
def secret(admin_client):
    form = {"name": "SCADA", "owner": person("engineer").pk, "scopes": ["runs:read"], "days": 30}
    return re.search(r'id="secret">(.*?)<', admin_client.post("/tokens/", form).text)[1]


def test_a_token_is_shown_once_kept_as_a_hash_and_dead_when_revoked(admin_client, secret):
    prefix, private = secret.split(".")
    assert bearing(secret).get("/api/v1/runs/").status_code == 200
    assert "not known" in detail(bearing(secret[:-1]).get("/api/v1/runs/"), 401)
    assert private not in f"{admin_client.get('/tokens/').text}{Token.objects.values().get()}{Change.objects.values()}"
    admin_client.post(f"/tokens/{prefix}/revoke/")
    assert "revoked" in detail(bearing(secret).get("/api/v1/runs/"), 401)


def test_a_token_stops_when_its_owner_is_suspended_and_when_it_expires(secret):
    User.objects.update(is_active=False)
    assert "suspended" in detail(bearing(secret).get("/api/v1/runs/"), 401)
    assert (Token.objects.get().expiry_date - timezone.now()).days == 29
    Token.objects.update(expiry_date=timezone.now() - timedelta(seconds=1))
    assert "expired" in detail(bearing(secret).get("/api/v1/runs/"), 401)


def test_a_scope_beyond_the_owners_role_is_refused(admin_client):
    form = {"name": "SCADA", "owner": person("dispatcher").pk, "scopes": ["runs:write", "series:write"]}
    assert "series:write needs the role engineer" in Page(admin_client.post("/tokens/", form)).text
    assert not Token.objects.exists()


def test_a_login_can_write_through_the_api_only_with_its_csrf_token(admin_user):
    client = Client(enforce_csrf_checks=True)
    client.force_login(admin_user)
    assert client.get("/api/v1/runs/").status_code == 200
    assert "CSRF" in detail(send(client, "post", "systems/", {}), 403)


def test_each_token_is_throttled_by_itself(settings):
    cache.clear()
    settings.API_REQUESTS_A_MINUTE = 2
    api = with_token()
    answers = [api.get("/api/v1/runs/") for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert 0 < int(answers[2]["Retry-After"]) <= 60
    assert with_token().get("/api/v1/runs/").status_code == 200


def test_wrong_tokens_are_throttled_by_address_and_a_good_one_still_works():
    address = {"REMOTE_ADDR": f"2001:db8::{secrets.token_hex(2)}"}  # its count may outlive the test, in Redis
    answers = [bearing(f"a.{guess}").get("/api/v1/runs/", **address) for guess in range(MOST_REFUSALS_A_MINUTE + 1)]
    assert [answer.status_code for answer in answers[-2:]] == [401, 429]
    assert 0 < int(answers[-1]["Retry-After"]) <= 60
    assert with_token().get("/api/v1/runs/", **address).status_code == 200
    assert bearing("a.guess").get("/api/v1/runs/").status_code == 401


def test_a_body_that_is_too_large_is_refused_unread(admin_client):
    size = {"CONTENT_LENGTH": str(300 * 2**20)}
    assert "200 MB" in detail(with_token().generic("POST", "/api/v1/systems/", **size), 413)
    assert "200 MB" in Page(admin_client.generic("POST", "/systems/upload/", **size)).text


@pytest.mark.parametrize(
    "body", ["{", "[" * 100_000, "[" * 50 + "]" * 50, '{"a": 1, "a": 2}', "[1]", b"\xff\0", ""], ids=len
)
def test_a_body_that_cannot_be_read_is_a_problem(body):
    assert faults(send(with_token(), "post", "runs/", body))


def test_a_wrong_address_method_or_filter_is_a_problem():
    api = with_token()
    assert "/api/v1/schema/" in detail(api.get("/api/v1/nothing/"), 404)
    assert detail(api.get("/api/v1/systems/1/elements/a%00/"), 404)
    assert "slash" in detail(send(api, "post", "series/q/values", {}), 400)
    assert detail(api.delete("/api/v1/runs/"), 405)
    assert list(faults(api.get("/api/v1/runs/?system=pond"))) == ["system"]
