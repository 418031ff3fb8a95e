import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from hydrology.series_models import Series
from simulation import examples
from simulation.models import Run, Scenario
from tests.frontend.scenario_pages import FormPage, listed, number, run_form, send_form, yearly
from tests.simulation.stored_models import LOG, MW_PER_M3S, example_files, files_of, pond, store

pytestmark = pytest.mark.django_db

INFLOW, LEVEL, MODE = "inflow_m3s:pond", "initial_level_m:pond", "operation:mill"
ENERGY, POWER, A1_DISCHARGE, A2_POWER = (
    f"{MODE}:{key}" for key in ("energy_mwh", "power_mw", "discharge_m3s:A1", "power_mw:A2")
)


@pytest.fixture
def scenario():
    return store(files_of(pond(), LOG + "2026-03-01 04:00,,150\n2026-03-01 05:00,60,150\n")).scenarios.get()


# The first hour, at a head of 100 m and with 10 m³/s flowing in.
MODES = {
    "daily_energy": (number(ENERGY, 24 * 30 * MW_PER_M3S), "mill.discharge_m3s", 30),
    "daily_energy_at_power": (number(ENERGY, 240) | number(POWER, 40), "mill.hours_running", 0.25),
    "uniform_power": (number(POWER, 80 * MW_PER_M3S), "mill.A2.discharge_m3s", 40),
    "shared_power": (
        number(POWER, 40) | {"operation:mill-shares": "min_power_mw\tmax_power_mw\tA1\tA2\r\n0\t80\t0,25\t0,75"},
        "mill.A2.power_mw",
        30,
    ),
    "run_of_river": ({}, "mill.power_mw", 10 * MW_PER_M3S),
    "run_of_river_optimum": (number(INFLOW, 50), "mill.discharge_m3s", 50),
    "unit_power": (number(A2_POWER, 20 * MW_PER_M3S), "mill.A2.discharge_m3s", 20),
    "unit_discharge": (listed(A1_DISCHARGE, "12,5 0 0 0"), "mill.A1.power_mw", 12.5 * MW_PER_M3S),
}


@pytest.mark.parametrize("mode", MODES)
def test_every_mode_can_be_set_and_run_in_the_form(admin_client, scenario, mode):
    changes, column, expected = MODES[mode]
    results = run_form(admin_client, f"/scenarios/{scenario.pk}/", changes | {MODE: mode})
    assert results.summary["plants"]["mill"]["mode"] == mode
    assert results.columns[column][0] == pytest.approx(expected, rel=1e-6)


def test_a_typed_chart_sets_the_number_of_units(admin_client, scenario):
    chart = {"operation:mill-aim": "chart", "operation:mill-chart": "units,max_inflow_m3s\n1,25\n2,100"}
    results = run_form(admin_client, f"/scenarios/{scenario.pk}/", chart)
    assert results.columns["mill.units_running"].tolist() == [1, 1, 2, 2]


def test_a_typed_outage_stops_its_unit(admin_client, scenario):
    changes = number(A1_DISCHARGE, 10) | {MODE: "unit_discharge"}
    changes |= {"outage-0": "mill.A1", "outage-0-start": "2026-03-01 01:00", "outage-0-end": "2026-03-01 03:00"}
    results = run_form(admin_client, f"/scenarios/{scenario.pk}/", changes)
    assert results.columns["mill.discharge_m3s"].tolist() == [10, 0, 0, 10]


def test_a_new_scenario_can_score_against_a_column_that_the_model_never_named(admin_client, scenario):
    changes = {"name": "still", "start": "2026-03-01", "end": "2026-03-01 04:00", LEVEL: "150", MODE: "run_of_river"}
    changes |= {"measured-0": "pond.level_m", "measured-0-series": "series:pond.log.level"}
    results = run_form(admin_client, f"/systems/{scenario.system_id}/scenarios/new/", changes)
    assert results.summary["scores"]["pond.level_m"]["bias"] == pytest.approx(-0.15)


