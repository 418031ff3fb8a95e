"""The one-time link that creates a site's first admin. It is signed, and dead as soon as there is an admin."""

import secrets
from datetime import timedelta

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.core.signing import BadSignature, TimestampSigner
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from hisweb.accounts.roles import Role, give_role, has_admin, lock_people
from hydrology.changes import record

LIFETIME = timedelta(hours=24)


def _signer() -> TimestampSigner:
    return TimestampSigner(salt="first admin", sep=".")


def setup_path() -> str:
    return reverse("setup", args=[_signer().sign(secrets.token_hex(4))])


def _is_open(token: str) -> bool:
    try:
        _signer().unsign(token, max_age=LIFETIME)
    except BadSignature:
        return False
    return not has_admin()


@login_not_required
@transaction.atomic
def create_first_admin(request: HttpRequest, token: str) -> HttpResponse:
    lock_people()
    if not _is_open(token):
        return render(request, "setup.html", {"form": None}, status=404)
    form: UserCreationForm[User] = UserCreationForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        give_role(admin := form.save(), Role.ADMIN)
        login(request, admin, "django.contrib.auth.backends.ModelBackend")
        record("added", f"person {admin}", ["role: admin"])
        return redirect("systems")
    return render(request, "setup.html", {"form": form})
