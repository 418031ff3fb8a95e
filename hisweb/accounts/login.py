"""The login page, and what follows too many wrong passwords."""

import unicodedata
from typing import Any, cast

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView, PasswordChangeView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse, reverse_lazy

from hisweb.accounts.roles import Role, has_admin, role_of
from hydrology.changes import record


class Login(LoginView):
    template_name = "login.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(**context, has_admin=has_admin())

    def get_success_url(self) -> str:
        """A dispatcher who asked for no page in particular starts at the desk."""
        address = super().get_success_url()
        is_dispatcher = role_of(cast(User, self.request.user)) == Role.DISPATCHER
        return reverse("desk") if is_dispatcher and address == reverse("systems") else address


class ChangePassword(PasswordChangeView):
    template_name = "password.html"
    success_url = reverse_lazy("systems")

    def form_valid(self, form: Any) -> HttpResponse:
        record("changed", f"person {form.user}", ["a new password"])
        return super().form_valid(form)


def name_tried(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """As the login form reads it, so that another spelling of a name gives no more tries."""
    name = (credentials or {}).get("username") or request.POST.get("username", "")
    return unicodedata.normalize("NFKC", name.strip()).replace("\0", "")[:150]


def locked_out(request: HttpRequest, *_: Any) -> HttpResponse:
    wait_s = int(settings.AXES_COOLOFF_TIME.total_seconds())
    reason = f"Try again in {wait_s // 60} minutes, or have an admin set a new password."
    response = render(request, "refused.html", {"title": "Too many wrong passwords", "reason": reason}, status=429)
    response["Retry-After"] = wait_s
    return response
