"""The water with which a plan starts: the latest measurements, carried forward to its first step.

The last day is simulated as it was run, which fills the rivers, and each pool is then put on its reading. From there
the plans in between are run.
"""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from hydrology.engine.clock import DAY_S, HOUR_S, Clock
from hydrology.engine.faults import InputError
from hydrology.engine.kernel.records import Floats
from hydrology.rows import Keys
from simulation.at_once import EngineNotReadyError
from simulation.desk.columns import Layout, on_clock, with_orders
from simulation.desk.days import DAY, day_clock, day_of, first_open_step, part_of
from simulation.desk.feeds import Feeds
from simulation.desk.gauges import Gauge
from simulation.desk.hindcast import hindcast
from simulation.desk.models import Desk, Plan
from simulation.desk.running import run_now
from simulation.engine.results import Results


@dataclass
class Start:
    level_m: dict[str, float]
    reaches: Keys = field(default_factory=dict)  # empty for rivers in steady flow
    units: Keys = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def keys(self) -> Keys:
        """As a state, which unlike initial_level_m may lie outside a pool's limits."""
        return {"initial_state": {"level_m": self.level_m, "reaches": self.reaches}, "units_at_start": self.units}


def plans_before(desk: Desk, day: date, now: int) -> dict[date, Plan]:
    """From yesterday on, each day's approved plan, or else its draft."""
    earlier = desk.plans.filter(day__gte=day_of(now, desk.system.timezone) - DAY, day__lt=day)
    return {plan.day: plan for plan in earlier.exclude(status=Plan.Status.SUPERSEDED).order_by("-version")}


def start_of(feeds: Feeds, layout: Layout, gauges: dict[str, Gauge], clock: Clock, now: int) -> Start:
    """For the first open step of a day. Every reservoir must have a reading."""
    step, today, day = f"{clock.step.count // 60}min", day_of(now, clock.zone), day_of(int(clock.edges[0]), clock.zone)
    hours = day_clock(today, step, clock.zone)
    start = state_at(feeds, layout, gauges, hours, first_open_step(hours, now))
    plans, unplanned = plans_before(feeds.desk, day, now), []
    for between in (today + count * DAY for count in range((day - today).days)):
        if between == today and first_open_step(hours, now) == len(hours):
            continue
        if between in plans:
            whole = day_clock(between, step, clock.zone)
            start = _after_plan(feeds, layout, plans[between], part_of(whole, first_open_step(whole, now)), start)
        else:
            start = Start(start.level_m, notes=start.notes)
            unplanned.append(between)
    if unplanned:
        days = f"{unplanned[0]}" + f" and {len(unplanned) - 1} more of the days before this one" * (len(unplanned) > 1)
        start.notes.append(f"There is no plan for {days}, so the levels are taken to stay as they are meanwhile.")
    return start


def _after_plan(feeds: Feeds, layout: Layout, plan: Plan, clock: Clock, start: Start) -> Start:
    orders = layout.orders(layout.completed(on_clock(plan.cells, plan.clock, clock), len(clock), 0), 0)
    results = run_now(layout.model, with_orders(feeds.conditions(clock), orders) | start.keys)
    notes = [f"The starting levels follow from the plan for {plan.day}, which is not approved."] * plan.is_open
    return _end_of(results, layout, start.notes + notes)


def state_at(feeds: Feeds, layout: Layout, gauges: dict[str, Gauge], clock: Clock, edge: int) -> Start:
    """At an edge of a day's clock, from the readings up to then."""
    pools, time = layout.model.reservoirs, int(clock.edges[edge])
    lead = Clock.over(time - DAY_S, time, clock.step, clock.zone)
    levels_m = {name: float(np.interp(lead.edges[0], gauges[name].times, gauges[name].levels_m)) for name in pools}
    times = {name: min(gauges[name].time, time) for name in pools}
    read_m = {name: float(np.interp(times[name], gauges[name].times, gauges[name].levels_m)) for name in pools}
    try:
        results = hindcast(feeds, layout, lead, Start(levels_m).keys)
    except EngineNotReadyError:
        raise
    except InputError as error:
        why = f"The rivers start in steady flow, as the last 24 hours cannot be simulated: {error.faults[0]}"
        return Start(read_m, notes=[why] * bool(layout.model.reaches))
    start = _end_of(results, layout, [])
    for name, pool in pools.items():
        line_m = np.append(levels_m[name], results.columns[f"{name}.level_m"])
        miss_m = read_m[name] - float(np.interp(times[name], lead.edges, line_m))
        # The correction alone must not take a pool past a limit, as it would one that is full and spills.
        known_m = [pool.min_level_m, pool.max_level_m, read_m[name], start.level_m[name]]
        start.level_m[name] = float(np.clip(start.level_m[name] + miss_m, min(known_m), max(known_m)))
    return start


def _end_of(results: Results, layout: Layout, notes: list[str]) -> Start:
    state, hours = results.summary["state"], np.diff(results.edges) / HOUR_S
    units = {name: _unit_state(results.columns[f"{name}.discharge_m3s"], hours) for name in layout.model.unit_names}
    return Start(dict(state["level_m"]), state["reaches"], {name: own for name, own in units.items() if own}, notes)


def _unit_state(discharge_m3s: Floats, hours: Floats) -> Keys:
    state = {"discharge_m3s": float(discharge_m3s[-1])} if discharge_m3s[-1] else {}
    for last_other in np.flatnonzero(np.sign(discharge_m3s) != np.sign(discharge_m3s[-1]))[-1:]:
        state["for_h"] = float(hours[last_other + 1 :].sum())
    return state
