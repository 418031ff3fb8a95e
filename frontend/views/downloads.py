"""Responses that the browser saves as files."""

from collections.abc import Iterable

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

from hydrology.series_store import slug

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "html": "text/html; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


def attachment(chunks: Iterable[str | bytes], title: str, extension: str) -> StreamingHttpResponse:
    disposition = content_disposition_header(True, f"{slug(title)}.{extension}")
    return StreamingHttpResponse(chunks, content_type=_TYPES[extension], headers={"Content-Disposition": disposition})
