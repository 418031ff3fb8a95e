import json
import re

import pytest

from simulation.models import Run
from tests.frontend.pages import Page
from tests.hisweb.callers import with_token
from tests.models import near
from tests.simulation.stored_models import MW_PER_M3S, files_of, finished_run, pond, store

pytestmark = pytest.mark.django_db

BETTER_RUNNERS = {"change": {"plants.mill.units.A": {"efficiency": 0.99}}}
ENERGY_MWH = 100 * MW_PER_M3S
"""The pond passes 10, 20, 30 and 40 m³/s for an hour each, at a steady head."""


def two_runs(**other):
    model = pond(price_eur_mwh=40)
    model["scenarios"]["<b>other"] = model["scenarios"]["morning"] | other
    return [finished_run(scenario) for scenario in store(files_of(model)).scenarios.all()]


def page_of(client, runs, **more):
    return client.get(f"/systems/{runs[0].system_id}/compare/", {"run": [run.pk for run in runs], **more})


def test_a_what_if_shows_what_it_earns_and_what_differs(admin_client):
    page = Page(page_of(admin_client, two_runs(what_if=BETTER_RUNNERS)))
    assert "Like for like" in page.text
    assert "88.290 MWh 97.119 MWh +8.829 MWh (+10.0 %)" in page.text
    assert "+353.2 EUR (+10.0 %)" in page.text
    assert "plants.mill.units.A.efficiency 0.9 0.99" in page.text
    assert "b" not in page.tags


def test_the_api_gives_the_differences_by_plant_and_in_all():
    second = {"reservoir": "pond", "transformer_efficiency": 1, "units": {"G": {"efficiency": 0.45}}}
    what_if = {"switch_off": ["plants.mill"], "add": {"plants.new": second}}
    runs = two_runs(what_if=what_if, operation={"new": {"mode": "run_of_river"}})
    base, other = (
        with_token("viewer", ["runs:read"])
        .get("/api/v1/runs/compare/", {"run": [run.pk for run in runs]})
        .json()["runs"]
    )
    assert (base["difference"], base["outcome"]["total"]["turbines_hm3"]) == (None, near(0.36))
    assert other["difference"]["total"]["revenue_eur"] == near(-20 * ENERGY_MWH)
    by_plant = {name: own["energy_mwh"] for name, own in other["difference"]["plants"].items()}
    assert by_plant == near({"mill": -ENERGY_MWH, "new": ENERGY_MWH / 2})


@pytest.mark.parametrize(
    ("other", "caveat"),
    [
        ({"end": "2026-03-01 02:00"}, "The periods differ"),
        ({"step": "2h"}, "The steps differ: 2h in run"),
        ({"price_eur_mwh": [60, 20, 40, 40]}, "The prices differ"),
        ({"price_eur_mwh": None}, "There are no prices in run"),
        ({"operation": {"mill": {"mode": 8, "discharge_m3s": {"A1": 20}}}}, "ends with 0.072 hm³ more in pond"),
        ({"initial_level_m": {"pond": 151}}, "starts with 3.6 hm³ more in pond"),
    ],
)
def test_runs_that_are_not_alike_say_how(admin_client, other, caveat):
    text = Page(page_of(admin_client, two_runs(**other))).text
    assert caveat in text
    assert "Like for like" not in text


def test_a_stored_series_that_changed_between_two_runs_is_a_difference(admin_client):
    scenario = store(files_of(pond())).scenarios.get()
    first = finished_run(scenario)
    scenario.system.series.get(column="inflow").points.update(value=12)
    text = Page(page_of(admin_client, [first, finished_run(scenario)])).text
    assert "inflow_m3s.pond mean 25 m³/s, from 10 to 40 12 m³/s" in text


def test_each_run_is_drawn_on_its_own_steps(admin_client):
    html = page_of(admin_client, two_runs(step="2h"), element="mill").content.decode()
    traces = json.loads(re.search(r'type="application/json">(.*?)</script>', html)[1])["data"]
    flows = [trace["y"] for trace in traces if trace["meta"]["column"] == "mill.discharge_m3s"]
    assert flows == [[10, 20, 30, 40, 40], [15, 35, 35]]


def test_what_cannot_be_compared_is_refused_in_words(admin_client):
    first, second = two_runs()
    stranger = finished_run(store(files_of(pond())).scenarios.get())
    assert "different systems" in Page(page_of(admin_client, [first, stranger])).text
    assert "there is no run 'x'" in Page(page_of(admin_client, [first], run=["x"])).text
    assert with_token("viewer", ["runs:read"]).get("/api/v1/runs/compare/", {"run": first.pk}).status_code == 400
    Run.objects.filter(pk=second.pk).update(status="failed")
    assert "has no results" in Page(page_of(admin_client, [first, second])).text
