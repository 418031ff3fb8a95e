"""The desk's pages without a browser: the set-up, the reports, and the examples."""

import io
import json
from datetime import date

import pytest
from python_calamine import CalamineWorkbook

from frontend.desk.daily_report import daily_report
from hisweb.models import Change
from hydrology.series_models import Series
from simulation import examples
from simulation.desk import running
from simulation.desk.example_feeds import set_up_example
from simulation.desk.models import Desk
from simulation.desk.owners import owner_of
from simulation.engine.model_file import ModelFile
from simulation.engine.simulate import load_engine
from simulation.importing import import_model
from tests.frontend.pages import Page, downloaded, send_form
from tests.hisweb.callers import logged_in, person
from tests.simulation.desk import conftest
from tests.simulation.desk.desks import MILL, NOW, TODAY, TOMORROW, approved, at, draft, new_desk, push, shared_pond
from tests.simulation.stored_models import MW_PER_M3S, files_of, pond, store

pytestmark = pytest.mark.django_db

set_time = conftest.set_time


def shown(client, system_id, day=TOMORROW):
    return Page(" ".join(client.get(f"/desk/{system_id}/{day}/state/").json()["parts"].values())).text


def change(client, desk, action, **fields):
    return client.post(f"/desk/{desk.system_id}/{TOMORROW}/change/", {"action": action, **fields}).json()


def test_an_engineer_sets_up_the_desk_of_a_system_that_has_none():
    system, engineer = store(files_of(pond(limits=[{"quantity": "pond.level_m", "max": 151}]))), logged_in("engineer")
    for key, unit in (("gauge", "m"), ("rain", "mm")):
        Series.objects.create(key=key, unit=unit, timezone="UTC")
    assert "An engineer can set it up" in Page(logged_in("dispatcher").get("/desk/", follow=True)).text
    assert "Set the desk up" in Page(engineer.get("/desk/", follow=True)).text
    address = f"/desk/{system.pk}/edit/?rules={system.scenarios.get().pk}"
    typed = {"measured:pond.level_m": "series:gauge", "step": "15min", "stale_level_h": "1,5"}

    refused = Page(send_form(engineer, address, typed | {"inflow_m3s:pond": "series:rain"}))
    assert "Reservoir pond, Unit: mm is not a unit of flow" in refused.text
    assert (refused.fields["stale_level_h"], Desk.objects.exists()) == ("1,5", False)

    send_form(engineer, address, typed | {"inflow_m3s:pond": "value", "inflow_m3s:pond-value": "12,5"})
    desk = Desk.objects.get()
    assert (desk.step, desk.stale_level_h) == ("15min", 1.5)
    assert desk.keys == {
        "inflow_m3s": {"pond": 12.5},
        "limits": [{"quantity": "pond.level_m", "max": 151}],
        "measured": {"pond.level_m": {"series": "gauge"}},
    }
    assert "pond has no measured level to start from" in shown(engineer, system.pk)


def test_a_plant_that_follows_its_inflow_has_no_column():
    desk, engineer = new_desk(shared_pond()), logged_in("engineer")
    send_form(engineer, f"/desk/{desk.system_id}/edit/", {"operation:forge": "run_of_river"})
    columns = engineer.get(f"/desk/{desk.system_id}/{TOMORROW}/state/").json()["grid"]["columns"]
    assert [column["name"] for column in columns] == ["mill", "pond spill"]


def test_stale_levels_and_forecasts_are_called_out(set_time):
    desk, viewer = new_desk(), logged_in("viewer")
    assert "stale" not in shown(viewer, desk.system_id)
    set_time(at(6, TOMORROW))
    text = shown(viewer, desk.system_id, date(2026, 3, 12))
    assert "The level of pond is stale: its last good reading is 24 h old." in text
    assert "The inflow forecast for pond is stale: it is 25 h old." in text


def test_an_edit_is_saved_and_answered_at_once_while_the_engine_is_compiled(monkeypatch):
    desk, client = new_desk(), logged_in("dispatcher")
    with monkeypatch.context() as cold:
        cold.setattr(running, "load_engine", lambda tell=lambda _: None, inputs=None: tell("Compiling."))
        state = change(client, desk, "edit", edits=json.dumps([[MILL, 0, 0, 20]]))["state"]
    assert "The simulator is being compiled" in state["parts"]["verdict"]
    assert state["grid"]["cells"][MILL][0] == 20
    assert "keeps every limit" in shown(client, desk.system_id)


