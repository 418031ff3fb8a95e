"""Daily plans: written, checked, repaired, optimised and approved; and the set-points of those in force."""

import math
from typing import Any

from django.http import Http404, StreamingHttpResponse
from django.urls import reverse
from django_filters.rest_framework import FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from hydrology.api.parts import FILE, Conflict, IdFilter, checked, download
from hydrology.engine.faults import FaultList, refusal, suggest
from simulation.api import plan_shapes as shapes
from simulation.desk import approving, drafts, proposals
from simulation.desk.columns import POWER, RELEASE, Cells
from simulation.desk.days import day_of, first_open_step, now_s
from simulation.desk.example_plans import bring_up_to_date
from simulation.desk.filling import fill
from simulation.desk.models import Desk, Plan, Proposal
from simulation.desk.outcome import outcome_of
from simulation.desk.owners import Actor
from simulation.desk.refusals import ClashError, NotYoursError
from simulation.desk.setpoints import by_quantity, setpoints, setpoints_csv
from simulation.desk.situation import situation_for
from simulation.models import System

_REFUSALS: dict[type, Any] = {ClashError: Conflict, NotYoursError: PermissionDenied}
_QUEUED = {202: shapes.ProposalSerializer}


class PlanFilter(FilterSet):
    system = IdFilter(field_name="desk__system")

    class Meta:
        model = Plan
        fields = ["day", "status"]


class Plans(viewsets.ReadOnlyModelViewSet):
    """Every version of every day's plan, the latest day first."""

    queryset = Plan.objects.select_related("desk__system").prefetch_related("approvals", "alerts")
    serializer_class = shapes.PlanSerializer
    filterset_class = PlanFilter

    def handle_exception(self, error: Exception) -> Response:
        as_answer = _REFUSALS.get(type(error))
        return super().handle_exception(as_answer(str(error)) if as_answer else error)

    @property
    def _actor(self) -> Actor:
        return Actor.of(self.request.user)

    def _plan(self) -> Plan:
        plan: Plan = self.get_object()
        bring_up_to_date(plan.desk, now_s())
        return plan

    def _answer(self, plan_id: int, status: int = 200) -> Response:
        headers = {"Location": self.request.build_absolute_uri(reverse("api:plans-detail", args=[plan_id]))}
        return Response(shapes.PlanSerializer(self.get_queryset().get(pk=plan_id)).data, status, headers=headers)

    @extend_schema(request=shapes.NewPlanSerializer, responses={201: shapes.PlanSerializer})
    def create(self, request: Request) -> Response:
        """Begin a day's draft: a new version of its approved plan, if it has one. A day has one draft at a time."""
        given, now = checked(shapes.NewPlanSerializer, request.data), now_s()
        desk = _desk_of(given["system"])
        with drafts.turn_at(desk):
            if (latest := drafts.latest_plan(desk, given["day"])) and latest.is_open:
                raise ClashError(f"This day has a draft already: change plan {latest.pk}.")
            plan = drafts.open_draft(desk, given["day"], self._actor, now)
            drafts.put_cells(plan, _cells(plan, given, now), self._actor, now)
        return self._answer(plan.pk, 201)

    @extend_schema(request=shapes.ChangeSerializer)
    def partial_update(self, request: Request, pk: int) -> Response:
        """Replace the given columns of a draft, which takes back its check and approvals."""
        plan, given, now = self.get_object(), checked(shapes.ChangeSerializer, request.data), now_s()
        approving.require_open(plan)
        fill(
            plan.desk,
            plan.day,
            (plan.pk, given["revision"]),
            lambda own: _cells(own, given, now),
            self._actor,
            now,
        )
        return self._answer(pk)

    def destroy(self, request: Request, pk: int) -> Response:
        """Discard a draft."""
        approving.require_open(plan := self.get_object())
        drafts.discard(plan, plan.revision, self._actor)
        return Response(status=204)

    @extend_schema(request=None)
    def check(self, request: Request, pk: int) -> Response:
        """Simulate a draft with the latest data, and store the run. The answer lists its violations."""
        return self._answer(approving.check(self._plan(), self._actor, now_s()).pk)

    @extend_schema(request=shapes.ApproveSerializer)
    def approve(self, request: Request, pk: int) -> Response:
        """Approve a checked plan for the owner that the token's person acts for."""
        plan, given = self._plan(), checked(shapes.ApproveSerializer, request.data)
        return self._answer(approving.approve(plan, given.pop("revision"), self._actor, now_s(), **given).pk)

    @extend_schema(request=None, responses=_QUEUED)
    def repair(self, request: Request, pk: int) -> Response:
        """Have a worker look for the nearest plan that breaks no limit. Location is the proposal's address."""
        return self._queued(plan := self._latest(), proposals.ask_repair(plan, self._actor, now_s()))

    @extend_schema(request=shapes.OptimiseSerializer, responses=_QUEUED)
    def optimise(self, request: Request, pk: int) -> Response:
        """Have a worker look for the best plan. Location is the proposal's address."""
        plan, given = self._latest(), checked(shapes.OptimiseSerializer, request.data)
        return self._queued(plan, proposals.ask_optimiser(plan, self._actor, now_s(), **given))

    def _latest(self) -> Plan:
        if (plan := self._plan()) != drafts.latest_plan(plan.desk, plan.day):
            raise ClashError(f"There is a later version than the {plan}.")
        return plan

    def _queued(self, plan: Plan, proposal: Proposal) -> Response:
        address = self.request.build_absolute_uri(reverse("api:plans-proposal", args=[plan.pk]))
        return Response(_described(plan, proposal), 202, headers={"Location": address})

    @extend_schema(responses=shapes.ProposalSerializer)
    def proposal(self, request: Request, pk: int) -> Response:
        """What a repair, an alert or the optimiser proposes. Ask until its status is done or failed."""
        plan = self.get_object()
        if (proposal := proposals.open_proposal(plan, situation_for(plan, now_s()))) is None:
            raise Http404("No proposal is open that fits this plan.")
        return Response(_described(plan, proposal))

    @extend_schema(request=shapes.AcceptSerializer)
    def accept(self, request: Request, pk: int) -> Response:
        """Take one's own part of the proposal into the draft. For an approved plan, that is a new version."""
        plan, given = self._latest(), checked(shapes.AcceptSerializer, request.data)
        proposals.accept(plan.desk, plan.day, (plan.pk, given["revision"]), given["proposal"], self._actor, now_s())
        return self._answer(plan.desk.plans.filter(day=plan.day).latest("version").pk)

    @extend_schema(responses=shapes.SetpointsSerializer)
    def setpoints(self, request: Request, pk: int) -> Response:
        """Of an approved plan; 409 for any other."""
        return Response(setpoints(self.get_object()))

    @extend_schema(responses={(200, "text/csv"): FILE})
    def setpoints_csv(self, request: Request, pk: int) -> StreamingHttpResponse:
        """A row for each step."""
        return _as_csv(self.get_object())

    @extend_schema(
        operation_id="plans_in_force", parameters=[shapes.InForceSerializer], responses=shapes.SetpointsSerializer
    )
    def in_force(self, request: Request) -> Response:
        """The set-points of whichever version is approved for a system and a day; 404 if none is."""
        return Response(setpoints(_in_force(request)))

    @extend_schema(
        operation_id="plans_in_force_csv", parameters=[shapes.InForceSerializer], responses={(200, "text/csv"): FILE}
    )
    def in_force_csv(self, request: Request) -> StreamingHttpResponse:
        """The same, with a row for each step."""
        return _as_csv(_in_force(request))


