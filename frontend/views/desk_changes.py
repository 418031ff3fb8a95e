"""Everything that the desk's page can have done. A refusal is part of the answer, which also has the new state."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_POST

from frontend.desk.sitting import Sitting, Visit
from frontend.desk.state import state_of
from frontend.forms.desk_entries import Sent
from frontend.views.desk import visit_of
from hydrology.engine.faults import InputError, refusal
from hydrology.engine.schema import validate
from hydrology.engine.series import ReadOptions
from simulation.desk import approving, drafts, entries, filling, proposals
from simulation.desk.columns import Cells, as_cells
from simulation.desk.days import DAY, first_open_step
from simulation.desk.models import Plan
from simulation.desk.plan_files import read_plan
from simulation.desk.refusals import ClashError
from simulation.runs import cancel_run

Answer = dict[str, Any] | None


@require_POST
def change(request: HttpRequest, pk: int, day: str) -> JsonResponse:
    visit = visit_of(request, pk, day)
    sent = Sent(request, visit.desk.system.timezone)
    try:
        if (action := _ACTIONS.get(sent.text("action"))) is None:
            raise refusal("is not something that the desk does.", "action")
        answer = action(visit, sent) or {}
    except InputError as error:
        field = getattr(error, "option", None) or next(iter(error.faults[0].path), "")
        answer = {"error": sent.worded(error), "field": field}
    return JsonResponse(answer | {"state": state_of(request, Sitting(visit))})


def _seen_plan(visit: Visit, sent: Sent) -> Plan:
    drafts.require_unchanged(plan := drafts.latest_plan(visit.desk, visit.day), *sent.seen)
    if plan is None:
        raise ClashError("This day has no plan yet.")
    return plan


def _edit(visit: Visit, sent: Sent) -> Answer:
    edited = drafts.edit_cells(visit.desk, visit.day, sent.edits(), visit.actor, visit.now)
    return {"refused": [[own.edit.column, own.edit.step, own.reason, own.is_clash] for own in edited.refused]}


def _fill(visit: Visit, sent: Sent, source: Callable[[Plan], Cells], done: str) -> Answer:
    """Another owner's columns are left as they are."""
    layout, left_out = drafts.layout_of(visit.desk), set[str]()

    def own_part(plan: Plan) -> Cells:
        own = drafts.own_part(layout, cells := source(plan), visit.actor)
        left_out.update(layout.columns[key].element for key in cells.keys() - own.keys() if any(cells[key]))
        return own

    applied = filling.fill(visit.desk, visit.day, sent.seen, own_part, visit.actor, visit.now)
    others = f" Left out, as they are another owner's: {', '.join(sorted(left_out))}." * bool(left_out)
    return {"applied": applied, "said": done + others}


def _copy(visit: Visit, sent: Sent) -> Answer:
    source = partial(filling.copied, other_day=visit.day - DAY, now=visit.now)
    return _fill(visit, sent, source, f"The plan for {visit.day - DAY} is copied.")


def _import(visit: Visit, sent: Sent) -> Answer:
    name, content = sent.file()
    options = validate(ReadOptions, {key: sent.text(key) or None for key in ("decimal", "date_order")})
    layout, clock = (
        drafts.layout_of(visit.desk),
        drafts.clock_of(visit.desk, visit.day, drafts.latest_plan(visit.desk, visit.day)),
    )
    cells = read_plan(name, content, options, layout, clock, first_open_step(clock, visit.now))
    lacking = [plant for plant in layout.plants if not any(layout.columns[key].element == plant for key in cells)]
    return _fill(
        visit, sent, lambda _: cells, f"{name} is read." + f" It has nothing for {', '.join(lacking)}." * bool(lacking)
    )


