"""Places on a river, their curves and water users. A field named like a key of the model file holds it."""

from typing import Any

from django.db import models

from hydrology.engine.schema import NAME_LENGTH


class Basin(models.Model):
    """What elements and series belong to. The simulation's System adds the rest."""

    name = models.CharField(max_length=NAME_LENGTH)
    timezone = models.CharField(max_length=64, default="UTC")
    revision = models.PositiveIntegerField(default=0, help_text="Rises with every edit of its elements.")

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
    key = models.CharField(max_length=40, help_text="Where it stands under its owner in a model file, as in a.b.")
    content = models.JSONField(help_text="Its columns and options, as in a model file.")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.key


class Place(Named):
    """A reservoir, a node or a reach."""

    basin = models.ForeignKey(Basin, models.CASCADE, related_name="places")
    to = models.ForeignKey("self", models.RESTRICT, null=True, related_name="+")

    class Meta(Named.Meta):
        constraints = [models.UniqueConstraint(fields=["basin", "name"], name="one_place_of_a_name")]


class PlaceCurve(StoredTable):
    owner = models.ForeignKey(Place, models.CASCADE, related_name="tables")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["owner", "key"], name="one_place_curve_of_a_key")]


class Headwork(models.Model):
    """The tailwater, if that is a level or a pool."""

    tailwater_m = models.FloatField(null=True)
    tailwater_pool = models.ForeignKey("hydrology.Reservoir", models.RESTRICT, null=True, related_name="+")

    class Meta:
        abstract = True

    @property
    def tailwater_key(self) -> Any:
        return {"reservoir": self.tailwater_pool.name} if self.tailwater_pool else self.tailwater_m


class Reservoir(Place, Headwork):
    min_level_m = models.FloatField()
    max_level_m = models.FloatField()


class Structure(Named):
    class Kind(models.TextChoices):
        SPILLWAY = "spillways"
        OUTLET = "outlets"

    reservoir = models.ForeignKey(Reservoir, models.CASCADE, related_name="structures")
    kind = models.CharField(max_length=10, choices=Kind)
    fields = models.PositiveSmallIntegerField()
    curve = models.JSONField(help_text="The columns and options of one field's table, as in a model file.")

    class Meta(Named.Meta):
        constraints = [models.UniqueConstraint(fields=["reservoir", "name"], name="one_structure_of_a_name")]


class Friction(models.Model):
    slope = models.FloatField(null=True)
    manning_n = models.FloatField(null=True)
    chezy_c = models.FloatField(null=True)

    class Meta:
        abstract = True


class Node(Place, Friction):
    """Its friction is that of a rating which is computed from a section."""

    split_m3s = models.JSONField(null=True, help_text="The discharges at which its branches' flows are tabulated.")


class Branch(models.Model):
    """One way on from a bifurcation. It has a share, or a flow for each of the node's `split_m3s`."""

    node = models.ForeignKey(Node, models.CASCADE, related_name="branches")
    target = models.ForeignKey(Place, models.RESTRICT, related_name="+")
    position = models.PositiveIntegerField()
    share = models.FloatField(null=True)
    flows_m3s = models.JSONField(null=True)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["node", "target"], name="one_branch_to_a_place")]

    def __str__(self) -> str:
        return f"{self.node}.{self.target}"


class Reach(Place, Friction):
    """With the keys of its routing; those of other methods are empty."""

    source = models.ForeignKey(Place, models.RESTRICT, related_name="+")
    method = models.CharField(max_length=20)
    lag_h = models.FloatField(null=True)
    k_h = models.FloatField(null=True)
    x = models.FloatField(null=True)
    plain = models.BooleanField(null=True)
    length_m = models.FloatField(null=True)
    dx_m = models.FloatField(null=True)
    width_m = models.FloatField(null=True)
    side_slope = models.FloatField(null=True)
    floodplain_n = models.FloatField(null=True)


class WaterUser(Named):
    basin = models.ForeignKey(Basin, models.CASCADE, related_name="water_users")
    source = models.ForeignKey(Place, models.RESTRICT, related_name="+")
    priority = models.PositiveIntegerField()
    return_share = models.FloatField()
    return_to = models.ForeignKey(Place, models.RESTRICT, null=True, related_name="+")
    supplied_by = models.ForeignKey(Place, models.RESTRICT, null=True, related_name="+")

    class Meta(Named.Meta):
        constraints = [models.UniqueConstraint(fields=["basin", "name"], name="one_water_user_of_a_name")]
