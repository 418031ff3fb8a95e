"""Alerts by e-mail, through the server that the site's settings name."""

from datetime import datetime
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend

from hydrology.engine.faults import refusal
from hydrology.rows import Keys
from simulation.desk.alert_models import Delivery

_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}
_TIMEOUT_S = 10


def mail_server() -> EmailBackend:
    """Not yet connected. No server is assumed where none is named."""
    try:
        parts = urlsplit(settings.SMTP_URL)
        port = parts.port or _PORTS[parts.scheme]
    except (ValueError, KeyError):
        parts = None
    if not parts or parts.scheme not in _PORTS or not parts.hostname or not settings.MAIL_FROM:
        raise refusal("E-mail needs HISWEB_SMTP_URL, as in smtp+tls://NAME:PASSWORD@HOST, and HISWEB_MAIL_FROM.")
    return EmailBackend(
        host=parts.hostname,
        port=port,
        username=unquote(parts.username or ""),
        password=unquote(parts.password or ""),
        use_tls=parts.scheme == "smtp+tls",
        use_ssl=parts.scheme == "smtps",
        timeout=_TIMEOUT_S,
    )


def send_mail(delivery: Delivery) -> str:
    message, to = delivery.message, [delivery.recipient.address]
    EmailMessage(message["title"], _text(message), settings.MAIL_FROM, to, connection=mail_server()).send()
    return "The mail server has taken it."


def _text(message: Keys) -> str:
    lines = [f"{message['title']}.", ""]
    for problem in message.get("violations", ()):
        start, end = (datetime.fromisoformat(problem[key]) for key in ("start", "end"))
        lines.append(f"- {start:%H:%M} to {end:%H:%M} (UTC{end:%z}): {problem['message']}")
    if message.get("repair"):
        lines += ["", "The proposed repair:", *(f"- {sentence}" for sentence in message["repair"])]
    return "\n".join([*lines, "", f"Open the desk: {message['url']}", ""])
