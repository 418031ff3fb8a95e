"""The calculator and the operating charts, on a plant's page and in the API."""

import pytest
from playwright.sync_api import expect
from plotly.graph_objects import Figure

from simulation.engine.dispatch.charts import CHARTS
from simulation.engine.dispatch.packing import load_dispatcher
from simulation.engine.simulate import load_engine
from tests.frontend import test_browser
from tests.frontend.pages import Page, downloaded, send_form
from tests.frontend.test_element_pages import figures, trace
from tests.hisweb.callers import faults, logged_in, with_token
from tests.models import near, plant_model, run, shortfalls
from tests.plants.test_least_water import FLAT, PEAKED, ZONED, optimal
from tests.simulation.stored_models import example_files, files_of, finished_run, store

UNLIKE = {"new": FLAT | {"rated_mva": 125}, "old": FLAT | {"efficiency": 0.8}}
LEAST_M3S, EQUAL_M3S = (100 / 0.9 + 50 / 0.8) / 0.981, (75 / 0.9 + 75 / 0.8) / 0.981


@pytest.fixture(autouse=True)
def _compiled():
    load_engine()
    load_dispatcher()


def stored(units, **keys):
    return store(files_of(plant_model(units, optimal(150), **keys) | {"name": "Valley"}))


def ask(system, **question):
    return with_token("viewer", ["systems:read"]).get(f"/api/v1/systems/{system.pk}/plants/hpp/dispatch/", question)


def test_the_api_gives_loads_discharge_saving_and_reserves(db):
    found = ask(stored(UNLIKE), power_mw=150, level_m=200).json()
    assert [(unit["name"], unit["power_mw"], unit["turbine_efficiency"]) for unit in found["units"]] == [
        ("new", near(100), near(0.9)),
        ("old", near(50), near(0.8)),
    ]
    assert [found[key] for key in ("discharge_m3s", "saved_m3s", "reserve_mw", "reactive_reserve_mvar")] == near(
        [LEAST_M3S, EQUAL_M3S - LEAST_M3S, 50, 75]
    )
    assert (found["variants"][-1]["name"], found["variants"][-1]["discharge_m3s"]) == ("L4", near(EQUAL_M3S))


def test_units_out_of_service_the_spill_and_the_pool_below_all_count(db):
    rise = {"reservoir": "low", "outflow_m3s": [0, 1000], "rise_m": [0, 0.001]}
    data = plant_model(
        UNLIKE, optimal(0), lake={"tailwater": rise, "to": "low"}, initial_level_m={"lake": 200, "low": 100}
    )
    data["reservoirs"]["low"] = {"level_volume": {"level_m": [90, 130], "volume_hm3": [0, 9]}}
    data["reservoirs"]["low"] |= {"min_level_m": 90, "max_level_m": 130}
    system = store(files_of(data))
    assert "level_below_m" in faults(ask(system, power_mw=60, level_m=200))
    found = ask(system, power_mw=60, level_m=200, level_below_m=120, spill_m3s=2000, available="old").json()
    assert (found["tailwater_m"], found["discharge_m3s"]) == (near(120.001), near(60 / 0.8 / 9.81e-3 / 79.999))
    assert "tailwater: used beyond its range of 0 to 1000 m³/s, as far as 2095" in found["warnings"][0]


def test_a_bad_question_names_each_field(db):
    system = stored(UNLIKE)
    assert faults(ask(system, power_mw=10, level_m=300, available="nwe", must_run="old")) == {
        "available": "the plant has no turbine nwe; choose from new, old.",
        "must_run": "old must run, and is not available.",
        "level_m": "is outside the reservoir's limits, 150 to 250 m.",
    }
    assert set(faults(ask(system, power_mw="nan", level_m=200))) == {"power_mw"}
    assert set(faults(ask(system, level_m=200))) == {"power_mw"}


