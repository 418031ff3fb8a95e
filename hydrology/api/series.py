"""Stored series, and their values in bulk."""

import re
from typing import Any

from django.db import transaction
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django_filters.rest_framework import FilterSet
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import mixins, serializers, viewsets
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from hydrology.api.parts import FILE, Conflict, IdField, IdFilter, Strict, checked, download, sent_files
from hydrology.api.values import as_json, pushes_by_key, read_json_push, read_push, seconds_of
from hydrology.changes import record_difference
from hydrology.engine.clock import ZoneName
from hydrology.engine.faults import refusal
from hydrology.engine.schema import Amount, Number, Spec, validate
from hydrology.engine.series import Flag, ReadOptions
from hydrology.formats.export import WRITERS
from hydrology.models import Basin
from hydrology.series_changes import Written
from hydrology.series_models import KEY_PATTERN, Issue, Series
from hydrology.series_pushes import push
from hydrology.series_store import as_readings, read_values, take_turns


class _Settings(Spec):
    timezone: ZoneName = "UTC"
    minimum: Number | None = None
    maximum: Number | None = None
    spike: Amount | None = None
    flat_h: Amount | None = None

    def check(self) -> None:
        if self.minimum is not None and self.maximum is not None and self.maximum < self.minimum:
            raise refusal("is below the minimum.", "maximum")


class SeriesSerializer(Strict, serializers.ModelSerializer):
    key = serializers.RegexField(re.compile(f"^{KEY_PATTERN}$"), help_text="Letters, digits, _ . and -.")
    name = serializers.CharField(source="column", max_length=200, required=False, allow_blank=True)
    system = IdField(source="basin", queryset=Basin.objects.all(), required=False, allow_null=True)
    stamp = serializers.ChoiceField(["start", "end", "instant"], required=False, allow_blank=True)

    class Meta:
        model = Series
        fields = [
            *("key", "name", "system", "unit", "timezone", "stamp", "synthetic"),
            *("minimum", "maximum", "spike", "flat_h", "is_forecast", "count", "first", "last"),
        ]

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        now = {key: getattr(self.instance, key) for key in _Settings.model_fields} if self.instance else {}
        settings = validate(_Settings, now | {key: given[key] for key in _Settings.model_fields if key in given})
        return given | {"timezone": settings.timezone}

    @transaction.atomic
    def create(self, given: dict[str, Any]) -> Series:
        take_turns()
        if Series.objects.filter(key=given["key"]).exists():
            raise Conflict(f"There is a series with the key {given['key']} already.")
        return Series.objects.create(**given | {"column": given.get("column") or given["key"]})

    @transaction.atomic
    def update(self, series: Series, given: dict[str, Any]) -> Series:
        series = Series.objects.select_for_update().get(pk=series.pk)
        if given.get("key", series.key) != series.key:
            raise refusal("cannot change, as scenarios name it.", "key")
        for key in ("unit", "stamp"):
            if series.count and getattr(series, key) not in ("", given.get(key, getattr(series, key))):
                raise refusal("cannot change once there are values, as it would change what they mean.", key)
        before = self.to_representation(series)
        for key, value in given.items():
            setattr(series, key, value)
        series.save(update_fields=given)
        record_difference(f"series {series.key}", before, self.to_representation(series))
        return series


class SeriesFilter(FilterSet):
    system = IdFilter(field_name="basin")

    class Meta:
        model = Series
        fields = {"key": ["icontains"], "is_forecast": ["exact"], "synthetic": ["exact"]}


@extend_schema_field({"type": "string", "format": "date-time"})
class _Time(serializers.CharField):
    def run_validation(self, data: Any = serializers.empty) -> int:
        return seconds_of(super().run_validation(data), self.field_name)


class Pull(Strict):
    start = _Time(required=False)
    end = _Time(required=False, help_text="Not included.")
    issued = _Time(required=False, help_text="Gives a forecast as it stood at this time.")
    format = serializers.ChoiceField(["json", *WRITERS], default="json")


class Push(serializers.Serializer):
    issued = _Time(required=False, help_text="Makes the values an issue of a forecast.")
    column = serializers.CharField(required=False, help_text="Which of a file's series.")


