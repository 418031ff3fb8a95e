"""Shortfalls and violations: each stretch of steps with one cause is one entry."""

from collections.abc import Iterator
from functools import cache
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import HOUR_S, Times, iso_texts
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from plants.engine.kernel.layout import Mode, Reason
from simulation.engine.arrays import Arrays
from simulation.engine.columns import DEMANDS
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import PlantOutput, PoolOutput
from simulation.engine.readout import SHORT, demand, unit_orders

_CAUSES = {
    Reason.WATER: "there is not enough water above the reservoir's lowest level",
    Reason.HEAD: "the head is outside a unit's range, or more flow would lose too much of it",
    Reason.OUTAGE: "a unit is out of service",
    Reason.FORBIDDEN_ZONE: "the load falls in a forbidden zone",
    Reason.MINIMUM_LOAD: "the load would put a unit below its minimum",
    Reason.UNIT_CHART: "the number of units that the chart gives cannot carry the load",
    Reason.SHARES: "the table of shares does not cover the load",
    Reason.CAPACITY: "the units are at their maximum for this head",
    Reason.HOURS: "the step has too few hours for this energy at the given power",
}
_LEVEL_SLACK_M = 1e-6


class Finding(TypedDict):
    element: str
    rule: str
    start: str
    end: str
    amount: float
    unit: str
    message: str


def _stretches(kinds: NDArray[np.int64]) -> tuple[Times, Times]:
    """The first step, and the one after the last, of each stretch of equal values other than 0."""
    bounds = np.flatnonzero(np.diff(kinds, prepend=0, append=0))
    inner = kinds[bounds[:-1]] != 0
    return bounds[:-1][inner], bounds[1:][inner]


def _fold(how: np.ufunc, values: Floats, firsts: Times, ends: Times) -> list[float]:
    bounds = np.column_stack([firsts, ends]).ravel()
    folded: list[float] = how.reduceat(np.append(values, 0.0), bounds)[::2].tolist()
    return folded