BAD_ENTRIES = {
    "start level": ({LEVEL: "195"}, "Reservoir pond, Start level, m: 195 m is outside"),
    "NaN": (number(INFLOW, "NaN"), "Reservoir pond, Value, m³/s: "),
    "thousands or decimals": (number(INFLOW, "1,250"), "Reservoir pond, Value, m³/s: expected a number"),
    "word in a list": (listed(INFLOW, "1 2 three 4"), "Reservoir pond, Values, m³/s: value 3: expected a number"),
    "short list": (listed(INFLOW, "1 2 3"), "Reservoir pond, Values, m³/s: is too short: it has 3 values"),
    "gap in a list": (listed(INFLOW, "1 - 3 4"), "2026-03-01 01:00"),
    "gap in a stored series": ({"end": "2026-03-01 06:00"}, "Reservoir pond, Local inflow: inflow (log.csv)"),
    "short stored series": ({"start": "2026-02-28"}, "Reservoir pond, Local inflow: inflow (log.csv)"),
    "end before start": ({"end": "2026-02-01"}, "Name and period, End: "),
    "step": ({"step": "hourly"}, "Name and period, Step: "),
    "no name": ({"name": ""}, "Name and period, Name: "),
    "no demand": ({MODE: "uniform_power"}, "Plant mill, Power: is required"),
    "no unit's demand": ({MODE: "unit_power"}, "Plant mill, Mode: power_mw: is required"),
    "shares": (
        number(POWER, 4) | {MODE: "shared_power", "operation:mill-shares": "min_power_mw,max_power_mw,A1\r\n0,80,0.5"},
        "Plant mill, Load coefficients: row 1",
    ),
    "outage": ({"outage-0": "mill.A1", "outage-0-start": "soon"}, "Outages, Out from: "),
    "no number": (number(INFLOW, ""), "Reservoir pond, Value, m³/s: is required."),
    "no such day": (yearly(INFLOW, "02-30 4"), "Days and values, m³/s: 02-30: '02-30' is not a day of every year"),
    "day without value": (yearly(INFLOW, "01-01 4\r\n05-01"), "'05-01' is not a day and a value"),
    "day twice": (yearly(INFLOW, "01-05 4\r\n5.1. 3"), "the day 01-05 comes twice"),
    "season above the dam": (number("max_level_m:pond", 191), "Reservoir pond, Value, m: is 191 at 2026-03-01"),
    "no mode": ({MODE: ""}, "Plant mill, Mode: is required"),
    "no bound": ({"limit-0": "pond.level_m"}, "Limits, Limit the result: needs one of max"),
    "no window": (
        {"limit-1": "pond.level_m", "limit-1-of": "mean"} | number("limit-1-max", 1),
        "Limits, Over: is required",
    ),
    "bound by nothing": ({"limit-0": "pond.level_m", "limit-0-min": "table"}, "Limits, Depending on: Choose"),
    "nothing to compare with": ({"measured-0": "pond.level_m"}, "Measured, with the measured series: Choose"),
}


@pytest.mark.parametrize(("changes", "message"), BAD_ENTRIES.values(), ids=BAD_ENTRIES)
def test_a_bad_entry_is_named_and_all_that_was_typed_is_kept(admin_client, scenario, changes, message):
    changes = changes | {"description": "typed & kept"}
    page = FormPage(send_form(admin_client, f"/scenarios/{scenario.pk}/", changes, "run"))
    assert message in page.text
    assert page.fields.items() >= changes.items()
    assert Scenario.objects.get().keys == scenario.keys
    assert not Run.objects.exists()


def with_every_option():
    inflow = {"file": "log.csv", "column": "inflow", "unit": "cfs", "scale": 0.5, "fill_gaps": "2h"}
    chart = {"units": [1, 2], "level_m": [150, 150], "max_power_mw": [1e-05, 1234.125], "beyond": "error"}
    operation = {"mode": 2, "energy_mwh": [1, 2, 3, 4], "power_mw": 1234.125, "unit_choice": chart, "idle": {"A2": 1}}
    model = pond(
        description="Two\nlines\n",
        restart_every="2h",
        inflow_m3s={"pond": inflow},
        release_m3s={"pond": {"values": [0, 1, 2, 3, 4], "stamp": "instant"}},
        operation={"mill": operation},
        outages=[{"unit": "mill.A1", "end": "2026-03-01 01:00"}, {"unit": "mill.A2", "start": "2026-03-01 03:00"}],
        price_eur_mwh=-3.5,
        measured={"pond.level_m": {"file": "log.csv", "column": "level"}, "mill.power_mw": [1, None, 0, 4]},
    )
    return files_of(model)


def with_seasons_and_limits():
    model = pond(
        inflow_m3s={"pond": {"yearly": {"01-01": 5, "07-01": 9}, "scale": 2}},
        lock_m3s={"pond": 3},
        limits=[{"quantity": "pond.level_m", "max": 160}],
        operation={"mill": {"mode": "target_level", "level_m": 150}},
        measured={"pond.lock_m3s": 3.1},
    )
    return files_of(model)


UNTOUCHED = {name: example_files(name) for name in examples.NAMES}
UNTOUCHED |= {"options": with_every_option(), "seasons": with_seasons_and_limits()}


