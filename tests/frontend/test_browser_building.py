"""Systems built from nothing in Chromium, against a real `hisweb serve`."""

import csv
from itertools import combinations

import pytest
from playwright.sync_api import expect

from tests.frontend.test_browser import download, follow, press
from tests.simulation.stored_models import MW_PER_M3S

pytestmark = pytest.mark.served

GAUGE = "Водомерна станица Шћепан Поље WM"


def fill(page, values):
    for label, value in values.items():
        field = page.get_by_label(label, exact=True).filter(visible=True)
        field.select_option(value) if field.evaluate("field => field.matches('select')") else field.fill(value)


def add(page, kind, values):
    page.get_by_role("navigation").get_by_role("link", name="Tara").click()
    follow(page, f"New {kind}")
    fill(page, values)
    press(page, "Save")


def is_before(one, other):
    return one["x"] + one["width"] <= other["x"] or one["y"] + one["height"] <= other["y"]


def test_a_cascade_built_from_nothing_runs_to_the_numbers_worked_out_on_paper(page):
    follow(page, "New system")
    fill(page, {"Name": "Tara"})
    press(page, "Save")
    add(page, "reservoir", {"Name": "lower", "Lowest level, m": "20", "Highest level, m": "10"})
    expect(page.get_by_role("alert")).to_contain_text("Volume by level: is required")
    table = {"name": "lower.csv", "mimeType": "text/csv", "buffer": b"level_m;volume_hm3\n0;0\n50;1,8\n"}
    page.get_by_label("Or a CSV or Excel file").filter(visible=True).set_input_files(table)
    press(page, "Save")
    expect(page.get_by_label("Highest level, m")).to_be_focused()
    fill(page, {"Highest level, m": "40"})
    press(page, "Save")
    expect(page.locator(".curve .scatterlayer .point")).to_have_count(2)

    upper = {
        "Name": "upper",
        "Lowest level, m": "110",
        "Highest level, m": "190",
        "Volume by level": "100\t0\n200\t360",
    }
    add(page, "reservoir", upper | {"Tailwater": "a fixed level", "Tailwater level, m": "50"})
    add(page, "node", {"Name": GAUGE, "Flows to": "lower"})
    add(page, "reach", {"Name": "canyon", "Starts at": "upper", "Flows to": GAUGE, "Delay, h": "1"})
    expect(page.locator(".curve .scatterlayer .trace")).to_have_count(2)
    unit = {"Turbine efficiency": "0,9", "Most discharge, m³/s": "50"}
    add(page, "plant", {"Name": "mill", "Reservoir": "upper", "Transformer efficiency": "1"} | unit)

    page.get_by_role("navigation").get_by_role("link", name="Tara").click()
    boxes = [link.bounding_box() for link in page.locator(".schematic a").all()]
    assert len(boxes) == 5
    for one, other in combinations(boxes, 2):
        assert is_before(one, other) or is_before(other, one)
    follow(page, "New scenario")
    fill(page, {"Name": "trial", "Start": "2026-03-01", "End": "2026-03-01 03:00", "Step": "1h"})
    for name, value in {"initial_level_m:upper": "150", "initial_level_m:lower": "25"}.items():
        page.locator(f'[name="{name}"]').fill(value)
    page.get_by_label("Mode", exact=True).select_option("unit_discharge")
    page.get_by_label("Discharge of A1").select_option("a list, one value a step")
    page.get_by_label("Values, m³/s").filter(visible=True).fill("0 20 0")
    press(page, "Save and run")

    rows = list(csv.DictReader(download(page, "results.csv").path().read_text().splitlines()))
    assert float(rows[1]["mill.power_mw"]) == pytest.approx(20 * MW_PER_M3S, rel=1e-3)
    assert [float(row[f"{GAUGE}.discharge_m3s"]) for row in rows] == [0, 0, 20]
    assert [float(row["lower.level_m"]) for row in rows] == pytest.approx([25, 25, 27])  # 0.072 hm³, at 0.036 a metre


def test_forms_sent_at_the_same_time_are_all_kept(page):
    follow(page, "New system")
    fill(page, {"Name": "Springs"})
    press(page, "Save")
    follow(page, "New node")
    names = [f"spring{number}" for number in range(12)]
    send_all = """names => Promise.all(names.map(async (name) => {
        const body = new FormData(document.querySelector("form.element"));
        body.set("name", name);
        const response = await fetch(location, { method: "POST", body });
        return response.ok && response.redirected;
    }))"""
    page.wait_for_selector("form.element")
    assert all(page.evaluate(send_all, names))
    follow(page, "Springs")
    expect(page.locator(".schematic a")).to_have_count(len(names))
