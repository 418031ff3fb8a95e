"""All that a day's plan is held against. It is worked out once for each state of the data, and not for each edit."""

import hashlib
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from hydrology.engine.clock import DAY_S, Clock
from hydrology.engine.faults import InputError, KeyPath
from hydrology.engine.kernel.records import Floats
from hydrology.rows import Keys
from simulation.at_once import EngineNotReadyError, model_of, system_stamp
from simulation.desk.columns import Layout
from simulation.desk.days import day_clock, day_of, first_open_step, part_of
from simulation.desk.feeds import PRICE, Feeds, Forecast, feed_rows, outages_in
from simulation.desk.gauges import Gauge, read_gauges
from simulation.desk.models import Desk, Plan
from simulation.desk.setup import checked_setup
from simulation.desk.starting import plans_before, start_of


@dataclass(eq=False)
class Situation:
    stamp: str
    layout: Layout
    clock: Clock  # of the whole day
    first: int  # its first step that has not begun
    is_synthetic: bool = False
    gauges: dict[str, Gauge] = field(default_factory=dict)
    forecasts: list[Forecast] = field(default_factory=list)
    prices: dict[KeyPath, Floats] = field(default_factory=dict)
    keys: Keys = field(default_factory=dict)  # the open steps as a scenario, but for the plan
    members: dict[str, list[list[float]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)  # why no plan can be simulated
    is_compiling: bool = False

    @property
    def is_over(self) -> bool:
        return self.first == len(self.clock)

    @property
    def start_level_m(self) -> dict[str, float]:
        levels_m: dict[str, float] = self.keys.get("initial_state", {}).get("level_m", {})
        return levels_m


@dataclass(frozen=True)
class _Question:
    """Equal to another with the same stamp."""

    stamp: str
    desk: Desk = field(compare=False)
    clock: Clock = field(compare=False)
    now: int = field(compare=False)


class _UnsettledError(Exception):
    """Carries a situation that must not be remembered."""


def situation_of(desk: Desk, clock: Clock, now: int) -> Situation:
    try:
        return _remembered(_Question(stamp_of(desk, clock, now), desk, clock, now))
    except _UnsettledError as error:
        situation: Situation = error.args[0]
        return situation


def situation_for(plan: Plan, now: int) -> Situation:
    return situation_of(plan.desk, plan.clock, now)


def stamp_of(desk: Desk, clock: Clock, now: int) -> str:
    """It changes with whatever the situation is made from, and whenever a step begins."""
    day, today = day_of(int(clock.edges[0]), clock.zone), day_of(now, clock.zone)
    hours = day_clock(today, f"{clock.step.count // 60}min", clock.zone)
    in_force = desk.plans.filter(day=day, status=Plan.Status.APPROVED) if day <= today else desk.plans.none()
    parts = [
        system_stamp(desk.system),
        desk.keys,
        (day, clock.step, clock.zone, today, first_open_step(hours, now)),
        [(key, row.pk, row.changed, row.checks, row.unit, row.stamp) for key, row in feed_rows(desk).items()],
        [(plan.pk, plan.revision, plan.is_open) for plan in (*plans_before(desk, day, now).values(), *in_force)],
        list(outages_in(desk, now - DAY_S, int(clock.edges[-1])).values_list("unit", "start", "end")),
        desk.readings.values_list("pk", flat=True).last(),
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@lru_cache(maxsize=64)
def _remembered(question: _Question) -> Situation:
    desk, clock, now = question.desk, question.clock, question.now
    model = model_of(desk.system)
    situation = Situation(question.stamp, Layout(model, desk.keys), clock, first_open_step(clock, now), model.synthetic)
    try:
        checked_setup(model, desk.keys)
    except InputError as error:
        situation.obstacles = [f"The desk's set-up no longer fits the system: {fault}" for fault in error.faults]
        return situation
    start, end = map(int, clock.edges[[0, -1]])
    feeds = Feeds(desk, model, min(start, now), end)
    situation.is_synthetic |= any(row.synthetic for row in feeds.rows.values())
    situation.gauges = read_gauges(feeds, clock, min(now, end))
    situation.forecasts, situation.prices = feeds.forecasts(clock), feeds.prices(clock)
    if not situation.is_over:
        _prepare(situation, feeds, now)
    situation.notes += dict.fromkeys(map(str, feeds.faults))
    if situation.is_compiling:
        raise _UnsettledError(situation)
    return situation


def _prepare(situation: Situation, feeds: Feeds, now: int) -> None:
    rest = part_of(situation.clock, situation.first)
    unread = [name for name in feeds.model.reservoirs if not situation.gauges[name]]
    situation.obstacles += [f"{name} has no measured level to start from; enter one." for name in unread]
    try:
        conditions = feeds.conditions(rest)
        if unread:
            return
        start = start_of(feeds, situation.layout, situation.gauges, situation.clock, now)
    except InputError as error:
        situation.obstacles += map(str, error.faults)
        situation.is_compiling = isinstance(error, EngineNotReadyError)
        return
    situation.keys, situation.notes = conditions | start.keys, start.notes
    if any(np.isnan(prices[situation.first :]).any() for prices in situation.prices.values()):
        situation.notes.append("The prices do not cover this day, so there is no revenue to show.")
        situation.keys.pop(PRICE, None)
    situation.notes += [f"{key} has values flagged as doubtful, which are used." for key in feeds.doubtful(rest)]
    situation.members = feeds.members(rest)
