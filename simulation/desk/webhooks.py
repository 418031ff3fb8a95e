"""Signed webhooks, to the hosts that the site's settings allow and to no other."""

import base64
import hmac
import json
import secrets
import socket
import threading
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPSConnection
from urllib.parse import SplitResult, urlsplit

from django.conf import settings

from hydrology.engine.faults import refusal
from simulation.desk.alert_models import Delivery

TIMEOUT_S = 10.0
_PORTS = {"http": 80, "https": 443}
_SECRET_PREFIX = "whsec_"


def new_secret() -> str:
    return _SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def allowed_address(address: str) -> SplitResult:
    """A host that is listed without a port is allowed on 80 and 443."""
    try:
        parts = urlsplit(address)
        port = parts.port or _PORTS[parts.scheme]
    except (ValueError, KeyError):
        parts = None
    if not parts or parts.scheme not in _PORTS or not parts.hostname or "@" in parts.netloc:
        raise refusal("A webhook's address begins with https:// or http:// and a host, and holds no password.")
    if not address.isascii() or not address.isprintable() or " " in address:
        raise refusal("A webhook's address has no spaces, and other letters than ASCII only as %-codes.")
    host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
    names = [f"{host}:{port}", *[host] * (port in _PORTS.values())]
    if not set(names) & {name.lower() for name in settings.WEBHOOK_HOSTS}:
        raise refusal(f"{names[-1]} is not among the hosts that HISWEB_WEBHOOK_HOSTS allows.")
    return parts


def send_webhook(delivery: Delivery) -> str:
    """Only a 2xx counts as delivered. A redirect is not followed, and no proxy is used."""
    parts, body = allowed_address(delivery.recipient.address), json.dumps(delivery.message).encode()
    headers = {"Content-Type": "application/json", "User-Agent": "hisweb"} | _signed(delivery, body)
    connect = HTTPSConnection if parts.scheme == "https" else HTTPConnection
    with closing(connect(parts.hostname or "", parts.port or _PORTS[parts.scheme], timeout=TIMEOUT_S)) as connection:
        # The socket's own timeout starts afresh with every byte that trickles in.
        deadline = threading.Timer(2 * TIMEOUT_S, _cut, [connection])
        deadline.start()
        try:
            connection.request("POST", (parts.path or "/") + f"?{parts.query}" * bool(parts.query), body, headers)
            status = connection.getresponse().status
        finally:
            deadline.cancel()
    if status // 100 != 2:
        raise refusal(f"The host answered {status}{', a redirect, which is not followed' * (status // 100 == 3)}.")
    return f"The host answered {status}."


def _cut(connection: HTTPConnection) -> None:
    with suppress(OSError, AttributeError):
        connection.sock.shutdown(socket.SHUT_RDWR)


def _signed(delivery: Delivery, body: bytes) -> dict[str, str]:
    """As the Standard Webhooks specification has it."""
    key, now = base64.b64decode(delivery.recipient.secret.removeprefix(_SECRET_PREFIX)), str(int(time.time()))
    signature = base64.b64encode(hmac.digest(key, f"{delivery.key}.{now}.".encode() + body, "sha256")).decode()
    return {"webhook-id": str(delivery.key), "webhook-timestamp": now, "webhook-signature": f"v1,{signature}"}
