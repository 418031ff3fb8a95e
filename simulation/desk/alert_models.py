"""Alerts, who gets them, and the log of their deliveries."""

import uuid

from django.db import models
from django.utils import timezone

from simulation.desk.models import Plan, Proposal


class Alert(models.Model):
    """An approved plan no longer holds."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="alerts")
    raised = models.DateTimeField(default=timezone.now)
    problems = models.JSONField()
    repair = models.ForeignKey(Proposal, models.SET_NULL, null=True, related_name="+")
    is_posted = models.BooleanField(default=False, help_text="Its deliveries have been made out.")
    ended = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Alert {self.pk}"


class Recipient(models.Model):
    class Kind(models.TextChoices):
        EMAIL = "email", "e-mail"
        WEBHOOK = "webhook", "webhook"

    kind = models.CharField(max_length=10, choices=Kind)
    address = models.CharField(max_length=500)
    system = models.ForeignKey("simulation.System", models.CASCADE, null=True, help_text="Null for all.")
    secret = models.CharField(max_length=100, blank=True, help_text="Signs a webhook.")
    site = models.CharField(max_length=300, help_text="The address of this site, for the links in its messages.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        """A webhook's path and query may be secrets."""
        return self.address if self.kind == self.Kind.EMAIL else "/".join(self.address.split("?")[0].split("/")[:3])


class Delivery(models.Model):
    class Status(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        FAILED = "failed"

    recipient = models.ForeignKey(Recipient, models.CASCADE, related_name="deliveries")
    key = models.UUIDField(default=uuid.uuid4, help_text="The same in every attempt.")
    message = models.JSONField()
    created = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING, db_index=True)
    due = models.DateTimeField(auto_now_add=True)
    attempts = models.JSONField(default=list, help_text="The time and the outcome of each.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Delivery {self.pk}"
