"""Asking a worker for a repaired or an optimised plan, and accepting or rejecting what it proposes."""

from collections.abc import Mapping
from datetime import date
from typing import Literal

from hydrology.engine.faults import FaultList, InputError, refusal, suggest
from hydrology.rows import Keys
from simulation.desk.columns import POWER, RELEASE, Cells, differences, with_orders
from simulation.desk.drafts import Edit, latest_plan, open_draft, own_part, put_cells, require_unchanged, turn_at
from simulation.desk.feeds import PRICE
from simulation.desk.margins import with_margins
from simulation.desk.models import Desk, Plan, Proposal
from simulation.desk.outcome import outcome_of, require_ready
from simulation.desk.owners import Actor
from simulation.desk.problems import in_plain_words
from simulation.desk.proposed_cells import proposed_cells
from simulation.desk.refusals import ClashError
from simulation.desk.situation import Situation, situation_for
from simulation.engine.optimise.facts import Change
from simulation.models import Run, Scenario
from simulation.result_store import stored_results
from simulation.runs import cancel_run, queue_run

Aim = Literal["revenue", "energy"]
Ending = Literal["start", "plan"]

TIME_LIMIT_S = 30.0


def ask_repair(plan: Plan, actor: Actor | None, now: int) -> Proposal:
    """Without an actor it is for an alert."""
    situation = situation_for(plan, now)
    layout, first = situation.layout, situation.first
    if not outcome_of(situation, plan.cells).problems:
        raise ClashError("This plan breaks no limit, so there is nothing to repair.")
    cells = layout.completed(plan.cells, len(plan.clock), first)
    keys = with_orders(with_margins(situation, plan.desk.margin_m), {RELEASE: layout.orders(cells, first)[RELEASE]})
    keys |= {"task": "check_plan", "plan_mw": {name: cells[f"{name}.{POWER}"][first:] for name in layout.plants}}
    return _ask(plan, situation, Proposal.Kind.REPAIR, keys | {"time_limit_s": TIME_LIMIT_S}, actor)


def ask_optimiser(
    plan: Plan,
    actor: Actor,
    now: int,
    *,
    objective: Aim = "revenue",
    end_as: Ending = "start",
    final_level_m: Mapping[str, float] | None = None,
    time_limit_s: float = TIME_LIMIT_S,
) -> Proposal:
    """A pool that is given no final level ends as it starts, or as the present plan leaves it."""
    situation = situation_for(plan, now)
    require_ready(situation)
    if objective == "revenue" and PRICE not in situation.keys:
        raise refusal("There are no prices for this day; ask for the most energy instead.", "objective")
    levels_m = situation.start_level_m
    if end_as == "plan":
        levels_m = outcome_of(situation, plan.cells).results.summary["state"]["level_m"]
    keys = with_margins(situation, plan.desk.margin_m) | {"task": "optimise", "objective": objective}
    keys |= {"final_level_m": _final_levels_m(situation, keys, levels_m, final_level_m or {})}
    return _ask(plan, situation, Proposal.Kind.OPTIMISED, keys | {"time_limit_s": time_limit_s}, actor)


def _final_levels_m(situation: Situation, keys: Keys, usual_m: Keys, given_m: Mapping[str, float]) -> Keys:
    """A pool that is outside its limits is to end inside them. One that no plan steers ends as it will."""
    layout, faults, found = situation.layout, FaultList(), {}
    for name, pool in layout.model.reservoirs.items():
        plants = layout.model.topology.plants_on[name]
        if set(plants) & set(layout.plants) or (not plants and name in layout.gated):
            floor_m = own if isinstance(own := keys.get("min_level_m", {}).get(name), float) else pool.min_level_m
            found[name] = min(max(usual_m[name], floor_m), pool.max_level_m)
    for name, level_m in given_m.items():
        with faults.at("final_level_m", name):
            if name not in layout.model.reservoirs:
                raise refusal(f"there is no reservoir {name}; {suggest(name, layout.model.reservoirs)}")
            layout.model.reservoirs[name].require_within_limits(level_m)
    faults.raise_any()
    return found | dict(given_m)


