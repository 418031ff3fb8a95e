"""Calibrations, ensembles and computed inflows, through the pages and the API."""

import json

import numpy as np
import pytest

from hisweb.models import Change
from hydrology.series_models import Series
from hydrology.series_store import read_values
from simulation.addresses import Address
from simulation.editing import fingerprint, save_element
from simulation.models import Run
from simulation.systems import system_keys
from tests.frontend.pages import Page, downloaded
from tests.frontend.scenario_pages import FormPage, run_form, send_form
from tests.hisweb.callers import faults, logged_in, send, with_token
from tests.simulation.stored_models import files_of, finished_run, pond, results_of, store

pytestmark = pytest.mark.django_db

# At 100 m of head, an efficiency of 0.8 makes 0.7848 MW of each m³/s.
LOG = "time,inflow,power,level,dry,wet\n" + "".join(
    f"2026-03-01 0{hour}:00,{flow},{0.7848 * flow},{150 + hour / 10},{flow / 2},{flow * 2}\n"
    for hour, flow in enumerate([10, 20, 30, 40])
)
POWER = {"mill.power_mw": {"file": "log.csv", "column": "power"}}
MEMBERS = {"pond": {"file": "log.csv", "members": ["dry", "inflow", "wet"]}}


def stored(**keys):
    return store(files_of(pond(**keys), LOG))


def calibrated(*fit):
    return finished_run(stored(task="calibrate", measured=POWER, fit=list(fit)).scenarios.get())


def unit_of(system):
    return system_keys(system)["plants"]["mill"]["units"]["A"]


def edit(system, address, name, **changes):
    keys = system_keys(system)
    save_element(system, address, name, address.keys_in(keys) | changes, fingerprint(keys, address))


def test_a_ticked_parameter_is_fitted_and_changes_the_system_only_once_an_engineer_applies_it():
    system, engineer = stored(measured=POWER), logged_in("engineer")
    form = f"/scenarios/{system.scenarios.get().pk}/"
    results = run_form(engineer, form, {"task": "calibrate", "tick:mill": ["mill.efficiency"]})
    assert results.summary["fitted"] == pytest.approx({"mill.efficiency": 0.8})
    assert FormPage(engineer.get(form)).fields["tick:mill"] == ["mill.efficiency"]

    run = f"/runs/{Run.objects.get().pk}/"
    assert "mill.efficiencydetermined0.900000.80000" in Page(engineer.get(run)).text.replace(" ", "")
    assert "Before and after, with residuals" in downloaded(engineer.get(f"{run}report.html")).decode()
    assert logged_in("dispatcher").post(f"{run}fit/").status_code == 403
    assert unit_of(system)["efficiency"] == 0.9
    assert "has these values already" in Page(engineer.post(f"{run}fit/", follow=True)).text
    assert unit_of(system)["efficiency"] == pytest.approx(0.8)
    assert Change.objects.get(action="applied").details == "mill.efficiency: 0.9 → 0.8"
    assert engineer.post(f"{run}fit/").status_code == 409


def test_only_keys_of_the_model_can_be_ticked():
    system = stored(task="calibrate", measured=POWER, fit=["mill.efficiency"])
    html = logged_in("engineer").get(f"/scenarios/{system.scenarios.get().pk}/").content.decode()
    assert html.count('name="tick:mill"') == 1


def test_the_form_keeps_every_key_of_a_calibration_and_of_an_ensemble():
    curve = {"path": "mill.efficiency", "min": 0.6, "at": [10, 40], "over": "power_mw", "head_m": [90, 110]}
    judging = {"weights": {"mill.power_mw": 2}, "misfit": {"mill.power_mw": "percent"}, "search": "global"}
    calibration = {"task": "calibrate", "measured": POWER, "fit": ["pond.tailwater", curve]} | judging
    ensemble = {"task": "ensemble", "inflow_m3s": MEMBERS, "quantiles": [0.1, 0.9], "bands": ["mill.A1.power_mw"]}
    for keys in (calibration | {"validation": {"start": "2026-03-01 03:00"}}, ensemble | {"reliability": 0.8}):
        scenario = stored(**keys).scenarios.get()
        before = scenario.keys
        assert send_form(logged_in("engineer"), f"/scenarios/{scenario.pk}/", {}).status_code == 302
        scenario.refresh_from_db()
        assert scenario.keys == before


def test_the_form_refuses_a_constant_record_on_its_field():
    scenario = stored(measured={"mill.power_mw": 7}).scenarios.get()
    changes = {"task": "calibrate", "tick:mill": ["mill.efficiency"]}
    page = FormPage(send_form(logged_in("engineer"), f"/scenarios/{scenario.pk}/", changes, "run"))
    assert "is constant, 7 MW" in page.text
    assert page.invalid


@pytest.mark.parametrize(
    "path",
    [
        "mill.A2.efficiency",
        {"path": "mill.efficiency", "points": 2},
        "mill.transformer_efficiency",
        "pond.tailwater",
        {"path": "pond.tailwater", "at": [10, 40]},
        "inflow_m3s.pond.scale",
        "initial_level_m.pond",
    ],
)
def test_an_applied_fit_gives_the_results_that_the_calibration_showed(path):
    run, api = calibrated(path), with_token()
    assert api.get(f"/api/v1/runs/{run.pk}/fit/").json()["standing"] == "open"
    assert send(api, "post", f"systems/{run.system_id}/fits/", {"run": run.pk}).json()["standing"] == "applied"
    assert api.get(f"/api/v1/runs/{run.pk}/fit/").json()["standing"] == "applied"
    send(api, "patch", f"scenarios/{run.scenario_id}/", {"keys": {"task": None, "fit": None}})
    again = finished_run(run.system.scenarios.get())
    assert again.task == "simulate"
    assert results_of(again).summary["scores"] == results_of(run).summary["scores"]


