"""Every error of the API as a problem document (RFC 9457)."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from http import HTTPStatus
from typing import Any

from django.core.exceptions import RequestDataTooBig, SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django.views import defaults
from rest_framework.exceptions import APIException, ValidationError

from hisweb.logs import request_id
from hydrology.engine.faults import Fault, InputError, KeyPath
from simulation.at_once import EngineNotReadyError
from simulation.outages import OUTAGES, is_disk_full, release_reserve

MEDIA_TYPE = "application/problem+json"
_MOST_FAULTS = 100


def is_for_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/")


def problem(status: int, detail: str, errors: Iterable[dict[str, Any]] = ()) -> JsonResponse:
    document = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    return JsonResponse(document | {"errors": list(errors)}, status=status, content_type=MEDIA_TYPE)


def handle(error: Exception, context: Any) -> HttpResponse | None:
    if isinstance(error, ValidationError):
        error = InputError(_faults(error.detail, ()))
    if isinstance(error, EngineNotReadyError):
        waiting = problem(503, str(error))
        waiting["Retry-After"] = 10
        return waiting
    if isinstance(error, InputError):
        return _of_input(error)
    if isinstance(error, Http404):
        return problem(404, str(error) or "There is nothing at this address.")
    if isinstance(error, SuspiciousOperation):
        return problem(413 if isinstance(error, RequestDataTooBig) else 400, str(error))
    if not isinstance(error, APIException):
        return None
    response = problem(error.status_code, str(error.detail))
    if challenge := getattr(error, "auth_header", None):
        response["WWW-Authenticate"] = challenge
    if wait_s := getattr(error, "wait", None):
        response["Retry-After"] = wait_s
    return response


def _of_input(error: InputError) -> JsonResponse:
    errors = [_entry(fault) for fault in error.faults[:_MOST_FAULTS]]
    if option := getattr(error, "option", None):  # a question about a file, which this parameter settles
        errors = [entry | {"field": option, "choices": list(getattr(error, "choices", ()))} for entry in errors]
    more = len(error.faults) - 1
    return problem(400, f"{error.faults[0]}" + f" And {more} more." * bool(more), errors)


def _entry(fault: Fault) -> dict[str, Any]:
    return {"field": str(Fault(fault.path, "")), "detail": str(replace(fault, path=()))}


def _faults(detail: Any, path: KeyPath) -> Iterator[Fault]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            yield from _faults(inner, path if key == "non_field_errors" else (*path, key))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _faults(inner, path)
    else:
        yield Fault(path, str(detail))


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if is_for_api(request):
        return problem(400, "The request is malformed, or its host is not in HISWEB_ALLOWED_HOSTS.")
    return defaults.bad_request(request, exception)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if is_for_api(request):
        return problem(404, "There is nothing at this address. /api/v1/schema/ lists the routes.")
    return defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    """Its page is made without the request, whose user could be looked up only in the database."""
    if is_disk_full(error := sys.exception()):
        status, title, reason = 507, "The disk is full", "The server's disk is full, so this could not be stored."
        if request.path_info == reverse("login"):
            release_reserve()
            reason += " Try again: some room was kept for logging in."
    elif isinstance(error, OUTAGES):
        status, title, reason = 503, "The database is away", "The database is busy or away. Try again in a moment."
    else:
        status, title, reason = 500, "Something went wrong", "hisweb failed on this request."
    reason += f" The server's log has the details, under {request_id.get()}."
    if is_for_api(request):
        response: HttpResponse = problem(status, reason)
    else:
        response = HttpResponse(render_to_string("refused.html", {"title": title, "reason": reason}), status=status)
    if status == 503:
        response["Retry-After"] = 5
    return response
