import pytest

from simulation import examples
from simulation.execution import execute_run
from simulation.models import Run, Scenario
from tests.frontend.pages import Page, send_form
from tests.simulation.stored_models import LOG, MW_PER_M3S, example_files, files_of, pond, results_of, store

pytestmark = pytest.mark.django_db

INFLOW, LEVEL, MODE = "reservoir-0-inflow_m3s", "reservoir-0-level", "plant-0"
ENERGY, POWER, A1_POWER, A1_DISCHARGE, A2_POWER, A2_DISCHARGE = (f"plant-0-{number}" for number in range(6))


def number(field, value):
    return {field: "value", f"{field}-value": str(value)}


def listed(field, text):
    return {field: "values", f"{field}-values": text}


@pytest.fixture
def scenario():
    return store(files_of(pond(), LOG + "2026-03-01 04:00,,150\n2026-03-01 05:00,60,150\n")).scenarios.get()


def run_form(client, address, changes):
    response = send_form(client, address, changes, "run")
    assert response.status_code == 302, Page(response).text[:600]
    execute_run(Run.objects.get().pk)
    return results_of(Run.objects.get())


# The first hour, at a head of 100 m and with 10 m³/s flowing in.
MODES = {
    "daily_energy": (number(ENERGY, 24 * 30 * MW_PER_M3S), "mill.discharge_m3s", 30),
    "daily_energy_at_power": (number(ENERGY, 240) | number(POWER, 40), "mill.hours_running", 0.25),
    "uniform_power": (number(POWER, 80 * MW_PER_M3S), "mill.A2.discharge_m3s", 40),
    "shared_power": (
        number(POWER, 40) | {"plant-0-shares": "min_power_mw\tmax_power_mw\tA1\tA2\r\n0\t80\t0,25\t0,75"},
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
    chart = {"plant-0-aim": "chart", "plant-0-chart": "units,max_inflow_m3s\n1,25\n2,100"}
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
        number(POWER, 4) | {MODE: "shared_power", "plant-0-shares": "min_power_mw,max_power_mw,A1\r\n0,80,0.5"},
        "Plant mill, Load coefficients: row 1",
    ),
    "outage": ({"outage-0": "mill.A1", "outage-0-start": "soon"}, "Outages, Out from: "),
    "nothing to compare with": ({"measured-0": "pond.level_m"}, "Measured, with the measured series: Choose"),
}


@pytest.mark.parametrize(("changes", "message"), BAD_ENTRIES.values(), ids=BAD_ENTRIES)
def test_a_bad_entry_is_named_and_all_that_was_typed_is_kept(admin_client, scenario, changes, message):
    changes = changes | {"description": "typed & kept"}
    page = Page(send_form(admin_client, f"/scenarios/{scenario.pk}/", changes, "run"))
    assert message in page.text
    assert page.fields.items() >= changes.items()
    assert Scenario.objects.get().keys == scenario.keys
    assert not Run.objects.exists()


def with_every_option():
    inflow = {"file": "log.csv", "column": "inflow", "unit": "cfs", "scale": 0.5, "fill_gaps": "2h"}
    chart = {"units": [1, 2], "level_m": [150, 150], "max_power_mw": [1e-05, 1234.125], "beyond": "error"}
    operation = {"mode": 2, "energy_mwh": [1, 2, 3, 4], "power_mw": 1234.125, "unit_choice": chart, "idle": {"A2": 1}}
    model = pond(
        description="Two\nlines",
        restart_every="2h",
        inflow_m3s={"pond": inflow},
        release_m3s={"pond": {"values": [0, 1, 2, 3, 4], "stamp": "instant"}},
        operation={"mill": operation},
        outages=[{"unit": "mill.A1", "end": "2026-03-01 01:00"}, {"unit": "mill.A2", "start": "2026-03-01 03:00"}],
        price_eur_mwh=-3.5,
        measured={"pond.level_m": {"file": "log.csv", "column": "level"}, "mill.power_mw": [1, None, 0, 4]},
    )
    return files_of(model)


def with_keys_that_have_no_control():
    model = pond(
        inflow_m3s={"pond": {"yearly": {"01-01": 5, "07-01": 9}, "scale": 2}},
        lock_m3s={"pond": 3},
        limits=[{"quantity": "pond.level_m", "max": 160}],
        operation={"mill": {"mode": "target_level", "level_m": 150}},
        measured={"pond.lock_m3s": 3.1},
    )
    return files_of(model)


UNTOUCHED = {name: example_files(name) for name in examples.NAMES}
UNTOUCHED |= {"options": with_every_option(), "no control": with_keys_that_have_no_control()}


@pytest.mark.parametrize("files", UNTOUCHED.values(), ids=UNTOUCHED)
def test_saving_an_untouched_form_changes_nothing(admin_client, files):
    for before in store(files).scenarios.all():
        response = send_form(admin_client, f"/scenarios/{before.pk}/", {})
        assert response.status_code == 302, Page(response).text[:600]
        assert Scenario.objects.get(pk=before.pk).keys == before.keys


def test_a_copy_needs_a_name_of_its_own(admin_client, scenario):
    address = f"/scenarios/{scenario.pk}/copy/"
    assert "Another scenario has this name" in Page(send_form(admin_client, address, {"name": "morning"})).text
    send_form(admin_client, address, {})
    assert list(Scenario.objects.values_list("name", "keys")) == [
        ("morning", scenario.keys),
        ("morning copy", scenario.keys),
    ]
