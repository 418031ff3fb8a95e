"""A draft is checked, which stores its run, and then approved by each owner."""

from hydrology.changes import record
from hydrology.engine.faults import refusal, suggest
from hydrology.point_table import moment
from simulation.desk.alert_models import Alert
from simulation.desk.columns import Cells, Layout
from simulation.desk.drafts import latest_plan, layout_of, require_unchanged, turn_at, withdraw_approvals
from simulation.desk.models import Approval, Plan
from simulation.desk.outcome import outcome_of
from simulation.desk.owners import Actor
from simulation.desk.problems import worse
from simulation.desk.refusals import ClashError
from simulation.desk.running import packed_model, store_run
from simulation.desk.situation import situation_for

LONGEST_REASON = 2000


def check(plan: Plan, actor: Actor, now: int) -> Plan:
    """Against the latest data. Should those show something worse than the last check did, approvals start afresh."""
    require_open(plan)
    situation = situation_for(plan, now)
    layout, name = situation.layout, str(plan).capitalize()
    actor.require(layout)
    cells = _with_past_as_it_was(plan, layout.completed(plan.cells, len(plan.clock), situation.first), situation.first)
    outcome = outcome_of(situation, cells)
    if plan.status == Plan.Status.CHECKED and plan.basis == situation.stamp:
        return plan
    packed = packed_model(layout.model, name, outcome.keys)
    with turn_at(plan.desk):
        plan = _as_stored(plan, plan.revision)
        if plan.status == Plan.Status.CHECKED and worse(outcome.problems, plan.problems):
            plan.revision += 1
            withdraw_approvals(plan, "newer data show a violation that they did not see")
        plan.run = store_run(plan.desk.system, name, packed, outcome.results, actor.user)
        plan.status, plan.cells, plan.problems, plan.basis = (
            Plan.Status.CHECKED,
            cells,
            outcome.problems,
            situation.stamp,
        )
        plan.save()
        record("checked", plan.log_subject, [f"run {plan.run.pk}", *(own["message"] for own in plan.problems)])
    return plan


def _with_past_as_it_was(plan: Plan, cells: Cells, first: int) -> Cells:
    """What a draft had for the steps that have begun was never in force."""
    past = in_force.cells if (in_force := plan_in_force(plan)) else {}
    nothing: list[float | None] = [None] * len(plan.clock)
    found = {key: past.get(key, nothing)[:first] + cells.get(key, nothing)[first:] for key in cells | past}
    return {key: values for key, values in found.items() if values != nothing}


def plan_in_force(plan: Plan) -> Plan | None:
    return plan.desk.plans.filter(day=plan.day, status=Plan.Status.APPROVED).first()


def awaited(plan: Plan, layout: Layout) -> list[str]:
    """The owners who have yet to approve. Plants without any owner need one approval, under an empty name."""
    given = {approval.owner for approval in plan.approvals.all()}
    return [owner for owner in layout.owners or [""] if owner not in given]


def approve(plan: Plan, revision: int, actor: Actor, now: int, *, reason: str = "", owner: str = "") -> Plan:
    """The plan at that revision, which is first checked again if there are newer data."""
    plan, layout, reason = _as_stored(plan, revision), layout_of(plan.desk), reason.strip()
    if plan.status != Plan.Status.CHECKED:
        raise ClashError("Check the plan before approving it.")
    owner = _party(plan, layout, actor, owner)
    if (plan := check(plan, actor, now)).revision != revision:
        raise ClashError("Newer data show a violation that the check did not. Look at it before approving.")
    with turn_at(plan.desk):
        plan = _as_stored(plan, revision)
        _party(plan, layout, actor, owner)
        if plan.problems and not reason:
            raise refusal(f"is required to approve over a violation. {plan.problems[0]['message']}", "reason")
        if len(reason) > LONGEST_REASON or "\0" in reason:
            raise refusal(f"must be plain text of at most {LONGEST_REASON} characters.", "reason")
        approval = Approval.objects.create(
            plan=plan, owner=owner, person=actor.name, time=moment(now), run_id=plan.run_id or 0, reason=reason
        )
        record("approved", plan.log_subject, filter(None, [f"{approval}, on run {plan.run_id}", reason]))
        if not awaited(plan, layout):
            _put_in_force(plan, now)
    return plan


def _party(plan: Plan, layout: Layout, actor: Actor, owner: str) -> str:
    """The owner for whom the actor approves."""
    actor.require(layout)
    if owner and owner not in layout.owners:
        raise refusal(f"there is no owner {owner}; {suggest(owner, layout.owners)}", "owner")
    actor.require(layout, "This approval", frozenset(filter(None, [owner])))
    if plan.approvals.filter(person=actor.name).exists():
        raise ClashError(f"{actor.name} has approved this plan already, and another person must for each other owner.")
    choices = [own for own in awaited(plan, layout) if own in ([owner] if owner else actor.speaks_for(layout) or [""])]
    if not choices:
        raise ClashError(f"{owner or actor.owner} has approved this plan already.")
    if len(choices) > 1:
        raise refusal(f"is required: say for which of {' and '.join(choices)} you approve.", "owner")
    return choices[0]


def _put_in_force(plan: Plan, now: int) -> None:
    plans = plan.desk.plans.filter(day=plan.day)
    Alert.objects.filter(plan__in=plans, ended=None).update(ended=moment(now))
    plan.desk.proposals.filter(day=plan.day).update(is_closed=True)
    plans.filter(status=Plan.Status.APPROVED).update(status=Plan.Status.SUPERSEDED)
    plan.status = Plan.Status.APPROVED
    plan.save(update_fields=["status"])


def require_open(plan: Plan) -> None:
    if not plan.is_open:
        raise ClashError(f"This plan is {plan.status}, and no longer changes; a revision is a new version.")


def _as_stored(plan: Plan, revision: int) -> Plan:
    require_open(plan)
    stored = latest_plan(plan.desk, plan.day)
    if stored is None or stored.pk != plan.pk:
        raise ClashError("Someone has discarded this draft meanwhile.")
    require_unchanged(stored, plan.pk, revision)
    require_open(stored)
    return stored
