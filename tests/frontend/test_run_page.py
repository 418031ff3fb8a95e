import csv
import io
import json

import pytest

from frontend.report import render_report
from simulation.engine.bundle import open_bundle, unzip
from simulation.engine.simulate import simulate
from simulation.models import Run
from simulation.runs import create_run
from tests.frontend.pages import Page, downloaded, send_form
from tests.simulation.stored_models import LOG, example_files, files_of, finished_run, pond, store

pytestmark = pytest.mark.django_db

DOWNLOADS = ("results.csv", "summary.json", "report.html", "model.zip")


def run_of(files):
    return finished_run(store(files).scenarios.first())


def test_a_shortfall_is_in_the_verdict_and_listed_with_its_time(admin_client):
    # Two units of 50 m³/s make 88.29 MW at 100 m.
    operation = {"mill": {"mode": "uniform_power", "power_mw": [100, 0, 0, 0]}}
    text = Page(admin_client.get(f"/runs/{run_of(files_of(pond(operation=operation))).pk}/")).text
    assert "1 shortfall, 11.71 MWh in all" in text
    assert "2026-03-01 00:00 +00:00 to 2026-03-01 01:00 +00:00" in text


def test_the_water_balance_shows_the_terms_that_moved_water(admin_client):
    # 100 m³/s for an hour is 0.36 hm³.
    run = run_of(files_of(pond(operation={"mill": {"mode": "unit_discharge", "discharge_m3s": {"A1": 12.5}}})))
    text = Page(admin_client.get(f"/runs/{run.pk}/").content.decode().replace("</th>", " </th>")).text
    assert "At the start + Local inflow − Turbines = At the end pond 180.000 0.360 0.180 180.180" in text


def test_a_system_without_a_plant_has_its_pages(admin_client):
    run = run_of(files_of(pond(operation={}) | {"plants": {}}))
    assert admin_client.get(f"/systems/{run.system_id}/").status_code == 200
    assert "Inflow0.3600 hm³" in Page(admin_client.get(f"/runs/{run.pk}/")).text
    level = admin_client.get(f"/runs/{run.pk}/figures/0/").json()["data"][0]
    assert level["y"] == pytest.approx([150, 150.01, 150.03, 150.06, 150.1])


def test_a_report_lists_a_violation_in_a_system_of_one_node():
    limits = [{"quantity": "gauge.discharge_m3s", "max": 35}]
    model = pond(initial_level_m={}, inflow_m3s={"gauge": [10, 20, 30, 40]}, operation={}, limits=limits)
    model |= {"reservoirs": {}, "plants": {}, "nodes": {"gauge": {}}}
    text = Page(render_report(simulate(open_bundle(files_of(model)).inputs()))).text
    assert "2026-03-01 03:00 +00:00 to 2026-03-01 04:00 +00:00 gauge" in text


def test_a_run_and_its_downloads_are_unchanged_by_later_edits(admin_client):
    run = run_of(files_of(pond()))
    before = [downloaded(admin_client.get(f"/runs/{run.pk}/{name}")) for name in DOWNLOADS]
    assert send_form(admin_client, f"/scenarios/{run.scenario_id}/", {"initial_level_m:pond": "120"}).status_code == 302
    run.system.series.first().points.update(value=1)
    admin_client.post(f"/scenarios/{run.scenario_id}/delete/")
    assert not run.system.scenarios.exists()
    assert [downloaded(admin_client.get(f"/runs/{run.pk}/{name}")) for name in DOWNLOADS] == before
    assert "Every demand was met" in Page(admin_client.get(f"/runs/{run.pk}/")).text


def test_a_waiting_run_shows_its_state_has_no_results_and_can_be_cancelled(admin_client):
    run = create_run(store(files_of(pond())).scenarios.get(), None)
    assert "Waiting for a worker" in Page(admin_client.get(f"/runs/{run.pk}/")).text
    assert admin_client.get(f"/runs/{run.pk}/results.csv").status_code == 404
    assert "was cancelled" in Page(admin_client.post(f"/runs/{run.pk}/cancel/", follow=True)).text
    assert admin_client.get(f"/runs/{run.pk}/progress/")["HX-Refresh"] == "true"


def test_a_run_that_leaves_a_strict_table_fails_with_the_reason(admin_client):
    model = pond()
    model["reservoirs"]["pond"]["tailwater"] = {"outflow_m3s": [0, 15], "tailwater_m": [50, 51], "beyond": "error"}
    text = Page(admin_client.get(f"/runs/{run_of(files_of(model)).pk}/")).text
    assert "The run failed" in text
    assert "reservoirs.pond.tailwater" in text


