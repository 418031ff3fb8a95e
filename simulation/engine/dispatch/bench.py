"""One plant on a test bench: the simulator runs many separate cases as the steps of one run.

The pools are so vast that no case moves them, and each step puts them on that case's levels.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hydrology.engine.clock import DAY_S, HOUR_S, Clock, Duration, iso_texts
from hydrology.engine.faults import KeyPath
from hydrology.engine.kernel.records import NONE, Floats
from hydrology.engine.reservoirs import PoolBelow, Reservoir, Tailwater
from hydrology.engine.schema import validate
from plants.engine import operation as modes
from plants.engine.kernel.layout import Mode
from plants.engine.spec import Plant
from simulation.engine.arrays import Arrays
from simulation.engine.cautions import cautions
from simulation.engine.commitment_keys import UnitPeriod
from simulation.engine.inputs import Inputs
from simulation.engine.model import Model
from simulation.engine.packing.network import lay_out
from simulation.engine.readout import read_columns
from simulation.engine.scenario import Scenario
from simulation.engine.shortfalls import Shortfalls
from simulation.engine.simulate import load_engine, run_arrays
from simulation.engine.topology import Topology

LEVEL_LIMIT_M = 9000
_VAST = {
    "level_volume": {"level_m": [-2 * LEVEL_LIMIT_M, 2 * LEVEL_LIMIT_M], "volume_hm3": [0, 1e8]},
    "min_level_m": -2 * LEVEL_LIMIT_M,
    "max_level_m": 2 * LEVEL_LIMIT_M,
}
_WHEN = re.compile(r" in \d+ steps?, first at 19\S+ [\d:+]+")

ByUnit = Mapping[str, ArrayLike]


@dataclass(frozen=True)
class Conditions:
    """Each is one value for all cases, or one for each. `out`, `must_run` and `idle` are true or false by unit."""

    level_m: ArrayLike
    below_m: ArrayLike = 0.0  # of the pool below; or the tailwater, on a bench that has none of its own
    spill_m3s: ArrayLike = 0.0  # all else that passes the tailrace
    reserve_mw: ArrayLike = 0.0
    loss_factor: ArrayLike = 1.0
    out: ByUnit = field(default_factory=dict)
    must_run: ByUnit = field(default_factory=dict)
    idle: ByUnit = field(default_factory=dict)


class Outcome:
    """Indexed by a quantity of the plant, it gives a value for each case."""

    def __init__(self, name: str, arrays: Arrays) -> None:
        self.name, self.arrays, self.columns = name, arrays, read_columns(arrays)

    def __getitem__(self, quantity: str) -> Floats:
        return self.columns[f"{self.name}.{quantity}"]

    def get(self, quantity: str, case: int = 0) -> float | None:
        values = self.columns.get(f"{self.name}.{quantity}")
        return None if values is None or np.isnan(values[case]) else float(values[case])

    def by_unit(self, quantity: str) -> Floats:
        """A row for each case."""
        return np.column_stack(
            [self[f"{key}.{quantity}"] for key in self.arrays.inputs.elements.plants[self.name].turbines]
        )

    @property
    def running_share(self) -> float:
        """Of the first case's time."""
        return float(self["hours_running"][0] * HOUR_S / self.arrays.timeline.step_s[0])

    def running_m3s(self, unit: str) -> float:
        """In the last case, without the water of its starts and stops."""
        units = list(self.arrays.inputs.elements.plants[self.name].turbines)
        return float(self.arrays.network.units[units.index(unit)].kept_discharge_m3s)

    @property
    def shortfalls(self) -> list[str]:
        return [entry.message for entry in Shortfalls(self.arrays, self.columns)]

    @property
    def warnings(self) -> list[str]:
        """Without their steps and times, which mean nothing here."""
        return [_WHEN.sub("", text) for text in cautions(self.arrays, self.columns)]


