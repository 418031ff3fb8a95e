"""The parts of a plant's page that are fetched apart: the calculator's answer, and the operating charts."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from frontend.blocks import Table
from frontend.calculator import CalculatorForm
from frontend.figures.operating_charts import PLOTS
from frontend.views.downloads import attachment
from hydrology.engine.faults import InputError, refusal
from hydrology.formats.writing import table_csv
from simulation.at_once import EngineNotReadyError
from simulation.dispatching import StoredPlant
from simulation.engine.dispatch.bench import LEVEL_LIMIT_M
from simulation.engine.dispatch.charts import Columns, takes_level_below, usual_below_m
from simulation.models import System

_LEVEL = forms.FloatField(required=False, min_value=-LEVEL_LIMIT_M, max_value=LEVEL_LIMIT_M)


def _plant(pk: int, name: str) -> StoredPlant:
    return StoredPlant.of(get_object_or_404(System, pk=pk), name)


def _below_m(request: HttpRequest, plant: StoredPlant) -> float | None:
    try:
        given: float | None = _LEVEL.clean(request.GET.get("level_below_m"))
    except forms.ValidationError as error:
        raise refusal(f"The level below: {error.messages[0]}") from None
    return usual_below_m(plant.model, plant.name) if given is None else given


def calculate(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    return render(
        request, "calculator_answer.html", {"outcome": CalculatorForm(_plant(pk, name), request.GET).outcome()}
    )


def charts(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    plant = _plant(pk, name)
    context: dict[str, object] = {"plant": plant, "asks_below": takes_level_below(plant.model, name)}
    try:
        below_m = context["below_m"] = _below_m(request, plant)
        context["plots"] = [(key, plot) for key, draw in PLOTS.items() for plot in draw(plant.chart(key, below_m))]
        context["shares"] = _shares_table(plant.chart("shares", below_m))
        context["warnings"] = plant.chart_warnings(below_m)
    except InputError as error:
        context |= {"reason": error.faults[0].reason, "waits": isinstance(error, EngineNotReadyError)}
    return render(request, "operating_charts.html", context)


def chart_csv(request: HttpRequest, pk: int, name: str, chart: str) -> HttpResponseBase:
    plant = _plant(pk, name)
    try:
        text = table_csv(plant.chart(chart, _below_m(request, plant)), synthetic=plant.model.synthetic)
    except InputError as error:
        return render(request, "refused.html", {"title": "There is no such chart", "reason": str(error)}, status=409)
    return attachment([text], f"{name} {chart}", "csv")


def _shares_table(columns: Columns) -> Table:
    rows = [
        [
            f"{low_m:.10g} to {high_m:.10g}",
            f"{low_mw:.10g} to {high_mw:.10g}",
            *(f"{own:.4f}" if own else "–" for own in shares),
        ]
        for low_m, high_m, low_mw, high_mw, *shares in zip(*columns.values(), strict=True)
    ]
    return Table(["Level, m", "Power, MW", *list(columns)[4:]], rows, words=2)