def _ask(plan: Plan, situation: Situation, kind: Proposal.Kind, keys: Keys, actor: Actor | None) -> Proposal:
    """It takes the place of the last one that a person asked for, or of the last alert's."""
    desk, asked_by = plan.desk, actor.name if actor else ""
    if actor:
        actor.require(situation.layout)
    name = f"{'Repair of' if kind == Proposal.Kind.REPAIR else 'Optimiser for'} the {plan}"
    given = situation.layout.completed(plan.cells, len(plan.clock), situation.first)
    with turn_at(desk):
        for earlier in desk.proposals.filter(day=plan.day, is_closed=False):
            if bool(earlier.asked_by) == bool(asked_by):
                close(earlier)
        run = queue_run(Scenario(system=desk.system, name=name, keys=keys), actor.user if actor else None)
        return desk.proposals.create(day=plan.day, step=plan.step, kind=kind, asked_by=asked_by, run=run, given=given)


def close(proposal: Proposal) -> None:
    Proposal.objects.filter(pk=proposal.pk).update(is_closed=True)
    cancel_run(proposal.run_id)


def open_proposal(plan: Plan, situation: Situation) -> Proposal | None:
    """The latest that still fits the plan; one that a person asked for comes before an alert's."""
    if situation.is_over or plan.status == Plan.Status.SUPERSEDED:
        return None
    rows = plan.desk.proposals.filter(day=plan.day, step=plan.step, is_closed=False).select_related("run")
    cells = situation.layout.completed(plan.cells, len(plan.clock), situation.first)
    for proposal in sorted(rows.defer("run__model"), key=lambda row: not row.asked_by):
        if _fits(with_cells(proposal, situation), cells, situation.first):
            return proposal
    return None


def _fits(proposal: Proposal, cells: Cells, first: int) -> bool:
    """A repair is for one plan, of which an owner may have accepted their part. The optimiser's plan replaces any."""
    if proposal.kind == Proposal.Kind.OPTIMISED:
        return True
    edited = {difference[:2] for difference in differences(proposal.given, cells, first)}
    return edited.isdisjoint(own[:2] for own in differences(proposal.cells or proposal.given, cells, first))


def with_cells(proposal: Proposal, situation: Situation) -> Proposal:
    """They are read from its run once that is done, as soon as the situation allows them to be tried."""
    if proposal.cells is None and proposal.run.status == Run.Status.DONE:
        results = stored_results(proposal.run_id)
        try:
            proposal.cells = proposed_cells(situation, proposal.given, results)
        except InputError:
            return proposal
        told = (*results.summary.get("conflicts", ()), *_worth_telling(results.summary.get("changes", [])))
        proposal.sentences = [in_plain_words(own["message"], situation.keys.get("limits", [])) for own in told]
        proposal.save(update_fields=["cells", "sentences"])
    return proposal


def _worth_telling(changes: list[Change]) -> list[Change]:
    """The smallest are lost in rounding to a tenth."""
    return [change for change in changes if abs(change["amount"]) >= 0.05] or changes


def accept(desk: Desk, day: date, seen: tuple[int, int], proposal_id: int, actor: Actor, now: int) -> list[Edit]:
    """The actor's own part of it, into the draft, which is begun if need be. `seen` is a plan's id and revision."""
    latest = latest_plan(desk, day)
    require_unchanged(latest, *seen)
    if latest is None:
        raise ClashError("This day has no plan.")
    situation = situation_for(latest, now)
    proposal = open_proposal(latest, situation)
    if proposal is None or proposal.pk != proposal_id or proposal.cells is None:
        raise ClashError("That proposal is not open: it is unfinished, or the plan has changed since it was made.")
    with turn_at(desk):
        require_unchanged(latest_plan(desk, day), *seen)
        plan = open_draft(desk, day, actor, now)
        applied = put_cells(plan, own_part(situation.layout, proposal.cells, actor), actor, now)
        if not any(differences(plan.cells, proposal.cells, situation.first)):
            close(proposal)
    return applied
