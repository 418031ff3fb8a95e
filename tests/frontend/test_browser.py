"""The application as people use it: Chromium, a real `hisweb serve` and its worker."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.simulation.stored_models import MW_PER_M3S, example_files, files_of, pond, slow_pond

pytestmark = pytest.mark.served


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def upload(page, files):
    page.goto("/systems/upload/")
    sent = [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in files.items()]
    page.get_by_label("The model file").set_input_files(sent)
    press(page, "Upload")
    expect(page.get_by_role("status")).to_contain_text("is stored")


def download(page, name):
    with page.expect_download() as started:
        follow(page, name)
    return started.value


def plotted(page, column, role="simulated"):
    page.wait_for_selector(".plot .scatterlayer .trace")
    traces = page.evaluate("document.querySelector('.plot').data.map(({meta, x, y, line}) => ({meta, x, y, line}))")
    return next(trace for trace in traces if trace["meta"] == {"role": role, "column": column})


def wait_for_axis(page, start, end):
    shown = "document.querySelector('.plot').layout.xaxis.range.join()"
    page.wait_for_function(f"wanted => {shown} === wanted", arg=f"{start},{end}")


def test_a_changed_scenario_runs_through_the_worker_and_its_values_are_plotted(page):
    follow(page, "Višegrad")
    follow(page, "Edit week_mode_3")
    page.get_by_label("End", exact=True).fill("2004-07-23 03:00")
    page.get_by_label("Start level, m").fill("330")
    page.get_by_label("Local inflow").select_option("a number")
    page.get_by_label("Value, m³/s").filter(visible=True).fill("375")
    page.get_by_label("Mode", exact=True).select_option("unit_discharge")
    expect(page.get_by_label("Power", exact=True)).to_be_hidden()
    page.get_by_label("Discharge of A1").select_option("a list, one value a step")
    page.get_by_label("Values, m³/s").filter(visible=True).fill("0 187,5 0")
    press(page, "Save and run")

    assert plotted(page, "visegrad.discharge_m3s")["y"] == [0, 187.5, 0, 0]
    # From 328 to 332 m the lake holds 6.75 hm³ a metre, so an hour of 375 m³/s is 0.2 m.
    assert plotted(page, "lake.level_m")["y"] == pytest.approx([330, 330.2, 330.3, 330.5])
    assert plotted(page, "lake.level_m", "measured")["y"][:2] == [334.282, 334.405]
    expect(page.locator(".plot .annotation", has_text="RMSE")).to_have_count(3)


@pytest.mark.parametrize(
    ("plant", "level_rmse_m"),
    [("dworshak", {"year_2015": 0.35}), ("little_goose", {"days_2015": 0.06, "weeks_2015": 0.20})],
)
def test_a_real_plant_uploaded_unchanged_reproduces_its_record(page, reference, plant, level_rmse_m):
    upload(page, {path.name: path.read_bytes() for path in (reference / "plants" / plant).iterdir()})
    system = page.url
    for scenario, most_m in level_rmse_m.items():
        page.goto(system)
        press(page, f"Run {scenario}")
        scores = json.loads(download(page, "summary.json").path().read_text())["scores"]
        assert scores["pool.level_m"]["rmse"] <= most_m
        assert scores["plant.discharge_m3s"]["nse"] >= 0.99
        shown = re.search(r"RMSE (\S+) m", page.locator(".plot .annotation", has_text="Level").text_content())
        assert float(shown[1]) == pytest.approx(scores["pool.level_m"]["rmse"], rel=0.005)


def test_a_long_series_is_thinned_and_gets_every_step_back_on_zoom(page):
    flows = [10 + hour % 24 for hour in range(8760)]
    flows[5000] = 99
    upload(page, files_of(pond(end="2027-03-01", inflow_m3s={"pond": flows})))
    press(page, "Run morning")
    whole = plotted(page, "mill.discharge_m3s")["y"]
    assert len(whole) < len(flows) / 2
    assert max(whole) == 99

    box = page.locator(".plot .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + 260, box["y"] + 40, steps=4)
    page.mouse.up()
    page.wait_for_function("() => document.querySelector('.plot').data[0].y.length < 1000")
    zoomed = plotted(page, "mill.discharge_m3s")
    assert zoomed["y"][:-1] == [10 + int(time[11:13]) for time in zoomed["x"][:-1]]
    assert set(zoomed["y"]) == set(range(10, 34))
    page.mouse.dblclick(box["x"] + 400, box["y"] + 40)
    wait_for_axis(page, "2026-03-01T00:00:00", "2027-03-01T00:00:00")


def test_the_report_works_offline_with_its_links_into_the_plot(page, browser, tmp_path):
    power = [100 * (hour == 48) for hour in range(96)]
    operation = {"mill": {"mode": "uniform_power", "power_mw": power}}
    upload(page, files_of(pond(end="2026-03-05", inflow_m3s={}, operation=operation)))
    press(page, "Run morning")
    download(page, "report.html").save_as(tmp_path / "report.html")

    with browser.new_page(offline=True) as report:
        report.goto((tmp_path / "report.html").as_uri())
        assert max(plotted(report, "mill.power_mw")["y"]) == pytest.approx(100 * MW_PER_M3S)
        assert plotted(report, "mill.power_mw") == plotted(page, "mill.power_mw")
        press(report, "Zoom in")
        wait_for_axis(report, "2026-03-02T12:00:00", "2026-03-03T12:00:00")
        press(report, "Later")
        wait_for_axis(report, "2026-03-03T00:00:00", "2026-03-04T00:00:00")
        follow(report, "2026-03-03 00:00 +00:00")
        wait_for_axis(report, "2026-03-02T18:00:00", "2026-03-03T07:00:00")
        press(report, "Whole run")
        wait_for_axis(report, "2026-03-01T00:00:00", "2026-03-05T00:00:00")


def shown_element(page, name):
    expect(page.locator(".plot:not(.stale) .annotation").first).to_contain_text(f", {name}")


def test_a_flood_is_followed_down_the_river_by_key_and_a_finding_leads_to_its_place(page):
    flows = [10, 40] * 120
    limits = [{"quantity": "gauge.discharge_m3s", "max": 35}, {"quantity": "pond.level_m", "max_change": 1}]
    model = pond(end="2026-03-11", inflow_m3s={"pond": flows}, limits=limits)
    gorge = {"from": "pond", "to": "gauge", "routing": {"method": "lag", "lag_h": 3}}
    upload(page, files_of(model | {"nodes": {"gauge": {}}, "reaches": {"deep gorge + weir": gorge}}))
    press(page, "Run morning")
    shown_element(page, "mill")
    page.locator("#river nav [aria-current]").press("ArrowDown")
    shown_element(page, "deep gorge + weir")
    assert plotted(page, "deep gorge + weir.inflow_m3s", "inflow")["y"][:-1] == flows
    assert plotted(page, "deep gorge + weir.outflow_m3s")["y"][:-1] == [10] * 3 + flows[:-3]
    page.reload()
    shown_element(page, "deep gorge + weir")

    page.get_by_text("gauge: 118 violations").click()
    page.locator("#violations").get_by_role("button", name="Later").click()
    follow(page, "2026-03-10 12:00 +00:00")
    shown_element(page, "gauge")
    wait_for_axis(page, "2026-03-10T06:00:00", "2026-03-10T19:00:00")
    expect(page.locator(".plot .nsewdrag")).to_be_in_viewport(ratio=1)
    page.locator("#river nav").get_by_role("link", name="pond").click()
    shown_element(page, "pond")
    wait_for_axis(page, "2026-03-10T06:00:00", "2026-03-10T19:00:00")
    above, below = (" ".join(page.locator(ticks).all_text_contents()).split() for ticks in (".x2tick", ".xtick"))
    assert above == below
    assert "12:00" in above


def test_a_plot_is_saved_as_a_picture_and_the_api_reference_opens_under_the_content_policy(page):
    page.goto("/runs/1/")
    page.locator(".plot .nsewdrag").first.hover(force=True)
    with page.expect_download() as started:
        page.locator(".modebar-btn").click()
    assert started.value.path().read_bytes().startswith(b"\x89PNG")
    page.get_by_text("Site", exact=True).click()
    follow(page, "API reference")
    expect(page.get_by_text("/api/v1/runs/").first).to_be_visible()


def test_a_script_that_gets_into_a_page_does_not_run(browser, site):
    with browser.new_page() as page:
        page.goto(site.address)
        with page.expect_console_message(lambda said: "Content Security Policy" in said.text):
            page.evaluate("document.body.innerHTML = '<img src=/static/icon.svg onload=window.ran=1>'")
        assert page.evaluate("window.ran") is None


def test_a_run_shows_its_progress_and_can_be_cancelled(page):
    model = slow_pond()
    model["scenarios"]["morning"]["step"] = "5min"
    upload(page, files_of(model))
    press(page, "Run morning")
    expect(page.locator("#progress")).to_contain_text(re.compile(r"Simulating\. \d+ %"))
    press(page, "Cancel")
    expect(page.get_by_text("The run was cancelled")).to_be_visible()


def test_pages_fit_a_tablet_and_plots_follow_the_dark_theme(page):
    page.set_viewport_size({"width": 768, "height": 1024})
    upload(page, example_files("vrla"))
    system = page.url
    follow(page, "Edit shared_mode_4")
    form = page.url
    press(page, "Save and run")
    assert plotted(page, "vrla.power_mw", "measured")["line"]["color"] == "#1b2430"
    page.emulate_media(color_scheme="dark")
    page.wait_for_function("() => document.querySelector('.plot').layout.paper_bgcolor === '#1a212b'")
    assert plotted(page, "vrla.power_mw", "measured")["line"]["color"] == "#e3e8ee"
    for address in (page.url, form, system, "/"):
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") <= 768
