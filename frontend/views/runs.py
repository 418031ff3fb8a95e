"""A run's page, its figures and its downloads."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from frontend.figures.run_panels import run_figure, subjects
from frontend.report import render_report, results_context
from frontend.views.downloads import attachment
from hydrology.engine.clock import HOUR_S
from simulation.engine.finding_groups import KINDS
from simulation.engine.results import Results
from simulation.models import Run
from simulation.result_store import stored_results
from simulation.runs import cancel_run

_PATIENCE_S = 10


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("system", "scenario", "started_by"), pk=pk)
    context = _progress_context(run) | {"system": run.system}
    if run.status == Run.Status.DONE:
        context |= results_context(_results(pk))
        context["figure_url"] = lambda number: reverse("run-figure", args=[pk, number])
    return render(request, "run.html", context)


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects, pk=pk)
    return render(request, "progress.html", _progress_context(run)) if run.is_open else HttpResponseClientRefresh()


def _progress_context(run: Run) -> dict[str, object]:
    return {"run": run, "waited_long": (timezone.now() - run.created).total_seconds() > _PATIENCE_S}


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    cancel_run(pk)
    return redirect("run", pk)


def figure(request: HttpRequest, pk: int, number: int) -> JsonResponse:
    results = _results(pk)
    if number >= len(subjects(results)):
        raise Http404
    return JsonResponse(run_figure(results, subjects(results)[number], _window(request, results.summary["timezone"])))


def _window(request: HttpRequest, zone: str) -> tuple[int, int] | None:
    """The zoomed stretch of the axis, an hour wider, as a wall time may come twice."""
    if "from" not in request.GET:
        return None
    try:
        start, end = (datetime.fromisoformat(request.GET[key]).replace(tzinfo=ZoneInfo(zone)) for key in ("from", "to"))
        return int(start.timestamp()) - HOUR_S, int(end.timestamp()) + HOUR_S
    except (KeyError, ValueError, OverflowError):
        raise BadRequest("from and to must be times.") from None


def _results(pk: int) -> Results:
    stored = stored_results(get_object_or_404(Run.objects, pk=pk, status=Run.Status.DONE).pk)
    summary: Any = {**stored.summary, **{kind: list(stored.findings(kind)) for kind in KINDS}}
    arrays = ({name: own[name][:] for name in own} for own in (stored.columns, stored.measured, stored.guides))
    return Results(summary, stored.edges, *arrays)


def results_csv(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    results = _results(pk)
    return attachment(results.csv_chunks(), f"run {pk} results" + " synthetic" * results.summary["synthetic"], "csv")


def summary_json(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return attachment([_results(pk).summary_json()], f"run {pk} summary", "json")


def report_html(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return attachment([render_report(_results(pk))], f"run {pk} report", "html")


def model_zip(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return attachment([bytes(get_object_or_404(Run.objects, pk=pk).model)], f"run {pk} model", "zip")
