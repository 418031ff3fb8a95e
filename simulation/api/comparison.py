"""Runs compared."""

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from simulation.comparing import MOST_RUNS, compare, finished_runs


def _figures() -> serializers.DictField:
    return serializers.DictField(child=serializers.FloatField(allow_null=True))


class OutcomeSerializer(serializers.Serializer):
    total = _figures()
    plants = serializers.DictField(child=_figures())
    reservoirs = serializers.DictField(child=_figures())


class InputDifferenceSerializer(serializers.Serializer):
    key = serializers.CharField()
    base = serializers.CharField()
    own = serializers.CharField()


class ComparedRunSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="run.pk")
    scenario_name = serializers.CharField(source="run.scenario_name")
    synthetic = serializers.BooleanField(source="side.results.summary.synthetic")
    outcome = OutcomeSerializer()
    difference = OutcomeSerializer(allow_null=True, help_text="This run less the first.")
    inputs = InputDifferenceSerializer(many=True, help_text="Where they differ from the first run's, in words.")
    caveats = serializers.ListField(child=serializers.CharField(), help_text="Why the difference may mislead.")


class ComparisonSerializer(serializers.Serializer):
    runs = ComparedRunSerializer(many=True)


class Comparison(viewsets.ViewSet):
    @extend_schema(
        operation_id="runs_compare",
        parameters=[OpenApiParameter("run", int, many=True, required=True, description=f"2 to {MOST_RUNS} of them.")],
        responses=ComparisonSerializer,
    )
    def compare(self, request: Request) -> Response:
        """Finished runs of one system, each against the first: energy, water and revenue, by plant and in all."""
        return Response(
            ComparisonSerializer({"runs": compare(finished_runs(request.query_params.getlist("run")))}).data
        )
