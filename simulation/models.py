"""Systems, their scenarios, and runs."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from hydrology.engine.schema import NAME_LENGTH
from hydrology.models import Basin, Named
from simulation.curve_models import CurveUpload as CurveUpload
from simulation.desk.alert_models import Alert as Alert


class System(Basin):
    description = models.TextField(blank=True)
    synthetic = models.BooleanField(default=False)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name", "pk"]


class Scenario(Named):
    system = models.ForeignKey(System, models.CASCADE, related_name="scenarios")
    keys = models.JSONField(help_text="The scenario as in a model file. Its series are numbers, lists or stored.")

    class Meta(Named.Meta):
        constraints = [models.UniqueConstraint(fields=["system", "name"], name="one_scenario_of_a_name")]


class RunManager(models.Manager["Run"]):
    def get_queryset(self) -> models.QuerySet["Run"]:
        return super().get_queryset().defer("model")


class Run(models.Model):
    """The row is the truth about a run; the broker only tells a worker to look at it."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    class Queue(models.TextChoices):
        QUICK = "quick"
        LONG = "long"

    OPEN = (Status.QUEUED, Status.RUNNING)

    system = models.ForeignKey(System, models.CASCADE, related_name="runs")
    scenario = models.ForeignKey(Scenario, models.SET_NULL, null=True, related_name="runs")
    scenario_name = models.CharField(max_length=NAME_LENGTH)
    task = models.CharField(max_length=20, default="simulate")
    queue = models.CharField(max_length=10, choices=Queue, default=Queue.QUICK)
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    request_key = models.CharField(max_length=200, blank=True, help_text="The Idempotency-Key that started it.")
    created = models.DateTimeField(auto_now_add=True)
    finished = models.DateTimeField(null=True)
    model = models.BinaryField(help_text="A zip of the model file and series that it runs, which no edit changes.")

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    message = models.TextField(blank=True, help_text="What it is doing, or why it failed.")
    progress = models.FloatField(default=0)
    heartbeat = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveSmallIntegerField(default=0)
    objectives = models.JSONField(default=list, help_text="Seconds and objective, each time that a search improved.")
    objective_unit = models.TextField(blank=True)
    stop_wanted = models.BooleanField(default=False, help_text="Its search is to end with the best that it has.")

    engine_version = models.CharField(max_length=40, blank=True)
    stopped_early = models.BooleanField(default=False, help_text="Cancel ended its search, with the best so far.")
    infeasible = models.BooleanField(default=False, help_text="No plan can meet its hard limits.")
    energy_mwh = models.FloatField(null=True)
    revenue_eur = models.FloatField(null=True)
    shortfall_count = models.PositiveIntegerField(default=0)
    violation_count = models.PositiveIntegerField(default=0)

    objects = RunManager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["started_by", "request_key"], condition=~models.Q(request_key=""), name="one_run_of_a_key"
            )
        ]

    def __str__(self) -> str:
        return f"Run {self.pk}"

    @property
    def log_subject(self) -> str:
        return f"run {self.pk} of {self.scenario_name}, {self.system.name}"

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def objective(self) -> float | None:
        """The best that its search has found."""
        return self.objectives[-1][1] if self.objectives else None


class RunPart(models.Model):
    """Some members or a candidate of a run that is under way, on offer to other workers."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="parts")
    order = models.BinaryField()
    taken = models.BooleanField(default=False)
    outcome = models.BinaryField(null=True)

    def __str__(self) -> str:
        return f"Part {self.pk}"


class ResultPiece(models.Model):
    """A part of a run's results, as `simulation.engine.archive` cuts them."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="pieces", db_index=False)
    item = models.PositiveIntegerField()
    number = models.PositiveIntegerField()
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "item", "number"], name="one_piece_of_a_number")]

    def __str__(self) -> str:
        return f"Piece {self.number} of item {self.item}"
