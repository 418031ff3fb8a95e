"""The list of systems, a system's page, and uploading and downloading its model."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, F, Max, Prefetch, QuerySet
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from frontend.figures.schematic import schematic
from frontend.forms.system import SystemForm
from frontend.views.downloads import attachment
from hydrology.engine.faults import InputError, refusal
from hydrology.series_store import StoredSeries
from simulation.engine.bundle import from_uploads, open_bundle, require_room, to_zip
from simulation.engine.element_kinds import KINDS, SECTIONS
from simulation.exporting import export_model
from simulation.importing import Imported, import_model
from simulation.models import Run, System
from simulation.systems import delete_system, model_as_it_stands

_RUNS_ON_A_PAGE = 10


def index(request: HttpRequest) -> HttpResponse:
    parts = {"reservoir": "places__reservoir", "plant": "plants", "scenario": "scenarios"}
    counts = {f"{part}_count": Count(rows, distinct=True) for part, rows in parts.items()}
    systems = System.objects.annotate(**counts, example=F("desk__example")).order_by("name", "pk")
    systems = systems.prefetch_related(Prefetch("runs", _latest(Run.objects.all(), "system"), "latest"))
    return render(request, "systems.html", {"systems": systems})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    system = get_object_or_404(System, pk=pk)
    model, incomplete = model_as_it_stands(system)
    runs = Paginator(system.runs.select_related("started_by"), _RUNS_ON_A_PAGE).get_page(request.GET.get("runs"))
    context = {"system": system, "model": model, "incomplete": incomplete, "runs": runs, "drawing": schematic(model)}
    latest = {run.scenario_id: run for run in _latest(system.runs.exclude(scenario=None), "scenario")}
    return render(request, "system.html", context | {"latest": latest, "sections": SECTIONS, "kinds": KINDS})


def _latest(runs: QuerySet[Run], of_each: str) -> QuerySet[Run]:
    return Run.objects.filter(pk__in=runs.order_by().values(of_each).annotate(last=Max("pk")).values("last"))


def create(request: HttpRequest) -> HttpResponse:
    return _form_page(request, System(), {"back": reverse("systems")})


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    system = get_object_or_404(System, pk=pk)
    return _form_page(request, system, {"system": system, "back": reverse("system", args=[pk])})


def _form_page(request: HttpRequest, system: System, context: dict[str, object]) -> HttpResponse:
    form = SystemForm(request.POST if request.method == "POST" else None, system)
    if not form.save():
        return render(request, "element_form.html", context | {"form": form})
    messages.success(request, f"{system.name} is saved.")
    return redirect("system", system.pk)


def upload(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return render(request, "upload.html")
    try:
        imported = _import_uploads(request)
    except InputError as error:
        return render(request, "upload.html", {"faults": error.faults})
    messages.success(request, f"{imported.system.name} is stored. Choose a scenario and press Run.")
    for note in imported.notes:
        messages.warning(request, note)
    return redirect("system", imported.system.pk)


def _import_uploads(request: HttpRequest) -> Imported:
    if not (files := request.FILES.getlist("files")):
        raise refusal("Choose a model file, and the files that it names.")
    require_room("", len(files), sum(file.size or 0 for file in files))
    return import_model(open_bundle(from_uploads((file.name or "", file.read()) for file in files)))


def download(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    system = get_object_or_404(System, pk=pk)
    model, incomplete = model_as_it_stands(system)
    bundle = export_model(model, StoredSeries(), system.series.all(), set_aside=incomplete)
    return attachment([to_zip(bundle)], system.name, "zip")


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    system = get_object_or_404(System, pk=pk)
    if request.method != "POST":
        return render(request, "delete.html", {"system": system})
    delete_system(system)
    messages.success(request, f"{system.name} is deleted.")
    return redirect("systems")