class ValuesSerializer(serializers.Serializer):
    times = serializers.ListField(child=serializers.DateTimeField())
    values = serializers.ListField(child=serializers.FloatField(allow_null=True))
    flags = serializers.ListField(child=serializers.ChoiceField([flag.word for flag in Flag]), required=False)
    unit = serializers.CharField(required=False, allow_blank=True)


class WrittenSerializer(serializers.Serializer):
    added, changed, unchanged = (serializers.IntegerField() for _ in range(3))
    notes = serializers.ListField(child=serializers.CharField(), help_text="What was assumed or converted.")


class ManyValuesSerializer(serializers.Serializer):
    series = serializers.DictField(child=ValuesSerializer())


class ManyWrittenSerializer(serializers.Serializer):
    series = serializers.DictField(child=WrittenSerializer())


class IssueSerializer(serializers.ModelSerializer):
    class Meta:
        model = Issue
        fields = ["issued", "first", "last"]


_FILE_TYPES = [writer.media_type.partition(";")[0] for name, writer in WRITERS.items() if name != "pi-json"]
_READ_OPTIONS = [
    OpenApiParameter(key, str, description="As for a file in a model.") for key in ReadOptions.model_fields
]


class SeriesList(mixins.CreateModelMixin, mixins.UpdateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Stored series. A scenario names one as {"series": KEY}."""

    queryset = Series.objects.order_by("key")
    serializer_class = SeriesSerializer
    filterset_class = SeriesFilter
    lookup_field = "key"


class Values(viewsets.GenericViewSet):
    queryset = Series.objects.all()
    lookup_field = "key"
    filter_backends = ()
    parser_classes = [MultiPartParser]

    @extend_schema(parameters=[Pull], responses={200: ValuesSerializer} | {(200, own): FILE for own in _FILE_TYPES})
    def pull(self, request: Request, key: str) -> HttpResponseBase:
        """The values with their flags. Of a forecast, each time has that of the latest issue."""
        series, asked = self.get_object(), checked(Pull, request.query_params)
        found = read_values(series, asked.get("start"), asked.get("end"), asked.get("issued"))
        if not (writer := WRITERS.get(asked["format"])):
            return Response(as_json(series, found))  # type: ignore[no-any-return]
        content = writer.write({key: as_readings(series, found)}, synthetic=series.synthetic)
        return download([content], key, writer.ending, writer.media_type)

    @extend_schema(
        parameters=[Push, *_READ_OPTIONS],
        request={"application/json": ValuesSerializer} | dict.fromkeys(_FILE_TYPES, FILE),
        responses=WrittenSerializer,
    )
    def push(self, request: Request, key: str) -> Response:
        """Add values, or replace those at their times: all or none. The body is JSON, or any series file."""
        series, asked = self.get_object(), checked(Push, request.query_params)
        options = validate(ReadOptions, {key: own for key, own in request.GET.items() if key not in Push().fields})
        (name, content), *others = sent_files(request)
        if others:
            raise refusal("Send one file at a time.")
        readings, issued = read_push(series, name, content, options, asked.get("column"))
        read = readings, asked.get("issued", issued)
        return Response(_told(*push([key], lambda _: read, source=name or "API", author=str(request.user))[key]))

    @extend_schema(
        operation_id="series_push_many",
        request={"application/json": ManyValuesSerializer},
        responses=ManyWrittenSerializer,
    )
    def push_many(self, request: Request) -> Response:
        """The same for many series at once, by their keys: all or none. It is many times cheaper than one by one."""
        (_, content), *others = sent_files(request)
        if others:
            raise refusal("Send one file at a time.")
        given = pushes_by_key(content)
        done = push(
            given,
            lambda series: read_json_push(series, given[series.key]),
            source="API",
            author=str(request.user),
            place=lambda key: ("series", key),
        )
        return Response({"series": {key: _told(*own) for key, own in done.items()}})


def _told(written: Written, notes: tuple[str, ...]) -> dict[str, Any]:
    return {count: getattr(written, count) for count in ("added", "changed", "unchanged")} | {"notes": notes}


class Issues(mixins.ListModelMixin, viewsets.GenericViewSet):
    """The issues of a forecast, the newest first."""

    queryset = Issue.objects.none()
    serializer_class = IssueSerializer

    def get_queryset(self) -> Any:
        return get_object_or_404(Series, key=self.kwargs["key"]).issues.defer("rows").order_by("-issued")
