"""The series pages with their script, in Chromium on a real `hisweb serve`."""

from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.frontend.test_browser import follow, press

pytestmark = pytest.mark.served

_DROP = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "logger.csv"));
    document.querySelector(".drop").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def wait_for_plot(page, condition):
    page.wait_for_function(f"() => (line => line && {condition})(document.querySelector('.plot').data?.[0])")


def test_a_dropped_file_is_previewed_imported_zoomed_corrected_and_undone(page):
    hours = (datetime(2025, 1, 1) + timedelta(hours=hour) for hour in range(6000))
    rows = (f"{time:%d.%m.%Y %H:%M};{900 if at == 5990 else at % 7},5\n" for at, time in enumerate(hours))
    page.goto("/series/")
    follow(page, "Import a file")
    page.wait_for_load_state()
    page.evaluate(_DROP, "Zeit;Q [m3/s]\n" + "".join(rows))
    page.get_by_label("Time zone").fill("+01:00")
    press(page, "Answer")
    expect(page.get_by_text("6,000 new")).to_be_visible()
    wait_for_plot(page, "line.y.length <= 4000 && line.y.includes(900.5)")
    press(page, "Import")

    expect(page.get_by_role("status")).to_contain_text("is imported")
    wait_for_plot(page, "line.y.includes(900.5)")
    press(page, "Zoom in")
    wait_for_plot(page, "!line.y.includes(900.5) && new Set(line.customdata).size >= 1500")
    page.set_viewport_size({"width": 820, "height": 560})
    follow(page, "Settings and checks")
    page.get_by_label("Spike").fill("100")
    page.get_by_label("Flat line").fill("6")
    press(page, "Save")
    expect(page.get_by_role("row", name="14:00+01:00 900.5 spike")).to_be_visible()
    follow(page, "Correct 2025-09-07 14:00+01:00")
    page.get_by_label("Right value").fill("8")
    press(page, "Correct")
    expect(page.get_by_role("row", name="14:00+01:00 8 corrected 900.5")).to_be_visible()
    page.get_by_role("button", name="Undo Correction").click()
    expect(page.get_by_role("row", name="14:00+01:00 900.5 spike")).to_be_visible()
