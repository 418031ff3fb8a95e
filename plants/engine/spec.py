"""The spec of a plant, with its conduits and units."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field, Tag

from hydrology.engine.faults import FaultList, refusal, suggest
from hydrology.engine.reservoirs import Tailwater
from hydrology.engine.schema import LARGEST, Amount, Count, Efficiency, Name, Positive, Spec, Text, either, is_mapping
from hydrology.engine.tables import Curve
from plants.engine.characteristics import (
    DischargeByHead,
    EfficiencyTable,
    GeneratorCurve,
    OptimumAndMaximum,
    PowerByHead,
    PowerChart,
    ReactiveByPower,
    SpecificConsumption,
    Turbine,
)
from plants.engine.grid import ANY_DISCHARGE_M3S, Grid

MOST_UNITS = 60
"""A set of units is held in one 64-bit number."""

START_S = 0.2 * 30 + 0.08 * 60 + 0.92 * 30 / 2
STOP_S = 0.5 * 60
"""A start and a stop lose the rated discharge for so long (Awasthi et al., eqs. 4 and 5)."""

TURBINE_KEYS = ("efficiency", "power_chart", "specific_consumption", "optimum_and_maximum")


def _form(value: Any) -> str:
    return "table" if is_mapping(value) else "number"


_Fixed = Annotated[Amount, Tag("<number>")]
_FixedEfficiency = Annotated[Efficiency, Tag("<number>")]
DischargeLimit = Annotated[_Fixed | Annotated[DischargeByHead, Tag("<table>")], either(_form)]
PowerLimit = Annotated[_Fixed | Annotated[PowerByHead, Tag("<table>")], either(_form)]
ReactiveLimit = Annotated[_Fixed | Annotated[ReactiveByPower, Tag("<table>")], either(_form)]
TurbineEfficiency = Annotated[_FixedEfficiency | Annotated[EfficiencyTable, Tag("<table>")], either(_form)]
GeneratorEfficiency = Annotated[_FixedEfficiency | Annotated[GeneratorCurve, Tag("<table>")], either(_form)]


def extremes(limit: Curve | float) -> tuple[float, float]:
    return (min(limit.ys), max(limit.ys)) if isinstance(limit, Curve) else (limit, limit)


class _LoadRange(Spec):
    """Each bound is a number, or a table over net head."""

    min_discharge_m3s: DischargeLimit | None = None
    max_discharge_m3s: DischargeLimit | None = None
    min_power_mw: PowerLimit | None = None
    max_power_mw: PowerLimit | None = None

    def check(self) -> None:
        for quantity in ("discharge_m3s", "power_mw"):
            low, high = getattr(self, f"min_{quantity}"), getattr(self, f"max_{quantity}")
            if low is not None and high is not None and extremes(low)[0] > extremes(high)[1]:
                raise refusal(f"is above max_{quantity}.", f"min_{quantity}")


class ForbiddenZone(_LoadRange):
    """A unit may run on a zone's edges, but not between them."""

    def check(self) -> None:
        given = {key for key, bound in self if bound is not None}
        if given not in ({"min_power_mw", "max_power_mw"}, {"min_discharge_m3s", "max_discharge_m3s"}):
            raise refusal("a zone has min_power_mw and max_power_mw, or min_discharge_m3s and max_discharge_m3s.")
        super().check()


class Pump(Spec):
    efficiency: Efficiency
    max_discharge_m3s: Positive
    min_discharge_m3s: Amount = 0.0
    max_power_mw: Positive | None = None

    def check(self) -> None:
        if self.min_discharge_m3s > self.max_discharge_m3s:
            raise refusal("is above max_discharge_m3s.", "min_discharge_m3s")


_PUMP_KEYS: tuple[str, ...] = ("pump", "count", "conduit", "generator_efficiency", "max_ramp_m3s_per_h")
_PUMP_KEYS += ("start_cost_eur", "stop_cost_eur", "min_up_h", "min_down_h")


