"""Desks, their plans and approvals, and what people enter beside them."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from hydrology.engine.clock import Clock
from simulation.desk.days import day_clock

STEPS = {"1h": "hours", "30min": "half-hours", "15min": "quarter-hours"}
_NAME_LENGTH = 150


class Desk(models.Model):
    """What holds for every day's plan of a system."""

    system = models.OneToOneField("simulation.System", models.CASCADE, related_name="desk")
    step = models.CharField(max_length=10, choices=STEPS, default="1h")
    keys = models.JSONField(default=dict, help_text="A scenario's keys, but for its period, start and plan.")
    stale_level_h = models.FloatField(default=3)
    stale_forecast_h = models.FloatField(default=24)
    margin_m = models.FloatField(default=0.02, help_text="How far a proposed plan keeps from a limit on a level.")
    example = models.CharField(max_length=40, blank=True, help_text="The example whose synthetic series feed it.")
    fed_until = models.BigIntegerField(default=0, help_text="When those are next due, in seconds since 1970.")

    def __str__(self) -> str:
        return f"desk of {self.system.name}"


class Mandate(models.Model):
    """A person acts for one owner of plants, in every system."""

    person = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="mandate")
    owner = models.TextField()

    def __str__(self) -> str:
        return self.owner


class Plan(models.Model):
    """One version of a day's plan. People are kept by name, so that the record outlives their accounts."""

    class Status(models.TextChoices):
        DRAFT = "draft"
        CHECKED = "checked"
        APPROVED = "approved"
        SUPERSEDED = "superseded"

    OPEN = (Status.DRAFT, Status.CHECKED)

    desk = models.ForeignKey(Desk, models.CASCADE, related_name="plans")
    day = models.DateField()
    version = models.PositiveIntegerField()
    step = models.CharField(max_length=10)
    zone = models.CharField(max_length=64)
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    cells = models.JSONField(help_text="By column, a value for each step; null where the plan says nothing.")
    revision = models.PositiveIntegerField(default=0, help_text="Rises whenever what would be approved changes.")
    editors = models.JSONField(default=dict, help_text="By column, who last changed it.")
    edited_by = models.CharField(max_length=_NAME_LENGTH, blank=True)
    edited = models.DateTimeField(default=timezone.now)

    run = models.ForeignKey("simulation.Run", models.RESTRICT, null=True, related_name="+")
    problems = models.JSONField(default=list, help_text="What that run found.")
    basis = models.CharField(max_length=40, blank=True, help_text="The stamp of the data it was last held against.")
    outdated = models.DateTimeField(null=True, help_text="Since when there have been newer data than those.")

    class Meta:
        ordering = ["-day", "desk", "-version"]
        constraints = [
            models.UniqueConstraint(fields=["desk", "day", "version"], name="one_plan_of_a_version"),
            models.UniqueConstraint(
                fields=["desk", "day"], condition=models.Q(status__in=["draft", "checked"]), name="one_draft_a_day"
            ),
            models.UniqueConstraint(
                fields=["desk", "day"], condition=models.Q(status="approved"), name="one_plan_in_force_a_day"
            ),
        ]

    def __str__(self) -> str:
        return f"plan for {self.day}, version {self.version}"

    @property
    def log_subject(self) -> str:
        return f"{self}, of {self.desk.system.name}"

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def clock(self) -> Clock:
        return day_clock(self.day, self.step, self.zone)


class Approval(models.Model):
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="approvals")
    owner = models.TextField(blank=True, help_text="Empty where the plants name none.")
    person = models.CharField(max_length=_NAME_LENGTH)
    time = models.DateTimeField(default=timezone.now)
    run = models.ForeignKey("simulation.Run", models.RESTRICT, related_name="+")
    reason = models.TextField(blank=True, help_text="Why it was approved over a violation.")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["plan", "owner"], name="one_approval_of_an_owner")]

    def __str__(self) -> str:
        return f"{self.person} for {self.owner}" if self.owner else self.person


class Proposal(models.Model):
    """What a repair or the optimiser would make of a day's plan."""

    class Kind(models.TextChoices):
        REPAIR = "repair"
        OPTIMISED = "optimised"

    desk = models.ForeignKey(Desk, models.CASCADE, related_name="proposals")
    day = models.DateField()
    step = models.CharField(max_length=10)
    kind = models.CharField(max_length=10, choices=Kind)
    asked_by = models.CharField(max_length=_NAME_LENGTH, blank=True, help_text="Empty for that of an alert.")
    run = models.ForeignKey("simulation.Run", models.CASCADE, related_name="+")
    given = models.JSONField(help_text="The cells that it starts from.")
    cells = models.JSONField(null=True, help_text="Null until they are read from its finished run.")
    sentences = models.JSONField(default=list)
    is_closed = models.BooleanField(default=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.kind} plan for {self.day}"


class Outage(models.Model):
    desk = models.ForeignKey(Desk, models.CASCADE, related_name="outages")
    unit = models.TextField(help_text="As in plant.A1.")
    start = models.DateTimeField()
    end = models.DateTimeField(null=True)
    note = models.CharField(max_length=200, blank=True)
    entered_by = models.CharField(max_length=_NAME_LENGTH)

    class Meta:
        ordering = ["start", "pk"]

    def __str__(self) -> str:
        return f"outage of {self.unit}"


class HandReading(models.Model):
    """A level that a dispatcher has typed in, as when a gauge is silent."""

    desk = models.ForeignKey(Desk, models.CASCADE, related_name="readings")
    reservoir = models.TextField()
    time = models.DateTimeField()
    level_m = models.FloatField()
    entered_by = models.CharField(max_length=_NAME_LENGTH)

    def __str__(self) -> str:
        return f"level of {self.reservoir}"
