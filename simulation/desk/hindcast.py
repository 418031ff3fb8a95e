"""Simulates time that has passed, with what the plants are known to have done."""

import numpy as np

from hydrology.engine.clock import Clock
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.rows import Keys
from simulation.desk.columns import POWER, Cells, Layout, as_array, as_cells, with_orders
from simulation.desk.days import day_of, step_means
from simulation.desk.feeds import Feeds
from simulation.desk.models import Plan
from simulation.desk.running import run_now
from simulation.engine.results import Results


def hindcast(feeds: Feeds, layout: Layout, clock: Clock, start: Keys) -> Results:
    """With the measured power, and where there is none the approved plan. Raises `InputError` if a plant has neither.

    Outages are left out, since a measurement overrules them.
    """
    days = [day_of(int(time), clock.zone) for time in clock.edges[[0, -1]]]
    plans = list(feeds.desk.plans.filter(status=Plan.Status.APPROVED, day__range=days))
    cells: Cells = {}
    for key, column in layout.columns.items():
        if column.unit:
            continue
        values = _planned(plans, key, clock)
        if column.quantity == POWER:
            values = _filled(column.name, feeds.measured(key, clock), values)
            # A plant at rest draws a little for itself, which is no order to pump.
            values = values.clip(-np.inf if column.may_pump else 0.0, np.inf if column.may_generate else 0.0)
        cells[key] = as_cells(values)
    orders = layout.orders(layout.completed(cells, len(clock), 0), 0)
    return run_now(layout.model, with_orders(feeds.conditions(clock), orders) | start | {"outages": []})


def _planned(plans: list[Plan], key: str, clock: Clock) -> Floats:
    found = np.full(len(clock), np.nan)
    for plan in (plan for plan in plans if key in plan.cells):
        found = np.where(np.isnan(found), step_means(as_array(plan.cells[key]), plan.clock, clock), found)
    return found


def _filled(plant: str, measured_mw: Floats, planned_mw: Floats) -> Floats:
    power_mw = np.where(np.isnan(measured_mw), planned_mw, measured_mw)
    if not (known := np.flatnonzero(~np.isnan(power_mw))).size:
        raise refusal(f"{plant} has neither a measured power nor an approved plan for that time.")
    return np.asarray(np.interp(np.arange(len(power_mw)), known, power_mw[known]))
