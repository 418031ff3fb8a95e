"""All that the page shows of a day: the grid as data, and the rest as pieces of HTML."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
from django.http import HttpRequest
from django.middleware.csrf import get_token
from django.template import engines

from frontend.desk import words
from frontend.desk.attention import cautions, is_stale
from frontend.desk.grid import grid_of
from frontend.desk.levels import cards_of
from frontend.desk.sitting import Sitting
from hydrology.point_table import seconds
from simulation.desk.columns import POWER, Cells, differences
from simulation.desk.entries import owners_of_unit
from simulation.desk.feeds import outages_in

PARTS = {
    "desk/plan_parts.html": ("life", "verdict", "tools", "proposal", "problems", "versions", "approval"),
    "desk/water_parts.html": ("attention", "totals", "levels", "inflow", "outages"),
}
"""Each is a macro, and has its place on the page."""
_SOON_MS, _USUALLY_MS = 600, 4000


def state_of(request: HttpRequest, sitting: Sitting) -> dict[str, Any]:
    plan, proposal, cards = sitting.latest, sitting.proposal, cards_of(sitting)
    context = {
        "at": sitting,
        "words": words,
        "cards": cards,
        "cautions": cautions(sitting, cards),
        "forecasts": [(own, is_stale(sitting, own), *_flows(own.inflow_m3s)) for own in sitting.situation.forecasts],
        "out_of_service": list(_outages(sitting)),
        "changes": list(changes_in_words(sitting, sitting.previous.cells)) if sitting.previous else [],
    }
    templates: Any = engines["jinja2"]
    macros = {file: templates.env.get_template(file).make_module(context) for file in PARTS}
    lacks_risk = sitting.outcome and sitting.situation.members and not (sitting.risk or sitting.risk_fault)
    is_waiting = lacks_risk or (proposal and proposal.run.is_open)
    return {
        "plan": plan.pk if plan else 0,
        "revision": plan.revision if plan else 0,
        "grid": grid_of(sitting),
        "parts": {name: str(getattr(macros[file], name)()).strip() for file in PARTS for name in PARTS[file]},
        "again_ms": _SOON_MS if is_waiting else _USUALLY_MS,
        "token": get_token(request),
    }


def _flows(inflow_m3s: Any) -> tuple[float, float]:
    return float(np.mean(inflow_m3s)), float(np.max(inflow_m3s))


def _outages(sitting: Sitting) -> Iterator[tuple[Any, str]]:
    """Those of the day, each with what the person may do about it."""
    for outage in outages_in(sitting.desk, *map(int, sitting.clock.edges[[0, -1]])):
        is_own = sitting.has_a_say and sitting.actor.may_change(
            sitting.layout, owners_of_unit(sitting.layout, outage.unit)
        )
        is_over = outage.end is not None and seconds(outage.end) <= sitting.now
        yield outage, "" if is_over or not is_own else "Remove" if seconds(outage.start) >= sitting.now else "End now"


def changes_in_words(sitting: Sitting, before: Cells) -> Iterator[str]:
    """A line for each stretch of steps in which a column went from one value to another."""
    found = [own for own in differences(before, sitting.cells) if own[0] in sitting.layout.columns and None not in own]
    for (key, _, old, new), same in groupby(enumerate(found), lambda own: (own[1][0], own[1][1] - own[0], *own[1][2:])):
        steps, column = [step for _, (_, step, _, _) in same], sitting.layout.columns[key]
        name, unit = (column.name, "MW") if column.quantity == POWER else (f"{column.name} spill", "m³/s")
        yield f"{name}, {words.steps_span(sitting.clock, steps[0], steps[-1] + 1)}: {old:g} → {new:g} {unit}"
