"""Each line of the log names the request or the run that it is about, as text or as JSON."""

import json
import logging
import re
import secrets
import time
from collections.abc import Callable
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from celery.signals import task_postrun, task_prerun
from django.http import HttpRequest, HttpResponse

HEADER = "X-Request-ID"
_GIVEN_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_SETUP_SECRET = re.compile(r"(?<=/setup/)[^/\s]+")

request_id: ContextVar[str] = ContextVar("request_id", default="")
_run_in_hand: dict[str, int] = {}  # not a context variable: a worker has one run at a time, on many threads
logger = logging.getLogger("hisweb.requests")


def identify_requests(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """An id that the proxy or the caller gives is kept, so that their logs and this one can be joined."""

    def middleware(request: HttpRequest) -> HttpResponse:
        given, started = request.headers.get(HEADER, ""), time.perf_counter()
        earlier = request_id.set(given if _GIVEN_ID.fullmatch(given) else secrets.token_hex(8))
        try:
            response = respond(request)
            response[HEADER] = request_id.get()
            facts = {"status": response.status_code, "ms": round(1000 * (time.perf_counter() - started), 1)}
            logger.info("%s %s", request.method, request.get_full_path().partition("?")[0], extra={"facts": facts})
            return response
        finally:
            request_id.reset(earlier)

    return middleware


@task_prerun.connect  # type: ignore[untyped-decorator]
def _take_run(args: list[int], **_: Any) -> None:
    _run_in_hand["run_id"] = args[0]


@task_postrun.connect  # type: ignore[untyped-decorator]
def _leave_run(**_: Any) -> None:
    _run_in_hand.clear()


class Formatter(logging.Formatter):
    def __init__(self, form: str) -> None:
        super().__init__()
        self._is_json = form == "json"

    def format(self, record: logging.LogRecord) -> str:
        when = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        message = _SETUP_SECRET.sub("…", record.getMessage())
        facts = ({"request_id": request_id.get()} if request_id.get() else _run_in_hand) | getattr(record, "facts", {})
        trace = self.formatException(record.exc_info) if record.exc_info else ""
        if self._is_json:
            head = {"time": when, "level": record.levelname.lower(), "logger": record.name, "message": message}
            return json.dumps(head | {"pid": record.process} | facts | ({"traceback": trace} if trace else {}))
        words = [when, record.levelname, f"{record.name}:", *message.split(), *(f"{k}={v}" for k, v in facts.items())]
        return "\n".join(filter(None, [" ".join(words), trace]))
