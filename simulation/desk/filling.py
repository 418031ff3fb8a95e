"""Fills whole columns of a draft: from another day's plan, from a file, or by planning a plant by unit."""

from collections.abc import Callable
from datetime import date

import numpy as np

from hydrology.engine.clock import DAY_S, Clock, Times, to_wall
from hydrology.engine.faults import refusal, suggest
from hydrology.engine.kernel.records import Floats
from simulation.desk.columns import POWER, Cells, Layout, as_array, as_cells, on_clock
from simulation.desk.days import day_clock, first_open_step
from simulation.desk.drafts import Edit, latest_plan, layout_of, open_draft, put_cells, require_unchanged, turn_at
from simulation.desk.models import Desk, Plan
from simulation.desk.owners import Actor
from simulation.desk.refusals import ClashError


def fill(
    desk: Desk, day: date, seen: tuple[int, int], source: Callable[[Plan], Cells], actor: Actor, now: int
) -> list[Edit]:
    """`seen` is the id and revision of the plan that the actor saw. If the source refuses, nothing is begun."""
    with turn_at(desk):
        require_unchanged(latest := latest_plan(desk, day), *seen)
        if latest and not latest.is_open:
            raise ClashError("This plan is approved, and no longer changes. Press Revise to begin a new version.")
        plan = open_draft(desk, day, actor, now)
        return put_cells(plan, source(plan), actor, now)


def copied(plan: Plan, other_day: date, now: int) -> Cells:
    """That day's plan in force, or else its draft, by the wall clock: 07:00 stays 07:00 when the clocks change."""
    other = plan.desk.plans.filter(day=other_day).exclude(status=Plan.Status.SUPERSEDED).order_by("version").first()
    if other is None:
        raise refusal(f"There is no plan for {other_day} to copy.")
    layout, clock = layout_of(plan.desk), day_clock(other_day, plan.step, other.zone)
    places = np.searchsorted(np.maximum.accumulate(_times_of_day(clock)), _times_of_day(plan.clock))
    cells = {
        key: [values[min(place, len(clock) - 1)] for place in places]
        for key, values in on_clock(other.cells, other.clock, clock).items()
        if key in layout.columns
    }
    first = first_open_step(plan.clock, now)
    for plant in layout.plants:  # one that was planned by unit for only a part of that day is copied as a whole
        if any(None in cells.get(key, [None])[first:] for key in layout.unit_keys(plant)):
            cells = {key: values for key, values in cells.items() if key not in layout.unit_keys(plant)}
    return layout.completed(cells, len(plan.clock), first)


def _times_of_day(clock: Clock) -> Times:
    return to_wall(clock.edges[:-1], clock.zone) % DAY_S


def switched(plan: Plan, plant: str, units_mw: Cells) -> Cells:
    """A plant that is planned by unit, as a whole; and one that is planned as a whole, by unit.

    The units take the powers in `units_mw`, which the simulator gave them. Without those they share alike.
    """
    layout = layout_of(plan.desk)
    if plant not in layout.plants:
        raise refusal(f"there is no plant {plant}; {suggest(plant, layout.plants)}", "plant")
    whole_mw = as_array(plan.cells.get(f"{plant}.{POWER}", [0.0] * len(plan.clock)))
    if layout.is_by_unit(plan.cells, plant):
        return {f"{plant}.{POWER}": as_cells(whole_mw)}
    return {key: units_mw.get(key) or _even_share(layout, key, whole_mw) for key in layout.unit_keys(plant)}


def _even_share(layout: Layout, key: str, whole_mw: Floats) -> list[float | None]:
    column = layout.columns[key]
    plant = layout.model.plants[column.element]
    generating_mw = whole_mw.clip(0) / plant.output_share / max(len(plant.turbines), 1) * column.may_generate
    pumping_mw = whole_mw.clip(None, 0) * plant.output_share / max(len(plant.pumps), 1) * column.may_pump
    return as_cells((generating_mw + pumping_mw).round(2))
