"""One person's view of one day at a desk."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from hydrology.engine.clock import instant
from hydrology.engine.faults import InputError
from simulation.at_once import EngineNotReadyError
from simulation.desk.alert_models import Alert
from simulation.desk.approving import awaited
from simulation.desk.causes import Cause, causes_of
from simulation.desk.columns import Cells, Column, differences
from simulation.desk.days import day_of
from simulation.desk.drafts import clock_of, own_part
from simulation.desk.entries import owners_of_unit
from simulation.desk.models import Desk, Plan, Proposal
from simulation.desk.outcome import Outcome, outcome_of
from simulation.desk.owners import Actor
from simulation.desk.problems import Problem, problems_of, worse
from simulation.desk.proposals import open_proposal
from simulation.desk.situation import situation_of
from simulation.engine.results import Results


@dataclass(frozen=True)
class Visit:
    desk: Desk
    day: date
    actor: Actor
    may_plan: bool  # by role
    now: int
    version: int | None = None  # the latest, unless one is asked for


class Sitting:
    def __init__(self, visit: Visit, *, with_risk: bool = False) -> None:
        self.desk, self.day, self.actor, self.now = visit.desk, visit.day, visit.actor, visit.now
        self.today = day_of(self.now, self.desk.system.timezone)
        self.versions = list(self.desk.plans.filter(day=self.day).prefetch_related("approvals"))
        self.plan = next((own for own in self.versions if own.version == visit.version), self.latest)
        self.clock = clock_of(self.desk, self.day, self.plan)
        self.situation = situation = situation_of(self.desk, self.clock, self.now)
        self.layout, self.first = situation.layout, situation.first
        self.cells = self.layout.completed(self.plan.cells if self.plan else {}, len(self.clock), self.first)
        self.lack_of_say = self.actor.lack_of_say(self.layout) if visit.may_plan else ""
        self.has_a_say = visit.may_plan and not self.lack_of_say
        self.is_pinned = visit.version is not None
        self.may_act = self.has_a_say and not situation.is_over and not self.is_pinned
        self.is_compiling, self.obstacles = situation.is_compiling, list(situation.obstacles)
        self.outcome = self._simulate(self.plan.cells) if self.plan and not self.obstacles else None
        self.risk = self._risk(is_wanted=with_risk)

    def _simulate(self, cells: Cells) -> Outcome | None:
        try:
            return None if self.situation.is_over else outcome_of(self.situation, cells)
        except InputError as error:
            self.is_compiling |= isinstance(error, EngineNotReadyError)
            self.obstacles += map(str, error.faults)
            return None

    def _risk(self, *, is_wanted: bool) -> Results | None:
        """An edit does not wait for the members to run."""
        self.risk_fault = ""
        try:
            return self.outcome.risk if self.outcome and (is_wanted or "risk" in vars(self.outcome)) else None
        except InputError as error:
            self.risk_fault = str(error.faults[0])
            return None

    @property
    def latest(self) -> Plan | None:
        return self.versions[0] if self.versions else None

    @property
    def is_editable(self) -> bool:
        return self.may_act and (self.plan is None or self.plan.is_open)

    def may_edit(self, column: Column) -> bool:
        return self.is_editable and self.actor.may_change(self.layout, column.owners)

    @property
    def previous(self) -> Plan | None:
        """The version that this one revises."""
        return next((own for own in self.versions if self.plan and own.version < self.plan.version), None)

    @cached_property
    def problems(self) -> list[tuple[Problem, list[Cause]]]:
        """The earliest first."""
        found = [(own, causes_of(self.outcome, own)) for own in self.outcome.problems] if self.outcome else []
        return sorted(found, key=lambda pair: instant(pair[0]["start"], self.clock.zone))

    @property
    def is_checked(self) -> bool:
        """And newer data show nothing worse."""
        if self.plan is None or self.plan.status != Plan.Status.CHECKED or self.outcome is None:
            return False
        return not worse(self.outcome.problems, self.plan.problems)

    @cached_property
    def awaited(self) -> list[str]:
        return awaited(self.plan, self.layout) if self.plan and self.plan.is_open else []

    @property
    def approves_for(self) -> list[str]:
        if not (self.plan and self.may_act) or any(own.person == self.actor.name for own in self.plan.approvals.all()):
            return []
        return [owner for owner in self.awaited if owner in (self.actor.speaks_for(self.layout) or [""])]

    @cached_property
    def alerts(self) -> list[Alert]:
        """Those that are open, at every desk."""
        return list(Alert.objects.filter(ended=None).select_related("plan__desk__system").order_by("plan__day"))

    @cached_property
    def proposal(self) -> Proposal | None:
        return open_proposal(self.plan, self.situation) if self.plan and not self.is_pinned else None

    @cached_property
    def proposed(self) -> Outcome | None:
        cells = self.proposal.cells if self.proposal else None
        return self._simulate(cells) if cells and self.outcome else None

    @cached_property
    def proposed_changes(self) -> list[tuple[str, int, float | None, float | None]]:
        cells = self.proposal.cells if self.proposal else None
        return list(differences(self.cells, cells, self.first)) if cells else []

    @property
    def has_own_part(self) -> bool:
        """Of the proposal, yet to be accepted."""
        return bool(own_part(self.layout, {change[0]: [] for change in self.proposed_changes}, self.actor))

    @property
    def others_part(self) -> list[str]:
        """The owners who have a part of the proposal to accept that is not this person's."""
        columns = [self.layout.columns[key] for key, *_ in self.proposed_changes if key in self.layout.columns]
        others = (column.owners for column in columns if not self.actor.may_change(self.layout, column.owners))
        return sorted(frozenset[str]().union(*others)) if self.may_act else []

    @property
    def own_units(self) -> list[str]:
        names = self.layout.model.unit_names
        return [unit for unit in names if self.actor.may_change(self.layout, owners_of_unit(self.layout, unit))]

    @property
    def risk_findings(self) -> list[Problem]:
        return problems_of(self.risk, self.outcome.keys)[0] if self.risk and self.outcome else []

    @property
    def risk_share(self) -> float:
        return 1 - self.risk.summary["ensemble"]["hold_probability"] if self.risk else 0.0
