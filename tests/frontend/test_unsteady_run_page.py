import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from frontend.figures.long_profile import MOST_FRAMES, long_profile
from frontend.owner_blocks import owner_blocks
from frontend.river_blocks import river_blocks
from hisweb.result_folder import write_results
from simulation.engine.daily_plan import DailyPlan
from tests.frontend.chromium import ABSENT, find_chromium
from tests.frontend.island_river import island_river
from tests.frontend.pages import Page, downloaded
from tests.rivers import performed
from tests.simulation.stored_models import files_of, finished_run, pond, store

STEADY = {name: {"mode": "uniform_power", "power_mw": 10} for name in ("left", "right")}


@pytest.fixture(scope="module")
def results():
    return performed(island_river())


def lines_of(text):
    return {
        (row["start"][:10], row["subject"], row["place"], row["part"]): row for row in csv.DictReader(text.splitlines())
    }


def test_the_first_path_follows_the_most_water_and_the_others_cover_every_reach(results):
    paths = long_profile(results)["paths"]
    assert [path["title"] for path in paths] == ["source to mouth", "source to mouth, by side_arm", "spring to mouth"]
    assert paths[0]["reaches"] == ["upper", "main_arm", "lake", "lower"]
    assert dict(paths[1]["places"]) == {"source": 0, "fork": 10, "<gauge>": 19, "dam": 39, "tail": 39, "mouth": 47}


def test_a_limit_on_the_profile_follows_the_flow(results):
    gauge = long_profile(results)["places"]["<gauge>"]
    assert gauge["max"][1:] == pytest.approx(21 + results.columns["<gauge>.discharge_m3s"] / 1000, abs=6e-4)


def test_a_long_run_has_few_frames_and_keeps_its_worst_moment():
    flood = [220] * 1500
    flood[777] = 2500
    inflows = {"source": flood, "spring": 20}
    limits = [{"quantity": "source.level_m", "max": 20.5}]
    period = {"start": "2026-01-01", "end": "2026-01-16 15:00", "step": "15min"}
    long = performed(island_river(**period, inflow_m3s=inflows, operation=STEADY, limits=limits))
    drawn = long_profile(long)
    assert len(drawn["times"]) <= MOST_FRAMES
    assert len(json.dumps(drawn)) < 300_000
    assert drawn["times"][drawn["first"]] == "2026-01-09 02:30 +01:00"  # the end of step 778
    assert drawn["places"]["source"]["level"][drawn["first"]] == round(long.columns["source.level_m"].max(), 3)
    [[_, chart]] = (block.items for block in owner_blocks(long))
    assert chart.figure["data"][0]["y"] == pytest.approx([10] * 376)  # by hour, and the end of the last


def test_a_control_profile_is_drawn_with_its_measurements_and_its_limit(results):
    table, chart = list(river_blocks(results))[1].items
    assert [row[0] for row in table.rows] == ["<gauge>", "dam"]
    assert {"Simulated", "Measured", "Maximum"} <= {trace.get("name") for trace in chart.figure["data"]}


def test_an_owners_account_has_the_energy_given_and_the_change(results):
    planned = replace(results, columns=results.columns | {"left.plan_mw": np.full(25, 8.0)})
    [[accounts, chart]] = (block.items for block in owner_blocks(planned))
    assert [row[:6] for row in accounts.rows] == [
        ["West", "dam", "200.0", "50.0", "250.0", "52.30 %"],
        ["=East", "dam", "–", "–", "228.0", "47.70 %"],
    ]
    assert [(trace["name"], trace["y"][0]) for trace in chart.figure["data"][:2]] == [("Given", 8), ("Adjusted", 10)]


def test_the_daily_plan_counts_the_hours_that_each_day_has(results):
    lines = lines_of(DailyPlan(results).csv_text())

    def figures(day, subject, part, *names):
        return [float(lines[f"2026-03-{day}", subject, "dam", part][name]) for name in names]

    powers = ("energy_mwh", "highest_power_mw", "lowest_power_mw")
    assert figures(29, "energy", "West", *powers) == [230, 10, 10]
    assert figures(29, "energy", "'=East", *powers) == [6 * 12 + 12 * 11, 12, 6]
    assert figures(30, "energy", "", *powers) == [44, 22, 22]
    assert figures(29, "evacuation", "lock", "volume_hm3", "flowing_h") == [5 * 23 * 3600 / 1e6, 23]
    # The lock's 5 m³/s would have fallen by about 10 m, and each owner bears half.
    spill_mwh, available_mwh = figures(29, "energy", "West", "spill_mwh", "available_mwh")
    assert spill_mwh == pytest.approx(5 * 10 * 9.81e-3 * 0.9 * 23 / 2, rel=0.05)
    assert available_mwh == pytest.approx(230 + spill_mwh)
    assert figures(29, "evacuation", "", "mean_discharge_m3s") == figures(29, "levels", "", "mean_discharge_m3s")


def test_an_ensemble_has_no_one_water_surface_or_daily_plan(tmp_path):
    members = performed(island_river(task="ensemble", inflow_m3s={"source": {"members": [200, 240]}, "spring": 20}))
    assert write_results(members, tmp_path) == list(members.files)
    report = (tmp_path / "report.html").read_text()
    assert 'id="daily-plan"' not in report
    assert 'id="long-profile"' not in report


@pytest.mark.django_db
@pytest.mark.any_database
def test_the_site_gives_the_daily_plan_that_the_command_line_writes(admin_client, results, tmp_path):
    address = f"/runs/{finished_run(store(files_of(island_river())).scenarios.get()).pk}/"
    page = Page(admin_client.get(address))
    assert all(title in page.text for title in ("Long profile", "Control profiles", "Owners", "Sunday 2026-03-29"))
    assert "gauge" not in page.tags
    assert "2026-03-30 00:00 +02:00, 23 h" in Page(admin_client.get(f"{address}daily-plan/")).text
    for name in write_results(results, tmp_path):
        assert downloaded(admin_client.get(address + name)) == (tmp_path / name).read_bytes()
    assert (tmp_path / "daily_plan.html").exists()
    without = finished_run(store(files_of(pond())).scenarios.get())
    assert admin_client.get(f"/runs/{without.pk}/daily_plan.csv").status_code == 404


def test_the_slider_moves_the_water_by_keyboard_in_the_offline_report(results, tmp_path):
    write_results(results, tmp_path)
    with sync_playwright() as playwright:
        if not (path := find_chromium(playwright)):
            pytest.skip(ABSENT)
        page, errors = playwright.chromium.launch(executable_path=path).new_page(), []
        page.set_default_timeout(90_000)
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "report.html").as_uri())
        slider, water = page.get_by_role("slider", name="Time"), "document.querySelector('.profile').data[2]"

        def level_is(step):
            """Of the water at the gauge."""
            level_m = results.columns["<gauge>.level_m"][step]
            page.wait_for_function(f"() => Math.abs({water}.y[{water}.text.indexOf('lake')] - {level_m}) < 6e-4")

        slider.press("ArrowRight")
        level_is(1)
        expect(slider).to_have_attribute("aria-valuetext", "2026-03-29 03:00 +02:00")
        slider.press("End")
        level_is(-1)
        expect(page.locator(".long-profile output")).to_have_text("2026-03-30 02:00 +02:00")
        page.get_by_label("Along").select_option(label="spring to mouth")
        page.wait_for_function(f"() => {water}.x.at(-1) === 46")
        expect(page.locator(".long-profile tbody tr").nth(2)).to_contain_text("<gauge>18.0")
        assert not errors
