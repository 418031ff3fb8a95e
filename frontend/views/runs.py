"""A run's page, its figures and its downloads."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from frontend.figures.panel_choice import Panels
from frontend.figures.run_panels import run_figure
from frontend.figures.subjects import subjects_of
from frontend.finding_lists import FindingLists
from frontend.report import daily_plan_context, render_daily_plan, render_report, results_context
from frontend.views.downloads import attachment
from hydrology.engine.clock import HOUR_S
from simulation.engine.archive import Archive
from simulation.engine.daily_plan import DailyPlan, has_daily_plan
from simulation.engine.finding_groups import PAGE, page_count
from simulation.engine.result_files import csv_chunks, summary_chunks
from simulation.models import Run
from simulation.result_store import stored_results
from simulation.runs import cancel_run

_PATIENCE_S = 10


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects.select_related("system", "scenario", "started_by"), pk=pk)
    context = _progress_context(run) | {"system": run.system}
    if run.status == Run.Status.DONE:
        results = stored_results(pk)
        context |= results_context(results) | {"place_count": len(results.summary["upstream"])}
    return render(request, "run.html", context)


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run.objects, pk=pk)
    return render(request, "progress.html", _progress_context(run)) if run.is_open else HttpResponseClientRefresh()


def _progress_context(run: Run) -> dict[str, object]:
    waited_long = (timezone.now() - run.created).total_seconds() > _PATIENCE_S
    return {"run": run, "waited_long": waited_long, "stairs": _stairs(run.objectives)}


def _stairs(objectives: list[list[float]]) -> str:
    """The objective over time as an SVG path, 100 wide and high."""
    if len({value for _, value in objectives}) < 2:
        return ""
    times_s, values = np.array(objectives).T
    xs, ys = 95 * times_s / max(times_s[-1], 0.01), 100 * (values.max() - values) / np.ptp(values)
    return f"M{xs[0]:.1f} {ys[0]:.1f}" + "".join(f"H{x:.1f}V{y:.1f}" for x, y in zip(xs, ys, strict=True)) + "H100"


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    cancel_run(pk)
    return redirect("run", pk)


def figure(request: HttpRequest, pk: int, number: int) -> JsonResponse:
    results = _results(pk)
    if number >= len(subjects := list(subjects_of(results.summary))):
        raise Http404
    return JsonResponse(run_figure(results, subjects[number], _window(request, results.summary["timezone"])))


def findings(request: HttpRequest, pk: int, group: int, page: int) -> HttpResponse:
    results = _results(pk)
    if group >= len(results.groups) or page >= (pages := page_count(results.groups[group])):
        raise Http404
    context = {"run_id": pk, "group": group, "page": page, "pages": pages, "before": page * PAGE}
    rows = FindingLists(Panels(results)).page(group, page)
    return render(request, "finding_page.html", context | {"rows": rows, "count": results.groups[group]["count"]})


def _window(request: HttpRequest, zone: str) -> tuple[int, int] | None:
    """The zoomed stretch of the axis, an hour wider, as a wall time may come twice."""
    if "from" not in request.GET:
        return None
    try:
        start, end = (datetime.fromisoformat(request.GET[key]).replace(tzinfo=ZoneInfo(zone)) for key in ("from", "to"))
        return int(start.timestamp()) - HOUR_S, int(end.timestamp()) + HOUR_S
    except (KeyError, ValueError, OverflowError):
        raise BadRequest("from and to must be times.") from None


def _results(pk: int) -> Archive:
    return stored_results(get_object_or_404(Run.objects, pk=pk, status=Run.Status.DONE).pk)


def results_csv(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    results = _results(pk)
    return attachment(csv_chunks(results), f"run {pk} results" + " synthetic" * results.summary["synthetic"], "csv")


def summary_json(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return attachment(summary_chunks(_results(pk)), f"run {pk} summary", "json")


def report_html(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return attachment([render_report(_results(pk))], f"run {pk} report", "html")


def daily_plan(request: HttpRequest, pk: int) -> HttpResponse:
    return render(request, "daily_plan.html", daily_plan_context(_planned(pk)) | {"run_id": pk})


def daily_plan_html(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return attachment([render_daily_plan(_planned(pk))], f"run {pk} daily plan", "html")


def daily_plan_csv(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return attachment([DailyPlan(_planned(pk)).csv_text()], f"run {pk} daily plan", "csv")


def _planned(pk: int) -> Archive:
    if not has_daily_plan((results := _results(pk)).summary):
        raise Http404
    return results


def model_zip(request: HttpRequest, pk: int) -> StreamingHttpResponse:
    return attachment([bytes(get_object_or_404(Run.objects, pk=pk).model)], f"run {pk} model", "zip")