@dataclass(frozen=True)
class Bench:
    """Loads are at the threshold. Starts and minimum times count only for a volume."""

    name: str
    plant: Plant
    tailwater: Tailwater | None  # None takes it from each case

    @classmethod
    def of(cls, topology: Topology, name: str) -> "Bench":
        given = topology.elements.plants[name]
        units = {key: unit.model_copy(update={"pump": None}) for key, unit in given.units.items() if unit.has_turbine}
        keys: dict[str, Any] = {key: getattr(given, key) for key in Plant.model_fields}
        keys |= {"units": units, "to": None, "tailwater": None}
        return cls(name, Plant.model_construct(**keys), topology.tailwater(given))

    @property
    def by_head(self) -> "Bench":
        """With `below_m` at 0, a case's level is its gross head."""
        return replace(self, tailwater=None)

    @cached_property
    def kinds(self) -> list[int]:
        """For each unit, the place of the first that can stand in for it."""
        arrays = self._laid_out(modes.OptimalPower, {("power_mw",): 0.0}, Conditions(0.0))
        return [unit.group_leader for unit in arrays.network.units]

    def least_water(
        self, load_mw: ArrayLike, conditions: Conditions, *, equally: bool = False, pinned: Collection[str] = ()
    ) -> Outcome:
        """Those of the `pinned` units that run do so at their best efficiency."""
        arrays = self._laid_out(modes.OptimalPower, {("power_mw",): load_mw}, conditions)
        arrays.network.plants[0].plans_ahead, arrays.network.plants[0].loads_equally = False, equally
        for key, unit in zip(self.plant.turbines, arrays.network.units, strict=True):
            unit.is_pinned = key in pinned
        return self._run(arrays)

    def most_power(self, flow_m3s: ArrayLike, conditions: Conditions) -> Outcome:
        arrays = self._laid_out(modes.OptimalPower, {("power_mw",): 0.0}, conditions, flow_m3s)
        arrays.network.plants[0].plans_ahead, arrays.network.plants[0].mode = False, Mode.RUN_OF_RIVER
        return self._run(arrays)

    def most_energy(self, volume_hm3: float, conditions: Conditions, units: int = NONE, **keys: Any) -> Outcome:
        """From one day's volume, with so many units. `keys` are the mode's others."""
        arrays = self._laid_out(modes.FixedVolume, {("volume_hm3",): volume_hm3}, conditions, step="1d", **keys)
        arrays.network.plants[0].only_count = units
        return self._run(arrays)

    def equal_powers(self, load_mw: ArrayLike, conditions: Conditions) -> Outcome:
        return self._run(self._laid_out(modes.UniformPower, {("power_mw",): load_mw}, conditions))

    def equal_flows(self, flow_m3s: ArrayLike, conditions: Conditions) -> Outcome:
        return self._run(self._laid_out(modes.RunOfRiver, {}, conditions, flow_m3s))

    def at_optimum(self, energy_mwh: ArrayLike, conditions: Conditions) -> Outcome:
        return self._run(self._laid_out(modes.DailyEnergy, {("energy_mwh",): energy_mwh}, conditions))

    def unit_powers(self, powers_mw: Floats, conditions: Conditions) -> Outcome:
        """A row for each case, at the terminals."""
        orders = {("power_mw", key): own for key, own in zip(self.plant.turbines, powers_mw.T, strict=True)}
        return self._run(self._laid_out(modes.UnitPower, orders, conditions))

    def _run(self, arrays: Arrays) -> Outcome:
        run_arrays(arrays)
        return Outcome(self.name, arrays)

    def _laid_out(
        self,
        mode: type[modes.Operation],
        orders: Mapping[Any, ArrayLike],
        conditions: Conditions,
        flow_m3s: ArrayLike = 0.0,
        step: str = "1h",
        **keys: Any,
    ) -> Arrays:
        name, pool = self.name, self.plant.reservoir
        series: dict[KeyPath, ArrayLike] = {("operation", name, *path): values for path, values in orders.items()}
        series |= {("operation", name, "idle", key): idles for key, idles in conditions.idle.items()}
        series |= {("reserve_mw", name): conditions.reserve_mw, ("loss_factor", name): conditions.loss_factor}
        series |= {
            ("release_m3s", pool): conditions.spill_m3s,
            ("inflow_m3s", pool): np.add(conditions.spill_m3s, flow_m3s),
        }
        levels_m = {pool: conditions.level_m, self._below: conditions.below_m}
        count, duration = max(map(np.size, (*series.values(), *levels_m.values()))), Duration.parse(step)
        clock = Clock(np.arange(count + 1) * (DAY_S if step == "1d" else HOUR_S), duration, "UTC")
        operation: Any = mode.model_construct(mode=_MODE_NAMES[mode], **keys)
        scenario = Scenario.model_construct(
            start="",
            end="",
            step=step,
            head_at="start",
            operation={name: operation},
            outages=_periods(name, conditions.out, clock),
            must_run=_periods(name, conditions.must_run, clock),
        )
        model = Model.model_construct(reservoirs=self._pools, plants={name: self.plant}, scenarios={"": scenario})
        inputs = Inputs(model, "", clock, model.topology, _for_each(series, count))
        inputs.restart_level_m = _for_each(levels_m, count)
        inputs.initial_level_m = {key: float(own[0]) for key, own in inputs.restart_level_m.items()}
        load_engine(inputs=inputs)
        return lay_out(inputs)

    @property
    def _below(self) -> str:
        return self.tailwater.reservoir if isinstance(self.tailwater, PoolBelow) else f"below {self.plant.reservoir}"

    @cached_property
    def _pools(self) -> dict[str, Reservoir]:
        tailwater = PoolBelow.model_construct(reservoir=self._below) if self.tailwater is None else self.tailwater
        vast = validate(Reservoir, _VAST)
        return {
            self.plant.reservoir: vast.model_copy(update={"tailwater": tailwater, "to": self._below}),
            self._below: vast,
        }


_MODE_NAMES = {
    modes.DailyEnergy: "daily_energy",
    modes.UniformPower: "uniform_power",
    modes.RunOfRiver: "run_of_river",
    modes.UnitPower: "unit_power",
    modes.OptimalPower: "optimal_power",
    modes.FixedVolume: "fixed_volume",
}


def _for_each(given: Mapping[Any, ArrayLike], count: int) -> dict[Any, Floats]:
    return {key: np.full(count, values, np.float64) for key, values in given.items()}


def _periods(plant: str, by_unit: ByUnit, clock: Clock) -> list[UnitPeriod]:
    found = []
    for key, holds in by_unit.items():
        changes = np.flatnonzero(np.diff(np.full(len(clock), holds, np.int8), prepend=0, append=0))
        times = iso_texts(clock.edges[changes], clock.zone) if changes.size else []
        for start, end in zip(times[::2], times[1::2], strict=True):
            found.append(UnitPeriod.model_construct(unit=f"{plant}.{key}", start=start, end=end))
    return found