def _switch(visit: Visit, sent: Sent) -> Answer:
    sitting, plant = Sitting(visit), sent.text("plant")
    columns = sitting.outcome.results.columns if sitting.outcome else {}
    units_mw = {
        key: as_cells(np.append(np.full(sitting.first, np.nan), columns[key].round(2)))
        for key, column in sitting.layout.columns.items()
        if column.unit and key in columns
    }
    return _fill(visit, sent, partial(filling.switched, plant=plant, units_mw=units_mw), "")


def _check(visit: Visit, sent: Sent) -> Answer:
    approving.check(_seen_plan(visit, sent), visit.actor, visit.now)
    return None


def _approve(visit: Visit, sent: Sent) -> Answer:
    plan = _seen_plan(visit, sent)
    approving.approve(plan, plan.revision, visit.actor, visit.now, reason=sent.text("reason"), owner=sent.text("owner"))
    return None


def _revise(visit: Visit, _: Sent) -> Answer:
    drafts.open_draft(visit.desk, visit.day, visit.actor, visit.now)
    return None


def _discard(visit: Visit, sent: Sent) -> Answer:
    plan = _seen_plan(visit, sent)
    drafts.discard(plan, plan.revision, visit.actor)
    return {"said": "The draft is discarded."}


def _repair(visit: Visit, sent: Sent) -> Answer:
    proposals.ask_repair(_seen_plan(visit, sent), visit.actor, visit.now)
    return None


def _optimise(visit: Visit, sent: Sent) -> Answer:
    plan = drafts.latest_plan(visit.desk, visit.day) or drafts.open_draft(visit.desk, visit.day, visit.actor, visit.now)
    pools = drafts.layout_of(visit.desk).model.reservoirs
    proposals.ask_optimiser(
        plan,
        visit.actor,
        visit.now,
        objective="energy" if sent.text("objective") == "energy" else "revenue",
        end_as="plan" if sent.text("end_as") == "plan" else "start",
        final_level_m={name: sent.number(f"final.{name}") for name in pools if sent.text(f"final.{name}")},
    )
    return None


def _accept(visit: Visit, sent: Sent) -> Answer:
    applied = proposals.accept(visit.desk, visit.day, sent.seen, sent.count("proposal"), visit.actor, visit.now)
    return {"applied": applied}


def _reject(visit: Visit, sent: Sent) -> Answer:
    visit.actor.require(drafts.layout_of(visit.desk))
    for proposal in visit.desk.proposals.filter(pk=sent.count("proposal")):
        proposals.close(proposal)
    return None


def _stop(visit: Visit, sent: Sent) -> Answer:
    visit.actor.require(drafts.layout_of(visit.desk))
    for proposal in visit.desk.proposals.filter(pk=sent.count("proposal")):
        cancel_run(proposal.run_id)
    return None


def _add_outage(visit: Visit, sent: Sent) -> Answer:
    end = sent.time("end") if sent.text("end") else None
    entries.add_outage(visit.desk, sent.text("unit"), sent.time("start"), end, sent.text("note", 200), visit.actor)
    return {"said": f"The outage of {sent.text('unit')} is entered."}


def _end_outage(visit: Visit, sent: Sent) -> Answer:
    for outage in visit.desk.outages.filter(pk=sent.count("outage")):
        entries.end_outage(outage, visit.actor, visit.now)
    return None


def _add_reading(visit: Visit, sent: Sent) -> Answer:
    entries.add_reading(visit.desk, sent.text("reservoir"), sent.number("level_m"), visit.actor, visit.now)
    return {"said": f"The level of {sent.text('reservoir')} is entered."}


_ACTIONS: dict[str, Callable[[Visit, Sent], Answer]] = {
    "edit": _edit,
    "copy": _copy,
    "import": _import,
    "switch": _switch,
    "check": _check,
    "approve": _approve,
    "revise": _revise,
    "discard": _discard,
    "repair": _repair,
    "optimise": _optimise,
    "accept": _accept,
    "reject": _reject,
    "stop": _stop,
    "outage": _add_outage,
    "end-outage": _end_outage,
    "reading": _add_reading,
}