class Unit(_LoadRange):
    """A turbine, a pump, or a reversible unit that is both."""

    count: Annotated[Count, Field(le=MOST_UNITS)] | None = None
    conduit: Name | None = None
    efficiency: TurbineEfficiency | None = None
    power_chart: PowerChart | None = None
    specific_consumption: SpecificConsumption | None = None
    optimum_and_maximum: OptimumAndMaximum | None = None
    generator_efficiency: GeneratorEfficiency = 1.0
    idle_discharge_m3s: DischargeLimit | None = None
    min_head_m: Amount | None = None
    max_head_m: Positive | None = None
    forbidden_zones: list[ForbiddenZone] = []
    start_cost_eur: Amount = 0.0
    stop_cost_eur: Amount = 0.0
    rated_discharge_m3s: Positive | None = None
    start_water_m3: Amount | None = None
    stop_water_m3: Amount | None = None
    min_up_h: Amount = 0.0
    min_down_h: Amount = 0.0
    rated_mva: Positive | None = None
    max_supplied_mvar: ReactiveLimit | None = None
    max_absorbed_mvar: ReactiveLimit | None = None
    max_ramp_m3s_per_h: Positive | None = None
    pump: Pump | None = None

    def check(self) -> None:
        given = [key for key in TURBINE_KEYS if getattr(self, key) is not None]
        if self.pump and not given:
            for key, value in self:
                if key not in _PUMP_KEYS and value:
                    raise refusal("is for a turbine, and the unit has none; a pump's limits go under pump.", key)
            return
        if len(given) != 1:
            has = f"has both {given[0]} and {given[1]}" if given else "has no turbine"
            raise refusal(f"{has}; give one of {', '.join(TURBINE_KEYS)}.")
        if self.specific_consumption and self.generator_efficiency != 1:
            raise refusal("is part of specific_consumption already; leave it out.", "generator_efficiency")
        if self.max_head_m is not None and (self.min_head_m or 0) > self.max_head_m:
            raise refusal("is above max_head_m.", "min_head_m")
        super().check()
        lowest, highest = self.grid.lowest_m3s.min(), self.grid.highest_m3s.max()
        covered = f"the turbine's table, which covers {lowest:g} to {highest:g} m³/s."
        if self.min_discharge_m3s is not None and extremes(self.min_discharge_m3s)[0] > highest:
            raise refusal(f"is above {covered}", "min_discharge_m3s")
        if self.max_discharge_m3s is not None and extremes(self.max_discharge_m3s)[1] < lowest:
            raise refusal(f"is below {covered}", "max_discharge_m3s")
        self._check_generator()

    def _check_generator(self) -> None:
        if self.rated_mva is None:
            for key in ("max_supplied_mvar", "max_absorbed_mvar"):
                if getattr(self, key) is not None:
                    raise refusal(f"is required beside {key}.", "rated_mva")
        elif self.max_power_mw is None:
            raise refusal("is required beside rated_mva, which the power must not pass.", "max_power_mw")
        elif (most_mw := extremes(self.max_power_mw)[1]) > self.rated_mva:
            raise refusal(f"is below max_power_mw, {most_mw:g}; no generator gives more MW than MVA.", "rated_mva")

    @property
    def has_turbine(self) -> bool:
        return any(getattr(self, key) is not None for key in TURBINE_KEYS)

    @property
    def has_maximum(self) -> bool:
        return self.max_power_mw is not None or self.load_bounds[3] < ANY_DISCHARGE_M3S

    @cached_property
    def grid(self) -> Grid:
        turbine = next(getattr(self, key) for key in TURBINE_KEYS if getattr(self, key) is not None)
        if isinstance(turbine, Turbine):
            return turbine.grid
        return Grid.of_curve(np.array([0.0, ANY_DISCHARGE_M3S]), np.full(2, turbine))

    @cached_property
    def load_bounds(self) -> tuple[float, float, float, float]:
        """The least and most power, then the least and most discharge, that no head takes the unit beyond."""
        grid = self.grid
        least_m3s = max(grid.lowest_m3s.min(), extremes(self.min_discharge_m3s or 0.0)[0])
        most_m3s = min(grid.highest_m3s.max(), extremes(self.max_discharge_m3s or ANY_DISCHARGE_M3S)[1])
        most_mw = min(grid.most_power_mw(most_m3s), extremes(self.max_power_mw or LARGEST)[1])
        return extremes(self.min_power_mw or 0.0)[0], most_mw, least_m3s, most_m3s

    def switching_water_m3(self, rated_m3s: float = 0.0) -> tuple[float, float]:
        """What a start and a stop lose. `rated_m3s` serves where the unit states neither them nor its rating."""
        rated_m3s = self.rated_discharge_m3s or rated_m3s
        return (
            START_S * rated_m3s if self.start_water_m3 is None else self.start_water_m3,
            STOP_S * rated_m3s if self.stop_water_m3 is None else self.stop_water_m3,
        )

    def names(self, key: str) -> list[str]:
        """`A: {count: 2}` stands for A1 and A2."""
        if self.count is None or (self.count == 1 and key[-1].isdigit()):
            return [key]
        return [f"{key}{number}" for number in range(1, self.count + 1)]

    def curves(self) -> Iterator[tuple[tuple[str | int, ...], Curve]]:
        """Its tables that a run can go beyond, each with its path."""
        parts: list[tuple[tuple[str | int, ...], Spec]] = [((), self)]
        parts += [(("forbidden_zones", index), zone) for index, zone in enumerate(self.forbidden_zones)]
        for path, part in parts:
            yield from (((*path, key), value) for key, value in part if isinstance(value, Curve))


