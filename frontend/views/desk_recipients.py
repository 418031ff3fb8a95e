"""The page on which an admin says who gets the desk's alerts, and sees what was delivered."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.core.validators import validate_email
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from hydrology.changes import record
from hydrology.engine.faults import InputError
from simulation.desk.alert_models import Delivery, Recipient
from simulation.desk.deliveries import post_test
from simulation.desk.mail import mail_server
from simulation.desk.webhooks import allowed_address, new_secret
from simulation.models import System

_ON_A_PAGE = 25


class RecipientForm(forms.Form):
    address = forms.CharField(max_length=500, help_text="An e-mail address, or a webhook's https:// address.")
    system = forms.ModelChoiceField(System.objects.all(), required=False, empty_label="every system", label="Alerts of")

    def clean_address(self) -> str:
        address: str = self.cleaned_data["address"]
        try:
            if "://" in address:
                allowed_address(address)
            else:
                validate_email(address)
                mail_server()
        except InputError as error:
            raise forms.ValidationError(str(error)) from None
        return address

    @transaction.atomic
    def save(self, site: str) -> Recipient:
        is_webhook = "://" in self.cleaned_data["address"]
        kind, secret = (Recipient.Kind.WEBHOOK, new_secret()) if is_webhook else (Recipient.Kind.EMAIL, "")
        recipient = Recipient.objects.create(kind=kind, secret=secret, site=site, **self.cleaned_data)
        record("added", f"recipient of alerts {recipient}")
        return recipient


@never_cache
def index(request: HttpRequest) -> HttpResponse:
    form, added = RecipientForm(request.POST if request.method == "POST" else None, label_suffix=""), None
    if form.is_valid():
        form, added = RecipientForm(label_suffix=""), form.save(request.build_absolute_uri("/"))
    context = {
        "form": form,
        "added": added,
        "recipients": Recipient.objects.select_related("system"),
        "log": Paginator(Delivery.objects.select_related("recipient"), _ON_A_PAGE).get_page(request.GET.get("page")),
        "hosts": settings.WEBHOOK_HOSTS,
        "has_mail": bool(settings.SMTP_URL),
    }
    return render(request, "desk/recipients.html", context)


@require_POST
def test(request: HttpRequest, pk: int) -> HttpResponse:
    post_test(recipient := get_object_or_404(Recipient, pk=pk))
    messages.success(request, f"A test is on its way to {recipient}. Reload in a few seconds to see how it went.")
    return redirect("recipients")


@require_POST
@transaction.atomic
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    recipient = get_object_or_404(Recipient, pk=pk)
    record("deleted", f"recipient of alerts {recipient}")
    recipient.delete()
    messages.success(request, f"{recipient} gets no more alerts.")
    return redirect("recipients")
