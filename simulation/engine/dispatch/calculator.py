"""Which units, at what loads, for one load or one day's volume?"""

from dataclasses import dataclass
from typing import Annotated, TypedDict

import numpy as np
from pydantic import Field

from hydrology.engine.faults import FaultList, refusal, suggest
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import PoolBelow
from hydrology.engine.schema import Amount, Name, Number, Spec
from hydrology.engine.tables import Curve
from plants.engine.kernel.turbine import WATER_WEIGHT_MN_M3
from plants.engine.spec import Unit
from simulation.engine.dispatch.bench import LEVEL_LIMIT_M, Bench, Conditions, Outcome
from simulation.engine.dispatch.facts import Release
from simulation.engine.dispatch.releases import releases
from simulation.engine.dispatch.variants import variants
from simulation.engine.model import Model

Level = Annotated[Number, Field(gt=-LEVEL_LIMIT_M, lt=LEVEL_LIMIT_M)]
Modest = Annotated[Amount, Field(le=1e6)]


class Question(Spec):
    power_mw: Modest | None = None
    volume_hm3: Annotated[Amount, Field(le=1e4)] | None = None
    level_m: Level
    level_below_m: Level | None = None
    tailwater_m: Level | None = None
    spill_m3s: Modest = 0.0
    reserve_mw: Modest = 0.0
    available: list[Name] | None = None
    must_run: list[Name] = []

    def check(self) -> None:
        if (self.power_mw is None) == (self.volume_hm3 is None):
            raise refusal("give either a load, or a day's volume as volume_hm3.", "power_mw")


class UnitLoad(TypedDict):
    """While it runs. Powers are at its terminals."""

    name: str
    power_mw: float
    discharge_m3s: float
    net_head_m: float
    turbine_efficiency: float
    reserve_mw: float | None
    reactive_reserve_mvar: float | None
    absorbing_reserve_mvar: float | None


class VariantLoad(TypedDict):
    name: str
    discharge_m3s: float | None  # None where it cannot do what is asked
    saved_m3s: float | None  # against L4
    power_mw: dict[str, float]


class Answer(TypedDict):
    """Flows, powers and reserves are those while the units run."""

    synthetic: bool
    power_mw: float
    discharge_m3s: float
    specific_consumption_m3_kwh: float | None
    gross_head_m: float
    tailwater_m: float
    saved_m3s: float | None
    reserve_mw: float | None
    reactive_reserve_mvar: float | None
    absorbing_reserve_mvar: float | None
    units: list[UnitLoad]
    variants: list[VariantLoad]  # for a load
    releases: list[Release]  # for a volume
    shortfalls: list[str]
    warnings: list[str]


def answer(model: Model, plant: str, question: Question) -> Answer:
    bench, conditions = _set_up(model, plant, question)
    ways, rows = [], []
    if question.volume_hm3 is None:
        load_mw = np.full(1, question.power_mw)
        outcome = bench.least_water(load_mw, conditions)
        ways = _variant_loads(bench, load_mw, conditions, outcome) if question.power_mw else []
    else:
        outcome = bench.most_energy(question.volume_hm3, conditions)
        rows = releases(bench, question.volume_hm3, conditions, outcome)
    running = _Running(outcome)
    units = [running.unit(key, unit) for key, unit in bench.plant.turbines.items() if running.of(f"{key}.power_mw")]
    discharge_m3s, equal_m3s = sum(unit["discharge_m3s"] for unit in units), ways[-1]["discharge_m3s"] if ways else None
    return Answer(
        synthetic=model.synthetic,
        power_mw=float(outcome["running_power_mw"][0]),
        discharge_m3s=discharge_m3s,
        specific_consumption_m3_kwh=outcome.get("specific_consumption_m3_kwh"),
        gross_head_m=float(outcome["gross_head_m"][0]),
        tailwater_m=float(outcome["tailwater_m"][0]),
        saved_m3s=_saving(equal_m3s, discharge_m3s),
        reserve_mw=running.of("reserve_mw"),
        reactive_reserve_mvar=running.of("reactive_reserve_mvar"),
        absorbing_reserve_mvar=running.of("absorbing_reserve_mvar"),
        units=units,
        variants=ways,
        releases=rows,
        shortfalls=outcome.shortfalls,
        warnings=outcome.warnings,
    )


