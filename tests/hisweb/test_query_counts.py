"""A list makes the same number of queries, however many rows it has."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver
from django.utils import timezone

from hisweb.accounts.roles import Role, give_role
from hisweb.accounts.tokens import make_token
from hisweb.models import Process
from hydrology.series_models import Series
from simulation.desk.alert_models import Recipient
from simulation.desk.days import day_of, now_s
from simulation.desk.models import Desk
from simulation.desk.owners import give_owner
from simulation.models import Run, System
from tests.hisweb.callers import logged_in
from tests.hisweb.test_access import addresses
from tests.simulation.desk.desks import MILL, new_desk, push

pytestmark = [pytest.mark.django_db, pytest.mark.any_database]


def add_rows(desk, number):
    """One more of all that is listed, here and in another system."""
    now, name, keys = timezone.now(), f"row{number}", desk.system.scenarios.all()[0].keys
    give_role(user := User(username=name), Role.DISPATCHER)
    give_owner(user, name)
    make_token(name, user, ["runs:read"])
    Process.objects.create(host=name, pid=number, role="quick", seen=now)
    Desk.objects.create(system=(other := System.objects.create(name=name)), keys={})
    for system in (desk.system, other):
        scenario = system.scenarios.create(name=name, keys=keys, position=1 + number)
        run = Run.objects.create(system=system, scenario=scenario, started_by=user, status="failed", finished=now)
    Series.objects.create(key=name, basin=other, timezone="UTC", pushed=now)
    push(name, 0, [1])
    push("pond.power", 3600 * number, [number])
    push("pond.inflow", 0, [number], issued=number)
    day = day_of(now_s(), "UTC") - timedelta(days=number + 1)
    plan = desk.plans.create(
        day=day, version=1, step="1h", zone="UTC", status="approved", cells={MILL: [0] * 24}, run=run
    )
    plan.approvals.create(person=name, run=run)
    Recipient.objects.create(kind="email", address=f"{name}@example.org", system=other).deliveries.create(message={})


def queries(client, pages):
    found = {}
    for page in pages:
        client.get(page)
        with CaptureQueriesContext(connection) as made:
            status = client.get(page).status_code
        found |= {page: len(made)} if status == 200 else {}
    return found


def test_ten_times_the_rows_make_no_more_queries():
    desk, client = new_desk(now=now_s()), logged_in("admin")
    system, series = desk.system_id, Series.objects.get(key="pond.power").pk
    pages = [page for page in addresses(get_resolver().url_patterns) if "999" not in page and "schema" not in page]
    pages += [f"/systems/{system}/", f"/series/{series}/", "/api/v1/series/pond.inflow/issues/"]
    pages += [f"/desk/{system}/{day_of(now_s(), 'UTC')}/"]
    for number in range(2):
        add_rows(desk, number)
    few = queries(client, pages)
    for number in range(2, 20):
        add_rows(desk, number)
    assert queries(client, few) == few
    assert few.keys() >= {"/", "/series/", "/changes/", "/people/", "/tokens/", "/api/v1/runs/", *pages[-4:]}
