"""The columns of a plan, and its cells as orders to the simulator."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from hydrology.engine.clock import Clock
from hydrology.engine.kernel.records import Floats
from hydrology.rows import Keys
from simulation.desk.days import step_means
from simulation.engine.model import Model

Cells: TypeAlias = dict[str, list[float | None]]
"""A plant's power is always there. Its units' are there while it is planned by unit, and then it is their sum."""

POWER, RELEASE = "power_mw", "release_m3s"


@dataclass(frozen=True)
class Column:
    name: str  # of a plant, of a unit as in plant.A1, or of a reservoir
    quantity: str
    owners: frozenset[str]  # empty where it is anybody's
    may_pump: bool = False
    may_generate: bool = True

    @property
    def key(self) -> str:
        return f"{self.name}.{self.quantity}"

    @property
    def element(self) -> str:
        return self.name.partition(".")[0]

    @property
    def unit(self) -> str:
        """The name of a unit within its plant; empty in other columns."""
        return self.name.partition(".")[2]

    def fault(self, value: float) -> str:
        if value < 0 and not self.may_pump:
            return "cannot be negative" + (f": {self.name} has no pump." if self.quantity == POWER else ".")
        if value > 0 and not self.may_generate:
            return f"cannot be positive: {self.name} only pumps, and pumping is negative."
        return "" if abs(value) < 1e7 else "is too large to be real."


class Layout:
    """Every column that a plan can have. A plant that follows a rule of the set-up has none."""

    def __init__(self, model: Model, setup: Keys) -> None:
        self.model = model
        self.plants = [name for name in model.plants if name not in setup.get("operation", {})]
        self.columns = {column.key: column for column in (*self._powers(), *self._releases())}
        self.owners = list(dict.fromkeys(owner for name in self.plants if (owner := model.plants[name].owner)))

    def _powers(self) -> Iterator[Column]:
        for name in self.plants:
            plant = self.model.plants[name]
            owners = frozenset(filter(None, [plant.owner]))
            yield Column(name, POWER, owners, bool(plant.pumps), bool(plant.turbines))
            for unit in plant.each_unit:
                yield Column(f"{name}.{unit}", POWER, owners, unit in plant.pumps, unit in plant.turbines)

    def _releases(self) -> Iterator[Column]:
        for name, pool in self.model.reservoirs.items():
            if not pool.structures or any(structure.has_gates for structure in pool.structures.values()):
                owners = (self.model.plants[plant].owner for plant in self.model.topology.plants_on[name])
                yield Column(name, RELEASE, frozenset(filter(None, owners)))

    @property
    def gated(self) -> list[str]:
        return [column.name for column in self.columns.values() if column.quantity == RELEASE]

    def unit_keys(self, plant: str) -> list[str]:
        return [f"{plant}.{unit}.{POWER}" for unit in self.model.plants[plant].each_unit]

    def is_by_unit(self, cells: Cells, plant: str) -> bool:
        return any(key in cells and cells[key][-1] is not None for key in self.unit_keys(plant))

    def completed(self, cells: Cells, count: int, first: int) -> Cells:
        """With a number in every cell that counts from step `first` on, and with the sums of the units."""
        found = {key: list(cells.get(key, [None] * count)) for key in self.columns}
        for plant in self.plants:
            units = self.unit_keys(plant)
            is_by_unit, share = self.is_by_unit(cells, plant), self.model.plants[plant].output_share
            for key in units:
                found[key][first:] = [(value or 0.0) if is_by_unit else None for value in found[key][first:]]
            if is_by_unit:
                units_mw = np.array([found[key][first:] for key in units], np.float64)
                plant_mw = np.where(units_mw > 0, units_mw * share, units_mw / share).sum(axis=0)
                found[f"{plant}.{POWER}"][first:] = plant_mw.round(6).tolist()
        for key in (key for key, column in self.columns.items() if not column.unit):
            found[key][first:] = [value or 0.0 for value in found[key][first:]]
        return {key: values for key, values in found.items() if not self.columns[key].unit or _has_numbers(values)}

    def orders(self, cells: Cells, first: int) -> Keys:
        """The keys of a scenario that starts with step `first`. The cells must be completed."""
        operation: Keys = {}
        for plant in self.plants:
            if self.is_by_unit(cells, plant):
                by_unit = {self.columns[key].unit: cells[key][first:] for key in self.unit_keys(plant)}
                operation[plant] = {"mode": "unit_power", POWER: by_unit}
            else:
                operation[plant] = {"mode": "uniform_power", POWER: cells[f"{plant}.{POWER}"][first:]}
        releases = {name: cells[f"{name}.{RELEASE}"][first:] for name in self.gated}
        return {"operation": operation, RELEASE: {name: flows for name, flows in releases.items() if any(flows)}}


def _has_numbers(values: list[float | None]) -> bool:
    return any(value is not None for value in values)


def as_array(values: list[float | None]) -> Floats:
    return np.array(values, np.float64)


def as_cells(values: Floats) -> list[float | None]:
    return [None if np.isnan(value) else value + 0.0 for value in values.tolist()]


def on_clock(cells: Cells, given: Clock, wanted: Clock) -> Cells:
    return {key: as_cells(step_means(as_array(values), given, wanted).round(9)) for key, values in cells.items()}


def with_orders(conditions: Keys, orders: Keys) -> Keys:
    """The set-up may have modes and releases of its own."""
    return conditions | {key: conditions.get(key, {}) | own for key, own in orders.items()}


def differences(before: Cells, after: Cells, first: int = 0) -> Iterator[tuple[str, int, float | None, float | None]]:
    """Each cell that differs from step `first` on: its column, its step, and its values before and after."""
    for key in after | before:
        nothing = [None] * len(before.get(key) or after[key])
        for step, (old, new) in enumerate(zip(before.get(key, nothing), after.get(key, nothing), strict=True)):
            if step >= first and old != new:
                yield key, step, old, new
