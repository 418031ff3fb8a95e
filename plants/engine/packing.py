"""Fills the kernel's records from a plant's spec."""

import math
from collections import Counter
from collections.abc import Hashable

import numpy as np

from hydrology.engine.kernel.records import NONE, Floats, Records
from hydrology.engine.table_store import TableStore
from plants.engine import spec
from plants.engine.kernel.layout import Conduit, Plant, Pump, Unit
from plants.engine.kernel.selection import MOST_SETS
from plants.engine.kernel.turbine import LEAST_HEAD_M
from plants.engine.operation import ChoosesUnits, Operation, SharedPower
from plants.engine.rules import UnitChart


def pack_machines(
    plant: spec.Plant, record: Plant, units: Records[Unit], conduits: Records[Conduit], store: TableStore
) -> None:
    """Units are alike only if they are so in what their records hold already, too."""
    order = plant.conduits_from_intake
    places: dict[str | None, int] = {name: place for place, name in enumerate(order)}
    paths = [plant.path_to_intake(unit.conduit) for unit in plant.turbines.values()]
    for name, conduit in zip(order, conduits, strict=True):
        conduit.k_s2m5 = conduit.clean_k_s2m5 = plant.conduits[name].k_s2m5
        conduit.unit_count = sum(name in path for path in paths)
        conduit.fed_by = places.get(plant.conduits[name].fed_by, NONE)

    designs = []
    for unit, unit_record in zip(plant.turbines.values(), units, strict=True):
        designs.append(_pack_unit(unit, unit_record, store))
        unit_record.conduit = places.get(unit.conduit, NONE)
        unit_record.same_as_previous = designs[-2:] == designs[-1:] * 2
    record.set_count = _group(list(zip(designs, _hydraulic_places(plant), strict=True)), units)
    if 1 < record.set_count <= MOST_SETS:
        record.sets = store.block(_list_sets(plant, units, record.set_count))
    record.has_branches = any(1 < conduit.unit_count < len(units) for conduit in conduits)
    record.output_share = plant.output_share
    record.has_optimum = any(unit.has_optimum for unit in units)


def pack_pumps(plant: spec.Plant, pumps: Records[Pump], store: TableStore) -> None:
    order = plant.conduits_from_intake
    for (name, pump), record in zip(plant.pumps.items(), pumps, strict=True):
        unit = plant.each_unit[name]
        record.efficiency, record.motor = pump.efficiency, store.curve(unit.generator_efficiency)
        record.min_discharge_m3s, record.max_discharge_m3s = pump.min_discharge_m3s, pump.max_discharge_m3s
        record.max_power_mw = pump.max_power_mw or math.inf
        record.conduit = order.index(unit.conduit) if unit.conduit else NONE


def _pack_unit(unit: spec.Unit, record: Unit, store: TableStore) -> Hashable:
    """Returns a key that is equal for units of the same design."""
    grid = unit.grid
    record.surface, record.over_gross_head, record.has_optimum = grid.surface, grid.over_gross_head, grid.has_optimum
    record.head_count, record.heads = len(grid.heads_m), store.block(grid.heads_m)
    record.position_count, record.positions = len(grid.positions), store.block(grid.positions)
    record.edges, record.values = store.block(grid.edges_m3s), store.block(grid.values)
    record.generator = store.curve(unit.generator_efficiency)
    record.min_discharge = store.curve(unit.min_discharge_m3s)
    record.max_discharge = store.curve(unit.max_discharge_m3s, math.inf)
    record.min_power = store.curve(unit.min_power_mw)
    record.max_power = store.curve(unit.max_power_mw, math.inf)
    record.idle_discharge = store.curve(unit.idle_discharge_m3s)
    record.min_head_m = max(unit.min_head_m or 0.0, LEAST_HEAD_M, 0.0 if grid.over_gross_head else grid.heads_m[0])
    record.max_head_m = unit.max_head_m or math.inf
    zones = [
        [1, store.curve(zone.min_power_mw), store.curve(zone.max_power_mw)]
        if zone.min_power_mw is not None
        else [0, store.curve(zone.min_discharge_m3s), store.curve(zone.max_discharge_m3s)]
        for zone in unit.forbidden_zones
    ]
    record.zone_count, record.zones = len(zones), store.block(zones)
    return tuple(record)  # type: ignore[arg-type]


def _hydraulic_places(plant: spec.Plant) -> list[Hashable]:
    """For each unit, the loss coefficient of the conduits that it has to itself, and the first one that it shares."""
    paths = [plant.path_to_intake(unit.conduit) for unit in plant.turbines.values()]
    users = Counter(name for path in paths for name in path)
    return [
        (
            sum(plant.conduits[name].k_s2m5 for name in path if users[name] == 1),
            next((name for name in path if users[name] > 1), None),
        )
        for path in paths
    ]


def _group(kinds: list[Hashable], units: Records[Unit]) -> int:
    """Group the units that can stand in for each other. Returns the number of distinct sets of units."""
    strides, set_count = {}, 1
    for kind, size in Counter(kinds).items():
        strides[kind] = set_count
        set_count *= size + 1
    for kind, unit in zip(kinds, units, strict=True):
        unit.group_stride, unit.group_size, unit.group_leader = strides[kind], kinds.count(kind), kinds.index(kind)
    return set_count


def _list_sets(plant: spec.Plant, units: Records[Unit], set_count: int) -> Floats:
    """Every set but the empty one, fewest units first, with the bounds on its load."""
    leaders = [place for place, unit in enumerate(units) if unit.group_leader == place]
    codes = np.arange(1, set_count)
    counts = np.column_stack([codes // units[at].group_stride % (units[at].group_size + 1) for at in leaders])
    specs = list(plant.turbines.values())
    bounds = counts @ np.array([specs[at].load_bounds for at in leaders])
    return np.column_stack([codes, bounds])[np.argsort(counts.sum(axis=1), kind="stable")]


def pack_operation(operation: Operation, plant: spec.Plant, record: Plant, store: TableStore) -> None:
    record.mode, record.chart, record.shares = operation.code, NONE, NONE
    if isinstance(operation, SharedPower):
        rows = operation.shares.rows(list(plant.turbines))
        record.shares = store.block([len(rows), *rows.ravel()])
    elif isinstance(operation, ChoosesUnits):
        record.prefers_reserve = operation.unit_choice == "most_reserve"
        if isinstance(operation.unit_choice, UnitChart):
            lines = operation.unit_choice.lines()
            pairs = [number for count, line in lines.items() for number in (count, store.line(*line))]
            record.chart = store.block([len(lines), *pairs])