def _desk_of(system: System) -> Desk:
    if (desk := Desk.objects.filter(system=system).first()) is None:
        raise refusal(f"{system.name} has no desk; an engineer sets one up at /desk/{system.pk}/edit/.", "system")
    bring_up_to_date(desk, now_s())
    return desk


def _in_force(request: Request) -> Plan:
    given = checked(shapes.InForceSerializer, request.query_params)
    day = given.get("day") or day_of(now_s(), given["system"].timezone)
    if (plan := _desk_of(given["system"]).plans.filter(day=day, status=Plan.Status.APPROVED).first()) is None:
        raise Http404(f"No plan is approved for {day}.")
    return plan


def _as_csv(plan: Plan) -> StreamingHttpResponse:
    title = f"{plan.desk.system.name} {plan.day} version {plan.version} set-points"
    return download([setpoints_csv(plan)], title, "csv", "text/csv; charset=utf-8")


def _cells(plan: Plan, given: dict[str, Any], now: int) -> Cells:
    """A step that has begun can be null, or repeat what the plan has."""
    layout, faults, cells = drafts.layout_of(plan.desk), FaultList(), {}
    count, first = len(plan.clock), first_open_step(plan.clock, now)
    for quantity in (POWER, RELEASE):
        known = [column.name for column in layout.columns.values() if column.quantity == quantity]
        for name, values in given[quantity].items():
            past = plan.cells.get(key := f"{name}.{quantity}", [None] * count)[:first]
            if name not in known:
                faults.add(f"is not planned at this desk; {suggest(name, known)}", quantity, name)
            elif len(values) != count:
                faults.add(
                    f"has {len(values)} values, and {plan.day} has {count} steps of {plan.step}.", quantity, name
                )
            elif not all(value is not None and math.isfinite(value) for value in values[first:]):
                faults.add("needs a number in every step that has not begun.", quantity, name)
            elif any(new not in (None, old) for old, new in zip(past, values, strict=False)):
                faults.add(f"changes some of the {first} steps that have begun; give null for those.", quantity, name)
            cells[key] = values
    faults.raise_any()
    return cells


def _described(plan: Plan, proposal: Any) -> Any:
    proposal.steps = proposal.cells and by_quantity(proposal.cells, plan.clock)
    proposal.violations = proposal.cells and outcome_of(situation_for(plan, now_s()), proposal.cells).problems
    return shapes.ProposalSerializer(proposal).data
