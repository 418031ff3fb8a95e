"""Fields, bodies and answers that the routes of every room use."""

import math
from collections.abc import Iterable
from typing import Any

import django_filters
from django import forms
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header
from rest_framework import serializers
from rest_framework.exceptions import APIException
from rest_framework.request import Request

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.series_store import slug

LARGEST_ID = 2**63 - 1
FILE = {"type": "string", "format": "binary"}
KEYS = {"type": "object", "additionalProperties": {}, "description": "Keys as in a model file."}


class Conflict(APIException):
    status_code = 409


class IdFilter(django_filters.NumberFilter):
    field_class = forms.IntegerField

    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=LARGEST_ID, **options)


class IdField(serializers.PrimaryKeyRelatedField):
    def __init__(self, **options: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(min_value=1, max_value=LARGEST_ID), **options)


class Strict(serializers.Serializer):
    """Refuses a key that it does not know, which may be a misspelt one."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := [key for key in data if key not in self.fields]):
            raise serializers.ValidationError(dict.fromkeys(unknown, "unknown key."))
        return super().to_internal_value(data)


def checked(serializer: type[serializers.Serializer], data: Any) -> Any:
    reader = serializer(data=data)
    reader.is_valid(raise_exception=True)
    return reader.validated_data


def sent_files(request: Request) -> list[tuple[str, bytes]]:
    """Those of a multipart form, or else the body itself, which has no name."""
    if request.content_type.startswith("multipart/form-data"):
        files = [(file.name, file.read()) for _, own in request.FILES.lists() for file in own]
    else:
        files = [("", request.stream.read())] if request.stream else []
    if not files:
        raise refusal("Nothing was sent: give a file as the body, or in a multipart form.")
    return files


def download(chunks: Iterable[str | bytes], title: str, ending: str, media_type: str) -> StreamingHttpResponse:
    disposition = content_disposition_header(True, f"{slug(title)}.{ending.lstrip('.')}")
    return StreamingHttpResponse(chunks, content_type=media_type, headers={"Content-Disposition": disposition})


def with_nulls(values: Floats) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]