def test_following_a_link_never_starts_a_run(admin_client):
    scenario = store(files_of(pond())).scenarios.get()
    assert admin_client.get(f"/scenarios/{scenario.pk}/run/").status_code == 405
    assert not Run.objects.exists()


@pytest.mark.parametrize(("tail", "status"), [("2/", 404), ("0/?from=noon&to=night", 400), ("0/?from=2026-03-01", 400)])
def test_a_figure_that_cannot_be_drawn_is_refused(admin_client, tail, status):
    assert admin_client.get(f"/runs/{run_of(files_of(pond())).pk}/figures/{tail}").status_code == status


def test_synthetic_data_is_labelled_wherever_it_shows(admin_client):
    run = run_of(example_files("visegrad"))
    for address in ("/", f"/systems/{run.system_id}/", f"/scenarios/{run.scenario_id}/", f"/runs/{run.pk}/"):
        assert "synthetic data" in Page(admin_client.get(address)).text
    assert "synthetic data" in admin_client.get(f"/runs/{run.pk}/figures/0/").content.decode()
    assert "synthetic" in admin_client.get(f"/runs/{run.pk}/results.csv")["Content-Disposition"]
    assert json.loads(downloaded(admin_client.get(f"/runs/{run.pk}/summary.json")))["synthetic"] is True


MARKUP = "</script><blink>\"Đ' & {{ 7*7 }}"


@pytest.fixture
def marked_up_run():
    """With markup in every name and description, and a shortfall whose message repeats the plant's name."""
    pool, plant = f"={MARKUP}", f"@{MARKUP}"
    series = {"file": "log.csv", "column": f"+{MARKUP}"}
    model = pond(
        description=MARKUP,
        initial_level_m={pool: 150},
        inflow_m3s={pool: series},
        operation={plant: {"mode": "uniform_power", "power_mw": 500}},
        measured={f"{plant}.discharge_m3s": series},
    )
    unit = {"efficiency": 0.9, "max_discharge_m3s": 50, "conduit": MARKUP, "idle_discharge_m3s": 1}
    model |= {
        "name": MARKUP,
        "description": MARKUP,
        "reservoirs": {pool: model["reservoirs"]["pond"]},
        "plants": {
            plant: {"reservoir": pool, "owner": MARKUP, "conduits": {MARKUP: {"k_s2m5": 0}}, "units": {MARKUP: unit}}
        },
        "scenarios": {MARKUP: model["scenarios"]["morning"]},
    }
    return run_of(files_of(model, LOG.replace("inflow", '"+' + MARKUP.replace('"', '""') + '"')))


def test_users_text_stays_text_in_pages_and_the_report(admin_client, marked_up_run):
    run = marked_up_run
    system, scenario = f"/systems/{run.system_id}/", f"/scenarios/{run.scenario_id}/"
    addresses = ("/", system, f"{system}delete/", scenario, f"{scenario}delete/", f"/runs/{run.pk}/")
    pages = [Page(admin_client.get(address)) for address in addresses]
    pages.append(Page(send_form(admin_client, scenario, {"step": MARKUP, f"initial_level_m:={MARKUP}": MARKUP})))
    pages.append(Page(downloaded(admin_client.get(f"/runs/{run.pk}/report.html")).decode()))
    for page in pages:
        assert MARKUP in page.text
        assert "blink" not in page.tags
    for title in admin_client.get(f"/runs/{run.pk}/figures/0/").json()["layout"]["annotations"]:
        assert "&lt;blink&gt;" in title["text"]


def test_users_text_stays_text_in_headers_and_spreadsheets(admin_client, marked_up_run):
    model = admin_client.get(f"/systems/{marked_up_run.system_id}/model.zip")
    assert model["Content-Disposition"] == "attachment; filename*=utf-8''script-blink-%C4%91-7-7.zip"
    results = downloaded(admin_client.get(f"/runs/{marked_up_run.pk}/results.csv"))
    for table in (results, unzip("", downloaded(model))["log.csv"]):
        headings = next(csv.reader(io.StringIO(table.decode())))
        assert any(MARKUP in heading for heading in headings)
        assert not any(heading.startswith(("=", "+", "-", "@")) for heading in headings)
