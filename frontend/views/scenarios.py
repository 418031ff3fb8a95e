"""Making, changing and running scenarios."""

from typing import cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from frontend.forms.scenario import ScenarioForm
from hydrology.engine.faults import InputError
from hydrology.rows import Keys
from simulation.models import Scenario, System
from simulation.runs import queue_run


def create(request: HttpRequest, pk: int) -> HttpResponse:
    return _form_page(request, get_object_or_404(System, pk=pk), None, "", {})


def copy(request: HttpRequest, pk: int) -> HttpResponse:
    original = get_object_or_404(Scenario, pk=pk)
    return _form_page(request, original.system, None, f"{original.name} copy", original.keys)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    scenario = get_object_or_404(Scenario, pk=pk)
    return _form_page(request, scenario.system, scenario, scenario.name, scenario.keys)


def _form_page(request: HttpRequest, system: System, row: Scenario | None, name: str, keys: Keys) -> HttpResponse:
    form = ScenarioForm(request.POST if request.method == "POST" else None, system, row, name, keys)
    if not form.is_valid():
        return render(request, "scenario.html", {"system": system, "scenario": row, "form": form})
    scenario = form.save()
    if "run" in request.POST:
        return redirect("run", queue_run(scenario, cast(User, request.user), form.source).pk)
    messages.success(request, f"{scenario.name} is saved.")
    return redirect("system", system.pk)


@require_POST
def run(request: HttpRequest, pk: int) -> HttpResponse:
    scenario = get_object_or_404(Scenario, pk=pk)
    try:
        return redirect("run", queue_run(scenario, cast(User, request.user)).pk)
    except InputError as error:
        for fault in error.faults:
            messages.error(request, str(fault))
        return redirect("scenario", pk)


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    scenario = get_object_or_404(Scenario, pk=pk)
    if request.method != "POST":
        return render(request, "delete.html", {"system": scenario.system, "scenario": scenario})
    scenario.delete()
    messages.success(request, f"{scenario.name} is deleted. Its runs are kept.")
    return redirect("system", scenario.system_id)
