"""What was asked of plants, gates and rivers, and not given."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import HOUR_S
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from plants.engine.kernel.layout import Mode, Reason
from plants.engine.operation import OptimalPower
from simulation.engine.arrays import Arrays
from simulation.engine.dispatch.readout import NearestLoads
from simulation.engine.findings import LEVEL_SLACK_M, Entry, figure, stretches
from simulation.engine.kernel.layout import PlantOutput, PoolOutput
from simulation.engine.plant_readout import SHORT, Demand, delivered, demand, unit_orders
from simulation.engine.reserves import lacking_reserve
from simulation.engine.violations import floor_m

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
    Reason.WATER_BELOW: "the pool below has no more water above its lowest level",
    Reason.POOL_FULL: "the reservoir is full",
    Reason.MUST_RUN: "the units that must run cannot give this load",
    Reason.MINIMUM_TIME: "a unit has not yet run or rested for its minimum time",
}


class Shortfalls:
    def __init__(self, arrays: Arrays, columns: dict[str, Floats]) -> None:
        self.inputs, self.arrays, self.columns = arrays.inputs, arrays, columns
        self.hours, self.to_hm3 = arrays.timeline.step_s / HOUR_S, arrays.timeline.step_s / HM3

    def __iter__(self) -> Iterator[Entry]:
        for path, ordered_m3s in self.inputs.series.items():
            if path[0] in ("release_m3s", "lock_m3s"):
                yield from self._short_release(str(path[0]), str(path[1]), ordered_m3s)
        for name in self.inputs.elements.users:
            yield from self._short_withdrawal(name)
        for name in self.inputs.elements.plants:
            if self.columns[f"{name}.fulfilment"].min() < 1 and (asked := demand(self.inputs, name)):
                yield from self._short_demand(name, asked, asked.generating, pumping=False)
                if asked.pumping is not None:
                    yield from self._short_demand(name, asked, asked.pumping, pumping=True)
            yield from self._short_running_power(name)
            yield from self._missed_target(name)
            yield from lacking_reserve(self.inputs, name, self.columns)

    def _reasons(self, name: str, row: PlantOutput) -> NDArray[np.int64]:
        reasons = self.arrays.output(name, row).astype(np.int64)
        return np.asarray(self.arrays.timeline.fold(np.bitwise_or, reasons), np.int64)

    def _short_demand(self, name: str, asked: Demand, wanted: Floats, *, pumping: bool) -> Iterator[Entry]:
        quantity, sign = asked.quantity, -1 if pumping else 1
        given = asked.evened(delivered(self.arrays, name, quantity, pumping=pumping))
        missing, operation = wanted - given, self.inputs.scenario.operation[name]
        to_amount = {"energy_mwh": np.ones(1), "power_mw": self.hours, "discharge_m3s": self.to_hm3}[quantity]
        unit = "hm³" if quantity == "discharge_m3s" else "MWh"
        reasons = self._reasons(name, PlantOutput.PUMP_REASONS if pumping else PlantOutput.REASONS)
        if asked.periods:  # What counts is why the volume was not out at the end.
            reasons = asked.periods.spread(reasons[asked.periods.firsts[1:] - 1]).astype(np.int64)
        if operation.code == Mode.DAILY_ENERGY_AT_POWER:
            too_few_hours = self.inputs.series["operation", name, "power_mw"] * self.hours < wanted * (1 - SHORT)
            reasons |= too_few_hours * Reason.HOURS.value
        reasons = np.where(reasons == 0, Reason.CAPACITY.value, reasons) * (missing > SHORT * wanted)
        short_units = {
            key: (sign * order > 0) & (sign * self.columns[f"{name}.{key}.{quantity}"] < sign * order * (1 - SHORT))
            for key, order in unit_orders(self.inputs, name, quantity).items()
        }
        what = " of pumping" if pumping else ""
        nearest, kinds = None, reasons
        if isinstance(operation, OptimalPower) and not pumping:
            nearest = NearestLoads(self.arrays, name, wanted, given)
            kinds = (reasons + 2 * max(Reason) * nearest.gaps) * (reasons != 0)
        for first, end, amount, total in stretches(kinds, np.add, missing * to_amount, wanted * to_amount):
            rule, cause = _explain(reasons.item(first))
            which = short_units and ", ".join(key for key, is_short in short_units.items() if is_short[first:end].any())
            message = f"{name} is {figure(amount)} {unit} short of {figure(total)} {unit}{what}"
            message += f"{f' (at {which})' if which else ''}: {cause}."
            if nearest and not reasons.item(first) & (Reason.WATER | Reason.MINIMUM_TIME):
                message += nearest.sentence(first, end)
            yield Entry(first, end, name, rule, amount, unit, message)

    def _short_running_power(self, name: str) -> Iterator[Entry]:
        """Mode 2 can make its energy in more hours at less than the given power, which is still a shortfall."""
        if self.inputs.scenario.operation[name].code != Mode.DAILY_ENERGY_AT_POWER:
            return
        wanted_mw = self.inputs.series["operation", name, "power_mw"]
        running_mw = self.columns[f"{name}.running_power_mw"]
        short = (self.columns[f"{name}.fulfilment"] == 1) & (running_mw > 0) & (running_mw < wanted_mw * (1 - SHORT))
        reasons = self._reasons(name, PlantOutput.REASONS) * short
        for first, end, amount in stretches(reasons, np.maximum, wanted_mw - running_mw):
            rule, cause = _explain(reasons.item(first))
            message = f"{name} makes its energy, but at up to {figure(amount)} MW less than the given power: {cause}."
            yield Entry(first, end, name, rule, amount, "MW", message)

    def _missed_target(self, name: str) -> Iterator[Entry]:
        if (target_m := self.columns.get(f"{name}.target_level_m")) is None:
            return
        pool = self.inputs.elements.plants[name].reservoir
        above_m = self.columns[f"{pool}.level_m"] - target_m
        for off_m, side, cause in (
            (above_m, "above", "the turbines and gates cannot pass enough, or may not draw it so low"),
            (-above_m, "below", "the inflow, less what must leave, is not enough to bring it there"),
        ):
            for first, end, amount in stretches(off_m > LEVEL_SLACK_M, np.maximum, off_m):
                message = f"{pool} is up to {figure(amount)} m {side} the target level of {name}: {cause}."
                yield Entry(first, end, name, "target_level", amount, "m", message)

    def _short_release(self, key: str, name: str, ordered_m3s: Floats) -> Iterator[Entry]:
        pool = name.partition(".")[0]
        if name == pool:
            passed_m3s = self.arrays.mean(name, PoolOutput.LOCK_M3S if key == "lock_m3s" else PoolOutput.GATES_M3S)
        else:
            passed_m3s = self.columns[f"{name}.discharge_m3s"]
        missing_m3s = ordered_m3s - passed_m3s
        has_water = self.columns[f"{pool}.level_m"] > floor_m(self.inputs, pool) + LEVEL_SLACK_M
        by_capacity = has_water & (key != "lock_m3s") & bool(self.inputs.elements.reservoirs[pool].structures)
        kinds = (missing_m3s > SHORT * ordered_m3s) * (1 + by_capacity)
        for first, end, amount in stretches(kinds, np.add, missing_m3s * self.to_hm3):
            rule, cause = "water", _CAUSES[Reason.WATER]
            if by_capacity[first]:
                rule, cause = "capacity", "no gate that is free for it can pass more at this level"
            verb = "has for its lock" if key == "lock_m3s" else "releases"
            message = f"{name} {verb} {figure(amount)} hm³ less than ordered: {cause}."
            yield Entry(first, end, name, rule, amount, "hm³", message)

    def _short_withdrawal(self, name: str) -> Iterator[Entry]:
        wanted_hm3 = self.columns[f"{name}.demand_m3s"] * self.to_hm3
        missing_hm3 = wanted_hm3 - self.columns[f"{name}.withdrawal_m3s"] * self.to_hm3
        cause = f"{self.inputs.elements.users[name].source} has no more water for its priority"
        for first, end, amount, total in stretches(
            self.columns[f"{name}.fulfilment"] < 1, np.add, missing_hm3, wanted_hm3
        ):
            message = f"{name} is {figure(amount)} hm³ short of {figure(total)} hm³: {cause}."
            yield Entry(first, end, name, "water", amount, "hm³", message)


@cache
def _explain(bits: int) -> tuple[str, str]:
    """The main reason's name, and a sentence with every reason."""
    reasons = [reason for reason in Reason if bits & reason]
    return reasons[0].name.lower(), "; ".join(_CAUSES[reason] for reason in reasons)
