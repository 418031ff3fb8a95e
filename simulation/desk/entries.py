"""What a dispatcher enters beside the plan: outages, and levels read by hand."""

from django.db import transaction

from hydrology.changes import record
from hydrology.engine.clock import say
from hydrology.engine.faults import refusal, suggest
from hydrology.point_table import moment, seconds
from simulation.desk.columns import Layout
from simulation.desk.drafts import layout_of
from simulation.desk.gauges import plausible_m
from simulation.desk.models import Desk, Outage
from simulation.desk.owners import Actor


def owners_of_unit(layout: Layout, unit: str) -> frozenset[str]:
    plant = layout.model.plants.get(unit.partition(".")[0])
    return frozenset([plant.owner] if plant and plant.owner else [])


@transaction.atomic
def add_outage(desk: Desk, unit: str, start: int, end: int | None, note: str, actor: Actor) -> Outage:
    """Without an end it lasts until it is ended."""
    layout, zone = layout_of(desk), desk.system.timezone
    if unit not in layout.model.unit_names:
        raise refusal(f"there is no unit {unit}; {suggest(unit, layout.model.unit_names)}", "unit")
    actor.require(layout, unit, owners_of_unit(layout, unit))
    if end is not None and end <= start:
        raise refusal(f"must be later than the start, {say(start, zone)}.", "end")
    until = None if end is None else moment(end)
    outage = desk.outages.create(unit=unit, start=moment(start), end=until, note=note, entered_by=actor.name)
    record("entered", f"{outage}, of {desk.system.name}", [_period(outage), note])
    return outage


@transaction.atomic
def end_outage(outage: Outage, actor: Actor, now: int) -> None:
    """One that has not begun is removed. One that is over stays as it is."""
    layout, subject = layout_of(outage.desk), f"{outage}, of {outage.desk.system.name}"
    actor.require(layout, outage.unit, owners_of_unit(layout, outage.unit))
    if seconds(outage.start) >= now:
        record("deleted", subject, [_period(outage)])
        outage.delete()
    elif outage.end is None or seconds(outage.end) > now:
        outage.end = moment(now)
        outage.save()
        record("ended", subject, [_period(outage)])


def _period(outage: Outage) -> str:
    zone = outage.desk.system.timezone
    return f"from {say(seconds(outage.start), zone)}" + (f" to {say(seconds(outage.end), zone)}" if outage.end else "")


@transaction.atomic
def add_reading(desk: Desk, reservoir: str, level_m: float, actor: Actor, now: int) -> None:
    """It counts until the gauge gives a later one."""
    layout = layout_of(desk)
    actor.require(layout)
    if (pool := layout.model.reservoirs.get(reservoir)) is None:
        raise refusal(f"there is no reservoir {reservoir}; {suggest(reservoir, layout.model.reservoirs)}", "reservoir")
    low_m, high_m = plausible_m(pool)
    if not low_m <= level_m <= high_m:
        limits = f"{pool.min_level_m:.10g} to {pool.max_level_m:.10g} m"
        raise refusal(f"{level_m:.10g} m is far outside the limits of {reservoir}, {limits}.", "level_m")
    reading = desk.readings.create(reservoir=reservoir, time=moment(now), level_m=level_m, entered_by=actor.name)
    record("entered", f"{reading}, of {desk.system.name}", [f"{level_m:.10g} m"])
