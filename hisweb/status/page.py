"""The status page."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from hisweb.status.facts import Status

_FEEDS_ON_A_PAGE = 50
_UNITS = (("d", 86400), ("h", 3600), ("min", 60))


def index(request: HttpRequest) -> HttpResponse:
    status = Status()
    feeds = Paginator(status.feeds, _FEEDS_ON_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "status.html", {"status": status, "feeds": feeds, "span": _span})


def _span(seconds: float) -> str:
    unit, size = next((own for own in _UNITS if abs(seconds) >= 2 * own[1]), ("s", 1))
    return f"{abs(seconds) / size:,.0f} {unit}" + " ahead" * (seconds <= -1)
