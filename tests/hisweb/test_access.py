"""Every route that the resolver knows, as a stranger and as each role. None of the things that they name exists."""

import re

import pytest
from django.core.cache import cache
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve

from tests.hisweb.callers import logged_in, with_token

pytestmark = [pytest.mark.django_db, pytest.mark.any_database]

METHODS = ("GET", "POST", "PUT", "DELETE")
OPEN = {"/healthz", "/login/", "/setup/999/", "/api/v1/schema/", "/api/v1/schema/model.json"}
OWN_ACCOUNT = {"/logout/", "/password/"}
RUNNING = {"/scenarios/999/run/", "/runs/999/cancel/", "/api/v1/runs/", "/api/v1/runs/999/cancel/"}
PLANNING = re.compile(r"/desk/999/999/change/|/api/v1/plans/.*")


def addresses(patterns, prefix="/"):
    for entry in patterns:
        address = prefix + re.sub(r"<.*?>", "999", str(entry.pattern))
        yield from addresses(entry.url_patterns, address) if isinstance(entry, URLResolver) else [address]


@pytest.fixture
def routes():
    cache.clear()
    found = set(addresses(get_resolver().url_patterns))
    assert all(resolve(address) for address in found)
    assert {"/runs/999/results.csv", "/tokens/", *OPEN} <= found
    return sorted(found - OPEN - {"/logout/"})


def is_api(address):
    return address.startswith(("/api/", "/metrics")) and address != "/api/v1/docs/"


def allowed(client, routes, method):
    return {address for address in routes if client.generic(method, address).status_code not in (401, 403)}


@pytest.mark.parametrize("method", METHODS)
def test_a_stranger_is_sent_to_log_in_or_asked_for_a_token(routes, method):
    for address in [*routes, "/logout/"]:
        answer = Client().generic(method, address)
        if is_api(address):
            assert (answer.status_code, answer["WWW-Authenticate"]) == (401, "Bearer"), address
        else:
            assert answer.get("Location") == f"/login/?next={address}"


@pytest.mark.parametrize("role", ["viewer", "dispatcher", "engineer", "admin"])
def test_each_role_reaches_what_it_may_and_nothing_else(routes, role):
    client, everything = logged_in(role), set(routes)
    managing = {address for address in routes if address.startswith(("/people/", "/tokens/", "/desk/alerts/"))}
    may_write = {
        "viewer": OWN_ACCOUNT,
        "dispatcher": OWN_ACCOUNT | RUNNING | set(filter(PLANNING.fullmatch, routes)),
        "engineer": everything - managing,
        "admin": everything,
    }[role]
    for method in METHODS[1:]:
        assert allowed(client, routes, method) == may_write & everything
    closed = everything - allowed(client, routes, "GET")
    if role in ("engineer", "admin"):
        assert closed == everything - may_write
    else:
        assert closed >= managing | {"/systems/upload/", "/systems/999/edit/", "/scenarios/999/delete/"}
        forms = re.compile(r"/(new|edit|delete|copy|go-on|part|import|curves)/|upload")
        assert not {address for address in closed - managing if is_api(address) or not forms.search(address)}
    assert client.post("/logout/").status_code == 302


@pytest.mark.parametrize("scope", ["series:write", "runs:read"])
def test_a_token_reaches_only_its_scope_and_no_page(routes, scope):
    client, (area, verb) = with_token("admin", [scope]), scope.split(":")
    api = [address for address in routes if is_api(address)]
    own = {address for address in api if address.startswith(f"/api/v1/{area}/")}
    for method in METHODS:
        assert allowed(client, api, method) == (own if (method == "GET") == (verb == "read") else set())
    assert {client.get(address).status_code for address in routes if not is_api(address)} == {302}


def test_a_token_may_do_no_more_than_its_owner(routes):
    assert not allowed(with_token("viewer"), [address for address in routes if is_api(address)], "POST")
