"""The desk as dispatchers use it: Chromium, a real `hisweb serve`, its workers and its scheduler."""

import json
from contextlib import ExitStack
from datetime import UTC, date, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.frontend.accessibility import serious_faults
from tests.hisweb.served import PASSWORD, eventually, new_site
from tests.simulation.desk.receivers import webhook_host

pytestmark = pytest.mark.served

TOO_MUCH = "\r\n".join(["0"] * 6 + ["80,5"] * 12 + ["0"] * 6) + "\r\n"


@pytest.fixture(scope="module")
def host():
    with webhook_host() as host:
        yield host


@pytest.fixture(scope="module")
def site(browser, host, tmp_path_factory):
    with new_site(tmp_path_factory.mktemp("desk")) as site:
        site.environment["HISWEB_WEBHOOK_HOSTS"] = host.host
        site.facts = json.loads(site.shell("from tests.frontend.desk_site import fill; fill()"))
        site.serve()
        yield site


@pytest.fixture
def sit(browser, site):
    """Opens a desk as a person. Afterwards: the console had no error, nothing came from elsewhere, the log is empty."""
    errors, requests, before = [], [], site.log.read_text().strip()

    def sit(name, desk, day=site.facts["day"], **options):
        context = contexts.enter_context(browser.new_context(base_url=site.address, **options))
        context.set_default_timeout(90_000)
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        context.add_cookies([{"name": "sessionid", "value": site.facts["sessions"][name], "url": site.address}])
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda said: said.type == "error" and errors.append(said.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(f"/desk/{site.facts['systems'][desk]}/{day}/")
        return page

    with ExitStack() as contexts:
        yield sit
    assert errors == []
    assert [url for url in requests if not url.startswith(site.address)] == []
    assert site.log.read_text().strip() == before


def cell(page, time, column="mill"):
    return page.get_by_label(f"{column}, {time}", exact=True)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def paste(page, target, text):
    target.click()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def enter(page, time, text, column="mill"):
    cell(page, time, column).click()
    page.keyboard.type(f"{text}\n")


def is_saved(page):
    expect(page.locator("#grid .waiting")).to_have_count(0)


def is_at(page, stage):
    expect(page.locator(".stages [aria-current]")).to_have_text(stage)


def approve(page):
    press(page, "Approve…")
    press(page, "Approve")
    expect(page.get_by_role("dialog")).to_have_count(0)


def values(page):
    return page.locator("#grid input").evaluate_all("inputs => inputs.map(input => input.value)")


def test_a_pasted_plan_is_repaired_approved_broken_by_a_wetter_forecast_and_revised(sit, site, host):
    admin = sit("root", "routine")
    admin.get_by_role("link", name="Who gets alerts").click()
    admin.get_by_label("Address").fill(f"http://{host.host}/alerts")
    press(admin, "Add")
    expect(admin.locator("#secret")).to_be_visible()
    assert serious_faults(admin) == []

    page, day = sit("ana", "routine"), site.facts["day"]
    paste(page, cell(page, "00:00"), TOO_MUCH)
    expect(page.locator("#verdict")).to_contain_text("The level of pond is up to 0.2")
    expect(page.locator("#grid td.cause")).to_have_count(12)
    cell(page, "09:00").click()
    expect(page.locator("#why")).to_contain_text("mill takes too much from pond here.")
    press(page, "Propose a repair")
    expect(page.locator("#proposal")).to_contain_text("to keep pond above 149.52 m")
    assert serious_faults(page) == []
    press(page, "Accept")
    expect(page.locator("#verdict")).to_contain_text("keeps every limit")
    press(page, "Check")
    approve(page)
    is_at(page, "Approved")
    expect(cell(page, "09:00")).not_to_be_editable()

    bearer, start = {"Authorization": f"Bearer {site.facts['token']}"}, datetime.fromisoformat(f"{day}T00:00Z")
    wetter = {"times": [(start + timedelta(hours=hour)).isoformat() for hour in range(24)], "values": [95] * 24}
    issued = {"issued": datetime.now(UTC).isoformat(timespec="seconds")}
    assert page.request.post("/api/v1/series/routine.inflow/values/", data=wetter, params=issued, headers=bearer).ok
    expect(page.locator(".alert")).to_contain_text("the approved plan no longer holds")
    press(page, "Revise with this plan")
    expect(page.locator("#versions")).to_contain_text("Differences from version 1")
    assert json.loads(eventually(lambda: host.received)[0][2])["plan"]["version"] == 1
    press(page, "Check")
    approve(page)
    expect(page.locator("#versions")).to_contain_text("Version 1, superseded")
    expect(page.locator(".alert")).to_have_count(0)
    asked = {"system": site.facts["systems"]["routine"], "day": day}
    in_force = page.request.get("/api/v1/plans/setpoints/", params=asked, headers=bearer).json()
    assert (in_force["version"], in_force["power_mw"]["mill"][20]) == (2, float(cell(page, "20:00").input_value()))


def test_two_editors_of_one_cell_are_both_heard(sit):
    ana, bob = sit("ana", "conflict"), sit("bob", "conflict")
    cell(bob, "08:00").click()
    bob.keyboard.type("30")
    enter(ana, "08:00", 20)
    enter(ana, "10:00", 25)
    expect(cell(bob, "10:00")).to_have_value("25")
    expect(cell(bob, "08:00")).to_have_value("30")
    bob.keyboard.press("Enter")
    expect(bob.locator("#unsaved")).to_contain_text("someone else has changed it meanwhile")
    press(bob, "Show")
    expect(bob.locator("#why")).to_contain_text("was changed to 20 by ana meanwhile. Yours, 30, is not saved.")
    press(bob, "Keep mine")
    expect(cell(ana, "08:00")).to_have_value("30")
    expect(ana.locator("#said")).to_have_text("bob changed mill.")


def test_two_owners_edit_their_own_plants_and_both_approve(sit):
    west, east = sit("wanda", "shared"), sit("emil", "shared", color_scheme="dark")
    paste(west, cell(west, "00:00"), "10\t10\n" * 24)
    expect(west.locator("#said")).to_contain_text("24 cells were left out")
    expect(cell(east, "23:00")).to_have_value("10")
    expect(cell(east, "23:00")).not_to_be_editable()
    expect(west.locator("#attention")).to_contain_text("East has not written its part yet")
    enter(east, "12:00", 95, "forge")
    expect(east.locator("#verdict")).to_contain_text("forge is")
    press(east, "Check")
    press(east, "Approve…")
    press(east, "Approve")
    expect(east.get_by_role("dialog")).to_contain_text("A reason is required")
    assert serious_faults(east) == []
    east.get_by_label("Reason").fill("A test of the units.")
    press(east, "Approve")
    expect(west.locator("#verdict")).to_contain_text("Approved by emil for East; waiting for West.")
    is_at(west, "Checked")
    press(west, "Approve…")
    west.get_by_label("Reason").fill("Agreed by telephone.")
    press(west, "Approve")
    is_at(west, "Approved")


def test_the_day_on_which_the_clocks_go_back_has_25_rows(sit):
    last = date(date.today().year + 1, 10, 31)
    page = sit(
        "ana", "autumn", last - timedelta(days=(last.weekday() + 1) % 7), viewport={"width": 820, "height": 1100}
    )
    paste(page, cell(page, "00:00"), "10\n" * 24)
    expect(page.locator("#said")).to_have_text("That was 24 rows, and this day has 25 steps.")
    paste(page, cell(page, "05:00"), "\t".join(str(10 + hour) for hour in range(25)))
    expect(page.locator("#totals")).to_contain_text("550 MWh")
    assert [cell(page, f"02:00 +0{hours}:00").input_value() for hours in (2, 1)] == ["12", "13"]
    assert page.evaluate("document.documentElement.scrollWidth") == 820


def test_a_viewer_sees_the_plan_and_can_change_nothing(sit, site):
    ana = sit("ana", "viewed")
    enter(ana, "08:00", 20)
    is_saved(ana)
    page = sit("vera", "viewed")
    paste(page, cell(page, "08:00"), "55\n55")
    page.keyboard.type("7\n")
    assert values(page)[8:10] == ["20", "0"]
    assert page.locator("main").get_by_role("button").all_inner_texts() == ["Go"]
    token = json.loads(page.locator("#desk-state").text_content())["token"]
    assert (
        page.request.post(f"{page.url}change/", form={"action": "revise"}, headers={"X-CSRFToken": token}).status == 403
    )
    for link in ("Daily report", "Monthly report"):
        page.get_by_role("link", name=link).click()
        expect(page.get_by_role("heading", level=1)).to_contain_text(link)
        assert serious_faults(page) == []


def test_the_grid_is_worked_by_keyboard_and_reads_numbers_as_spreadsheets_write_them(sit):
    page = sit("ana", "keys")
    cell(page, "00:00").focus()
    page.keyboard.type("12,5\n")
    for key in ("ArrowUp", "Shift+ArrowDown", "Shift+ArrowDown", "Control+d"):
        page.keyboard.press(key)
    assert values(page)[:4] == ["12.5", "12.5", "12.5", "0"]
    enter(page, "02:00", 7)  # a click on the cell that has the focus
    assert values(page)[2] == "7"
    for _ in range(2):
        page.keyboard.press("Control+z")
    is_saved(page)
    assert values(page)[:3] == ["12.5", "0", "0"]
    paste(
        page,
        cell(page, "00:00"),
        "time\tMill (MW)\n04:00\t1.020,5\n05:00\t1 020,25\n06:00\t\n07:00\t1.020\n08:00\t#REF!\n09:00\t-5",
    )
    expect(page.locator("#grid td.faulty")).to_have_count(2)
    enter(page, "10:00", "1,250")
    assert values(page)[4:11] == ["1020.5", "1020.25", "0", "1020", "#REF!", "-5", "1,250"]
    press(page, "Check")
    expect(page.locator("#said")).to_contain_text("Some of what you typed is not saved")
    page.reload()
    for time, why in (("08:00", "is not a number"), ("09:00", "has no pump"), ("10:00", "could be 1.25 or 1250")):
        cell(page, time).click()
        expect(page.locator("#why")).to_contain_text(why)
        page.keyboard.press("Escape")
    press(page, "Import…")
    page.get_by_label("File").set_input_files(
        {"name": "plan.csv", "mimeType": "text/csv", "buffer": b"mill\n" + b"20\n" * 24}
    )
    press(page, "Import")
    expect(page.locator("#verdict")).to_contain_text("keeps every limit")
    press(page, "Plan mill by unit")
    expect(cell(page, "00:00", "mill.A1")).to_have_value("20")
    for _ in range(2):
        press(page, "Undo")
        is_saved(page)
    assert values(page)[:5] == ["12.5", "0", "0", "0", "1020.5"]


def test_what_is_typed_after_the_login_has_expired_is_saved_after_the_next(sit):
    page = sit("bob", "lost")
    page.context.clear_cookies(name="sessionid")
    enter(page, "08:00", 21)
    enter(page, "09:00", 22)
    expect(page.locator("#unsaved")).to_contain_text("Your login has expired")
    page.reload()
    page.get_by_label("Username").fill("bob")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Log in")
    expect(page.locator("#totals")).to_contain_text("43 MWh")
    assert values(sit("ana", "lost"))[8:10] == ["21", "22"]
