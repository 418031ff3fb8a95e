"""The list of systems, a system's page, and uploading and downloading its model."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Max, Prefetch
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from frontend.figures.schematic import schematic
from frontend.views.downloads import attachment
from hydrology.engine.faults import InputError, refusal
from hydrology.series_store import StoredSeries
from simulation.engine.bundle import from_uploads, open_bundle, require_room, to_zip
from simulation.exporting import export_model
from simulation.importing import Imported, import_model
from simulation.models import Run, System
from simulation.systems import delete_system, system_model

_RUNS_ON_A_PAGE = 10


def index(request: HttpRequest) -> HttpResponse:
    latest = Run.objects.filter(pk__in=Run.objects.order_by().values("system").annotate(last=Max("pk")).values("last"))
    parts = {"reservoir": "places__reservoir", "plant": "plants", "scenario": "scenarios"}
    counts = {f"{part}_count": Count(rows, distinct=True) for part, rows in parts.items()}
    systems = System.objects.annotate(**counts).order_by("name", "pk")
    return render(request, "systems.html", {"systems": systems.prefetch_related(Prefetch("runs", latest, "latest"))})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    system = get_object_or_404(System, pk=pk)
    model = system_model(system)
    runs = Paginator(system.runs.select_related("started_by"), _RUNS_ON_A_PAGE).get_page(request.GET.get("runs"))
    return render(request, "system.html", {"system": system, "model": model, "runs": runs, "drawing": schematic(model)})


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
    bundle = export_model(system_model(system), StoredSeries(), system.series.all())
    return attachment([to_zip(bundle)], system.name, "zip")


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    system = get_object_or_404(System, pk=pk)
    if request.method != "POST":
        return render(request, "delete.html", {"system": system})
    delete_system(system)
    messages.success(request, f"{system.name} is deleted.")
    return redirect("systems")
