"""Plants with their units, orders and outages."""

import math

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.engine.kernel.pools import Pool
from hydrology.engine.kernel.records import NONE, Floats, Records
from hydrology.engine.reservoirs import PoolBelow, TailwaterRating
from plants.engine import spec
from plants.engine.kernel.layout import Mode
from plants.engine.kernel.turbine import WATER_WEIGHT_MN_M3
from plants.engine.operation import Dispatched
from plants.engine.packing import pack_machines, pack_operation, pack_pumps
from simulation.engine.arrays import Arrays
from simulation.engine.dispatch.packing import pack_dispatcher, pack_switching
from simulation.engine.kernel.layout import PlantOutput, UnitLinks, UnitOutput
from simulation.engine.topology import Topology

END_WEIGHTS = {"start": 0.0, "mean": 0.5, "end": 1.0}


def most_draw_m3s(topology: Topology, reservoir: str) -> float:
    """No less than its own plants and the pumps above can take from a pool."""
    plants = [topology.elements.plants[name] for name in topology.plants_on[reservoir]]
    lifters = [topology.elements.plants[link.owner] for link in topology.links_to[reservoir] if link.kind == "pump"]
    units = [unit for plant in plants for unit in plant.turbines.values()]
    turbines_m3s = sum(max(unit.load_bounds[3], spec.extremes(unit.idle_discharge_m3s or 0.0)[1]) for unit in units)
    return turbines_m3s + sum(pump.max_discharge_m3s for plant in lifters for pump in plant.pumps.values())


def target_volumes_m3(arrays: Arrays, name: str) -> Floats | None:
    inputs, pool = arrays.inputs, arrays.inputs.elements.plants[name].reservoir
    if (levels_m := inputs.series.get(("operation", name, "level_m"))) is None:
        return None
    at_start_m = inputs.at_start.get(("operation", name, "level_m"), levels_m[0])
    volumes_m3 = inputs.elements.reservoirs[pool].level_volume.volume_m3(arrays.state_by_piece(levels_m, at_start_m))
    return np.maximum(volumes_m3, 0.0)


def pack_plant(arrays: Arrays, name: str, pool: Pool) -> None:
    inputs, network, at = arrays.inputs, arrays.network, arrays.plants[name]
    plant, record, links = inputs.elements.plants[name], network.plants[at], network.plant_links[at]
    links.first_unit, links.end_unit = arrays.take("units", len(plant.turbines))
    links.first_pump, links.end_pump = arrays.take("pumps", len(plant.pumps))
    links.first_conduit, links.end_conduit = arrays.take("conduits", len(plant.conduits))
    units, conduits = (
        network.units[links.first_unit : links.end_unit],
        network.conduits[links.first_conduit : links.end_conduit],
    )
    operation = inputs.scenario.operation[name]
    if isinstance(operation, Dispatched):
        pack_switching(arrays, name, units, _rough_head_m(arrays, plant))
    pack_machines(plant, record, units, conduits, arrays.store)
    pack_pumps(plant, network.pumps[links.first_pump : links.end_pump], arrays.store)
    pack_operation(operation, plant, record, arrays.store)
    record.home_volume_m3 = pool.volume_m3

    links.way, links.pump_way = (arrays.ways.get((kind, name), NONE) for kind in ("diversion", "pump"))
    links.source = arrays.pool_at(inputs.topology.pump_source(plant)) if plant.pumps else NONE
    arrays.coupled |= links.source != NONE
    _pack_tailwater(arrays, name, plant)
    links.outputs = arrays.add_outputs(name, len(PlantOutput) if plant.pumps else PlantOutput.PUMP_M3S)
    links.power_row = arrays.series_row(("operation", name, "power_mw"))
    links.loss_row = arrays.series_row(("loss_factor", name), NONE)
    if ("operation", name, "energy_mwh") in inputs.series:
        links.mean_power_row = arrays.add_row(_mean_power_mw(arrays, name))
    target_m3 = target_volumes_m3(arrays, name)
    links.target_row = NONE if target_m3 is None else arrays.add_row(target_m3)

    key = "discharge_m3s" if record.mode == Mode.UNIT_DISCHARGE else "power_mw"
    rows = {unit: _unit_rows(arrays, name, unit, key) for unit in plant.each_unit}
    _link_units(network.unit_links[links.first_unit : links.end_unit], [rows[unit] for unit in plant.turbines])
    _link_units(network.pump_links[links.first_pump : links.end_pump], [rows[unit] for unit in plant.pumps])
    if isinstance(operation, Dispatched):
        pack_dispatcher(arrays, name)


