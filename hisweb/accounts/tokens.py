"""The page on which an admin makes and revokes tokens."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from hisweb.accounts.access import SCOPES, role_needed
from hisweb.accounts.roles import role_of
from hisweb.models import Token
from hydrology.changes import record


class TokenForm(forms.Form):
    name = forms.CharField(max_length=50, help_text="What uses it, such as SCADA link.")
    owner = forms.ModelChoiceField(
        User.objects.filter(is_active=True).order_by("username"),
        label="Acts for",
        empty_label=None,
        help_text="It can never do more than this person.",
    )
    days = forms.IntegerField(
        label="Expires in days", min_value=1, max_value=36500, required=False, help_text="Empty for never."
    )
    scopes = forms.MultipleChoiceField(
        choices=[(scope, scope) for scope in SCOPES], error_messages={"required": "Tick at least one."}
    )

    def clean(self) -> None:
        owner = self.cleaned_data.get("owner")
        for scope in self.cleaned_data.get("scopes", []):
            area, verb = scope.split(":")
            needed = role_needed(f"api:{area}-list", "GET" if verb == "read" else "POST")
            if owner and role_of(owner) < needed:
                self.add_error("scopes", f"{scope} needs the role {needed.word}, which {owner} does not have.")


@transaction.atomic
def make_token(name: str, owner: User, scopes: list[str], days: int | None = None) -> str:
    """Gives its secret, which cannot be had again."""
    expiry = timezone.now() + timedelta(days=days) if days else None
    _, secret = Token.objects.create_key(name=name, owner=owner, scopes=scopes, expiry_date=expiry)
    life = f"expires in {days} days" if days else "never expires"
    record("made", f"token {name}", [f"for {owner}: {', '.join(scopes)}; {life}"])
    return secret


@never_cache
def index(request: HttpRequest) -> HttpResponse:
    form, secret = TokenForm(request.POST if request.method == "POST" else None, initial={"owner": request.user}), ""
    if form.is_valid():
        form, secret = TokenForm(initial={"owner": request.user}), make_token(**form.cleaned_data)
    form.label_suffix = ""
    context = {"form": form, "secret": secret, "scopes": SCOPES, "tokens": Token.objects.select_related("owner")}
    return render(request, "tokens.html", context)


@require_POST
@transaction.atomic
def revoke(request: HttpRequest, prefix: str) -> HttpResponse:
    token = get_object_or_404(Token, prefix=prefix)
    if Token.objects.filter(pk=token.pk, revoked=False).update(revoked=True):
        record("revoked", f"token {token}")
    messages.success(request, f"{token} is revoked.")
    return redirect("tokens")
