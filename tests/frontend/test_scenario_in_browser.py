"""The scenario form with its script, in Chromium on a real `hisweb serve`."""

import csv

import pytest
from playwright.sync_api import expect

from tests.frontend.test_browser import download, follow, press, upload
from tests.frontend.test_cascade_form import valley
from tests.simulation.stored_models import files_of

pytestmark = pytest.mark.served


def result(page, column):
    with download(page, "results.csv").path().open() as file:
        return [float(row[column]) for row in csv.DictReader(file)]


def test_a_network_is_steered_from_the_form_then_run_in_part_and_continued(page):
    upload(page, files_of(valley()))
    follow(page, "Edit morning")
    dam = page.locator("section", has=page.get_by_role("heading", name="Reservoir pond"))
    dam.get_by_text("Gates and outlets").click()
    expect(dam.get_by_label("Field 2")).to_be_hidden()
    dam.get_by_label("Spillway gates").select_option("field by field")
    dam.get_by_label("Field 2").select_option("by opening")

    page.get_by_role("heading", name="Series from a file").click()
    rows = "time;gate\n" + "".join(f"2026-03-01 0{hour}:00;{hour},5\n" for hour in range(4))
    file = {"name": "gate.csv", "mimeType": "text/csv", "buffer": rows.encode()}
    page.get_by_label("CSV or workbook").set_input_files(file)
    press(page, "Add its series")
    expect(page.get_by_role("status")).to_contain_text("gate (gate.csv)")
    page.wait_for_load_state()  # until its script has run, the form shows the controls of every choice
    dam.get_by_label("Opening", exact=True).filter(visible=True).select_option("gate (gate.csv)")
    page.get_by_label("End", exact=True).press("Enter")
    # The pipe's 6 m³/s, and 10 for each metre that the gate is open.
    assert result(page, "the ford.discharge_m3s") == pytest.approx([11, 21])

    whole = page.url
    follow(page, "Run a part")
    page.get_by_role("checkbox", name="the ford").check()
    press(page, "Ask for its edges")
    expect(page.get_by_label("Flow from gorge into the ford")).to_be_visible()
    press(page, "Save and run")
    assert result(page, "the ford.discharge_m3s") == pytest.approx([11, 21])

    page.goto(whole)
    follow(page, "Go on from here")
    expect(page.get_by_label("Begin with")).to_contain_text("the state of 2026-03-01 02:00")
    press(page, "Save and run")
    assert result(page, "the ford.discharge_m3s") == pytest.approx([31, 41])
    # An hour of 1 m³/s is 1 mm of the pond.
    assert result(page, "pond.level_m")[-1] == pytest.approx(150 - 0.104, abs=1e-9)
