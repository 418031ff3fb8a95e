"""Plants, conduits, units and their characteristics. A field named like a key of the model file holds that key."""

from django.db import models

from hydrology.models import Basin, Headwork, Named, Place, Reservoir, StoredTable


class Plant(Named, Headwork):
    basin = models.ForeignKey(Basin, models.CASCADE, related_name="plants")
    reservoir = models.ForeignKey(Reservoir, models.RESTRICT, related_name="plants")
    to = models.ForeignKey(Place, models.RESTRICT, null=True, related_name="+")
    owner = models.TextField(blank=True)
    transformer_efficiency = models.FloatField()
    own_consumption = models.FloatField()

    class Meta(Named.Meta):
        constraints = [models.UniqueConstraint(fields=["basin", "name"], name="one_plant_of_a_name")]


class PlantCurve(StoredTable):
    owner = models.ForeignKey(Plant, models.CASCADE, related_name="tables")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["owner", "key"], name="one_plant_curve_of_a_key")]


class Conduit(Named):
    plant = models.ForeignKey(Plant, models.CASCADE, related_name="conduits")
    k_s2m5 = models.FloatField()
    fed_by = models.ForeignKey("self", models.RESTRICT, null=True, related_name="+")

    class Meta(Named.Meta):
        constraints = [models.UniqueConstraint(fields=["plant", "name"], name="one_conduit_of_a_name")]


class Unit(Named):
    """One unit, or `count` like ones. Where a key holds a table, that is a Characteristic and its field is empty."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="units")
    conduit = models.ForeignKey(Conduit, models.RESTRICT, null=True, related_name="+")
    count = models.PositiveSmallIntegerField(null=True)
    efficiency = models.FloatField(null=True)
    generator_efficiency = models.FloatField(null=True)
    idle_discharge_m3s = models.FloatField(null=True)
    min_discharge_m3s = models.FloatField(null=True)
    max_discharge_m3s = models.FloatField(null=True)
    min_power_mw = models.FloatField(null=True)
    max_power_mw = models.FloatField(null=True)
    min_head_m = models.FloatField(null=True)
    max_head_m = models.FloatField(null=True)
    forbidden_zones = models.JSONField(default=list)
    start_cost_eur = models.FloatField(default=0)
    stop_cost_eur = models.FloatField(default=0)
    rated_discharge_m3s = models.FloatField(null=True)
    start_water_m3 = models.FloatField(null=True)
    stop_water_m3 = models.FloatField(null=True)
    min_up_h = models.FloatField(default=0)
    min_down_h = models.FloatField(default=0)
    rated_mva = models.FloatField(null=True)
    max_supplied_mvar = models.FloatField(null=True)
    max_absorbed_mvar = models.FloatField(null=True)
    max_ramp_m3s_per_h = models.FloatField(null=True)

    class Meta(Named.Meta):
        constraints = [models.UniqueConstraint(fields=["plant", "name"], name="one_unit_of_a_name")]


class Pump(models.Model):
    unit = models.OneToOneField(Unit, models.CASCADE, related_name="pump")
    efficiency = models.FloatField()
    min_discharge_m3s = models.FloatField()
    max_discharge_m3s = models.FloatField()
    max_power_mw = models.FloatField(null=True)

    def __str__(self) -> str:
        return f"The pump of {self.unit}"


class Characteristic(StoredTable):
    owner = models.ForeignKey(Unit, models.CASCADE, related_name="tables")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["owner", "key"], name="one_characteristic_of_a_key")]
