"""Who is asking, when the site stands behind proxies."""

import ipaddress
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.http import HttpRequest, HttpResponse


def see_past_proxies(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Each proxy appends the address that it was asked from. Whatever stands before those is the caller's own word."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.PROXIES:
            with suppress(IndexError, ValueError):
                address = request.headers.get("X-Forwarded-For", "").split(",")[-settings.PROXIES]
                request.META["REMOTE_ADDR"] = str(ipaddress.ip_address(address.strip().partition("%")[0]))
        return respond(request)

    return middleware
