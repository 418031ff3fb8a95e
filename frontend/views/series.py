"""The list of stored series, and a series' page with what is done from it."""

from datetime import UTC, datetime
from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from frontend import series_page
from frontend.figures.series_plot import SeriesPlot
from frontend.forms.series import CorrectionForm, ExportForm, SeriesForm, typed_time
from frontend.series_page import ROWS_ON_A_PAGE, time_text
from hydrology.engine.faults import InputError
from hydrology.formats.dates import YEARS
from hydrology.formats.export import WRITERS
from hydrology.point_table import seconds
from hydrology.series_changes import correct_value, undo_import
from hydrology.series_models import Series
from hydrology.series_store import as_readings, read_values
from simulation.series_uses import delete_unused, scenarios_using

_SERIES_ON_A_PAGE, _IMPORTS_ON_A_PAGE, _ISSUES_OFFERED = 50, 10, 200
_SEARCHED = ("key", "column", "file", "unit", "basin__name")


def index(request: HttpRequest) -> HttpResponse:
    search = request.GET.get("q", "").replace("\0", "")[:200]
    found = Series.objects.select_related("basin").order_by("key")
    for word in search.split():
        found = found.filter(Q(*(Q(**{f"{field}__icontains": word}) for field in _SEARCHED), _connector=Q.OR))
    page = Paginator(found, _SERIES_ON_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "series_list.html", {"page": page, "search": search})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    return _page(request, get_object_or_404(Series, pk=pk))


def _page(request: HttpRequest, series: Series, **sent: forms.Form) -> HttpResponse:
    issued = _asked_time(request, "issued", series) if series.is_forecast else None
    plot, zone = _plot_of(series, issued), series.timezone
    at = _asked_time(request, "at", series)
    last_page = max(len(plot.found) - ROWS_ON_A_PAGE, 0)
    first = last_page if at is None else min(int(np.searchsorted(plot.found.times, at)), last_page)
    pages = {"Earlier": max(first - ROWS_ON_A_PAGE, 0), "Later": min(first + ROWS_ON_A_PAGE, last_page)}
    issues = series.issues.order_by("-issued").values_list("issued", flat=True)[:_ISSUES_OFFERED]
    issued_text = "" if issued is None else time_text(issued, zone)
    context: dict[str, Any] = {
        "series": series,
        "system": series.basin,
        "plot": plot,
        "words": series_page,
        "figure": plot.figure() if len(plot.found) else None,
        "rows": series_page.table_rows(plot.found.take(slice(first, first + ROWS_ON_A_PAGE)), zone),
        "pages": {name: time_text(plot.found.times[row], zone) for name, row in pages.items() if row != first},
        "issued": issued_text,
        "issues": [time_text(seconds(issue), zone) for issue in issues],
        "imports": Paginator(series.imports.all(), _IMPORTS_ON_A_PAGE).get_page(request.GET.get("imports")),
        "scenarios": scenarios_using(series),
        "correction": CorrectionForm(None, series),
        "export": ExportForm(None, series, initial={"issued": issued_text}),
    }
    return render(request, "series.html", context | sent)


def _asked_time(request: HttpRequest, name: str, series: Series) -> int | None:
    try:
        return typed_time(request.GET.get(name, ""), series.timezone)
    except forms.ValidationError as error:
        messages.error(request, error.messages[0])
        return None


def _plot_of(series: Series, issued: int | None) -> SeriesPlot:
    return SeriesPlot(read_values(series, issued=issued), series.timezone, series.stamp, series.unit)


def plot(request: HttpRequest, pk: int) -> JsonResponse:
    series = get_object_or_404(Series, pk=pk)
    issued = _asked_time(request, "issued", series) if series.is_forecast else None
    return figure_response(request, _plot_of(series, issued))


def figure_response(request: HttpRequest, drawn: SeriesPlot) -> JsonResponse:
    """For the stretch of the axis that the request names, or else all."""
    if not len(drawn.found):
        raise Http404
    if "from" not in request.GET:
        return JsonResponse(drawn.figure())
    try:
        ends = [datetime.fromisoformat(request.GET.get(key, "")).replace(tzinfo=UTC) for key in ("from", "to")]
    except ValueError:
        raise BadRequest from None
    earliest, latest = (datetime(year, 1, 1, tzinfo=UTC) for year in (YEARS[0], YEARS[-1] + 1))
    start, end = sorted(seconds(min(max(own, earliest), latest)) for own in ends)
    return JsonResponse(drawn.figure((start, end)))


def export(request: HttpRequest, pk: int) -> HttpResponse:
    series = get_object_or_404(Series, pk=pk)
    form = ExportForm(request.GET, series)
    if form.is_valid():
        asked = form.cleaned_data
        writer = WRITERS[asked["format"]]
        try:
            if len(found := read_values(series, asked["start"], asked["end"], asked["issued"])):
                columns = {series.column or series.key: as_readings(series, found)}
                saved_as = content_disposition_header(True, series.key + writer.ending)
                content = writer.write(columns, synthetic=series.synthetic)
                return HttpResponse(content, writer.media_type, headers={"Content-Disposition": saved_as})
            form.add_error(None, "There are no values in this period.")
        except InputError as error:
            form.add_error(None, str(error))
    messages.error(request, "Nothing was exported; see Export below.")
    return _page(request, series, export=form)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    series = get_object_or_404(Series, pk=pk)
    form = SeriesForm(request.POST if request.method == "POST" else None, series)
    if not form.is_valid():
        return render(request, "series_form.html", {"series": series, "form": form})
    form.store()
    messages.success(request, f"{series.column} is saved.")
    return redirect("series", pk)


@require_POST
def correct(request: HttpRequest, pk: int) -> HttpResponse:
    series = get_object_or_404(Series, pk=pk)
    form = CorrectionForm(request.POST, series)
    if form.is_valid():
        time, value, reason = (form.cleaned_data[key] for key in ("time", "value", "reason"))
        try:
            written = correct_value(series, time, value, reason=reason, author=request.user.get_username())
        except InputError as error:
            form.add_error(None, error.faults[0].reason)
        else:
            when = time_text(time, series.timezone)
            done = "is the raw value again" if value is None else "is corrected, and the raw value is kept"
            messages.success(request, f"The value at {when} {'is added' if written.added else done}.")
            return redirect(reverse("series", args=[pk], query={"at": when}))
    messages.error(request, "Nothing was corrected; see Correct a value below.")
    return _page(request, series, correction=form)


@require_POST
def undo(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    record = get_object_or_404(get_object_or_404(Series, pk=pk).imports, pk=number)
    try:
        undo_import(record, author=request.user.get_username())
        messages.success(request, f"{record} is undone.")
    except InputError as error:
        messages.error(request, f"Nothing was undone. {error}")
    return redirect("series", pk)


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    series = get_object_or_404(Series, pk=pk)
    if request.method != "POST":
        return render(request, "series_delete.html", {"series": series, "scenarios": scenarios_using(series)})
    try:
        delete_unused(series)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("series", pk)
    messages.success(request, f"{series.key} is deleted.")
    return redirect("series-list")
