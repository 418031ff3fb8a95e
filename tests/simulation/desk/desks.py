"""A pond with a desk. An hour of 1 m³/s is 1 mm of its level, and its two units take 50 m³/s or 44 MW each."""

from datetime import UTC, date, datetime

import numpy as np

from hydrology.engine.clock import HOUR_S
from hydrology.series_changes import write_values
from hydrology.series_models import Series
from simulation.desk import approving
from simulation.desk.drafts import latest_plan, open_draft, put_cells, turn_at
from simulation.desk.models import Desk
from simulation.desk.outcome import outcome_of
from simulation.desk.owners import Actor
from simulation.desk.situation import situation_for
from tests.simulation.stored_models import files_of, pond, store

TODAY, TOMORROW = date(2026, 3, 10), date(2026, 3, 11)
ANA, BOB = Actor("ana"), Actor("bob")
MILL = "mill.power_mw"
LIMITS = [{"quantity": "pond.level_m", "min": 149.5, "max": 151}]


def at(hour, day=TODAY):
    return int(datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp() + hour * HOUR_S)


NOW = at(6)


def shared_pond():
    """With a second plant, of another owner."""
    model = pond(operation={name: {"mode": "run_of_river"} for name in ("mill", "forge")})
    model["plants"] = {
        "mill": model["plants"]["mill"] | {"owner": "West"},
        "forge": pond()["plants"]["mill"] | {"owner": "East"},
    }
    return model


def new_desk(model=None, now=NOW, prefix="pond", step="1h", **keys):
    """Its level is read as 150 m at `now`, and its forecast is 20 m³/s from two days before to five days after."""
    system = store(files_of(model or pond()))
    for name, unit in (("level", "m"), ("inflow", "m3/s"), ("power", "MW")):
        Series.objects.create(key=f"{prefix}.{name}", basin=system, unit=unit, timezone="UTC")
    push(f"{prefix}.level", now, [150])
    push(f"{prefix}.inflow", now // HOUR_S * HOUR_S - 48 * HOUR_S, [20] * 168, issued=now - HOUR_S)
    usual = {
        "inflow_m3s": {"pond": {"series": f"{prefix}.inflow"}},
        "measured": {"pond.level_m": {"series": f"{prefix}.level"}, MILL: {"series": f"{prefix}.power"}},
        "price_eur_mwh": 100,
        "limits": LIMITS,
    }
    made = Desk.objects.create(system=system, step=step, keys=usual | keys)
    return Desk.objects.get(pk=made.pk)


def push(key, start, hourly, issued=None, flags=None):
    times = start + HOUR_S * np.arange(len(hourly))
    flags = None if flags is None else np.array(flags, np.uint8)
    write_values(Series.objects.get(key=key), times, np.array(hourly, float), flags, issued=issued)


def draft(desk, power_mw, day=TOMORROW, now=NOW, actor=ANA):
    """`power_mw` is the mill's, or cells by column."""
    cells = power_mw if isinstance(power_mw, dict) else {MILL: power_mw}
    with turn_at(desk):
        put_cells(open_draft(desk, day, actor, now), cells, actor, now)
    return latest_plan(desk, day)


def approved(desk, power_mw, day=TOMORROW, now=NOW, reason=""):
    plan = approving.check(draft(desk, power_mw, day, now), ANA, now)
    return approving.approve(plan, plan.revision, ANA, now, reason=reason)


def outcome(plan, now=NOW):
    return outcome_of(situation_for(plan, now), plan.cells)
