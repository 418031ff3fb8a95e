"""Refuses a request by its headers alone, before its body is read."""

from collections.abc import Callable

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import is_valid_path

from hisweb.accounts.access import READING
from hisweb.api.problems import is_for_api, problem
from hydrology.formats.limits import MOST_BYTES

_FOR_THE_FORM = 2**20


def refuse_unfit_requests(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        if "\0" in request.path:  # which PostgreSQL cannot even look for
            raise Http404
        if length.isdecimal() and float(length) > MOST_BYTES + _FOR_THE_FORM:
            return _refusal(request, 413, "Too large", f"At most {MOST_BYTES >> 20} MB can be sent at once.")
        if not length and "Transfer-Encoding" in request.headers:  # Django would take its body for empty
            return _refusal(request, 411, "No length", "Send the body whole, with a Content-Length header.")
        if is_for_api(request) and request.method not in READING and _lacks_its_slash(request.path_info):
            # Clients follow a redirect with GET, and would take its answer for success.
            return problem(400, f"End the address with a slash: {request.path}/")
        return respond(request)

    return middleware


def _lacks_its_slash(path: str) -> bool:
    return not is_valid_path(path) and bool(is_valid_path(f"{path}/"))


def _refusal(request: HttpRequest, status: int, title: str, reason: str) -> HttpResponse:
    if is_for_api(request):
        return problem(status, reason)
    return render(request, "refused.html", {"title": title, "reason": reason}, status=status)