@pytest.mark.parametrize(
    ("action", "fields", "error"),
    [
        ("edit", {"edits": '[["mill.power_mw", 0, 0, NaN]]'}, "must be a JSON list"),
        ("outage", {"unit": "mill.A1", "start": "soon"}, "From 'soon' is not a time"),
        ("outage", {"unit": "mill.A1", "start": "2026-03-11", "end": "2026-03-10"}, "Until must be later"),
        ("reading", {"reservoir": "pond", "level_m": "high"}, "expected a number"),
        ("check", {}, "no plan yet"),
        ("import", {}, "Choose a file"),
        ("switch", {"plant": "forge"}, "no plant forge"),
        ("dance", {}, "is not something that the desk does"),
    ],
)
def test_what_the_desk_cannot_do_it_answers_in_words(action, fields, error):
    assert error in change(logged_in("dispatcher"), new_desk(), action, **fields)["error"]


def test_an_admin_says_for_whom_a_person_acts():
    new_desk(shared_pond())
    send_form(logged_in("admin"), f"/people/{person('dispatcher').pk}/", {"owner": "East"})
    assert owner_of(person("dispatcher")) == "East"


@pytest.fixture
def yesterday(set_time):
    """Planned at rest. The mill ran at 50 m³/s for the first 10 hours, and its last two were not measured."""
    desk = new_desk()
    approved(desk, [0] * 24, reason="=1+1")
    push("pond.power", at(0, TOMORROW), [50 * MW_PER_M3S] * 10 + [0] * 12)
    levels_m = [150 + 0.02 * hour - 0.05 * min(hour, 10) + 0.001 * hour for hour in range(25)]
    push("pond.level", at(0, TOMORROW), levels_m)
    set_time(at(30, TOMORROW))
    return desk


def test_a_day_is_shown_as_planned_measured_and_simulated(yesterday):
    levels, energy, *_ = daily_report(yesterday, TOMORROW, at(30, TOMORROW)).tables
    assert levels.rows[0][1:5] == pytest.approx([150, 150.48, 150.004, 149.98], abs=0.002)
    assert levels.rows[0][5:7] == pytest.approx([-0.49, 0.024], abs=0.002)
    assert energy.rows[0][1:7] == pytest.approx([0, 441.45, 441.45, 2, 0, 44145])
    page = Page(logged_in("viewer").get(f"/desk/{yesterday.system_id}/{TOMORROW}/", follow=True))
    assert "Planned 0 MWh; measured 441 MWh, a deviation of +441 MWh." in page.text


@pytest.mark.parametrize(
    ("period", "sheet", "first"), [("2026-03-11", "Energy", "mill"), ("2026-03", "Days", "2026-03-11")]
)
def test_a_report_is_a_workbook_of_numbers_too(yesterday, period, sheet, first):
    content = downloaded(logged_in("viewer").get(f"/desk/{yesterday.system_id}/reports/{period}.xlsx"))
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(sheet).to_python()
    assert rows[3][1:3] == ["Planned [MWh]", "Measured [MWh]"]
    assert next(row for row in rows if row[0] == first)[1:3] == pytest.approx([0, 441.45])


def test_a_report_follows_each_version_for_the_hours_in_which_it_was_in_force():
    desk = new_desk()
    approved(desk, [0] * 24)
    push("pond.level", at(12, TOMORROW), [150.1])
    approved(desk, [20] * 24, now=at(12, TOMORROW))
    draft(desk, [40] * 24, now=at(13, TOMORROW))
    tables = {table.title: table for table in daily_report(desk, TOMORROW, NOW).tables}
    assert tables["Energy"].rows[0][1] == 12 * 20
    assert [row[1] for row in tables["Levels by step"].rows[11:13]] == pytest.approx([150.24, 150.0974], abs=1e-4)


@pytest.mark.parametrize("name", examples.NAMES)
def test_an_examples_desk_works_on_the_first_day_and_a_week_later(name, set_time):
    system = import_model(model_file := ModelFile.open(examples.FOLDER / name / "model.yaml")).system
    load_engine(inputs=model_file.inputs())
    set_up_example(system, name)
    client = logged_in("admin")
    for today in (TODAY, date(2026, 3, 17))[: 1 + (name == "visegrad")]:
        set_time(at(9, today))
        assert client.get("/desk/", follow=True).status_code == 200
        tomorrow = date.fromordinal(today.toordinal() + 1)
        copied = client.post(f"/desk/{system.pk}/{tomorrow}/change/", {"action": "copy"})
        parts = copied.json()["state"]["parts"]
        assert "keeps every limit" in parts["verdict"]
        assert parts["attention"] == ""
        assert "keeps every limit" in shown(client, system.pk, today)
    assert all(Series.objects.values_list("synthetic", flat=True))
    assert set(Change.objects.filter(through="browser").values_list("action", flat=True)) == {"began"}
