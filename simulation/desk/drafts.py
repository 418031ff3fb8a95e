"""Writing a day's draft. Each edit says what it saw in the cell, so none overwrites another unseen."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from hydrology.changes import record
from hydrology.engine.clock import Clock
from hydrology.engine.faults import FaultList, suggest
from simulation.at_once import model_of
from simulation.desk.columns import POWER, Cells, Layout, differences
from simulation.desk.days import day_clock, edge_names, first_open_step
from simulation.desk.models import Desk, Plan
from simulation.desk.owners import Actor
from simulation.desk.refusals import ClashError


class Edit(NamedTuple):
    """None in every open cell of a plant's units has it planned as a whole."""

    column: str
    step: int
    was: float | None
    value: float | None


class Refused(NamedTuple):
    edit: Edit
    reason: str
    is_clash: bool = False  # someone else has changed the cell; sent again with what it now holds, the edit is taken


@dataclass
class Edited:
    applied: list[Edit] = field(default_factory=list)
    refused: list[Refused] = field(default_factory=list)


def layout_of(desk: Desk) -> Layout:
    return Layout(model_of(desk.system), desk.keys)


def latest_plan(desk: Desk, day: date) -> Plan | None:
    """The day's draft, or else the plan in force."""
    return desk.plans.filter(day=day).order_by("version").last()


def clock_of(desk: Desk, day: date, plan: Plan | None) -> Clock:
    """Every version of a day's plan has the steps of the first."""
    return plan.clock if plan else day_clock(day, desk.step, desk.system.timezone)


@contextmanager
def turn_at(desk: Desk) -> Iterator[None]:
    """Others who would change the desk's plans wait meanwhile."""
    with transaction.atomic():
        if not Desk.objects.select_for_update().filter(pk=desk.pk).values_list("pk"):
            raise ClashError("Someone has deleted this system meanwhile.")
        yield


def require_time(clock: Clock, now: int) -> int:
    if (first := first_open_step(clock, now)) == len(clock):
        raise ClashError("The last step of this day has begun, so its plan can no longer change.")
    return first


def require_unchanged(plan: Plan | None, plan_id: int, revision: int) -> None:
    """A day without a plan has the id 0. A version's number would not do, as that of a discarded draft comes again."""
    if (plan_id, revision) != ((plan.pk, plan.revision) if plan else (0, 0)):
        who = f", last by {plan.edited_by}" if plan and plan.edited_by else ""
        raise ClashError(f"The plan has changed meanwhile{who}. Look at it again, and then repeat this.")


def open_draft(desk: Desk, day: date, actor: Actor, now: int) -> Plan:
    """The day's draft. Where there is none, a new version: of the plan in force, or with every plant at rest."""
    layout = layout_of(desk)
    actor.require(layout)
    with turn_at(desk):
        latest = latest_plan(desk, day)
        clock = clock_of(desk, day, latest)
        first = require_time(clock, now)
        if latest and latest.is_open:
            return latest
        plan = desk.plans.create(
            day=day,
            version=latest.version + 1 if latest else 1,
            step=latest.step if latest else desk.step,
            zone=clock.zone,
            cells=layout.completed(latest.cells if latest else {}, len(clock), first),
            edited_by=actor.name,
        )
        record("began", plan.log_subject)
        return plan


def edit_cells(desk: Desk, day: date, edits: Iterable[Edit], actor: Actor, now: int) -> Edited:
    """Takes those that it can, and tells why not of each other one. The first edit of a day begins its plan."""
    with turn_at(desk):
        if (latest := latest_plan(desk, day)) and not latest.is_open:
            raise ClashError("This plan is approved, and no longer changes. Press Revise to begin a new version.")
        plan, layout = open_draft(desk, day, actor, now), layout_of(desk)
        count, first, edited = len(plan.clock), first_open_step(plan.clock, now), Edited()
        cells, edits = layout.completed(plan.cells, count, first), list(edits)
        switched = {layout.columns[own.column].element for own in edits if _switches(layout, cells, own, count)}
        for edit in edits:
            if reason := _fault(layout, plan.clock, first, edit, actor):
                edited.refused.append(Refused(edit, reason))
            elif refused := _clash(layout, plan, cells, edit, switched):
                edited.refused.append(refused)
            else:
                cells.setdefault(edit.column, [None] * count)[edit.step] = edit.value
        edited.applied = _save(plan, layout, cells, first, actor)
        return edited


def _switches(layout: Layout, cells: Cells, edit: Edit, count: int) -> bool:
    """Whether it turns a plant from being planned as a whole to being planned by unit, or back, and means to."""
    if (column := layout.columns.get(edit.column)) is None or not column.unit or edit.step != count - 1:
        return False
    return (edit.value is None) if layout.is_by_unit(cells, column.element) else (edit.was is None)


