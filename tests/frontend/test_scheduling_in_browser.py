"""Plans are checked, optimised and compared in Chromium, through a real worker."""

import json

import pytest
from playwright.sync_api import expect

from tests.frontend.test_browser import download, follow, press, upload
from tests.plans import to_check
from tests.simulation.stored_models import files_of

pytestmark = pytest.mark.served


def summary(page):
    return json.loads(download(page, "summary.json").path().read_text())


def run_of_crn_drim(page, scenario):
    page.goto("/")
    follow(page, "Crn Drim")
    system = page.url
    press(page, f"Run {scenario}")
    expect(page.locator("#schedule .js-plotly-plot .scatterlayer .trace").first).to_be_attached()
    return system, page.url.split("/")[-2]


def test_the_new_units_of_the_crn_drim_are_compared_with_the_old(page):
    runs, revenues_eur = [], []
    for scenario in ("wet_year", "wet_year_new_units"):
        system, run = run_of_crn_drim(page, scenario)
        totals = summary(page)["tariff_blocks"]["total"]
        expect(page.locator("#tariffs")).to_contain_text(f"{totals['peak_mwh']:,.0f}")
        runs.append(f"run={run}")
        revenues_eur.append(totals["base_eur"] + totals["peak_eur"])
    page.goto(f"{system}compare/?{'&'.join(runs)}")
    expect(page.get_by_text("Like for like: the same period")).to_be_visible()
    expect(page.locator("#totals")).to_contain_text(f"{revenues_eur[1] - revenues_eur[0]:,.0f}")


def test_a_schedule_shows_prices_units_levels_and_water_values(page):
    run_of_crn_drim(page, "pumped_day")
    for title in ("Price", "Units on and off", "Levels within their bands", "Marginal water values", "Pumping"):
        expect(page.locator("#schedule .js-plotly-plot")).to_contain_text(title)


def test_a_plan_is_shown_beside_its_repair_and_a_conflict_is_named(page):
    data = to_check([0, 30, 90, 20], limits=[{"quantity": "lake.level_m", "min": 199.5}]) | {"name": "Mill"}
    data["scenarios"]["dry"] = data["scenarios"]["test"] | {"guaranteed_flow_m3s": {"lake": 25}}
    upload(page, files_of(data))
    system = page.url
    press(page, "Run test")
    expect(page.locator("#changes")).to_contain_text("to keep lake above 199.5 m")
    expect(page.locator("#changes .js-plotly-plot")).to_contain_text("Repaired")
    page.goto(system)
    press(page, "Run dry")
    expect(page.locator("#conflicts")).to_contain_text("The guaranteed flow at lake.")
    expect(page.locator("#conflicts")).to_contain_text("0.5 m below its minimum")


def test_cancel_keeps_the_best_plan_so_far(page):
    """Twelve weeks of hours take far longer than pressing a button."""
    hours = 12 * 168
    data = to_check(
        [0],
        {
            f"A{at}": {"efficiency": 0.9 - at / 99, "min_power_mw": 9, "max_power_mw": 20, "start_cost_eur": 90}
            for at in range(6)
        },
    )
    prices = [20 + hour * 37 % 71 for hour in range(hours)]
    keys = {"task": "optimise", "end": "2026-03-26", "plan_mw": {}, "price_eur_mwh": prices, "inflow_m3s": {"lake": 50}}
    data["scenarios"]["test"] |= keys
    upload(page, files_of(data | {"name": "Season"}))
    press(page, "Run test")
    expect(page.locator("#objective")).to_contain_text("EUR")
    press(page, "Cancel")
    found = summary(page)
    assert (found["status"], found["search"]["stopped"], found["violations"]) == ("ok", "request", [])
