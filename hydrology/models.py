"""Reservoirs, their curves, and stored series. A field named like a key of the model file holds that key."""

from typing import Any

from django.db import models

from hydrology.engine.schema import NAME_LENGTH


class Basin(models.Model):
    """What elements and series belong to. The simulation's System adds the rest."""

    name = models.CharField(max_length=NAME_LENGTH)
    timezone = models.CharField(max_length=64, default="UTC")

    def __str__(self) -> str:
        return self.name


class Named(models.Model):
    """A part of a model. The order of parts matters: it sets who gets water first, and which unit starts first."""

    name = models.CharField(max_length=NAME_LENGTH)
    position = models.PositiveIntegerField()

    class Meta:
        abstract = True
        ordering = ["position"]

    def __str__(self) -> str:
        return self.name


class StoredTable(models.Model):
    key = models.CharField(max_length=40, help_text="The key of its owner that it stands under in a model file.")
    content = models.JSONField(help_text="Its columns and options, as in a model file.")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.key


class Headwork(Named):
    """Where an element's water goes, and the tailwater there if that is a level or a pool."""

    to = models.ForeignKey("hydrology.Reservoir", models.RESTRICT, null=True, related_name="+")
    tailwater_m = models.FloatField(null=True)
    tailwater_pool = models.ForeignKey("hydrology.Reservoir", models.RESTRICT, null=True, related_name="+")

    class Meta(Named.Meta):
        abstract = True

    def outlet_keys(self) -> dict[str, Any]:
        pool = self.tailwater_pool
        return {"to": self.to and self.to.name, "tailwater": {"reservoir": pool.name} if pool else self.tailwater_m}


class Reservoir(Headwork):
    basin = models.ForeignKey(Basin, models.CASCADE, related_name="reservoirs")
    min_level_m = models.FloatField()
    max_level_m = models.FloatField()

    class Meta(Headwork.Meta):
        constraints = [models.UniqueConstraint(fields=["basin", "name"], name="one_reservoir_of_a_name")]


class ReservoirCurve(StoredTable):
    owner = models.ForeignKey(Reservoir, models.CASCADE, related_name="tables")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["owner", "key"], name="one_reservoir_curve_of_a_key")]


class Series(models.Model):
    """Values in the unit in which they came. Models name it as `{series: KEY}`."""

    key = models.CharField(max_length=200, unique=True)
    basin = models.ForeignKey(Basin, models.SET_NULL, null=True, related_name="series")
    file = models.TextField(help_text="The file that it came from.")
    column = models.TextField()
    unit = models.CharField(max_length=20, blank=True, help_text="As the file states it.")
    timezone = models.CharField(max_length=64, help_text="Whose calendar its days and months follow.")
    stamp = models.CharField(max_length=10, blank=True, help_text="What a row's time names, if not its start.")
    synthetic = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "series"

    def __str__(self) -> str:
        return f"{self.column} ({self.file}{', synthetic' * self.synthetic})"


class Point(models.Model):
    class Flag(models.IntegerChoices):
        GOOD = 0
        MISSING = 1

    pk = models.CompositePrimaryKey("series", "time")
    series = models.ForeignKey(Series, models.CASCADE, related_name="points", db_index=False)
    time = models.DateTimeField()
    value = models.FloatField(null=True)
    flag = models.PositiveSmallIntegerField(choices=Flag, default=Flag.GOOD)

    def __str__(self) -> str:
        return f"{self.time}: {self.value}"
