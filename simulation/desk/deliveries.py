"""The outbox of alerts: what each recipient is to get, and the attempts to get it there."""

import smtplib
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from http.client import HTTPException
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from hydrology.engine.faults import InputError
from simulation.desk.alert_models import Alert, Delivery, Recipient
from simulation.desk.mail import send_mail
from simulation.desk.webhooks import send_webhook

WAITS_S = (10, 60, 300, 1800, 7200)
"""Before each further attempt."""
_AT_ONCE = 8


@transaction.atomic
def post_alert(alert: Alert, repair: list[str]) -> None:
    if not Alert.objects.filter(pk=alert.pk, is_posted=False).update(is_posted=True):
        return
    plan, system = alert.plan, alert.plan.desk.system
    message = {
        "type": "plan.alert",
        "title": f"{system.name}{' (synthetic data)' * system.synthetic}: the plan for {plan.day} no longer holds",
        "raised": alert.raised.isoformat(),
        "system": {"id": system.pk, "name": system.name, "synthetic": system.synthetic},
        "plan": {"id": plan.pk, "day": str(plan.day), "version": plan.version},
        "violations": alert.problems,
        "repair": repair,
    }
    for recipient in Recipient.objects.filter(Q(system=None) | Q(system=system)):
        recipient.deliveries.create(message=message | {"url": f"{recipient.site}desk/{system.pk}/{plan.day}/"})


def post_test(recipient: Recipient) -> None:
    message = {"type": "test", "title": "A test of the desk's alerts", "url": f"{recipient.site}desk/"}
    recipient.deliveries.create(message=message)


def send_due() -> None:
    """A chore. Several go out side by side, so that a silent host does not hold the others up."""
    waiting = Delivery.objects.filter(status=Delivery.Status.WAITING, due__lte=timezone.now())
    if due := list(waiting.select_related("recipient").order_by("due")[:_AT_ONCE]):
        with ThreadPoolExecutor(_AT_ONCE) as senders:
            for delivery, (is_sent, outcome) in zip(due, senders.map(_attempt, due), strict=True):
                _note(delivery, outcome, is_sent=is_sent)


def _attempt(delivery: Delivery) -> tuple[bool, str]:
    send = send_mail if delivery.recipient.kind == Recipient.Kind.EMAIL else send_webhook
    try:
        return True, send(delivery)
    except (InputError, OSError, HTTPException, smtplib.SMTPException, ValueError) as error:
        return False, (str(error) or type(error).__name__)[:300].replace("\0", "")


def _note(delivery: Delivery, outcome: str, *, is_sent: bool) -> None:
    now = timezone.now()
    news: dict[str, Any] = {"attempts": [*delivery.attempts, [now.isoformat(timespec="seconds"), outcome]]}
    if is_sent or len(delivery.attempts) >= len(WAITS_S):
        news["status"] = Delivery.Status.SENT if is_sent else Delivery.Status.FAILED
    else:
        news["due"] = now + timedelta(seconds=WAITS_S[len(delivery.attempts)])
    Delivery.objects.filter(pk=delivery.pk).update(**news)
