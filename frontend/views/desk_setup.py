"""The page on which an engineer sets a desk up."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from frontend.forms.desk_setup import DeskForm
from simulation.desk.days import now_s
from simulation.desk.example_plans import bring_up_to_date
from simulation.desk.models import Desk
from simulation.desk.setup import rules_of, save_setup
from simulation.models import System


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    system, is_sent = get_object_or_404(System, pk=pk), request.method == "POST"
    desk = Desk.objects.filter(system=system).first() or Desk(system=system)
    bring_up_to_date(desk, now_s())
    source = next((row for row in system.scenarios.all() if str(row.pk) == request.GET.get("rules")), None)
    if source:
        desk.keys |= rules_of(source.keys)
    form = DeskForm(request.POST if is_sent else None, desk)
    if is_sent and form.is_valid() and not form.is_draft:
        save_setup(desk)
        messages.success(request, "The desk's set-up is saved.")
        return redirect("desk-system", pk)
    return render(request, "desk/setup.html", {"system": system, "form": form, "is_sent": is_sent, "source": source})
