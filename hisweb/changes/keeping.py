"""Writes down what the rooms record, with who did it."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any

from celery import current_task
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse

from hisweb.models import Change, Token
from hydrology.changes import changed

MOST_LINES = 200

_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)


def attribute_changes(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        earlier = _request.set(request)
        try:
            return respond(request)
        finally:
            _request.reset(earlier)

    return middleware


def _actor() -> tuple[str, str]:
    if (request := _request.get()) is None:
        return "", "worker" if current_task else "server"
    if isinstance(token := getattr(request, "auth", None), Token):
        return request.user.get_username(), f"token {token}"
    return request.user.get_username(), "browser"


@receiver(changed)
def _keep(action: str, subject: str, details: Iterable[str], **_: Any) -> None:
    lines = [" ".join(line.replace("\0", "").split()) for line in details]
    if len(lines) > MOST_LINES:
        lines[MOST_LINES:] = [f"and {len(lines) - MOST_LINES} more"]
    person, through = _actor()
    Change.objects.create(person=person, through=through, action=action, subject=subject, details="\n".join(lines))
