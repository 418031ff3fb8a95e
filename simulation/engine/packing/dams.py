"""Reservoirs with their structures."""

import numpy as np

from hydrology.engine.dam_packing import DamPacker
from hydrology.engine.kernel.pools import Drive
from hydrology.engine.kernel.records import NONE, Floats
from hydrology.engine.reservoirs import MM
from plants.engine.operation import RunOfRiver
from simulation.engine.arrays import Arrays
from simulation.engine.drives import gates_of
from simulation.engine.kernel.layout import Kind, Place, PoolLinks, PoolOutput
from simulation.engine.packing.powerhouses import END_WEIGHTS, most_draw_m3s, pack_plant, target_volumes_m3

_WITH_DETAILS = ("release_m3s", "lock_m3s", "evaporation_mm", "rain_mm")


def leakage_of(name: str) -> str:
    """Its key among the outputs, which no structure can have."""
    return f"{name}..leakage"


def pack_dam(arrays: Arrays, name: str, place: Place) -> None:
    inputs, series = arrays.inputs, arrays.inputs.series
    reservoir, place.kind, place.index = inputs.elements.reservoirs[name], Kind.POOL, arrays.pools[name]
    pool, links = arrays.network.pools[place.index], arrays.network.pool_links[place.index]
    packer, has_weather = (
        DamPacker(reservoir, arrays.store),
        ("evaporation_mm", name) in series or ("rain_mm", name) in series,
    )
    packer.pack_pool(pool, inputs.initial_level_m[name], has_weather=has_weather)
    pool.end_weight = END_WEIGHTS[inputs.scenario.head_at]
    links.release_row, links.lock_row = arrays.series_row(("release_m3s", name)), arrays.series_row(("lock_m3s", name))
    if has_weather:
        depth_mm = series.get(("evaporation_mm", name), 0.0) - series.get(("rain_mm", name), 0.0)
        links.surface_row = arrays.add_row(arrays.timeline.spread(depth_mm * MM / arrays.timeline.step_s))
    links.restart_row = NONE
    if name in inputs.restart_level_m:
        volumes_m3 = reservoir.level_volume.volume_m3(inputs.restart_level_m[name])
        links.restart_row = arrays.add_row(arrays.timeline.at_starts(volumes_m3))
    links.has_details = links.restart_row != NONE or any((key, name) in series for key in _WITH_DETAILS)
    place.outputs = arrays.add_outputs(name, len(PoolOutput) if links.has_details else PoolOutput.RESTART_M3)
    _pack_level_limits(arrays, name, links)
    _pack_structures(arrays, name, links, packer)

    # Pumps fill the room that the plants before them make, and a plant that follows the water takes what is left.
    operation, specs = inputs.scenario.operation, inputs.elements.plants
    turns = {
        key: (isinstance(operation[key], RunOfRiver), bool(specs[key].pumps)) for key in inputs.topology.plants_on[name]
    }
    plants = sorted(turns, key=turns.__getitem__)
    links.first_plant, links.end_plant = arrays.take("plants", len(plants))
    arrays.plants |= {plant: at for at, plant in enumerate(plants, links.first_plant)}
    for plant in plants:
        pack_plant(arrays, plant, pool)
    links.most_draw_m3s = most_draw_m3s(inputs.topology, name) if pool.grid_count else 0.0


def _pack_level_limits(arrays: Arrays, name: str, links: PoolLinks) -> None:
    """The gates hold the pool at its highest level for the season, or at a plant's target."""
    inputs, reservoir = arrays.inputs, arrays.inputs.elements.reservoirs[name]

    def volumes_m3(key: str) -> list[Floats]:
        if (levels_m := inputs.series.get((key, name))) is None:
            return []
        at_start_m = inputs.at_start.get((key, name), levels_m[0])
        return [np.maximum(reservoir.level_volume.volume_m3(arrays.state_by_piece(levels_m, at_start_m)), 0.0)]

    targets = (target_volumes_m3(arrays, plant) for plant in inputs.topology.plants_on[name])
    lowest, highest = volumes_m3("min_level_m"), volumes_m3("max_level_m") + [m3 for m3 in targets if m3 is not None]
    links.min_volume_row = arrays.add_row(lowest[0]) if lowest else NONE
    links.max_volume_row, links.lowest_m3 = NONE, reservoir.min_volume_m3
    if highest:
        links.max_volume_row = arrays.add_row(np.maximum(np.minimum.reduce(highest), lowest[0] if lowest else 0.0))


def _pack_structures(arrays: Arrays, name: str, links: PoolLinks, packer: DamPacker) -> None:
    network, reservoir = arrays.network, packer.reservoir
    gates = [gate for own in gates_of(name, reservoir, arrays.inputs.scenario).values() for gate in own]
    links.first_structure, links.end_structure = arrays.take("structures", len(gates) + bool(reservoir.leakage))
    for at, gate in enumerate(gates, links.first_structure):
        record, own = network.structures[at], network.structure_links[at]
        packer.pack_structure(record, gate.structure, gate.drive, gate.fields)
        own.has_gates = gate.structure.has_gates
        record.is_free_spillway = not own.has_gates and gate.name.split(".")[1] in reservoir.spillways
        own.order_row = arrays.series_row(("release_m3s", gate.name))
        own.opening_row = arrays.series_row(("opening_m", gate.name), NONE)
        own.outputs = arrays.add_outputs(gate.name, 1 + own.has_gates)
    if reservoir.leakage:
        packer.pack_structure(network.structures[links.end_structure - 1], reservoir.leakage, Drive.LEVEL, 1)
        own = network.structure_links[links.end_structure - 1]
        own.opening_row, own.outputs = NONE, arrays.add_outputs(leakage_of(name), 1)