def _unit_rows(arrays: Arrays, plant: str, unit: str, key: str) -> tuple[int, int, int, int]:
    out, has_turbine = _out_of_service(arrays, f"{plant}.{unit}"), unit in arrays.inputs.elements.plants[plant].turbines
    return (
        arrays.series_row(("operation", plant, key, unit)),
        0 if out is None else arrays.add_row(out),
        arrays.series_row(("operation", plant, "idle", unit)) if has_turbine else NONE,
        arrays.add_outputs(f"{plant}.{unit}", len(UnitOutput)),
    )


def _link_units(records: Records[UnitLinks], rows: list[tuple[int, int, int, int]]) -> None:
    for links, own in zip(records, rows, strict=True):
        links.order_row, links.outage_row, links.idle_row, links.outputs = own


def _pack_tailwater(arrays: Arrays, name: str, plant: spec.Plant) -> None:
    inputs, store = arrays.inputs, arrays.store
    links, intake = arrays.network.plant_links[arrays.plants[name]], arrays.network.intakes[arrays.plants[name]]
    tailwater, intake.shares_tailrace = inputs.topology.tailwater(plant), plant.tailwater is None
    if not isinstance(tailwater, PoolBelow):
        intake.tailwater, intake.rise, links.pool_below = store.curve(tailwater), NONE, NONE
        return
    intake.tailwater, intake.rise = store.curve(tailwater.rating, -math.inf), store.curve(tailwater.rise)
    links.pool_below, weight = arrays.pool_at(tailwater.reservoir), END_WEIGHTS[inputs.scenario.head_at]
    if links.pool_below != NONE:
        arrays.coupled |= weight > 0
        return
    start_m = _first_level_m(arrays, tailwater.reservoir)
    ends_m = arrays.state_by_piece(inputs.series["sub_basin", "edge_level_m", tailwater.reservoir], start_m)
    links.level_below_row = arrays.add_row((1 - weight) * np.append(start_m, ends_m[:-1]) + weight * ends_m)


def _first_level_m(arrays: Arrays, pool: str) -> float:
    """Of a pool outside the sub-basin: from its series, or the scenario, or else as at the first step's end."""
    inputs, path = arrays.inputs, ("sub_basin", "edge_level_m", pool)
    if path not in inputs.series:
        return inputs.initial_level_m[pool]
    return inputs.at_start.get(path, inputs.initial_level_m.get(pool, inputs.series[path][0]))


def _out_of_service(arrays: Arrays, unit: str) -> Floats | None:
    """1 in each piece for which a unit is out; None if it never is."""
    starts = arrays.timeline.edges[:-1]
    spans = [(start <= starts) & (starts < end) for name, (start, end) in arrays.outages if name == unit]
    return np.any(spans, axis=0).astype(np.float64) if spans else None


def _mean_power_mw(arrays: Arrays, name: str) -> Floats:
    """In a step that an outage cuts, the energy goes to the pieces by what the plant can give in each."""
    timeline, series, plant = arrays.timeline, arrays.inputs.series, arrays.inputs.elements.plants[name]
    mean_mw = series["operation", name, "energy_mwh"] * (HOUR_S / timeline.step_s)
    if not timeline.is_cut:
        return mean_mw
    able_mw, head_m = np.full(len(timeline), 1e-15), _rough_head_m(arrays, plant)
    for unit_name, unit in plant.turbines.items():
        out = _out_of_service(arrays, f"{name}.{unit_name}")
        able_mw += _rough_rating_mw(unit, head_m) * (1.0 if out is None else 1.0 - out)
    if (power_mw := series.get(("operation", name, "power_mw"))) is not None:
        able_mw = np.minimum(able_mw, timeline.spread(power_mw) + 1e-15)
    return np.asarray(able_mw * timeline.spread(mean_mw / timeline.mean(able_mw)))


def _rough_head_m(arrays: Arrays, plant: spec.Plant) -> float:
    tailwater = arrays.inputs.topology.tailwater(plant)
    if isinstance(tailwater, PoolBelow):
        tailwater = _first_level_m(arrays, tailwater.reservoir)
    elif isinstance(tailwater, TailwaterRating):
        tailwater = tailwater.ys[0]
    return max(arrays.inputs.initial_level_m[plant.reservoir] - (tailwater or 0.0), 1.0)


def _rough_rating_mw(unit: spec.Unit, head_m: float) -> float:
    most_m3s, most_mw = (
        math.inf if limit is None else spec.extremes(limit)[1] for limit in (unit.max_discharge_m3s, unit.max_power_mw)
    )
    efficiency = unit.efficiency if isinstance(unit.efficiency, float) else 0.9
    return float(min(most_mw, efficiency * WATER_WEIGHT_MN_M3 * head_m * min(most_m3s, unit.grid.highest_m3s.max())))
