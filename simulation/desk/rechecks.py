"""Holds approved plans against new data, and raises an alert where one no longer holds."""

import logging
from contextlib import suppress
from datetime import UTC, datetime

from django.db.models import QuerySet

from hydrology.changes import record
from hydrology.engine.faults import InputError
from hydrology.point_table import moment, seconds
from simulation.at_once import EngineNotReadyError
from simulation.desk.alert_models import Alert
from simulation.desk.days import DAY, first_open_step, now_s
from simulation.desk.deliveries import post_alert
from simulation.desk.drafts import turn_at
from simulation.desk.example_feeds import feed_example
from simulation.desk.feeds import feed_rows
from simulation.desk.models import Plan
from simulation.desk.outcome import outcome_of
from simulation.desk.problems import Problem, whole_day_problem, worse
from simulation.desk.proposals import ask_repair, close, with_cells
from simulation.desk.situation import situation_for, stamp_of

QUIET_S = 5
"""A burst of pushes is over once none has come for so long."""
LONGEST_WAIT_S = 60
"""A feed that never falls quiet is looked at this often; and an alert waits no longer for its repair."""
_NOT_AGAIN_S = 3600
"""A level that wavers about its limit shows on the desk each time, but is sent out again only after such a pause."""

logger = logging.getLogger(__name__)


def recheck_plans(now: int | None = None) -> None:
    """A chore. It compares stamps, so nothing is lost while it is not running."""
    now = now_s() if now is None else now
    failure = None
    for plan in _in_force(now):
        try:
            _look_at(plan, now)
        except EngineNotReadyError:
            continue
        except Exception as error:  # one desk must not keep the others from being watched
            logger.exception("The %s could not be checked again.", plan.log_subject)
            failure = error
    if failure:
        raise failure


def _in_force(now: int) -> QuerySet[Plan]:
    yesterday = datetime.fromtimestamp(now, UTC).date() - DAY
    return Plan.objects.filter(status=Plan.Status.APPROVED, day__gte=yesterday).select_related("desk__system")


def _look_at(plan: Plan, now: int) -> None:
    if first_open_step(plan.clock, now) == len(plan.clock):
        if plan.alerts.filter(ended=None).exists():
            plan.alerts.filter(ended=None).update(ended=moment(now))
        return
    feed_example(plan.desk, now)
    if stamp_of(plan.desk, plan.clock, now) != plan.basis and _has_waited(plan, now):
        recheck(plan, now)
    for alert in plan.alerts.filter(is_posted=False, ended=None).select_related("repair__run"):
        is_repairing = alert.repair and alert.repair.run.is_open
        if not is_repairing or now - seconds(alert.raised) >= LONGEST_WAIT_S:
            repair = alert.repair and with_cells(alert.repair, situation_for(plan, now))
            post_alert(alert, repair.sentences if repair else [])


def _has_waited(plan: Plan, now: int) -> bool:
    if plan.outdated is None:
        plan.outdated = moment(now)
        Plan.objects.filter(pk=plan.pk).update(outdated=plan.outdated)
    pushed = max((seconds(row.changed) for row in feed_rows(plan.desk).values() if row.changed), default=0)
    return now - pushed >= QUIET_S or now - seconds(plan.outdated) >= LONGEST_WAIT_S


def recheck(plan: Plan, now: int) -> None:
    """What it was approved over raises no alert, and what an open alert has told is not told again."""
    situation = situation_for(plan, now)
    try:
        problems, is_simulated = outcome_of(situation, plan.cells).problems, True
    except EngineNotReadyError:
        raise
    except InputError as error:
        message = f"The plan can no longer be checked. {error.faults[0]}"
        problems, is_simulated = [whole_day_problem(plan.clock, plan.desk.system.name, "unchecked", message)], False
    with turn_at(plan.desk):
        if not Plan.objects.filter(pk=plan.pk, status=Plan.Status.APPROVED).update(
            basis=situation.stamp, outdated=None
        ):
            return
        told, news = plan.alerts.filter(ended=None).first(), worse(problems, plan.problems)
        if told and news and not worse(news, told.problems):
            return
        if told:
            _end(told, now, "a new one takes its place" if news else "the plan holds again")
        alert = _raise(plan, news, now) if news else None
    if alert and is_simulated:
        with suppress(InputError):  # the alert goes out without a repair
            Alert.objects.filter(pk=alert.pk).update(repair=ask_repair(plan, None, now))


def _raise(plan: Plan, problems: list[Problem], now: int) -> Alert:
    record("raised an alert on", plan.log_subject, [problem["message"] for problem in problems])
    lately = plan.alerts.filter(raised__gt=moment(now - _NOT_AGAIN_S), is_posted=True)
    is_repeat = any(not worse(problems, earlier.problems) for earlier in lately)
    return plan.alerts.create(raised=moment(now), problems=problems, is_posted=is_repeat)


def _end(alert: Alert, now: int, why: str) -> None:
    Alert.objects.filter(pk=alert.pk).update(ended=moment(now))
    record("ended the alert on", alert.plan.log_subject, [why])
    if alert.repair:
        close(alert.repair)
