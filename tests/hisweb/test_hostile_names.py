"""Markup, quotes and formulas in every name, followed into all that the site shows or hands out."""

import csv
import io
import json
import re
from datetime import timedelta
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from django.contrib.auth.models import User

from hisweb.accounts.tokens import make_token
from hisweb.models import Process
from hydrology.series_changes import correct_value
from hydrology.series_models import Series
from hydrology.series_uploads import keep_upload
from simulation.desk import approving
from simulation.desk.days import day_of, now_s
from simulation.desk.models import Desk
from simulation.desk.owners import Actor, give_owner
from simulation.engine.bundle import open_bundle
from tests.hisweb.callers import logged_in, person
from tests.hisweb.crawling import Markup, crawl
from tests.simulation.desk.desks import draft, push
from tests.simulation.stored_models import files_of, finished_run, pond, store

pytestmark = [pytest.mark.django_db, pytest.mark.any_database]

HOSTILE = """=1,"'></script><xss onx=1>&lt;{{7*7}}%{y}/\\;"""
LAKE, GAUGE, GORGE, MILL, UNIT, PIPE, GATE, TOWN, OWNER, FLOW, LEVEL = (
    f"{HOSTILE}{letter}" for letter in "abcdefghijk"
)
FILE = "=1,'<xss onx=1>&.csv"
LEVEL_M, POWER_MW = f"{LAKE}.level_m", f"{MILL}.power_mw"
LIMITS = [{"quantity": LEVEL_M, "max": 150.02}, {"quantity": f"{GAUGE}.discharge_m3s", "min": 12}]


def log():
    text = io.StringIO()
    rows = [(f"2026-03-01 0{hour}:00", 40 + hour, 150 + hour / 100) for hour in range(6)]
    csv.writer(text).writerows([("time", FLOW, LEVEL), *rows])
    return text.getvalue().encode()


def model():
    flow, plain = {"file": FILE, "column": FLOW}, pond()
    day = plain["scenarios"]["morning"] | {
        "initial_level_m": {LAKE: 150},
        "inflow_m3s": {LAKE: flow},
        "operation": {MILL: {"mode": "uniform_power", "power_mw": [10, 200, 10, 10]}},
        "demand_m3s": {TOWN: 30},
        "measured": {LEVEL_M: {"file": FILE, "column": LEVEL}},
        "price_eur_mwh": 50,
        "limits": LIMITS,
    }
    plan = {"operation": {}, "plan_mw": {MILL: 10}, "limits": LIMITS[:1]}
    tasks = {
        "simulate": {"what_if": {"change": {f"plants.{MILL}": {"transformer_efficiency": 0.99}}}},
        "check_plan": plan,
        "calibrate": {"fit": [f"plants.{MILL}.units.{UNIT}.efficiency"]},
        "ensemble": {"inflow_m3s": {LAKE: {"members": [flow, 20]}}},
    }
    unit = {"efficiency": 0.9, "max_discharge_m3s": 50, "conduit": PIPE}
    return {
        "name": HOSTILE,
        "description": HOSTILE,
        "reservoirs": {
            LAKE: plain["reservoirs"]["pond"] | {"outlets": {GATE: {"level_m": [110, 190], "discharge_m3s": [0, 9]}}}
        },
        "nodes": {GAUGE: {}},
        "reaches": {GORGE: {"from": LAKE, "to": GAUGE, "routing": {"method": "lag", "lag_h": 1}}},
        "plants": {
            MILL: {"reservoir": LAKE, "owner": OWNER, "conduits": {PIPE: {"k_s2m5": 1e-4}}, "units": {UNIT: unit}}
        },
        "users": {TOWN: {"from": GAUGE}},
        "scenarios": {f"{HOSTILE}{task}": day | own | {"task": task} for task, own in tasks.items()},
    }


