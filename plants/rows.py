"""Plants between the spec and the database."""

from hydrology.models import Basin, Reservoir
from hydrology.rows import Keys, columns_for, keys_from, save_tables, set_outlet
from plants.engine import spec
from plants.models import Characteristic, Conduit, Plant, PlantCurve, Unit


def save_plants(basin: Basin, plants: dict[str, spec.Plant], pools: dict[str, Reservoir]) -> None:
    for position, (name, plant) in enumerate(plants.items()):
        row = Plant(
            basin=basin, name=name, position=position, reservoir=pools[plant.reservoir], **columns_for(Plant, plant)
        )
        set_outlet(row, plant.to, plant.tailwater, pools)
        row.save()
        save_tables(PlantCurve, row, plant)
        conduits = _save_conduits(row, plant)
        for place, (key, unit) in enumerate(plant.units.items()):
            columns = columns_for(Unit, unit)
            unit_row = row.units.create(name=key, position=place, conduit=conduits.get(unit.conduit), **columns)
            save_tables(Characteristic, unit_row, unit)


def _save_conduits(row: Plant, plant: spec.Plant) -> dict[str | None, Conduit]:
    conduits: dict[str | None, Conduit] = {}
    for name in plant.conduits_from_intake:
        conduit, position = plant.conduits[name], list(plant.conduits).index(name)
        fed_by = conduits.get(conduit.fed_by)
        conduits[name] = row.conduits.create(name=name, position=position, k_s2m5=conduit.k_s2m5, fed_by=fed_by)
    return conduits


def plant_keys(basin: Basin) -> dict[str, Keys]:
    rows = basin.plants.select_related("reservoir", "to", "tailwater_pool").prefetch_related(
        "tables", "conduits__fed_by", "units__conduit", "units__tables"
    )
    return {row.name: _plant_keys(row) for row in rows}


def _plant_keys(row: Plant) -> Keys:
    conduits = {
        conduit.name: keys_from(conduit, spec.Conduit, fed_by=conduit.fed_by and conduit.fed_by.name)
        for conduit in row.conduits.all()
    }
    units = {
        unit.name: keys_from(unit, spec.Unit, unit.tables.all(), conduit=unit.conduit and unit.conduit.name)
        for unit in row.units.all()
    }
    links = {"reservoir": row.reservoir.name, **row.outlet_keys()}
    return keys_from(row, spec.Plant, row.tables.all(), conduits=conduits, units=units, **links)
