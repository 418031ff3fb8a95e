"""Stored series: their points, the issues of forecasts, and the record of what was written to them."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from hydrology.engine.quality import Checks
from hydrology.engine.series import Flag
from hydrology.models import Basin

KEY_PATTERN = r"\w[\w.-]{0,199}"
UNIT_LENGTH = 20


class Series(models.Model):
    """Values in the unit in which they came. Models name it as `{series: KEY}`."""

    key = models.CharField(max_length=200, unique=True)
    basin = models.ForeignKey(Basin, models.SET_NULL, null=True, blank=True, related_name="series")
    file = models.TextField(blank=True, help_text="The file that it first came from.")
    column = models.TextField(help_text="Its name.")
    unit = models.CharField(max_length=UNIT_LENGTH, blank=True, help_text="As the file states it.")
    timezone = models.CharField(max_length=64, help_text="Whose calendar its days and months follow.")
    stamp = models.CharField(max_length=10, blank=True, help_text="What a row's time names, if not its start.")
    synthetic = models.BooleanField(default=False)
    pushed = models.DateTimeField(null=True, editable=False, help_text="When a program last sent it values.")

    minimum = models.FloatField(null=True, blank=True, help_text="Values below it are flagged.")
    maximum = models.FloatField(null=True, blank=True, help_text="Values above it are flagged.")
    spike = models.FloatField(
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
        help_text="A value further than this above both its neighbours, or below both, is flagged.",
    )
    flat_h = models.FloatField(
        null=True,
        blank=True,
        validators=[MinValueValidator(0.01), MaxValueValidator(100_000)],
        help_text="Values that stay the same for so many hours are flagged.",
    )

    is_forecast = models.BooleanField(default=False, editable=False, help_text="Its values came with issue times.")
    count = models.PositiveIntegerField(default=0, editable=False)
    first = models.DateTimeField(null=True, editable=False)
    last = models.DateTimeField(null=True, editable=False)
    changed = models.DateTimeField(null=True, editable=False, help_text="When its values last did.")

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "series"

    def __str__(self) -> str:
        return f"{self.column or self.key} ({self.file or self.key}{', synthetic' * self.synthetic})"

    @property
    def checks(self) -> Checks:
        return Checks(self.minimum, self.maximum, self.spike, self.flat_h)


class Point(models.Model):
    """Of a forecast, the points are those of the latest issue for each time."""

    pk = models.CompositePrimaryKey("series", "time")
    # PostgreSQL would check the constraint row by row, which takes longer than the import. Writers lock the series.
    series = models.ForeignKey(Series, models.CASCADE, related_name="points", db_index=False, db_constraint=False)
    time = models.DateTimeField()
    value = models.FloatField(null=True)
    flag = models.PositiveSmallIntegerField(default=Flag.GOOD.value, help_text="As its source gave it.")
    corrected = models.BooleanField(default=False)
    raw = models.FloatField(null=True, help_text="What its source gave, if it is corrected.")

    def __str__(self) -> str:
        return f"{self.time}: {self.value}"


class Issue(models.Model):
    """A forecast as it was issued."""

    series = models.ForeignKey(Series, models.CASCADE, related_name="issues", db_index=False)
    issued = models.DateTimeField()
    first = models.DateTimeField()
    last = models.DateTimeField()
    rows = models.BinaryField()

    class Meta:
        ordering = ["issued"]
        constraints = [models.UniqueConstraint(fields=["series", "issued"], name="one_issue_of_a_time")]

    def __str__(self) -> str:
        return f"Issue of {self.issued}"


class UploadManager(models.Manager["Upload"]):
    def get_queryset(self) -> models.QuerySet["Upload"]:
        return super().get_queryset().defer("content")


class Upload(models.Model):
    """A file that waits to be confirmed."""

    token = models.CharField(max_length=32, unique=True, help_text="Names it in addresses.")
    created = models.DateTimeField(auto_now_add=True)
    name = models.TextField()
    content = models.BinaryField(help_text="Compressed.")

    objects = UploadManager()

    def __str__(self) -> str:
        return self.name


class UploadColumn(models.Model):
    """A series of a waiting file, as it was last read."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="columns")
    options = models.TextField()
    facts = models.JSONField()
    arrays = models.BinaryField()

    def __str__(self) -> str:
        return str(self.facts["name"])


class ImportManager(models.Manager["Import"]):
    def get_queryset(self) -> models.QuerySet["Import"]:
        return super().get_queryset().defer("times", "before")


class Import(models.Model):
    """A file, a push or a correction that changed a series, with what is needed to undo it."""

    series = models.ForeignKey(Series, models.CASCADE, related_name="imports")
    created = models.DateTimeField(auto_now_add=True)
    author = models.TextField(blank=True)
    source = models.TextField(blank=True, help_text="The file's name, or the reason for a correction.")
    is_correction = models.BooleanField(default=False)
    issued = models.DateTimeField(null=True)
    first = models.DateTimeField()
    last = models.DateTimeField()
    added = models.PositiveIntegerField()
    changed = models.PositiveIntegerField()
    unchanged = models.PositiveIntegerField()
    undone = models.DateTimeField(null=True)
    undone_by = models.TextField(blank=True)
    times = models.BinaryField(help_text="Of the points that it added or changed.")
    before = models.BinaryField(help_text="The points that it changed, as they were.")

    objects = ImportManager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{'Correction' if self.is_correction else 'Import'} {self.pk}"