class Conduit(Spec):
    k_s2m5: Amount
    fed_by: Name | None = None


class Plant(Spec):
    reservoir: Name
    owner: Text = ""
    to: Name | None = None
    tailwater: Tailwater | None = None
    transformer_efficiency: Efficiency = 0.99
    own_consumption: Annotated[Amount, Field(lt=1)] = 0.0
    conduits: dict[Name, Conduit] = {}
    units: Annotated[dict[Name, Unit], Field(min_length=1)]

    def check(self) -> None:
        faults = FaultList()
        for name, conduit in self.conduits.items():
            if conduit.fed_by is not None and conduit.fed_by not in self.conduits:
                faults.add(self._no_conduit(conduit.fed_by), "conduits", name, "fed_by")
            elif self.conduits[(path := self.path_to_intake(name))[-1]].fed_by == name:
                faults.add(f"the conduits feed each other: {' ← '.join([*path, name])}.", "conduits", name, "fed_by")
        taken: set[str] = set()
        for key, unit in self.units.items():
            if unit.conduit is not None and unit.conduit not in self.conduits:
                faults.add(self._no_conduit(unit.conduit), "units", key, "conduit")
            if clashes := taken.intersection(unit.names(key)):
                faults.add(f"the plant has a unit {min(clashes)} already.", "units", key)
            taken.update(unit.names(key))
        if len(taken) > MOST_UNITS:
            faults.add(f"{len(taken)} units are more than the {MOST_UNITS} that a plant can have.", "units")
        faults.raise_any()

    def _no_conduit(self, name: str) -> str:
        return f"the plant has no conduit {name}; {suggest(name, self.conduits)}"

    def path_to_intake(self, conduit: str | None) -> list[str]:
        """A conduit and those that feed it, going upstream."""
        path: list[str] = []
        while conduit in self.conduits and conduit not in path:
            path.append(conduit)
            conduit = self.conduits[conduit].fed_by
        return path

    @property
    def conduits_from_intake(self) -> list[str]:
        """Each conduit after the one that feeds it."""
        return sorted(self.conduits, key=lambda name: len(self.path_to_intake(name)))

    @cached_property
    def each_unit(self) -> dict[str, Unit]:
        """The units by their own names, with every `count` spelled out."""
        return {name: unit for key, unit in self.units.items() for name in unit.names(key)}

    @cached_property
    def turbines(self) -> dict[str, Unit]:
        return {name: unit for name, unit in self.each_unit.items() if unit.has_turbine}

    @cached_property
    def pumps(self) -> dict[str, Pump]:
        return {name: unit.pump for name, unit in self.each_unit.items() if unit.pump}

    @property
    def output_share(self) -> float:
        """The share of the units' power that reaches the threshold."""
        return self.transformer_efficiency * (1 - self.own_consumption)