@pytest.mark.parametrize("files", UNTOUCHED.values(), ids=UNTOUCHED)
def test_saving_an_untouched_form_changes_nothing(admin_client, files):
    for before in store(files).scenarios.all():
        response = send_form(admin_client, f"/scenarios/{before.pk}/", {})
        assert response.status_code == 302, FormPage(response).text[:600]
        assert Scenario.objects.get(pk=before.pk).keys == before.keys


def test_a_copy_needs_a_name_of_its_own(admin_client, scenario):
    address = f"/scenarios/{scenario.pk}/copy/"
    assert "Another scenario has this name" in FormPage(send_form(admin_client, address, {"name": "morning"})).text
    send_form(admin_client, address, {})
    assert list(Scenario.objects.values_list("name", "keys")) == [
        ("morning", scenario.keys),
        ("morning copy", scenario.keys),
    ]


def test_values_typed_by_the_day_of_the_year_hold_until_the_next_day(admin_client, scenario):
    changes = yearly(INFLOW, "1-1\t5\r\n02.03. 7,5") | {"end": "2026-03-03", "step": "1d"}
    results = run_form(admin_client, f"/scenarios/{scenario.pk}/", changes)
    assert results.columns["pond.inflow_m3s"].tolist() == [5, 7.5]


# The plant takes the inflow: 10, 20, 30 and 40 m³/s.
LIMITS = {
    "number": (number("limit-0-max", 25), "02:00", 15),
    "list": (listed("limit-0-min", "0 22 0 0"), "01:00", 2),
    "change": (number("limit-0-max_change", 4), "01:00", 6),
    "window": (number("limit-0-max", 30) | {"limit-0-over": "2h", "limit-0-of": "mean"}, "02:00", 5),
    "by the flow": (
        {"limit-0-max": "table", "limit-0-max-by": "pond.inflow_m3s", "limit-0-max-table": "at,limit\n0,70\n40,30"},
        "03:00",
        10,
    ),
}


@pytest.mark.parametrize(("bound", "first", "excess"), LIMITS.values(), ids=LIMITS)
def test_a_typed_limit_is_checked(admin_client, scenario, bound, first, excess):
    results = run_form(admin_client, f"/scenarios/{scenario.pk}/", {"limit-0": "mill.discharge_m3s"} | bound)
    [violation] = results.summary["violations"]
    assert (violation["start"][11:16], violation["amount"]) == (first, pytest.approx(excess))


def test_a_list_too_long_to_show_is_kept(admin_client):
    scenario = store(files_of(pond(end="2026-03-15", step="1min", inflow_m3s={"pond": [7] * 20160}))).scenarios.get()
    assert "its list of 20,160 values" in FormPage(admin_client.get(f"/scenarios/{scenario.pk}/")).text
    assert send_form(admin_client, f"/scenarios/{scenario.pk}/", {}).status_code == 302
    assert Scenario.objects.get().keys == scenario.keys


def attach(client, scenario, name, content, changes):
    file = SimpleUploadedFile(name, content)
    return FormPage(send_form(client, f"/scenarios/{scenario.pk}/", changes | {"file": file}, "draft"))


def test_an_attached_file_is_offered_at_once_and_replaces_no_series(admin_client, scenario):
    rows = "Čas;inflow [l/s]\n" + "".join(f"21.03.2026 0{hour}:00;{hour}500,5\n" for hour in range(2, 6))
    typed = {"start": "2026-03-21", "end": "half typed", "file-stamp": "end", "file-timezone": "Europe/Belgrade"}
    page = attach(admin_client, scenario, "log.csv", rows.encode("utf-16"), typed)
    assert page.fields.items() >= typed.items()
    assert "Nothing was saved" not in page.text
    assert "(log (2).csv)" in page.text
    changes = {"start": "2026-03-21", "end": "2026-03-21 04:00", INFLOW: f"series:{Series.objects.last().key}"}
    results = run_form(admin_client, f"/scenarios/{scenario.pk}/", changes)
    assert results.columns["pond.inflow_m3s"] == pytest.approx([2.5005, 3.5005, 4.5005, 5.5005])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"no series here", {}, "holds no column of dates"),
        (b"", {}, "is empty"),
        (b"time,flow\n2026-03-01,1\n2026-03-02,much\n", {}, "line 3"),
        (LOG.encode(), {"file-timezone": "Mars"}, "is not a time zone"),
    ],
)
def test_an_unreadable_file_is_refused_and_stores_nothing(admin_client, scenario, content, options, message):
    before = Series.objects.count()
    page = attach(admin_client, scenario, "new.csv", content, options | {"description": "typed"})
    assert message in page.text.partition("Series from a file, CSV or workbook: ")[2][:200]
    assert (Series.objects.count(), page.fields["description"]) == (before, "typed")
