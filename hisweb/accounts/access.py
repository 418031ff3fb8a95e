"""Who may use which route, for pages and the API alike. A route is known by its name."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any, cast

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from hisweb.accounts.roles import Role, role_of

READING = ("GET", "HEAD", "OPTIONS")
AREAS = ("systems", "series", "scenarios", "runs", "plans")
SCOPES = [f"{area}:{verb}" for area in AREAS for verb in ("read", "write")] + ["status:read"]

_RULES = [
    # The names, the role that may read, and the role that may write. The first that fits holds.
    (r"logout|password", Role.VIEWER, Role.VIEWER),
    (r"people|person(-.*)?|tokens?(-.*)?|recipients?(-.*)?", Role.ADMIN, Role.ADMIN),
    (r"scenario-run|run-cancel|api:runs-(list|cancel)", Role.VIEWER, Role.DISPATCHER),
    (r"desk-change|api:plans-.*", Role.VIEWER, Role.DISPATCHER),
    (r".*-(new|edit|delete|copy|import)|.*upload.*|run-go-on|run-part", Role.ENGINEER, Role.ENGINEER),  # only forms
    (r".*", Role.VIEWER, Role.ENGINEER),
]


def role_needed(route: str, method: str | None) -> Role:
    to_read, to_write = next(roles for names, *roles in _RULES if re.fullmatch(names, route))
    return to_read if method in READING else to_write


def scope_needed(route: str, method: str | None) -> str:
    """No token has the scope of a route that is outside the known areas."""
    return f"{route.removeprefix('api:').partition('-')[0]}:{'read' if method in READING else 'write'}"


def route_of(request: HttpRequest) -> str:
    return request.resolver_match.view_name if request.resolver_match else ""


def lack_of_role(request: HttpRequest) -> str:
    """Why the user may not make this request, or nothing."""
    role, needed = role_of(cast(User, request.user)), role_needed(route_of(request), request.method)
    return f"This needs the role {needed.word}, and {request.user} has the role {role.word}." if role < needed else ""


class RoleMiddleware(MiddlewareMixin):
    """Guards whatever needs a login. The API learns who calls only later, and asks `lack_of_role` itself."""

    def process_view(self, request: HttpRequest, view: Callable[..., Any], *_: Any) -> HttpResponse | None:
        cast(Any, request).may = template_context(request)["may"]  # for the views, which cannot import this room
        if getattr(view, "login_required", True) and (reason := lack_of_role(request)):
            return render(request, "refused.html", {"title": "Not allowed", "reason": reason}, status=403)
        return None


def template_context(request: HttpRequest) -> dict[str, Any]:
    """`may(route)` tells whether to show a button that leads there."""

    @cache
    def role() -> Role:
        return role_of(cast(User, request.user))

    return {"own_role": role, "may": lambda route: role() >= role_needed(route, "POST")}