def test_the_page_answers_without_its_script_and_keeps_what_was_typed(db):
    address = f"/systems/{stored({'A1': ZONED}).pk}/plants/hpp/"
    shown = Page(logged_in("viewer").get(address, {"power_mw": 55, "level_m": 200, "available": "A1"}))
    assert "40 MW below and 70 MW above" in shown.text
    assert shown.fields["power_mw"] == "55"


def test_every_chart_is_drawn_and_the_downloads_drive_modes_3_4_and_5(db):
    units = {"A": PEAKED | {"count": 2}, "=B;1": FLAT | {"efficiency": 0.8}}
    system, viewer = stored(units, lake={"min_level_m": 195, "max_level_m": 205}), logged_in("viewer")
    address = f"/systems/{system.pk}/plants/hpp/"
    assert len([Figure(figure) for figure in figures(viewer.get(f"{address}charts.html"))]) == 7
    files = {f"{key}.csv": downloaded(viewer.get(f"{address}charts/{key}.csv")) for key in CHARTS}
    assert b'"\'=B;1"' in files["shares.csv"]
    for operation in (
        {"mode": 3, "power_mw": 140, "unit_choice": {"file": "units-by-power.csv"}},
        {"mode": 4, "power_mw": 140, "shares": {"file": "shares.csv"}},
        {"mode": 5, "unit_choice": {"file": "units-by-inflow.csv"}},
    ):
        results = run(plant_model(units, operation, inflow_m3s={"lake": 160}), files)
        assert (results.columns["hpp.units_running"][0], shortfalls(results)) == (2, [])
    table = with_token().get(f"/api/v1{address}charts/best-efficiency/").json()["columns"]
    assert table["efficiency of A"] == near([0.9] * len(table["head_m"]))


def test_the_hill_chart_has_the_units_on_it(db):
    address = f"/systems/{store(example_files('narmada')).pk}/plants/narmada/calculator.html"
    question = {"power_mw": 430, "level_m": 258, "available": [f"A{number}" for number in range(3, 9)]}
    [figure] = figures(logged_in("viewer").get(address, question))
    assert len(trace(figure, "A3, A4, A5, A6")["x"]) == 4


def test_the_form_sets_both_modes_and_the_run_shows_the_comparison(admin_client):
    system = stored(UNLIKE)
    scenario = system.scenarios.get()
    shown = Page(admin_client.get(f"/runs/{finished_run(scenario).pk}/")).text
    assert f"Unequal loads saved {(EQUAL_M3S - LEAST_M3S) * 3600 / 1e6:.4f} hm³" in shown
    address = f"/scenarios/{scenario.pk}/"
    changes = {"operation:hpp": "fixed_volume", "operation:hpp:volume_hm3-value": "6", "operation:hpp-value": "80,5"}
    send_form(admin_client, address, changes | {"operation:hpp:volume_hm3": "value"})
    scenario.refresh_from_db()
    assert scenario.keys["operation"]["hpp"]["energy_value_eur_mwh"] == 80.5
    assert "✓ best" in Page(admin_client.get(f"/runs/{finished_run(scenario).pk}/")).text


@pytest.mark.served
def test_the_answer_comes_as_the_load_is_typed(page):
    test_browser.follow(page, "Narmada")
    page.goto(f"{page.url}plants/narmada/")
    page.get_by_label("Load, MW").fill("60")
    expect(page.locator("#answer")).to_contain_text("49.351 MW below and 69.093 MW above")
    page.get_by_label("Load, MW").fill("430")
    page.get_by_role("group", name="In service").get_by_label("A1").uncheck()
    expect(page.locator("#answer").get_by_role("heading", name="Hill chart of A2, A3")).to_be_visible()
    expect(page.locator("#answer .curve .main-svg").first).to_be_visible()
    expect(page.locator("#operating-charts .js-plotly-plot")).to_have_count(7)
    page.context.clear_cookies()
    page.get_by_label("Load, MW").fill("431")
    expect(page.locator("#answer .totals")).to_be_hidden()
