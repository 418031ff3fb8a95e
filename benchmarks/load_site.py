"""Fills a new site for the load benchmark, and afterwards looks for what it has lost. Django must be set up."""

from dataclasses import dataclass

import numpy as np
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection
from django.db.models import Count, Sum
from django.test import Client

from hisweb.accounts.roles import Role, give_role
from hisweb.accounts.tokens import make_token
from hydrology.engine.quality import new_rows
from hydrology.point_table import insert_rows, moment
from hydrology.series_changes import note_extent
from hydrology.series_models import Point, Series
from simulation.desk.days import DAY, day_of, now_s
from simulation.desk.models import Desk, Plan
from simulation.engine.kernels import compile_all
from simulation.first_start import load_examples
from simulation.models import Run

PUSH_EVERY_S = 10
_DESKS = ("drina", "visegrad")


@dataclass
class Dispatcher:
    """Each edits a cell of their own, in tomorrow's plan at one of two desks."""

    cookies: dict[str, str]
    system: int
    day: str
    column: str
    step: int
    value: float
    run: int
    scenario: int

    @property
    def desk(self) -> str:
        return f"/desk/{self.system}/{self.day}/"

    @property
    def headers(self) -> dict[str, str]:
        return {"Cookie": "; ".join(map("=".join, self.cookies.items())), "X-CSRFToken": self.cookies["csrftoken"]}

    def cell_as_stored(self) -> float:
        return float(Plan.objects.get(desk__system=self.system, day=self.day).cells[self.column][self.step])


def fill_site(series_count: int, points: int, until: int) -> tuple[str, dict[str, int]]:
    """With the examples and synthetic series. Gives a token for pushing, and the ids of the series by key."""
    call_command("migrate", verbosity=0)
    compile_all(print)
    load_examples()
    Run.objects.filter(status=Run.Status.QUEUED).delete()  # the examples' searches are no part of the load
    give_role(admin := User(username="admin"), Role.ADMIN)
    times, ids = until - PUSH_EVERY_S * np.arange(points // series_count, 0, -1), {}
    for number in range(series_count):
        series = Series.objects.create(key=f"gauge.{number}", unit="m", timezone="UTC", synthetic=True, maximum=1e9)
        insert_rows(series.pk, new_rows(times, np.round(100 + np.sin(times / 5000 + number), 3)))
        note_extent(series, len(times))
        ids[series.key] = series.pk
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    return make_token("SCADA", admin, ["series:write"]), ids


def hire(number: int) -> Dispatcher:
    give_role(user := User(username=f"dispatcher{number}"), Role.DISPATCHER)
    desk, client = Desk.objects.get(example=_DESKS[number % len(_DESKS)]), Client(SERVER_NAME="localhost")
    client.force_login(user)
    day = day_of(now_s(), desk.system.timezone) + DAY
    client.get(address := f"/desk/{desk.system_id}/{day}/")
    if not desk.plans.filter(day=day).exists():
        client.post(f"{address}change/", {"action": "copy"})
    cookies, step = {name: own.value for name, own in client.cookies.items()}, number // len(_DESKS) % 23
    column, cells = next(own for own in desk.plans.get(day=day).cells.items() if own[0].endswith(".power_mw"))
    run = desk.system.runs.filter(status=Run.Status.DONE).exclude(scenario=None).earliest("pk")
    return Dispatcher(cookies, desk.system_id, str(day), column, step, cells[step], run.pk, run.scenario_id or 0)


def pushed_since(time: int, ids: list[int]) -> tuple[int, float]:
    """How many values there are, and their sum."""
    found = Point.objects.filter(series__in=ids, time__gte=moment(time)).aggregate(Count("value"), Sum("value"))
    return found["value__count"], found["value__sum"] or 0.0


def unfinished(run_ids: list[int]) -> int:
    return len(run_ids) - Run.objects.filter(pk__in=run_ids, status=Run.Status.DONE).count()
