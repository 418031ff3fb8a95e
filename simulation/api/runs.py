"""Runs: started, followed, cancelled and read."""

from typing import Any

from django.contrib.auth.models import User
from django.db import IntegrityError
from django.http import StreamingHttpResponse
from django.urls import reverse
from django_filters.rest_framework import FilterSet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from hydrology.api.parts import FILE, KEYS, Conflict, IdField, IdFilter, Strict, checked, download, with_nulls
from hydrology.engine.clock import iso_texts
from hydrology.engine.faults import refusal, suggest
from simulation.engine.archive import Archive
from simulation.engine.result_files import csv_chunks, summary_chunks
from simulation.models import Run, Scenario
from simulation.result_store import stored_results
from simulation.runs import cancel_run, queue_run

MOST_CELLS = 2_000_000
_KEY = "Idempotency-Key"
_KEY_LENGTH = 200


class RunSerializer(serializers.ModelSerializer):
    started_by = serializers.CharField(source="started_by.username", read_only=True, allow_null=True)
    objective = serializers.FloatField(read_only=True, allow_null=True, help_text="The best that its search has found.")

    class Meta:
        model = Run
        fields = read_only_fields = [
            *("id", "system", "scenario", "scenario_name", "task", "started_by", "created", "finished"),
            *("status", "message", "progress", "objective", "objective_unit", "stopped_early", "infeasible"),
            *("engine_version", "energy_mwh", "revenue_eur", "shortfall_count", "violation_count"),
        ]


class StartSerializer(Strict):
    scenario = IdField(queryset=Scenario.objects.all())


class ResultsSerializer(serializers.Serializer):
    synthetic = serializers.BooleanField()
    start = serializers.ListField(child=serializers.DateTimeField())
    end = serializers.ListField(child=serializers.DateTimeField())
    columns = serializers.DictField(child=serializers.ListField(child=serializers.FloatField(allow_null=True)))


class RunFilter(FilterSet):
    system, scenario = IdFilter(), IdFilter()

    class Meta:
        model = Run
        fields = ["status"]


class Runs(viewsets.ReadOnlyModelViewSet):
    """Runs, the newest first. Ask for one until its status is done, failed or cancelled."""

    queryset = Run.objects.select_related("started_by")
    serializer_class = RunSerializer
    filterset_class = RunFilter

    @extend_schema(
        request=StartSerializer,
        responses={202: RunSerializer},
        parameters=[OpenApiParameter(_KEY, str, "header", description="Sent again, it gives the same run.")],
    )
    def create(self, request: Request) -> Response:
        """Queue a run of a scenario as it is now. Location is the run's address."""
        scenario = checked(StartSerializer, request.data)["scenario"]
        run = _start_once(scenario, request.user, request.headers.get(_KEY, ""))
        address = request.build_absolute_uri(reverse("api:runs-detail", args=[run.pk]))
        return Response(RunSerializer(run).data, 202, headers={"Location": address})

    @extend_schema(request=None)
    def cancel(self, request: Request, pk: int) -> Response:
        """A search that has an objective goes on to done, with the best so far. A run that has ended stays so."""
        cancel_run(self.get_object().pk)
        return Response(RunSerializer(self.get_object()).data)

    @extend_schema(parameters=[OpenApiParameter("column", str, many=True)], responses=ResultsSerializer)
    def results(self, request: Request, pk: int) -> Response:
        """The named columns, or all, with a value for each step."""
        return Response(_columns(self._results(), request.query_params.getlist("column")))

    @extend_schema(responses={(200, "text/csv"): FILE})
    def results_csv(self, request: Request, pk: int) -> StreamingHttpResponse:
        """Every column, for a run of any length."""
        results = self._results()
        title = f"run {pk} results" + " synthetic" * results.summary["synthetic"]
        return download(csv_chunks(results), title, "csv", "text/csv; charset=utf-8")

    @extend_schema(responses={200: KEYS | {"description": "As the summary.json of `hisweb run`."}})
    def summary_json(self, request: Request, pk: int) -> StreamingHttpResponse:
        """Totals, scores, the water balance, shortfalls and violations."""
        return StreamingHttpResponse(summary_chunks(self._results()), content_type="application/json")

    @extend_schema(responses={(200, "application/zip"): FILE})
    def model_zip(self, request: Request, pk: int) -> StreamingHttpResponse:
        """The model and series as they were run."""
        return download([bytes(self.get_object().model)], f"run {pk} model", "zip", "application/zip")

    def _results(self) -> Archive:
        if (run := self.get_object()).status != Run.Status.DONE:
            raise Conflict(f"{run} has no results: its status is {run.status}.")
        return stored_results(run.pk)


def _start_once(scenario: Scenario, user: User, key: str) -> Run:
    if len(key) > _KEY_LENGTH or not key.isprintable():
        raise refusal(f"has at most {_KEY_LENGTH} printable characters.", _KEY)
    if not key:
        return queue_run(scenario, user)
    earlier = Run.objects.filter(started_by=user, request_key=key)
    if not earlier.exists():
        try:
            return queue_run(scenario, user, request_key=key)
        except IntegrityError:  # the same request came twice at once
            if not earlier.exists():
                raise
    if (run := earlier.get()).scenario_id != scenario.pk:
        raise Conflict(f"This {_KEY} has started run {run.pk}, which is of another scenario.")
    return run


def _columns(results: Archive, names: list[str]) -> dict[str, Any]:
    for name in names:
        if name not in results.columns:
            raise refusal(f"there is no column {name}; {suggest(name, results.columns)}", "column")
    chosen = dict.fromkeys(names or results.columns)
    if (cells := (len(chosen) + 2) * results.summary["steps"]) > MOST_CELLS:
        cure = "name fewer columns, or fetch results.csv"
        raise refusal(f"these are {cells:,} values, and {MOST_CELLS:,} can be sent as JSON; {cure}.", "column")
    times = iso_texts(results.edges, results.summary["timezone"])
    columns = {name: with_nulls(results.columns[name][:]) for name in chosen}
    return {"synthetic": results.summary["synthetic"], "start": times[:-1], "end": times[1:], "columns": columns}