def _set_up(model: Model, plant: str, question: Question) -> tuple[Bench, Conditions]:
    bench, faults = Bench.of(model.topology, plant), FaultList()
    units, pool = bench.plant.turbines, model.reservoirs[bench.plant.reservoir]
    if not units:
        raise refusal("the plant has no turbine.")
    available = list(units) if question.available is None else question.available
    for key in ("available", "must_run"):
        for unit in (unit for unit in getattr(question, key) or () if unit not in units):
            faults.add(f"the plant has no turbine {unit}; {suggest(unit, units)}", key)
    for unit in (unit for unit in question.must_run if unit in units and unit not in available):
        faults.add(f"{unit} must run, and is not available.", "must_run")
    if not pool.min_level_m <= question.level_m <= pool.max_level_m:
        faults.add(
            f"is outside the reservoir's limits, {pool.min_level_m:.10g} to {pool.max_level_m:.10g} m.", "level_m"
        )

    below_m = question.level_below_m
    if below_m is not None and not isinstance(bench.tailwater, PoolBelow):
        faults.add("no pool backs up to this plant; leave it out, or give tailwater_m.", "level_below_m")
    if question.tailwater_m is not None:
        bench, below_m = bench.by_head, question.tailwater_m
    elif bench.tailwater is None:
        faults.add("is required, since the river below sets it.", "tailwater_m")
    elif isinstance(bench.tailwater, PoolBelow) and below_m is None:
        faults.add(f"is required, since {bench.tailwater.reservoir} backs up to the plant.", "level_below_m")
    faults.raise_any()
    return bench, Conditions(
        level_m=question.level_m,
        below_m=below_m or 0.0,
        spill_m3s=question.spill_m3s * (model.plants[plant].tailwater is None),
        reserve_mw=question.reserve_mw,
        out=dict.fromkeys(units.keys() - available, True),
        must_run=dict.fromkeys(question.must_run, True),
    )


def _variant_loads(bench: Bench, load_mw: Floats, conditions: Conditions, least: Outcome) -> list[VariantLoad]:
    ways = variants(bench, load_mw, conditions, least)
    flows_m3s = {name: None if np.isnan(own := way.discharge_m3s[0]) else float(own) for name, way in ways.items()}
    return [
        VariantLoad(
            name=name,
            discharge_m3s=flows_m3s[name],
            saved_m3s=_saving(flows_m3s["L4"], flows_m3s[name]),
            power_mw={key: mw for key, mw in zip(bench.plant.turbines, way.unit_mw[0].tolist(), strict=True) if mw > 0},
        )
        for name, way in ways.items()
    ]


def _saving(equal_m3s: float | None, own_m3s: float | None) -> float | None:
    if equal_m3s is None or own_m3s is None:
        return None
    return equal_m3s - own_m3s if abs(equal_m3s - own_m3s) > 1e-8 * equal_m3s else 0.0


@dataclass(frozen=True)
class _Running:
    """Turns a case's means into what holds while the units run."""

    outcome: Outcome

    def of(self, quantity: str) -> float | None:
        mean, share = self.outcome.get(quantity), self.outcome.running_share
        return None if mean is None else mean / share if share else 0.0

    def unit(self, key: str, unit: Unit) -> UnitLoad:
        power_mw, head_m = self.of(f"{key}.power_mw") or 0.0, float(self.outcome[f"{key}.net_head_m"][0])
        discharge_m3s, generator = self.outcome.running_m3s(key), unit.generator_efficiency
        shaft_mw = power_mw / (
            np.interp(power_mw, generator.xs, generator.ys) if isinstance(generator, Curve) else generator
        )
        return UnitLoad(
            name=key,
            power_mw=power_mw,
            discharge_m3s=discharge_m3s,
            net_head_m=head_m,
            turbine_efficiency=float(shaft_mw / (WATER_WEIGHT_MN_M3 * head_m * discharge_m3s)),
            reserve_mw=self.of(f"{key}.reserve_mw"),
            reactive_reserve_mvar=self.of(f"{key}.reactive_reserve_mvar"),
            absorbing_reserve_mvar=self.of(f"{key}.absorbing_reserve_mvar"),
        )
