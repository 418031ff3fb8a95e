"""A plant's calculator and operating charts."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from hydrology.api.parts import Strict, checked, with_nulls
from simulation.dispatching import StoredPlant
from simulation.engine.dispatch.bench import LEVEL_LIMIT_M
from simulation.engine.dispatch.calculator import Answer
from simulation.engine.dispatch.charts import CHARTS
from simulation.models import System


def _number(help_text: str, **options: Any) -> serializers.FloatField:
    return serializers.FloatField(help_text=help_text, **{"required": False} | options)


def _units(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), required=False, help_text=help_text)


class DispatchQuestion(Strict):
    power_mw = _number("The load, at the threshold.")
    volume_hm3 = _number("In place of a load: the volume to be released in a day.")
    level_m = _number("The reservoir's level.", required=True)
    level_below_m = _number("That of the pool below, where one backs up to the plant.")
    tailwater_m = _number("In place of the model's tailwater.")
    spill_m3s = _number("What else passes the tailrace.")
    reserve_mw = _number("The operating reserve to be held.")
    available = _units("Once for each unit in service; all of them by default.")
    must_run = _units("Once for each unit that must run.")


class ChartQuestion(Strict):
    level_below_m = _number("Of the pool or river below.", min_value=-LEVEL_LIMIT_M, max_value=LEVEL_LIMIT_M)


class ChartSerializer(serializers.Serializer):
    synthetic = serializers.BooleanField()
    columns = serializers.DictField(child=serializers.ListField(child=serializers.FloatField(allow_null=True)))
    warnings = serializers.ListField(child=serializers.CharField())


class Dispatch(viewsets.ViewSet):
    @extend_schema(
        operation_id="systems_dispatch", parameters=[DispatchQuestion], responses={200: resolve_type_hint(Answer)}
    )
    def calculate(self, request: Request, pk: int, plant: str) -> Response:
        """The units and loads of least water for a load, or of most energy for a day's volume."""
        stored = StoredPlant.of(get_object_or_404(System, pk=pk), plant)
        return Response(stored.answer(dict(checked(DispatchQuestion, request.query_params))))

    @extend_schema(
        operation_id="systems_chart",
        parameters=[ChartQuestion, OpenApiParameter("chart", str, "path", enum=list(CHARTS))],
        responses=ChartSerializer,
    )
    def chart(self, request: Request, pk: int, plant: str, chart: str) -> Response:
        """One of the plant's operating charts, as a table."""
        stored = StoredPlant.of(get_object_or_404(System, pk=pk), plant)
        below_m = checked(ChartQuestion, request.query_params).get("level_below_m")
        columns = {name: with_nulls(values) for name, values in stored.chart(chart, below_m).items()}
        return Response(
            {"synthetic": stored.model.synthetic, "columns": columns, "warnings": stored.chart_warnings(below_m)}
        )
