"""Lays a scenario out as the flat arrays and records that the kernel reads."""

import math
from dataclasses import dataclass

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.engine.kernel.records import NONE, Floats, records
from hydrology.engine.kernel.storage import Intake, Pool
from hydrology.engine.reservoirs import PoolBelow, TailwaterRating, pack_pool
from hydrology.engine.table_store import TableStore
from plants.engine import spec
from plants.engine.kernel.layout import Conduit, Mode, Plant, Unit
from plants.engine.kernel.turbine import WATER_WEIGHT_MN_M3
from plants.engine.operation import RunOfRiver
from plants.engine.packing import pack_machines, pack_operation
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import (
    Network,
    PlantLinks,
    PlantOutput,
    PoolLinks,
    PoolOutput,
    UnitLinks,
    UnitOutput,
)
from simulation.engine.timeline import Timeline

_END_WEIGHTS = {"start": 0.0, "mean": 0.5, "end": 1.0}


@dataclass(frozen=True)
class Arrays:
    network: Network
    timeline: Timeline
    first_rows: dict[str, int]  # of each element's outputs
    plant_places: dict[str, int]

    def output(self, element: str, quantity: PoolOutput | PlantOutput | UnitOutput) -> Floats:
        """A value for each piece of the timeline."""
        row: Floats = self.network.outputs[self.first_rows[element] + quantity]
        return row


def blank_network(pools: int = 0, plants: int = 0, units: int = 0, conduits: int = 0) -> Network:
    return Network(
        tables=np.zeros(0),
        pools=records(Pool, pools),
        pool_links=records(PoolLinks, pools),
        plants=records(Plant, plants),
        intakes=records(Intake, plants),
        plant_links=records(PlantLinks, plants),
        units=records(Unit, units),
        unit_links=records(UnitLinks, units),
        conduits=records(Conduit, conduits),
        step_s=np.zeros(0),
        inputs=np.zeros((0, 0)),
        outputs=np.zeros((0, 0)),
        coupled=False,
    )


def lay_out(inputs: Inputs) -> Arrays:
    return _Builder(inputs).build()


