"""Gives an example's desk the plans that its dispatchers would have approved for yesterday and today."""

from contextlib import suppress
from contextvars import Context

from hydrology.engine.faults import InputError
from simulation.desk.approving import approve, check
from simulation.desk.days import DAY, day_clock, day_of
from simulation.desk.drafts import layout_of, open_draft, put_cells, turn_at
from simulation.desk.example_feeds import feed_example, usual_plan
from simulation.desk.models import Desk
from simulation.desk.owners import Actor
from simulation.examples.desk_days import ExampleDay, example_day

_NAME = "synthetic example"


def bring_up_to_date(desk: Desk, now: int) -> None:
    """Nothing for a desk that is no example's. What cannot be done is left, and the desk says what it lacks."""
    if desk.example and (example := example_day(desk.example)):
        # Outside the request's context, so that the change log does not name whoever happened to look.
        Context().run(_bring_up_to_date, desk, example, now)


def _bring_up_to_date(desk: Desk, example: ExampleDay, now: int) -> None:
    today, actor = day_of(now, desk.system.timezone), Actor(_NAME, is_admin=True)
    with suppress(InputError):
        feed_example(desk, now)
        layout, days = layout_of(desk), [today - DAY, today]
        planned = set(desk.plans.filter(day__in=days).values_list("day", flat=True))
        for day in (day for day in days if day not in planned):
            clock = day_clock(day, desk.step, desk.system.timezone)
            eve = int(clock.edges[0]) - 600
            with turn_at(desk):
                plan = open_draft(desk, day, actor, eve)
                put_cells(plan, usual_plan(example, layout, clock), actor, eve)
                plan = check(plan, actor, eve)
                for owner in layout.owners or [""]:
                    approver = Actor(f"{_NAME} of {owner}" if owner else _NAME, owner)
                    plan = approve(plan, plan.revision, approver, eve, reason="It is synthetic." * bool(plan.problems))
