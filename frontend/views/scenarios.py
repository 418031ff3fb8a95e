"""Making, changing and running scenarios."""

from dataclasses import dataclass, field
from itertools import count
from typing import cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from frontend.forms.scenario.form import ScenarioForm
from frontend.forms.scenario.series_file import show_file_faults, store_series_file
from hydrology.engine.faults import Fault, InputError
from hydrology.engine.schema import NAME_LENGTH
from hydrology.rows import Keys
from simulation.earlier_runs import EarlierRun
from simulation.models import Run, Scenario, System
from simulation.runs import queue_run
from simulation.scenario_names import renamed


@dataclass
class _Opening:
    """What the form opens with."""

    system: System
    name: str = ""
    keys: Keys = field(default_factory=dict)
    row: Scenario | None = None
    feeder: Run | None = None  # the run that a part's edges are taken from
    note: str = ""
    checks_series: bool = False


def create(request: HttpRequest, pk: int) -> HttpResponse:
    return _form_page(request, _Opening(get_object_or_404(System, pk=pk)))


def copy(request: HttpRequest, pk: int) -> HttpResponse:
    original = get_object_or_404(Scenario, pk=pk)
    name = _free_name(original.system, original.name, "copy")
    return _form_page(request, _Opening(original.system, name, original.keys))


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Scenario, pk=pk)
    return _form_page(request, _Opening(row.system, row.name, row.keys, row, checks_series="check" in request.GET))


def go_on(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects, pk=pk, status=Run.Status.DONE)
    sequel = EarlierRun(run).sequel()
    note = f"It starts from the state in which run {pk} ended. {_source_of_the_rest(run)}"
    if lists := ", ".join(str(Fault(path, "")) for path in sequel.lists_left_out):
        note += f" These lists were for the old period, and are left out: {lists}."
    name = _name_after(run, f"after run {pk}")
    return _form_page(request, _Opening(run.system, name, sequel.keys, note=note, checks_series=True))


def part(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects, pk=pk, status=Run.Status.DONE)
    note = f"Choose the places that run. What enters them is taken from run {pk}, or from a series of your choice."
    note, keys = f"{note} {_source_of_the_rest(run)}", EarlierRun(run).repeated()
    return _form_page(request, _Opening(run.system, _name_after(run, "in part"), keys, feeder=run, note=note))


def _source_of_the_rest(run: Run) -> str:
    if run.scenario is None:
        return "The run's scenario was deleted, so the rest has to be filled in."
    return f"The rest is the scenario {run.scenario.name} as it is now."


def _name_after(run: Run, ending: str) -> str:
    return _free_name(run.system, run.scenario_name.partition(" after run ")[0], ending)


def _free_name(system: System, start: str, ending: str) -> str:
    stem = start[: NAME_LENGTH - len(ending) - 6].rstrip()
    names = (f"{stem} {ending}" + f" {number}" * (number > 1) for number in count(1))
    return next(name for name in names if not system.scenarios.filter(name=name).exists())


def _form_page(request: HttpRequest, opening: _Opening) -> HttpResponse:
    system, keys, is_sent = opening.system, opening.keys, request.method == "POST"
    renames = list(zip(request.GET.getlist("old"), request.GET.getlist("new"), strict=False))
    refused_file = _take_series_file(request, system)
    try:
        for old, new in renames:
            keys = renamed(keys, old, new) if new else keys
        form = ScenarioForm(request.POST if is_sent else None, system, opening.row, opening.name, keys, opening.feeder)
    except InputError as error:
        messages.error(request, f"The scenario cannot be opened: {error}")
        return redirect("system", system.pk)
    if refused_file:
        form.is_draft = True
        show_file_faults(form, refused_file)
    if is_sent and form.is_valid() and not form.is_draft:
        return _save(request, form)
    if not is_sent and keys and not opening.feeder:
        form.check_as_shown(reads_series=opening.checks_series)
    context = {"system": system, "scenario": opening.row, "form": form, "note": opening.note, "is_sent": is_sent}
    return render(request, "scenario.html", context | {"renames": [pair for pair in renames if pair[1]]})


def _take_series_file(request: HttpRequest, system: System) -> InputError | None:
    for upload in request.FILES.getlist("file"):
        try:
            attached = store_series_file(system, request.POST, upload)
        except InputError as error:
            return error
        messages.success(request, f"Stored, and offered for every series: {', '.join(map(str, attached.series))}.")
        for note in attached.notes:
            messages.warning(request, note)
    return None


def _save(request: HttpRequest, form: ScenarioForm) -> HttpResponse:
    scenario = form.save()
    if "run" in request.POST:
        return redirect("run", queue_run(scenario, cast(User, request.user), form.source).pk)
    messages.success(request, f"{scenario.name} is saved.")
    if "what_if" in request.POST:
        return redirect("what-if", scenario.pk)
    return redirect("system", scenario.system_id)


@require_POST
def run(request: HttpRequest, pk: int) -> HttpResponse:
    scenario = get_object_or_404(Scenario, pk=pk)
    try:
        return redirect("run", queue_run(scenario, cast(User, request.user)).pk)
    except InputError as error:
        first = error.faults[0]
        fault = Fault(first.path[2:], first.reason, first.spot) if first.path[:1] == ("scenarios",) else first
        messages.error(request, f"{scenario.name} was not run. {fault}")
        return redirect(reverse("scenario", args=[pk], query={"check": 1}))


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    scenario = get_object_or_404(Scenario, pk=pk)
    if request.method != "POST":
        return render(request, "delete.html", {"system": scenario.system, "scenario": scenario})
    scenario.delete()
    messages.success(request, f"{scenario.name} is deleted. Its runs are kept.")
    return redirect("system", scenario.system_id)
