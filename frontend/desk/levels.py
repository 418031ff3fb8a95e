"""A card for each reservoir and each limited result: the latest reading within its limits, and the day's chart."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from frontend.desk.sitting import Sitting
from frontend.figures.day_charts import Chart, Line, day_chart
from hydrology.engine.clock import HOUR_S, Clock
from hydrology.engine.measures import measure_of
from hydrology.rows import Keys
from simulation.desk.gauges import Gauge
from simulation.desk.outcome import RISK_QUANTILES, Outcome
from simulation.engine.breaches import bound_key
from simulation.engine.columns import LABELS
from simulation.engine.ensemble.facts import quantile_name
from simulation.engine.model import Model
from simulation.engine.results import Results

LEAST_RANGE_M = 0.2


@dataclass(frozen=True)
class Card:
    title: str
    unit: str
    chart: Chart
    gauge: Gauge | None  # None where nothing is to be measured
    age_s: int
    is_stale: bool
    low: float | None  # the limits at the first open step
    high: float | None
    start: float | None
    end: float | None
    is_broken: bool

    @property
    def is_outside(self) -> bool:
        level_m = self.gauge.level_m if self.gauge else np.nan
        return (self.low is not None and level_m < self.low) or (self.high is not None and level_m > self.high)

    @property
    def place(self) -> float | None:
        """Of the reading between its limits, in percent."""
        if not self.gauge or self.low is None or self.high is None or self.high <= self.low:
            return None
        return round(float(np.clip(100 * (self.gauge.level_m - self.low) / (self.high - self.low), 0, 100)), 1)


def cards_of(sitting: Sitting) -> list[Card]:
    situation, model = sitting.situation, sitting.layout.model
    limited = [own["quantity"] for own in sitting.desk.keys.get("limits", []) if _bounds(own)]
    columns = [*(f"{name}.level_m" for name in (*model.reservoirs, *situation.gauges)), *limited]
    return [_card(sitting, column) for column in dict.fromkeys(columns)]


def _card(sitting: Sitting, column: str) -> Card:
    (name, _, quantity), situation, outcome = column.rpartition("."), sitting.situation, sitting.outcome
    gauge = situation.gauges.get(name) if quantity == "level_m" else None
    limits = list(
        limit_lines(
            sitting.layout.model, sitting.desk.keys, column, sitting.clock, outcome.results if outcome else None
        )
    )
    lines = [measured_line(gauge, sitting.clock)] if gauge else []
    runs = {"proposed": sitting.proposed, "simulated": outcome}
    lines += [_line(own, role, column, column) for role, own in runs.items() if own and column in own.results.columns]
    spread = None
    if outcome and sitting.risk and quantile_name(column, RISK_QUANTILES[0]) in sitting.risk.columns:
        lower, upper = (_line(outcome, "", column, quantile_name(column, own), sitting.risk) for own in RISK_QUANTILES)
        spread = lower, upper
    firsts = {role: [float(own.values[0]) for own in limits if own.role == role] for role in ("min", "max")}
    age_s = sitting.now - gauge.time if gauge else 0
    simulated = next((line for line in lines if line.role == "simulated"), None)
    return Card(
        title=name if quantity == "level_m" else f"{name}, {LABELS.get(quantity, quantity).lower()}",
        unit=measure_of(column).unit,
        chart=day_chart(sitting.clock, lines, limits, LEAST_RANGE_M if quantity == "level_m" else 1.0, spread),
        gauge=gauge,
        age_s=age_s,
        is_stale=age_s > sitting.desk.stale_level_h * HOUR_S,
        low=max(firsts["min"], default=None),
        high=min(firsts["max"], default=None),
        start=situation.start_level_m.get(name) if gauge else None,
        end=float(simulated.values[-1]) if simulated else None,
        is_broken=any(problem["element"] == name for problem, _ in sitting.problems),
    )


def _line(outcome: Outcome, role: str, column: str, source: str, results: Results | None = None) -> Line:
    """A pool's line begins at its starting level."""
    results = results or outcome.results
    values, start_m = results.columns[source], outcome.situation.start_level_m.get(column.removesuffix(".level_m"))
    if start_m is not None:
        return Line(role, results.edges, np.append(start_m, values))
    return Line(role, results.edges[measure_of(column).over_step == "state" :], values)


def measured_line(gauge: Gauge, clock: Clock) -> Line:
    within = (gauge.times >= clock.edges[0]) & (gauge.times <= clock.edges[-1])
    return Line("measured", gauge.times[within], gauge.levels_m[within])


def _bounds(limit: Keys) -> list[str]:
    """Those that are on each step's value."""
    return [] if limit.get("of") else [role for role in ("min", "max") if role in limit]


def limit_lines(model: Model, setup: Keys, column: str, clock: Clock, results: Results | None) -> Iterator[Line]:
    """Without a run, only the limits that are plain numbers."""
    name, whole_day = column.removesuffix(".level_m"), clock.edges[[0, -1]]
    for role in ("min", "max") if name in model.reservoirs else ():
        key = f"{role}_level_m"
        yield Line(role, whole_day, np.array([getattr(model.reservoirs[name], key)]))
        if results and f"{name}.{key}" in results.columns:
            yield Line(role, results.edges, results.columns[f"{name}.{key}"])
        elif isinstance(seasonal_m := setup.get(key, {}).get(name), int | float):
            yield Line(role, whole_day, np.array([seasonal_m], np.float64))
    for index, limit in enumerate(setup.get("limits", [])):
        for role in _bounds(limit) if limit["quantity"] == column else ():
            if isinstance(limit[role], int | float):
                yield Line(role, whole_day, np.array([limit[role]], np.float64))
            elif results:
                yield Line(role, results.edges, results.guides[bound_key(index, role)])