def _fault(layout: Layout, clock: Clock, first: int, edit: Edit, actor: Actor) -> str:
    if (column := layout.columns.get(edit.column)) is None:
        return f"is not a column of the plan; {suggest(edit.column, layout.columns)}"
    if not actor.may_change(layout, column.owners):
        return f"belongs to {' and '.join(sorted(column.owners))}."
    if not first <= edit.step < len(clock):
        return "has begun, and can no longer change." if 0 <= edit.step < first else "is not a step of this day."
    if edit.value is None:
        return "" if column.unit else "needs a number."
    return column.fault(edit.value)


def _clash(layout: Layout, plan: Plan, cells: Cells, edit: Edit, switched: set[str]) -> Refused | None:
    column, who = layout.columns[edit.column], plan.editors.get(edit.column) or plan.edited_by
    if column.quantity == POWER and column.element not in switched:
        is_by_unit = layout.is_by_unit(cells, column.element)
        if is_by_unit != bool(column.unit):
            return Refused(edit, f"cannot be set, as {column.element} is planned {_WAYS[is_by_unit]}.")
    held = cells[edit.column][edit.step] if edit.column in cells else None
    if held in (edit.was, edit.value):
        return None
    return Refused(edit, f"was changed to {'nothing' if held is None else f'{held:.10g}'} by {who} meanwhile.", True)


_WAYS = {True: "by unit", False: "as a whole"}


def put_cells(plan: Plan, cells: Cells, actor: Actor, now: int) -> list[Edit]:
    """Whole columns, all or none, in their open steps. Hold the turn, and know the draft to be as it was seen.

    A plant that is given without its units is planned as a whole from then on.
    """
    layout, first, faults = layout_of(plan.desk), require_time(plan.clock, now), FaultList()
    before, names = layout.completed(plan.cells, len(plan.clock), first), edge_names(plan.clock)
    after = {key: list(values) for key, values in before.items()}
    for plant in (plant for plant in layout.plants if f"{plant}.{POWER}" in cells):
        for key in after.keys() & set(layout.unit_keys(plant)) if not layout.is_by_unit(cells, plant) else ():
            after[key][first:] = [None] * (len(plan.clock) - first)
    for key, values in cells.items():
        after.setdefault(key, [None] * len(values))[first:] = values[first:]
    for key, step, _, value in differences(before, after, first):
        column = layout.columns[key]
        actor.require(layout, column.name, column.owners)
        if value is not None and (reason := column.fault(value)):
            faults.add(f"{value:.10g} at {names[step]} {reason}", column.quantity, column.name)
    faults.raise_any()
    return _save(plan, layout, after, first, actor)


def _save(plan: Plan, layout: Layout, cells: Cells, first: int, actor: Actor) -> list[Edit]:
    """A change takes back the check, and every approval so far. Gives the edits, but for the sums that follow."""
    cells = layout.completed(cells, len(plan.clock), first)
    applied = [Edit(*difference) for difference in differences(plan.cells, cells, first)]
    sums = {
        f"{name}.{POWER}" for name in layout.plants if all(layout.is_by_unit(own, name) for own in (plan.cells, cells))
    }
    if applied:
        plan.cells, plan.revision, plan.edited_by, plan.edited = cells, plan.revision + 1, actor.name, timezone.now()
        plan.editors |= {edit.column: actor.name for edit in applied}
        plan.status, plan.run, plan.problems, plan.basis = Plan.Status.DRAFT, None, [], ""
        plan.save()
        withdraw_approvals(plan, f"{actor.name} changed the plan")
    return [edit for edit in applied if edit.column in layout.columns.keys() - sums]


def withdraw_approvals(plan: Plan, why: str) -> None:
    if approvals := list(plan.approvals.all()):
        plan.approvals.all().delete()
        record("withdrew approval of", plan.log_subject, [f"of {approval}: {why}" for approval in approvals])


def own_part(layout: Layout, cells: Cells, actor: Actor) -> Cells:
    columns = layout.columns
    return {key: own for key, own in cells.items() if key in columns and actor.may_change(layout, columns[key].owners)}


def discard(plan: Plan, revision: int, actor: Actor) -> None:
    """What another owner has written into a draft is not one's own to throw away."""
    layout = layout_of(plan.desk)
    actor.require(layout)
    with turn_at(plan.desk):
        require_unchanged(latest := latest_plan(plan.desk, plan.day), plan.pk, revision)
        if latest is None or not latest.is_open:
            raise ClashError("An approved plan is kept for good.")
        for column in (layout.columns[key] for key in latest.editors if key in layout.columns):
            actor.require(layout, f"This draft has changes to {column.name}, which", column.owners)
        record("discarded", latest.log_subject)
        latest.delete()