def test_the_review_names_each_scenario_that_an_inflow_factor_will_reach_and_the_log_keeps_whole_tables():
    model = pond(task="calibrate", measured=POWER, fit=["inflow_m3s.pond.scale", "pond.level_volume"])
    model["scenarios"]["morning"]["operation"] = {"mill": {"mode": 8, "discharge_m3s": {"A1": 20, "A2": 0}}}
    model["scenarios"] |= {"alike": pond()["scenarios"]["morning"]}
    model["scenarios"] |= {"other": pond(inflow_m3s={"pond": 5})["scenarios"]["morning"]}
    run, engineer = finished_run(store(files_of(model, LOG)).scenarios.get(name="morning")), logged_in("engineer")
    text = Page(engineer.get(f"/runs/{run.pk}/fit/")).text
    assert ("scenarios.alike.inflow_m3s.pond.scale" in text, "scenarios.other" in text) == (True, False)
    engineer.post(f"/runs/{run.pk}/fit/")
    assert "scale" in run.system.scenarios.get(name="alike").keys["inflow_m3s"]["pond"]
    assert "volume_hm3 was [0.0, 180.0, 360.0]" in Change.objects.get(action="applied").details


def test_a_fit_is_not_applied_over_a_later_edit_or_without_the_scope_of_systems():
    run = calibrated("mill.efficiency")
    address, body = f"systems/{run.system_id}/fits/", {"run": run.pk}
    assert send(with_token(scopes=["runs:write"]), "post", address, body).status_code == 403
    assert "run" in faults(send(with_token(), "post", f"systems/{stored().pk}/fits/", body))
    edit(run.system, Address("plants", "mill").part("units", "A"), "A", efficiency=0.85)
    assert send(with_token(), "post", address, body).status_code == 409
    assert unit_of(run.system)["efficiency"] == 0.85


def test_what_is_fitted_follows_a_new_name():
    system = stored(task="calibrate", measured=POWER, fit=["plants.mill.units.A.efficiency", "inflow_m3s.pond.scale"])
    edit(system, Address("plants", "mill"), "works")
    edit(system, Address("reservoirs", "pond"), "lake")
    assert system.scenarios.get().keys["fit"] == ["plants.works.units.A.efficiency", "inflow_m3s.lake.scale"]


def test_an_uploaded_ensemble_has_its_risks_and_fans_on_the_page_and_in_the_api():
    limits = [{"quantity": "mill.discharge_m3s", "max": 45}]
    run, viewer = finished_run(stored(task="ensemble", inflow_m3s=MEMBERS, limits=limits).scenarios.get()), with_token()
    report = viewer.get(f"/api/v1/runs/{run.pk}/ensemble/").json()
    assert report["members"] == ["dry", "inflow", "wet"]
    assert report["system"]["energy_mwh"] == pytest.approx(np.array([50, 100, 200]) * 0.8829)
    assert viewer.get(f"/api/v1/runs/{run.pk}/fit/").status_code == 404

    client = logged_in("viewer")
    text = Page(client.get(f"/runs/{run.pk}/")).text
    assert "in 2 of 3 members" in text
    assert "mill.discharge_m3saboveitsmaximum33.33%16.66%35.00m³/swet" in text.replace(" ", "")
    figure = json.loads(client.get(f"/runs/{run.pk}/figures/1/").content)
    assert {"Mean", "5 to 95 %", "25 to 75 %", "50 %"} <= {trace.get("name") for trace in figure["data"]}


def test_members_are_typed_as_numbers_or_keys_of_stored_series():
    form, engineer = f"/scenarios/{stored().scenarios.get().pk}/", logged_in("engineer")
    changes = {"task": "ensemble", "inflow_m3s:pond": "members"}
    results = run_form(engineer, form, changes | {"inflow_m3s:pond-members": "5 *.dry pond.log.wet"})
    assert results.columns["pond.inflow_m3s"][0] == pytest.approx((5 + 5 + 20) / 3)
    refused = send_form(engineer, form, changes | {"inflow_m3s:pond-members": "5 wett"})
    assert "no stored series has the key wett" in Page(refused).text


def test_an_inflow_is_computed_from_stored_series_by_the_form_and_the_api():
    """The pond gains 0.1 m in an hour, which is 100 m³/s."""
    system = stored()
    fields = {"reservoir": "pond", "level_m": "pond.log.level", "outflow-1": "pond.log.dry", "step": "1h"}
    assert send_form(logged_in("engineer"), f"/systems/{system.pk}/inflow/new/", fields).status_code == 302
    assert read_values(Series.objects.latest("pk")).values == pytest.approx([110, 115, 120])

    body = {"system": system.pk, "reservoir": "pond", "outflow_m3s": [{"series": "pond.log.dry"}, 1], "step": "1h"}
    key = send(with_token(), "post", "series/pond.log.level/inflow/", body).json()["key"]
    assert read_values(Series.objects.get(key=key)).values == pytest.approx([111, 116, 121])
    assert "reservoir" in faults(send(with_token(), "post", "series/pond.log.level/inflow/", body | {"reservoir": "x"}))
