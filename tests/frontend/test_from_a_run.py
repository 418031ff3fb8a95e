"""Scenarios made from a finished run: one that goes on from its end, and one for a part of its basin."""

from copy import deepcopy

import numpy as np
import pytest

from hydrology.series_models import Series
from simulation.engine.bundle import open_bundle, unzip
from simulation.engine.simulate import simulate
from simulation.models import Run, Scenario
from tests.frontend.pages import downloaded
from tests.frontend.scenario_pages import FormPage, listed, number, run_form, send_form
from tests.models import near
from tests.simulation.stored_models import files_of, finished_run, pond, results_of, store
from tests.simulation.test_parts_of_runs import BASIN, WAVE

pytestmark = pytest.mark.django_db


def basin_run(synthetic=False, **keys):
    model = deepcopy(BASIN) | {"synthetic": synthetic}
    model["scenarios"]["test"] |= keys
    return finished_run(store(files_of(model) | {"wave.csv": WAVE.encode()}).scenarios.get())


def test_a_run_and_those_that_go_on_from_it_give_the_whole_run(admin_client):
    whole, run = results_of(basin_run()), basin_run(end="2026-01-01 08:00")
    parts = [results_of(run)]
    for _ in range(2):
        parts.append(run_form(admin_client, f"/runs/{Run.objects.latest('pk').pk}/go-on/", {}))
    for column, values in whole.columns.items():
        assert np.concatenate([part.columns[column] for part in parts]) == near(values), column


def test_a_state_is_shown_kept_and_can_be_dropped(admin_client):
    send_form(admin_client, f"/runs/{basin_run(end='2026-01-01 08:00').pk}/go-on/", {})
    sequel = Scenario.objects.latest("pk")
    form = f"/scenarios/{sequel.pk}/"
    assert "the state of 2026-01-01 08:00 +00:00" in FormPage(admin_client.get(form)).text
    send_form(admin_client, form, {})
    assert Scenario.objects.latest("pk").keys == sequel.keys
    levels = {"initial_level_m:high": "240", "initial_level_m:low": "180"}
    assert FormPage(send_form(admin_client, form, {"initial_state": ""})).invalid == set(levels)
    send_form(admin_client, form, {"initial_state": ""} | levels)
    assert "initial_state" not in Scenario.objects.latest("pk").keys


def test_lists_of_the_old_period_are_not_used_for_the_new(admin_client):
    inflow = {"values": [1, 2, 3, 4], "scale": 10}
    model = pond(inflow_m3s={"pond": inflow}, measured={"pond.level_m": [150] * 4})
    form = f"/runs/{finished_run(store(files_of(model)).scenarios.get()).pk}/go-on/"
    page = FormPage(admin_client.get(form))
    assert "are left out: inflow_m3s.pond, measured.pond.level_m." in page.text
    assert page.invalid == {"inflow_m3s:pond-values"}
    results = run_form(admin_client, form, listed("inflow_m3s:pond", "5 6 7 8"))
    assert (results.columns["pond.inflow_m3s"].tolist(), results.summary["scores"]) == ([50, 60, 70, 80], {})


def test_a_run_that_ends_in_the_repeated_hour_goes_on_without_its_scenario(admin_client):
    model = pond(start="2026-10-25", end="2026-10-25 02:00+01:00", inflow_m3s={}) | {"timezone": "Europe/Belgrade"}
    run = finished_run(store(files_of(model)).scenarios.get())
    run.scenario.delete()
    summary = run_form(admin_client, f"/runs/{run.pk}/go-on/", {"operation:mill": "run_of_river"}).summary
    assert (summary["start"], summary["end"]) == ("2026-10-25T02:00:00+01:00", "2026-10-25T05:00:00+01:00")


@pytest.mark.parametrize(
    ("places", "period"),
    [
        (["plain", "mouth"], {}),
        (["high"], {}),
        (["low", "mouth"], {"step": "15h"}),
        (["spring", "high", "low", "arm"], {"step": "1d"}),
    ],
)
def test_a_part_fed_by_a_run_repeats_it_and_so_does_its_download(admin_client, places, period):
    run = basin_run(**period)
    whole, part = results_of(run), run_form(admin_client, f"/runs/{run.pk}/part/", {"places": places})
    shared = part.columns.keys() & whole.columns.keys()
    assert set(places) <= {column.partition(".")[0] for column in shared} < {c.partition(".")[0] for c in whole.columns}
    bundle = open_bundle(unzip("", downloaded(admin_client.get(f"/systems/{run.system_id}/model.zip"))))
    again = simulate(bundle.inputs("test in part"))
    for column in shared:
        assert part.columns[column] == near(whole.columns[column]), column
        np.testing.assert_array_equal(again.columns[column], part.columns[column])
    before = Scenario.objects.latest("pk")
    assert send_form(admin_client, f"/scenarios/{before.pk}/", {}).status_code == 302
    assert Scenario.objects.latest("pk").keys == before.keys


def test_the_form_asks_for_each_edge_and_needs_nothing_of_the_rest(admin_client):
    form = f"/systems/{basin_run().system_id}/scenarios/new/"
    changes = {"name": "tail", "start": "2026-01-01", "end": "2026-01-02", "extent": "part"}
    assert "Choose at least one place" in FormPage(send_form(admin_client, form, changes)).text
    changes["places"] = ["plain", "mouth"]
    page = FormPage(send_form(admin_client, form, changes, "draft"))
    assert "Flow from low into plain" in page.text
    assert "operation:hpp" in page.folded
    assert FormPage(send_form(admin_client, form, changes)).invalid == {"sub_basin:edge_m3s:low"}
    results = run_form(admin_client, form, changes | number("sub_basin:edge_m3s:low", 35))
    assert results.columns["mouth.discharge_m3s"] == near([35] * 24)


def test_a_runs_column_is_stored_once_labelled_and_only_with_its_scenario(admin_client):
    run = basin_run(synthetic=True)
    form, taken = f"/runs/{run.pk}/part/", Series.objects.filter(column="low.outflow_m3s")
    page = FormPage(send_form(admin_client, form, {"places": ["plain"], "start": "2025-12-31"}))
    assert (page.invalid, taken.count()) == ({"sub_basin:edge_m3s:low"}, 0)
    for _ in range(2):
        assert send_form(admin_client, form, {"places": ["plain"]}).status_code == 302
    assert [str(series) for series in taken] == [f"low.outflow_m3s (run {run.pk}/results.csv, synthetic)"]


def test_a_run_without_an_edges_column_is_refused_at_that_edge(admin_client):
    run_form(admin_client, f"/runs/{basin_run().pk}/part/", {"places": ["high"]})
    part = Run.objects.latest("pk")
    page = FormPage(send_form(admin_client, f"/runs/{part.pk}/part/", {"places": ["plain"]}))
    assert f"Flow from low into plain: run {part.pk} has no column low.outflow_m3s" in page.text
