"""Holds what the dispatcher did in a run against the other ways to do it."""

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import iso_texts
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3, PoolBelow
from plants.engine.operation import Dispatched, FixedVolume
from simulation.engine.commitment_keys import UnitPeriod
from simulation.engine.dispatch.bench import Bench, Conditions
from simulation.engine.dispatch.facts import ComparedLoad, PlantDispatch
from simulation.engine.dispatch.packing import energy_value_eur_mwh
from simulation.engine.dispatch.periods import Periods
from simulation.engine.dispatch.releases import releases
from simulation.engine.dispatch.variants import Variant, variants
from simulation.engine.inputs import Inputs
from simulation.engine.packing.powerhouses import END_WEIGHTS
from simulation.engine.results import Results

MOST_LOADS = 48

Steps = NDArray[np.int64]


def add_comparisons(inputs: Inputs, results: Results) -> None:
    for name, plant in inputs.elements.plants.items():
        if isinstance(operation := inputs.scenario.operation[name], Dispatched) and plant.turbines:
            run = _Run(inputs, results.columns, name)
            own = run.of_volume() if isinstance(operation, FixedVolume) else run.of_loads()
            own["switching_hm3"] = run.volume_hm3(run.column("switching_m3s"))
            results.summary.setdefault("dispatch", {})[name] = own


class _Run:
    def __init__(self, inputs: Inputs, columns: dict[str, Floats], name: str) -> None:
        self.inputs, self.columns, self.name = inputs, columns, name
        self.bench = Bench.of(inputs.topology, name)
        if (
            isinstance(self.bench.tailwater, PoolBelow)
            and self.bench.tailwater.reservoir not in inputs.elements.reservoirs
        ):
            self.bench = self.bench.by_head

    def column(self, quantity: str) -> Floats:
        return self.columns[f"{self.name}.{quantity}"]

    def volume_hm3(self, flow_m3s: Floats) -> float:
        return float(np.nansum(flow_m3s * np.diff(self.inputs.clock.edges))) / HM3

    def of_loads(self) -> PlantDispatch:
        """The first loads of the run, each from the step in which it begins."""
        saved_m3s = self.column("saved_m3s")
        load_mw = self.inputs.series["operation", self.name, "power_mw"]
        steps = np.flatnonzero((np.diff(load_mw, prepend=0) != 0) & (load_mw > 0))[:MOST_LOADS]
        return PlantDispatch(
            saved_hm3=self.volume_hm3(np.maximum(saved_m3s, 0.0)),
            spent_hm3=self.volume_hm3(np.maximum(-saved_m3s, 0.0)),
            equal_loading_hm3=self.volume_hm3(self.column("equal_loading_m3s")),
            loads=self._compared(steps, load_mw[steps]) if steps.size else [],
        )

    def _compared(self, steps: Steps, load_mw: Floats) -> list[ComparedLoad]:
        conditions, clock = self._conditions(steps), self.inputs.clock
        least = self.bench.least_water(load_mw, conditions)
        ways = variants(self.bench, load_mw, conditions, least)
        least_m3s = Variant.of(self.bench, least, conditions).discharge_m3s
        return [
            ComparedLoad(
                start=start,
                load_mw=float(load_mw[at]),
                least_m3s=_or_none(least_m3s[at]),
                variants_m3s={title: _or_none(way.discharge_m3s[at]) for title, way in ways.items()},
            )
            for at, start in enumerate(iso_texts(clock.edges[steps], clock.zone))
        ]

    def of_volume(self) -> PlantDispatch:
        """As things stand in the first step that has a volume."""
        volumes_hm3 = Periods.of(self.inputs, self.name).mean(self.inputs.series["operation", self.name, "volume_hm3"])
        if not (steps := np.flatnonzero(volumes_hm3 > 0)[:1]).size:
            return PlantDispatch()
        volume_hm3, conditions = float(volumes_hm3[steps[0]]), self._conditions(steps)
        keys = {"energy_value_eur_mwh": energy_value_eur_mwh(self.inputs, self.name)}
        best = self.bench.most_energy(volume_hm3, conditions, **keys)  # type: ignore[arg-type]
        return PlantDispatch(volume_hm3=volume_hm3, releases=releases(self.bench, volume_hm3, conditions, best, **keys))

    def _conditions(self, steps: Steps) -> Conditions:
        series, scenario, name = self.inputs.series, self.inputs.scenario, self.name
        given = {key: series[key, name][steps] for key in ("reserve_mw", "loss_factor") if (key, name) in series}
        idle = {key: series.get(("operation", name, "idle", key)) for key in self.bench.plant.turbines}
        return Conditions(
            level_m=(self.column("gross_head_m") + self.column("tailwater_m"))[steps],
            below_m=self._below_m()[steps],
            spill_m3s=self._others_m3s()[steps],
            out=self._touched(scenario.outages, steps),
            must_run=self._touched(scenario.must_run, steps),
            idle={key: own[steps] for key, own in idle.items() if own is not None},
            **given,
        )

    def _below_m(self) -> Floats:
        if not isinstance(below := self.bench.tailwater, PoolBelow):
            return self.column("tailwater_m")
        ends_m, weight = self.columns[f"{below.reservoir}.level_m"], END_WEIGHTS[self.inputs.scenario.head_at]
        starts_m = np.append(self.inputs.initial_level_m[below.reservoir], ends_m[:-1])
        return np.asarray(weight * ends_m + (1 - weight) * starts_m)

    def _others_m3s(self) -> Floats:
        """The spill, and the flow of the other plants that share the tailrace."""
        plants, pool = self.inputs.elements.plants, self.bench.plant.reservoir
        flow_m3s = self.columns[f"{pool}.spill_m3s"].copy()
        for other in self.inputs.topology.plants_on[pool]:
            if other != self.name and plants[other].tailwater is None:
                flow_m3s += np.maximum(self.columns[f"{other}.discharge_m3s"], 0.0)
        return flow_m3s * (plants[self.name].tailwater is None)

    def _touched(self, periods: list[UnitPeriod], steps: Steps) -> dict[str, NDArray[np.bool_]]:
        edges, found = self.inputs.clock.edges, dict[str, NDArray[np.bool_]]()
        for period in periods:
            (plant, _, key), (start, end) = period.unit.partition("."), period.period(self.inputs.clock.zone)
            if plant == self.name and key in self.bench.plant.turbines:
                found[key] = found.get(key, False) | (start < edges[steps + 1]) & (edges[steps] < end)
        return found


def _or_none(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
