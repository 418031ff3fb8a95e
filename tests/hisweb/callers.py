"""Clients that call the site as a person of some role, or with a token."""

from django.contrib.auth.models import User
from django.test import Client

from hisweb.accounts.access import SCOPES
from hisweb.accounts.roles import Role, give_role
from hisweb.accounts.tokens import make_token


def person(role):
    user, _ = User.objects.get_or_create(username=f"the-{role}")
    give_role(user, Role[role.upper()])
    return user


def logged_in(role):
    client = Client()
    client.force_login(person(role))
    return client


def bearing(secret):
    return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})


def with_token(role="engineer", scopes=SCOPES):
    return bearing(make_token("link", person(role), scopes))


def send(client, method, address, data, **options):
    return getattr(client, method)(f"/api/v1/{address}", data, content_type="application/json", **options)


def faults(response):
    """Of a problem document, by field."""
    assert (response.status_code, response["Content-Type"]) == (400, "application/problem+json"), response.content
    return {error["field"]: error["detail"] for error in response.json()["errors"]}
