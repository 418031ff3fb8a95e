"""A calibration's proposal, an ensemble's risks, and a reservoir's inflow from its record."""

from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from hydrology.api.parts import KEYS, Conflict, IdField, Strict, checked
from hydrology.engine.faults import InputError, refusal
from hydrology.series_models import Series
from simulation.fits import apply_fit, proposal_of, review_of
from simulation.models import Run, System
from simulation.recorded_inflows import store_inflow
from simulation.result_store import stored_results

_PROPOSAL = KEYS | {
    "description": "The calibration of summary.json, with its standing: open, applied, outdated or what_if."
}


class Studies(viewsets.GenericViewSet):
    queryset = Run.objects.select_related("system")

    def _part(self, key: str) -> tuple[Run, Any]:
        if (run := self.get_object()).status != Run.Status.DONE:
            raise Conflict(f"{run} has no results: its status is {run.status}.")
        if (part := stored_results(run.pk).summary.get(key)) is None:
            raise NotFound(f"{run} is no {key}.")
        return run, part

    @extend_schema(responses={200: KEYS | {"description": "The ensemble of summary.json."}})
    def ensemble(self, request: Request, pk: int) -> Response:
        """Risks, firm energy and power, and duration curves. The quantiles are columns of the results."""
        return Response(self._part("ensemble")[1])

    @extend_schema(responses={200: _PROPOSAL})
    def fit(self, request: Request, pk: int) -> Response:
        """What a calibration proposes, with its uncertainty and its scores before and after."""
        run, proposal = self._part("calibration")
        return Response(proposal | asdict(review_of(run, proposal)))


class FitSerializer(Strict):
    run = IdField(queryset=Run.objects.select_related("system"))


class Fits(viewsets.GenericViewSet):
    queryset = System.objects.all()

    @extend_schema(request=FitSerializer, responses={200: _PROPOSAL})
    def create(self, request: Request, pk: int) -> Response:
        """Apply a calibration's proposal to the system. 409 unless its standing is open."""
        system, run = self.get_object(), checked(FitSerializer, request.data)["run"]
        if run.system != system or not (proposal := proposal_of(run)):
            raise refusal("is no finished calibration of this system.", "run")
        try:
            apply_fit(run, proposal)
        except InputError as error:
            raise Conflict(str(error)) from None
        return Response(proposal | asdict(review_of(run, proposal)))


class InflowSerializer(Strict):
    system = IdField(queryset=System.objects.all())
    reservoir = serializers.CharField()
    outflow_m3s = serializers.ListField(
        child=serializers.JSONField(), help_text='Series that are added up, as in [{"series": KEY}, 1.5].'
    )
    step = serializers.CharField(required=False)
    start = serializers.CharField(required=False)
    end = serializers.CharField(required=False)
    smooth = serializers.CharField(required=False)


class StoredInflowSerializer(serializers.Serializer):
    key = serializers.CharField()
    notes = serializers.ListField(child=serializers.CharField())


class Inflows(viewsets.GenericViewSet):
    queryset = Series.objects.all()
    lookup_field = "key"

    @extend_schema(request=InflowSerializer, responses={201: StoredInflowSerializer})
    def create(self, request: Request, key: str) -> Response:
        """Compute a reservoir's inflow back from this series of its levels, and store it as a new series."""
        keys = {"level_m": {"series": self.get_object().key}} | checked(InflowSerializer, request.data)
        series, notes = store_inflow(keys.pop("system"), keys.pop("reservoir"), keys)
        return Response({"key": series.key, "notes": notes}, 201)
