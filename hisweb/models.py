"""Tokens, the change log, and the signs of life of a site's processes."""

from django.conf import settings
from django.db import models
from rest_framework_api_key.models import AbstractAPIKey


class Token(AbstractAPIKey):
    """It acts for its owner, and may do what both its scopes and the owner's role allow. Only its hash is kept."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    scopes = models.JSONField(default=list)
    last_used = models.DateTimeField(null=True)

    class Meta:
        ordering = ["revoked", "-created"]


class Change(models.Model):
    """All in words, so that it outlives the people and things that it names."""

    time = models.DateTimeField(auto_now_add=True)
    person = models.CharField(max_length=150, blank=True)
    through = models.CharField(max_length=100, help_text="The browser, a token, a worker or the server.")
    action = models.TextField()
    subject = models.TextField()
    details = models.TextField(blank=True, help_text="One difference on a line.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.action} {self.subject}"


class Process(models.Model):
    """It is removed when it stops in good order, so one that has not been seen for long is lost."""

    host = models.CharField(max_length=255)
    pid = models.PositiveIntegerField()
    role = models.CharField(max_length=20, help_text="web, scheduler, or the queue of a worker.")
    seen = models.DateTimeField()

    class Meta:
        ordering = ["host", "role", "pid"]
        constraints = [models.UniqueConstraint(fields=["host", "pid"], name="one_process_of_a_pid")]

    def __str__(self) -> str:
        return f"{self.role} on {self.host}"


class FailingChore(models.Model):
    """A chore of the scheduler that failed the last time."""

    name = models.CharField(max_length=200, unique=True)
    since = models.DateTimeField(auto_now_add=True)
    error = models.TextField()

    def __str__(self) -> str:
        return self.name
