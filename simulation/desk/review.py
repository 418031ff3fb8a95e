"""A day as it was planned, as it was measured, and as the simulator has it with the measured power."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from hydrology.engine.clock import Clock
from hydrology.engine.faults import InputError
from hydrology.engine.kernel.records import Floats
from simulation.desk.columns import POWER, Layout, as_array
from simulation.desk.days import day_clock, part_of
from simulation.desk.drafts import layout_of
from simulation.desk.feeds import PRICE, Feeds
from simulation.desk.gauges import Gauge, read_gauges
from simulation.desk.hindcast import hindcast
from simulation.desk.models import Desk, Plan
from simulation.desk.outcome import spill_of
from simulation.desk.starting import state_at
from simulation.result_store import stored_results

_OF_POOLS = ("level_m", "inflow_m3s", "outflow_m3s", "spill_m3s", "spill_mwh", "leakage_m3s", "lock_m3s")


@dataclass
class Review:
    """Its arrays are by result column, with a value for each step of the day, and NaN where it is unknown."""

    day: date
    clock: Clock
    layout: Layout
    versions: list[Plan]  # that were approved, the latest last
    is_synthetic: bool
    stale_h: float  # a level is unknown further than this from a reading
    planned: dict[str, Floats] = field(default_factory=dict)
    measured: dict[str, Floats] = field(default_factory=dict)
    simulated: dict[str, Floats] = field(default_factory=dict)
    price_eur_mwh: dict[str, Floats] = field(default_factory=dict)  # by plant
    gauges: dict[str, Gauge] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def reviews(desk: Desk, days: list[date], now: int, *, simulates: bool) -> Iterator[Review]:
    layout, zone = layout_of(desk), desk.system.timezone
    start, end = day_clock(days[0], desk.step, zone).edges[0], day_clock(days[-1], desk.step, zone).edges[-1]
    feeds, whole = Feeds(desk, layout.model, int(start), int(end)), day_clock(days[0], desk.step, zone)
    gauges = read_gauges(feeds, whole, now)
    plans = desk.plans.filter(day__in=days).exclude(status__in=Plan.OPEN).order_by("version")
    is_synthetic = layout.model.synthetic or any(row.synthetic for row in feeds.rows.values())
    for day in days:
        versions = [plan for plan in plans if plan.day == day]
        clock = versions[-1].clock if versions else day_clock(day, desk.step, zone)
        review = Review(day, clock, layout, versions, is_synthetic, desk.stale_level_h, gauges=gauges)
        _add_planned(review)
        _add_measured(review, feeds)
        if simulates:
            _add_simulated(review, feeds, now)
        yield review


def _columns(layout: Layout) -> list[str]:
    model = layout.model
    names = [f"{name}.{quantity}" for name in model.plants for quantity in (POWER, "discharge_m3s")]
    names += [f"{name}.{quantity}" for name in model.reservoirs for quantity in _OF_POOLS]
    return names + [f"{name}.level_m" for name in model.nodes]


def _add_planned(review: Review) -> None:
    """Each version counts from the step at which its run starts. Power is as ordered."""
    count = len(review.clock)
    for plan in review.versions:
        results = stored_results(plan.run_id or 0)
        for name in (name for name in _columns(review.layout) if name in results.columns):
            own = review.planned.setdefault(name, np.full(count, np.nan))
            own[count - results.summary["steps"] :] = results.columns[name][:]
    for plan in review.versions[-1:]:
        review.planned |= {key: as_array(values) for key, values in plan.cells.items() if key in review.planned}
    _leave_only_spill(review.planned, review.layout)


def _leave_only_spill(columns: dict[str, Floats], layout: Layout) -> None:
    for name in (name for name in layout.model.reservoirs if f"{name}.spill_m3s" in columns):
        unknown = columns[f"{name}.spill_m3s"] * 0.0
        columns[f"{name}.spill_m3s"], columns[f"{name}.spill_mwh"] = (own + unknown for own in spill_of(columns, name))


def _add_measured(review: Review, feeds: Feeds) -> None:
    clock, plants, prices = review.clock, review.layout.model.plants, feeds.prices(review.clock)
    review.measured = {f"{name}.{POWER}": feeds.measured(f"{name}.{POWER}", clock) for name in plants}
    for name, gauge in review.gauges.items():
        review.measured[f"{name}.level_m"] = gauge.at(clock.edges[1:], review.stale_h)
    unknown = np.full(len(clock), np.nan)
    review.price_eur_mwh = {name: prices.get((PRICE, name), prices.get((PRICE,), unknown)) for name in plants}


def _add_simulated(review: Review, feeds: Feeds, now: int) -> None:
    """The steps that are over, from the levels measured at the day's start."""
    clock, layout = review.clock, review.layout
    if not (over := min(int(np.searchsorted(clock.edges, now, "right")) - 1, len(clock))) > 0:
        return
    pools = layout.model.reservoirs
    if unread := [name for name in pools if np.isnan(review.gauges[name].at(clock.edges[:1], review.stale_h)[0])]:
        review.notes.append(
            f"Nothing is simulated, as no level was measured at the day's start at {', '.join(unread)}."
        )
        return
    try:
        start = state_at(feeds, layout, review.gauges, clock, 0)
        results = hindcast(feeds, layout, part_of(clock, 0, over), start.keys)
    except InputError as error:
        review.notes.append(f"Nothing is simulated. {error.faults[0]}")
        return
    rest = np.full(len(clock) - over, np.nan)
    review.simulated = {
        key: np.append(results.columns[key], rest) for key in _columns(layout) if key in results.columns
    }
    _leave_only_spill(review.simulated, layout)
    if gaps := [name for name in layout.plants if np.isnan(review.measured[f"{name}.{POWER}"][:over]).any()]:
        review.notes.append(f"Where no power was measured at {', '.join(gaps)}, the simulation takes the plan's.")