class _Builder:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.model, self.scenario = inputs, inputs.model, inputs.scenario
        self.outages = [(outage.unit, outage.period(self.model.timezone)) for outage in self.scenario.outages]
        self.timeline = Timeline(inputs.clock.edges, [time for _, period in self.outages for time in period])
        conduit_count = sum(len(plant.conduits) for plant in self.model.plants.values())
        self.network = blank_network(
            len(self.model.reservoirs), len(self.model.plants), len(self.model.unit_names), conduit_count
        )
        self.store = TableStore()
        self.rows: list[Floats] = [np.zeros(len(self.timeline))]
        self.pool_places: dict[str | None, int] = {name: at for at, name in enumerate(self.model.upstream_first)}
        self.plant_places: dict[str, int] = {}
        self.first_rows: dict[str, int] = {}
        self.output_count = self.unit_count = self.conduit_count = 0

    def build(self) -> Arrays:
        plants_on: dict[str, list[str]] = {name: [] for name in self.model.reservoirs}
        # A plant that follows the inflow takes what the others leave of it.
        for name in sorted(self.model.plants, key=lambda name: isinstance(self.scenario.operation[name], RunOfRiver)):
            plants_on[self.model.plants[name].reservoir].append(name)
        for name in self.model.upstream_first:
            self._add_reservoir(name, plants_on[name])
        sees_pool_below = any(links.pool_below != NONE for links in self.network.plant_links)
        network = self.network._replace(
            tables=self.store.array(),
            step_s=self.timeline.piece_s,
            inputs=np.array(self.rows),
            outputs=np.empty((self.output_count, len(self.timeline))),
            coupled=max(map(len, plants_on.values())) > 1 or (sees_pool_below and self.scenario.head_at != "start"),
        )
        return Arrays(network, self.timeline, self.first_rows, self.plant_places)

    def _row(self, by_piece: Floats) -> int:
        self.rows.append(by_piece)
        return len(self.rows) - 1

    def _series_row(self, *path: str) -> int:
        return self._row(self.timeline.spread(self.inputs.series[path])) if path in self.inputs.series else 0

    def _outputs(self, element: str, count: int) -> int:
        self.first_rows[element] = self.output_count
        self.output_count += count
        return self.first_rows[element]

    def _add_reservoir(self, name: str, plants: list[str]) -> None:
        reservoir, place = self.model.reservoirs[name], self.pool_places[name]
        pool, links = self.network.pools[place], self.network.pool_links[place]
        pack_pool(pool, reservoir, self.inputs.initial_level_m[name], self.store)
        pool.end_weight = _END_WEIGHTS[self.scenario.head_at]
        links.to = self.pool_places.get(reservoir.to, NONE)
        links.inflow_row, links.release_row = (
            self._series_row("inflow_m3s", name),
            self._series_row("release_m3s", name),
        )
        links.restart_row = NONE
        if name in self.inputs.restart_level_m:
            volumes_m3 = reservoir.level_volume.volume_m3(self.inputs.restart_level_m[name])
            links.restart_row = self._row(self.timeline.at_starts(volumes_m3))
        links.outputs = self._outputs(name, len(PoolOutput))
        links.first_plant = len(self.plant_places)
        for plant in plants:
            self._add_plant(plant, pool)
        links.end_plant = len(self.plant_places)

    def _add_plant(self, name: str, pool: Pool) -> None:
        plant, network = self.model.plants[name], self.network
        place = self.plant_places[name] = len(self.plant_places)
        record, links, intake = network.plants[place], network.plant_links[place], network.intakes[place]
        links.first_unit, links.first_conduit = self.unit_count, self.conduit_count
        links.end_unit = self.unit_count = self.unit_count + len(plant.each_unit)
        links.end_conduit = self.conduit_count = self.conduit_count + len(plant.conduits)
        units = network.units[links.first_unit : links.end_unit]
        pack_machines(plant, record, units, network.conduits[links.first_conduit : links.end_conduit], self.store)
        pack_operation(self.scenario.operation[name], plant, record, self.store)
        record.home_volume_m3 = pool.volume_m3

        tailwater = self.model.tailwater(plant)
        links.pool_below = self.pool_places[tailwater.reservoir] if isinstance(tailwater, PoolBelow) else NONE
        intake.tailwater = self.store.curve(None if isinstance(tailwater, PoolBelow) else tailwater)
        intake.shares_tailrace = plant.tailwater is None
        links.to = self.pool_places.get(self.model.outlet(plant), NONE)
        links.outputs = self._outputs(name, len(PlantOutput))
        links.power_row = self._series_row("operation", name, "power_mw")
        if ("operation", name, "energy_mwh") in self.inputs.series:
            links.mean_power_row = self._row(self._mean_power_mw(name))

        key = "discharge_m3s" if record.mode == Mode.UNIT_DISCHARGE else "power_mw"
        for unit, unit_links in zip(
            plant.each_unit, network.unit_links[links.first_unit : links.end_unit], strict=True
        ):
            unit_links.order_row = self._series_row("operation", name, key, unit)
            unit_links.idle_row = self._series_row("operation", name, "idle", unit)
            out = self._out_of_service(f"{name}.{unit}")
            unit_links.outage_row = 0 if out is None else self._row(out)
            unit_links.outputs = self._outputs(f"{name}.{unit}", len(UnitOutput))

    def _out_of_service(self, unit: str) -> Floats | None:
        """1 in each piece for which a unit is out; None if it never is."""
        starts = self.timeline.edges[:-1]
        spans = [(start <= starts) & (starts < end) for name, (start, end) in self.outages if name == unit]
        return np.any(spans, axis=0).astype(np.float64) if spans else None

    def _mean_power_mw(self, name: str) -> Floats:
        """In a step that an outage cuts, the energy goes to the pieces by what the plant can give in each."""
        timeline, plant = self.timeline, self.model.plants[name]
        mean_mw = self.inputs.series["operation", name, "energy_mwh"] * (HOUR_S / timeline.step_s)
        if not timeline.is_cut:
            return mean_mw
        able_mw = np.full(len(timeline), 1e-15)
        for unit_name, unit in plant.each_unit.items():
            out = self._out_of_service(f"{name}.{unit_name}")
            able_mw += _rough_rating_mw(unit, self._rough_head_m(plant)) * (1.0 if out is None else 1.0 - out)
        if (power_mw := self.inputs.series.get(("operation", name, "power_mw"))) is not None:
            able_mw = np.minimum(able_mw, timeline.spread(power_mw) + 1e-15)
        return np.asarray(able_mw * timeline.spread(mean_mw / timeline.mean(able_mw)))

    def _rough_head_m(self, plant: spec.Plant) -> float:
        tailwater = self.model.tailwater(plant)
        if isinstance(tailwater, PoolBelow):
            tailwater = self.inputs.initial_level_m[tailwater.reservoir]
        elif isinstance(tailwater, TailwaterRating):
            tailwater = tailwater.ys[0]
        return max(self.inputs.initial_level_m[plant.reservoir] - (tailwater or 0.0), 1.0)


def _rough_rating_mw(unit: spec.Unit, head_m: float) -> float:
    most_m3s, most_mw = (
        math.inf if limit is None else spec.extremes(limit)[1] for limit in (unit.max_discharge_m3s, unit.max_power_mw)
    )
    efficiency = unit.efficiency if isinstance(unit.efficiency, float) else 0.9
    return float(min(most_mw, efficiency * WATER_WEIGHT_MN_M3 * head_m * min(most_m3s, unit.grid.highest_m3s.max())))
