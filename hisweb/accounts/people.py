"""The pages on which an admin adds, changes and removes people."""

from typing import Any

from axes.utils import reset
from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import UsernameField
from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from hisweb.accounts.roles import Role, give_role, lock_people, role_of
from hydrology.changes import record, record_difference
from simulation.desk.owners import give_owner, known_owners, owner_of

_LAST_ADMIN = "This is the last admin. Make someone else an admin first."
_ROLES = {
    Role.VIEWER: "viewer: reads everything",
    Role.DISPATCHER: "dispatcher: also writes and approves plans, and starts runs",
    Role.ENGINEER: "engineer: also edits systems, series and scenarios",
    Role.ADMIN: "admin: also manages people and tokens",
}


def _is_last_admin(person: User) -> bool:
    return list(User.objects.filter(is_superuser=True, is_active=True).values_list("pk", flat=True)) == [person.pk]


class PersonForm(forms.Form):
    username = UsernameField(max_length=150, validators=[User.username_validator])
    role = forms.TypedChoiceField(
        choices=[(role.word, text) for role, text in _ROLES.items()], coerce=lambda word: Role[word.upper()]
    )
    state = forms.ChoiceField(choices=[("active", "active"), ("suspended", "suspended: no login, and no token works")])
    owner = forms.ChoiceField(
        label="Acts for",
        required=False,
        help_text="At the desk they then edit and approve only this owner's plants.",
    )
    password = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"}))

    def __init__(self, data: Any, person: User) -> None:
        super().__init__(data, initial=_facts(person) if person.pk else {}, label_suffix="")
        self.person = person
        if owners := known_owners():
            self.fields["owner"].choices = [("", "no owner"), *zip(owners, owners, strict=True)]  # type: ignore[attr-defined]
        else:
            del self.fields["owner"]
        if person.pk:
            self.fields["password"].required = False
            self.fields["password"].help_text = "Leave it empty to keep the present one."

    def clean(self) -> None:
        given = self.cleaned_data
        name = given.get("username", "")
        if User.objects.filter(username__iexact=name).exclude(pk=self.person.pk).exists():
            self.add_error("username", "Someone has this name already.")
        for field, of_an_admin in (("role", Role.ADMIN), ("state", "active")):
            if given.get(field, of_an_admin) != of_an_admin and _is_last_admin(self.person):
                self.add_error(field, _LAST_ADMIN)
        if given.get("password"):
            try:
                validate_password(given["password"], User(username=name))
            except forms.ValidationError as error:
                self.add_error("password", error)

    def save(self) -> None:
        person, given = self.person, self.cleaned_data
        person.username, person.is_active = given["username"], given["state"] == "active"
        if given["password"]:
            person.set_password(given["password"])
            reset(username=person.username)
        give_role(person, given["role"])
        give_owner(person, owner := given.get("owner", ""))
        if not self.initial:
            record("added", f"person {person}", [f"role: {given['role'].word}", *[f"owner: {owner}"] * bool(owner)])
            return
        record_difference(f"person {person}", self.initial, _facts(person))
        if given["password"]:
            record("changed", f"person {person}", ["a new password"])


def _facts(person: User) -> dict[str, str]:
    state = "active" if person.is_active else "suspended"
    return {"username": person.username, "role": role_of(person).word, "state": state, "owner": owner_of(person)}


def index(request: HttpRequest) -> HttpResponse:
    people = User.objects.order_by("username").select_related("mandate").prefetch_related("groups")
    return render(request, "people.html", {"people": people, "role_of": role_of})


@transaction.atomic
def edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    lock_people()
    person = User() if pk is None else get_object_or_404(User, pk=pk)
    form = PersonForm(request.POST if request.method == "POST" else None, person)
    if not form.is_valid():
        return render(request, "person.html", {"form": form, "person": person})
    form.save()
    messages.success(request, f"{person} is saved.")
    if person != request.user:
        return redirect("people")
    update_session_auth_hash(request, person)
    return redirect("people" if person.is_superuser else "systems")


@transaction.atomic
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    lock_people()
    person = get_object_or_404(User, pk=pk)
    obstacle = _LAST_ADMIN if _is_last_admin(person) else ""
    if request.method != "POST" or obstacle:
        return render(request, "person_delete.html", {"person": person, "obstacle": obstacle})
    record("deleted", f"person {person}", [f"with the token {token}" for token in person.tokens.all()])
    person.delete()
    messages.success(request, f"{person} is removed.")
    return redirect("people")