def open_desk(system):
    """With a plan that is approved over its violations, an outage, and a draft."""
    now = now_s()
    for key, unit in (("level", "m"), ("inflow", "m3/s")):
        Series.objects.create(key=key, column=HOSTILE, file=HOSTILE, basin=system, unit=unit, timezone="UTC")
    push("level", now, [150])
    push("inflow", now // 3600 * 3600 - 48 * 3600, [40] * 168, issued=now - 3600)
    keys = {"inflow_m3s": {LAKE: {"series": "inflow"}}, "measured": {LEVEL_M: {"series": "level"}}, "limits": LIMITS}
    desk, actor = Desk.objects.create(system=system, keys=keys | {"demand_m3s": {TOWN: 1}}), Actor(HOSTILE, OWNER)
    desk.outages.create(
        unit=f"{MILL}.{UNIT}", start=system.created + timedelta(hours=20), note=HOSTILE, entered_by=HOSTILE
    )
    tomorrow = day_of(now, "UTC") + timedelta(days=1)
    plan = approving.check(draft(desk, {POWER_MW: [5] * 24}, tomorrow, now, actor), actor, now)
    approving.approve(plan, plan.revision, actor, now, reason=HOSTILE)
    return [f"/desk/{system.pk}/{tomorrow}/state/", f"/api/v1/plans/{plan.pk}/setpoints.csv"]


@pytest.fixture
def starts():
    """The home page, and what no link leads to."""
    system = store({"model.yaml": files_of(model())["model.yaml"], FILE: log()})
    runs = [finished_run(scenario) for scenario in system.scenarios.all()]
    assert [run.message for run in runs] == [""] * 4
    series, stranger = Series.objects.get(column=FLOW), User.objects.create(username=HOSTILE)
    Series.objects.create(key="odd", column=HOSTILE, unit="=<xss onx=1>", timezone="UTC")
    push("odd", 0, [1, 2])
    correct_value(series, int(series.first.timestamp()), 41, reason=HOSTILE, author=HOSTILE)
    give_owner(stranger, OWNER)
    make_token(HOSTILE, stranger, ["runs:read"])
    Process.objects.create(host=HOSTILE, pid=1, role="web", seen=system.created)
    exports = [f"/series/{series.pk}/export/?format={form}" for form in ("csv", "xlsx", "pi-xml", "pi-json")]
    return [
        *("/", *exports, *open_desk(system)),
        f"/series/upload/{keep_upload(FILE, [log()]).token}/",
        f"/systems/{system.pk}/compare/?run={runs[0].pk}&run={runs[1].pk}",
        f"/changes/?q={HOSTILE}",
    ]


def strings_in(data, key=""):
    if isinstance(data, dict):
        return [found for key, own in data.items() if key != "meta" for found in strings_in(own, key)]
    if isinstance(data, list):
        return [found for own in data for found in strings_in(own, key)]
    return [(key, data)] if isinstance(data, str) else []


def check_json(content):
    """Plotly reads markup in a figure's texts, and fields such as %{y} in its templates."""
    if not isinstance(data := json.loads(content), dict):
        return
    for html in data.get("parts", {}).values():
        check_html(html)
    for key, text in strings_in(data) if "layout" in data else ():
        assert "<xss" not in text, key
        assert "%{y}/" not in text or "template" not in key


def check_html(html, may_hold_code=False):
    page = Markup(html)
    assert [tag for tag, own in page.tags if tag == "xss" or any(key.startswith("on") for key in own)] == []
    assert "49%{y}" not in page.text
    assert "&lt;xss" not in page.text  # escaped twice
    for kind, script in page.scripts:
        if kind == "application/json":
            check_json(script)
        else:
            assert may_hold_code
            assert "<xss" not in script


def check_csv(content):
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))
    assert len({len(row) for row in rows if not row[0].startswith("#")}) == 1
    assert [cell for row in rows for cell in row if re.match(r"[=+@]|-\D", cell)] == []


def check_zip(content):
    with ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for name, inner in members.items():
        if name.endswith(".xml"):
            assert not any(node.tag.endswith(("}f", "}xss")) for node in ElementTree.fromstring(inner).iter())
        elif name.endswith(".csv"):
            assert re.fullmatch(r"\w[\w./-]*", name)
            check_csv(inner)
    if "model.yaml" in members:
        assert list(open_bundle(members).inputs().model.reservoirs) == [LAKE]


def check(answer, content):
    kind, disposition = answer["Content-Type"], answer.get("Content-Disposition", "")
    assert answer.status_code in (200, 302, 405)
    assert re.fullmatch(r'((attachment|inline); filename="\w[\w.-]*")?', disposition)
    if content.startswith(b"PK"):
        check_zip(content)
    elif "html" in kind:
        check_html(content.decode(), may_hold_code=bool(disposition))
    elif "json" in kind:
        check_json(content)
    elif "csv" in kind:
        check_csv(content)
    else:
        assert not any(node.tag.endswith("xss") for node in ElementTree.fromstring(content).iter())


def test_names_stay_text_in_every_page_plot_report_file_name_and_sheet(starts):
    give_owner(person("admin"), OWNER)
    faults, showing, visited = {}, set(), set()
    for address, route, answer, content in crawl(
        logged_in("admin"), starts, {"run", "run-figure", "scenario"}.__contains__
    ):
        try:
            check(answer, content)
        except AssertionError as error:
            faults[address] = str(error)[:300]
        visited.add(route)
        if "html" in answer["Content-Type"] and HOSTILE in Markup(content.decode()).text:
            showing.add(route)
    assert not faults, "\n".join(f"{address}: {fault}" for address, fault in faults.items())
    assert showing >= {"systems", "system", "element", "scenario", "run", "run-report", "compare", "series", "desk-day"}
    assert visited >= {"run-figure", "run-results", "run-model", "system-model", "desk-report", "desk-workbook"}
