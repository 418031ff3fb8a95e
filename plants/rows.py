"""Plants between the spec and the database."""

from hydrology.models import Basin
from hydrology.row_keys import Keys, Places, columns_for, keys_from, name_of, save_tables, set_tailwater
from plants.engine import spec
from plants.models import Characteristic, Conduit, Plant, PlantCurve, Pump, Unit


def save_plants(basin: Basin, plants: dict[str, spec.Plant], places: Places) -> None:
    for position, (name, plant) in enumerate(plants.items()):
        row = Plant(basin=basin, name=name, position=position, **columns_for(Plant, plant))
        row.reservoir_id, row.to = places[plant.reservoir].pk, places.get(plant.to)
        set_tailwater(row, plant.tailwater, places)
        row.save()
        save_tables(PlantCurve, row, plant)
        conduits = _save_conduits(row, plant)
        for place, (key, unit) in enumerate(plant.units.items()):
            columns = columns_for(Unit, unit)
            unit_row = row.units.create(name=key, position=place, conduit=conduits.get(unit.conduit), **columns)
            save_tables(Characteristic, unit_row, unit)
            if unit.pump:
                Pump.objects.create(unit=unit_row, **columns_for(Pump, unit.pump))


def _save_conduits(row: Plant, plant: spec.Plant) -> dict[str | None, Conduit]:
    conduits: dict[str | None, Conduit] = {}
    for name in plant.conduits_from_intake:
        conduit, position = plant.conduits[name], list(plant.conduits).index(name)
        fed_by = conduits.get(conduit.fed_by)
        conduits[name] = row.conduits.create(name=name, position=position, k_s2m5=conduit.k_s2m5, fed_by=fed_by)
    return conduits


def plant_keys(basin: Basin) -> dict[str, Keys]:
    rows = basin.plants.select_related("reservoir", "to", "tailwater_pool").prefetch_related(
        "tables", "conduits__fed_by", "units__conduit", "units__tables", "units__pump"
    )
    return {row.name: _plant_keys(row) for row in rows}


def _plant_keys(row: Plant) -> Keys:
    conduits = {
        conduit.name: keys_from(conduit, spec.Conduit, fed_by=name_of(conduit.fed_by)) for conduit in row.conduits.all()
    }
    units = {unit.name: _unit_keys(unit) for unit in row.units.all()}
    links = {"reservoir": row.reservoir.name, "to": name_of(row.to), "tailwater": row.tailwater_key}
    return keys_from(row, spec.Plant, row.tables.all(), conduits=conduits, units=units, **links)


def _unit_keys(row: Unit) -> Keys:
    pump = keys_from(row.pump, spec.Pump) if hasattr(row, "pump") else None
    return keys_from(row, spec.Unit, row.tables.all(), conduit=name_of(row.conduit), pump=pump)