class Findings:
    def __init__(self, inputs: Inputs, arrays: Arrays, columns: dict[str, Floats]) -> None:
        self.inputs, self.arrays, self.columns = inputs, arrays, columns
        self.hours = arrays.timeline.step_s / HOUR_S

    def shortfalls(self) -> list[Finding]:
        found = [finding for name in self.inputs.model.reservoirs for finding in self._short_release(name)]
        for name in self.inputs.model.plants:
            found += [*self._short_demand(name), *self._short_running_power(name)]
        return self._in_order(found)

    def violations(self) -> list[Finding]:
        found = [finding for name in self.inputs.model.reservoirs for finding in self._low_level(name)]
        for name, plant in self.inputs.model.plants.items():
            for unit_name, unit in plant.each_unit.items():
                if unit.max_ramp_m3s_per_h:
                    found += self._fast_ramp(f"{name}.{unit_name}", unit.max_ramp_m3s_per_h)
        return self._in_order(found)

    def _in_order(self, found: list[tuple[int, int, Finding]]) -> list[Finding]:
        """Sort by time, and write the times in."""
        if not found:
            return []
        found.sort(key=lambda entry: entry[0])
        steps = np.array([entry[:2] for entry in found]).ravel()
        texts = iter(iso_texts(self.inputs.clock.edges[steps], self.inputs.clock.zone))
        for _, _, finding in found:
            finding["start"], finding["end"] = next(texts), next(texts)
        return [entry[2] for entry in found]

    def _reasons(self, name: str) -> NDArray[np.int64]:
        reasons = self.arrays.output(name, PlantOutput.REASONS).astype(np.int64)
        return np.asarray(self.arrays.timeline.fold(np.bitwise_or, reasons), np.int64)

    def _short_demand(self, name: str) -> Iterator["_Entry"]:
        short = self.columns[f"{name}.fulfilment"] < 1
        if not short.any() or (asked := demand(self.inputs, name)) is None:
            return
        quantity, mode = asked[0], self.inputs.scenario.operation[name].code
        to_amount = np.ones(1) if quantity == "energy_mwh" else self.hours
        if quantity == "discharge_m3s":
            to_amount = to_amount * HOUR_S / HM3
        unit = "hm³" if mode == Mode.UNIT_DISCHARGE else "MWh"
        wanted = self.columns[f"{name}.{DEMANDS[quantity]}"] * to_amount
        missing = wanted - self.columns[f"{name}.{quantity}"] * to_amount
        reasons = self._reasons(name)
        if mode == Mode.DAILY_ENERGY_AT_POWER:
            too_few_hours = self.inputs.series["operation", name, "power_mw"] * self.hours < wanted * (1 - SHORT)
            reasons |= too_few_hours * Reason.HOURS.value
        reasons = np.where(reasons == 0, Reason.CAPACITY.value, reasons) * short
        firsts, ends = _stretches(reasons)
        orders = unit_orders(self.inputs, name, quantity)
        short_units = {
            key: self.columns[f"{name}.{key}.{quantity}"] < order * (1 - SHORT) for key, order in orders.items()
        }
        amounts, totals = _fold(np.add, missing, firsts, ends), _fold(np.add, wanted, firsts, ends)
        for first, end, bits, amount, total in zip(
            firsts.tolist(), ends.tolist(), reasons[firsts].tolist(), amounts, totals, strict=True
        ):
            rule, cause = _explain(bits)
            which = ", ".join(key for key, is_short in short_units.items() if is_short[first:end].any())
            message = f"{name} is {_figure(amount)} {unit} short of {_figure(total)} {unit}"
            yield _entry(first, end, name, rule, amount, unit, f"{message}{which and f' (at {which})'}: {cause}.")

    def _short_running_power(self, name: str) -> Iterator["_Entry"]:
        """Mode 2 can make its energy in more hours at less than the given power, which is still a shortfall."""
        if self.inputs.scenario.operation[name].code != Mode.DAILY_ENERGY_AT_POWER:
            return
        wanted_mw, running_mw = (
            self.inputs.series["operation", name, "power_mw"],
            self.columns[f"{name}.running_power_mw"],
        )
        short = (self.columns[f"{name}.fulfilment"] == 1) & (running_mw > 0) & (running_mw < wanted_mw * (1 - SHORT))
        reasons = self._reasons(name) * short
        firsts, ends = _stretches(reasons)
        for first, end, amount in zip(
            firsts, ends, _fold(np.maximum, wanted_mw - running_mw, firsts, ends), strict=True
        ):
            rule, cause = _explain(int(reasons[first]))
            message = f"{name} makes its energy, but at up to {_figure(amount)} MW less than the given power: {cause}."
            yield _entry(first, end, name, rule, amount, "MW", message)

    def _short_release(self, name: str) -> Iterator["_Entry"]:
        if (ordered_m3s := self.inputs.series.get(("release_m3s", name))) is None:
            return
        missing_m3s = ordered_m3s - self.arrays.timeline.mean(self.arrays.output(name, PoolOutput.RELEASE_M3S))
        firsts, ends = _stretches((missing_m3s > SHORT * ordered_m3s).astype(np.int64))
        amounts = _fold(np.add, missing_m3s * self.hours * HOUR_S / HM3, firsts, ends)
        for first, end, amount in zip(firsts, ends, amounts, strict=True):
            message = f"{name} releases {_figure(amount)} hm³ less than ordered: {_CAUSES[Reason.WATER]}."
            yield _entry(first, end, name, "water", amount, "hm³", message)

    def _low_level(self, name: str) -> Iterator["_Entry"]:
        """No order draws a pool below its lowest level, but a negative inflow or a restart can."""
        reservoir = self.inputs.model.reservoirs[name]
        floor_m = max(reservoir.min_level_m, reservoir.level_volume.empty_level_m)
        below_m = floor_m - self.columns[f"{name}.level_m"]
        if below_m.max() <= _LEVEL_SLACK_M:
            return
        firsts, ends = _stretches((below_m > _LEVEL_SLACK_M).astype(np.int64))
        for first, end, amount in zip(firsts, ends, _fold(np.maximum, below_m, firsts, ends), strict=True):
            message = f"{name} is up to {_figure(amount)} m below its lowest level of {floor_m:g} m."
            yield _entry(first, end, name, "min_level_m", amount, "m", message)

    def _fast_ramp(self, name: str, limit: float) -> Iterator["_Entry"]:
        change = np.abs(np.diff(self.columns[f"{name}.discharge_m3s"])) / ((self.hours[:-1] + self.hours[1:]) / 2)
        excess = np.append(0.0, change - limit)
        firsts, ends = _stretches((excess > SHORT * limit).astype(np.int64))
        for first, end, amount in zip(firsts, ends, _fold(np.maximum, excess, firsts, ends), strict=True):
            message = f"{name} changes by up to {_figure(limit + amount)} m³/s an hour; its limit is {limit:g}."
            yield _entry(first, end, name, "max_ramp_m3s_per_h", amount, "m³/s per h", message)


_Entry = tuple[int, int, Finding]


def _entry(first: int, end: int, element: str, rule: str, amount: float, unit: str, message: str) -> _Entry:
    return first, end, Finding(element=element, rule=rule, start="", end="", amount=amount, unit=unit, message=message)


@cache
def _explain(bits: int) -> tuple[str, str]:
    """The main reason's name, and a sentence with every reason."""
    reasons = [reason for reason in Reason if bits & reason]
    return reasons[0].name.lower(), "; ".join(_CAUSES[reason] for reason in reasons)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
