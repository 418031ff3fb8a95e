import csv
import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from simulation.api import runs
from simulation.engine.bundle import to_zip, unzip
from simulation.execution import execute_run
from simulation.models import Run, System
from tests.hisweb.callers import faults, send, with_token
from tests.simulation.every_key import every_key
from tests.simulation.stored_models import MW_PER_M3S, files_of, pond, store

pytestmark = pytest.mark.django_db


@pytest.fixture
def api():
    return with_token()


@pytest.fixture
def system():
    return store(files_of(pond()))


def read(api, address):
    response = api.get(f"/api/v1/{address}")
    assert response.status_code == 200, response.content
    return json.loads(response.getvalue()) if "json" in response["Content-Type"] else response.getvalue()


def start(api, system, **headers):
    return send(api, "post", "runs/", {"scenario": system.scenarios.first().pk}, headers=headers)


def test_a_model_is_imported_as_json_as_a_zip_and_as_a_form_and_exported_again(api):
    files = files_of(pond())
    answers = [
        send(api, "post", "systems/", pond(inflow_m3s={"pond": 10})),
        api.post("/api/v1/systems/", to_zip(files), content_type="application/zip"),
        api.post("/api/v1/systems/", {"files": [SimpleUploadedFile(*file) for file in files.items()]}),
    ]
    assert [answer.status_code for answer in answers] == [201] * 3
    assert api.get(answers[0]["Location"]).json()["name"] == "Pond"
    pk = answers[2].json()["id"]
    assert b"2026-03-01T03:00:00+00:00,40.0" in unzip("", read(api, f"systems/{pk}/model.zip"))["log.csv"]
    again = send(api, "post", "systems/", keys := read(api, f"systems/{pk}/model/"))
    assert read(api, f"systems/{again.json()['id']}/model/") == keys
    page = read(api, "systems/?name=Pond&page_size=3&page=2")
    assert (page["count"], len(page["results"]), page["results"][0]["created"][-1]) == (4, 1, "Z")
    assert api.delete(f"/api/v1/systems/{pk}/").status_code == 204
    assert System.objects.count() == 3


def test_a_model_with_faults_is_refused_with_each_field(api):
    model = pond(inflow_m3s={"pond": 10}, step="soon")
    model["reservoirs"]["pond"]["min_level_m"] = "low"
    assert set(faults(send(api, "post", "systems/", model))) == {
        "reservoirs.pond.min_level_m",
        "scenarios.morning.step",
    }
    assert not System.objects.exists()


def test_nothing_that_is_sent_can_read_a_file_of_the_server(api, system, tmp_path):
    (log := tmp_path / "log.csv").write_bytes(files_of(pond())["log.csv"])
    (table := tmp_path / "table.csv").write_text("level_m,volume_hm3\n100,0\n200,360\n")
    model = pond(inflow_m3s={"pond": {"file": str(log), "column": "inflow"}})
    scenario = {"system": system.pk, "name": "new", "keys": model["scenarios"]["morning"]}
    curve = f"systems/{system.pk}/curves/reservoirs.pond.level_volume/"
    assert "was not uploaded" in str(faults(send(api, "post", "systems/", model)))
    assert "only a stored series" in str(faults(send(api, "post", "scenarios/", scenario)))
    assert "no files came" in str(faults(send(api, "put", curve, {"file": str(table)})))


def test_each_kind_of_element_and_curve_that_is_read_can_be_put_back_unchanged(api):
    model = every_key() | {"scenarios": {}}
    place = f"systems/{send(api, 'post', 'systems/', model).json()['id']}"
    before = read(api, f"{place}/model/")
    for kind in ("elements", "curves"):
        listed = read(api, f"{place}/{kind}/")["results"]
        parts = {part["path"].split(".")[-2 if kind == "elements" else 0]: part for part in listed}
        assert len(parts) >= 4
        for part in list(parts.values())[:: 1 if kind == "elements" else 2]:
            assert read(api, f"{place}/{kind}/{part['path']}/") == part["keys"]
            assert send(api, "put", f"{place}/{kind}/{part['path']}/", part["keys"]).status_code == 200
    assert read(api, f"{place}/model/") == before


def test_elements_are_made_replaced_and_deleted_by_name(api, system):
    place, unit = f"systems/{system.pk}/elements/", {"efficiency": 0.8, "max_discharge_m3s": 5}
    assert send(api, "put", f"{place}plants.mill.units.B/1/", unit).status_code == 201
    units = read(api, f"{place}?section=units")["results"]
    assert [own["path"] for own in units] == ["plants.mill.units.A", "plants.mill.units.B/1"]
    assert send(api, "put", f"{place}plants.mill/", {"reservoir": "pond", "units": {"C": unit}}).status_code == 200
    assert list(read(api, f"{place}plants.mill/")["units"]) == ["C"]
    wrong = send(api, "put", f"{place}plants.mill.units.C/", unit | {"max_discharge_m3s": -1})
    assert list(faults(wrong)) == ["plants.mill.units.C.max_discharge_m3s"]
    assert send(api, "put", f"{place}plants.other.units.C/", unit).status_code == 404
    assert "plant mill" in faults(api.delete(f"/api/v1/{place}reservoirs.pond/"))["reservoirs.pond"]
    assert "morning loses" in api.delete(f"/api/v1/{place}plants.mill/").json()["notes"][0]
    assert api.get(f"/api/v1/{place}plants.mill/").status_code == 404


def test_a_curve_is_replaced_only_by_a_sound_one(api, system):
    address = f"systems/{system.pk}/curves/reservoirs.pond.level_volume/"
    falling = send(api, "put", address, {"level_m": [100, 200], "volume_hm3": [90, 40]})
    assert "row 2: volume falls" in faults(falling)["reservoirs.pond.level_volume"]
    send(api, "put", address, curve := {"level_m": [100, 200], "volume_hm3": [0, 500]})
    assert read(api, address) == curve


def test_scenarios_are_made_patched_and_checked_as_in_a_model_file(api, system):
    body = {"system": system.pk, "name": "noon", "keys": pond(inflow_m3s={"pond": 5})["scenarios"]["morning"]}
    address = f"scenarios/{send(api, 'post', 'scenarios/', body).json()['id']}/"
    assert send(api, "post", "scenarios/", body).status_code == 409
    assert list(faults(send(api, "post", "scenarios/", body | {"name": "x" * 101}))) == ["name"]
    assert list(faults(send(api, "patch", address, {"step": "2h"}))) == ["step"]
    assert list(faults(send(api, "patch", address, {"keys": {"inflow_m3s": {"pnd": 1}}}))) == ["keys.inflow_m3s.pnd"]
    keys = send(api, "patch", address, {"keys": {"step": "2h", "head_at": None}}).json()["keys"]
    assert (keys["step"], keys["inflow_m3s"], "head_at" in keys) == ("2h", {"pond": 5}, False)
    assert send(api, "put", address, read(api, address)).status_code == 200
    assert [own["name"] for own in read(api, f"scenarios/?system={system.pk}")["results"]] == ["morning", "noon"]


def test_a_run_is_accepted_followed_and_read(api, system, monkeypatch):
    answer = start(api, system)
    assert (answer.status_code, api.get(answer["Location"]).json()["status"]) == (202, "queued")
    address = f"runs/{answer.json()['id']}/"
    assert api.get(f"/api/v1/{address}results/").status_code == 409
    execute_run(answer.json()["id"])
    results = read(api, f"{address}results/?column=mill.power_mw")
    assert results["start"][1] == results["end"][0] == "2026-03-01T01:00:00+00:00"
    assert results["columns"] == {"mill.power_mw": pytest.approx([MW_PER_M3S * flow for flow in (10, 20, 30, 40)])}
    rows = list(csv.DictReader(io.StringIO(read(api, f"{address}results.csv").decode())))
    assert list(rows[0])[2:] == list(read(api, f"{address}results/")["columns"])
    assert read(api, f"{address}summary.json")["energy_mwh"] == pytest.approx(100 * MW_PER_M3S)
    assert "did you mean mill.power_mw" in faults(api.get(f"/api/v1/{address}results/?column=mill.power"))["column"]
    monkeypatch.setattr(runs, "MOST_CELLS", 20)
    assert "fetch results.csv" in faults(api.get(f"/api/v1/{address}results/"))["column"]
    assert api.post(f"/api/v1/{address}cancel/").json()["status"] == "done"


def test_a_dispatcher_starts_and_cancels_a_run(system):
    api = with_token("dispatcher")
    assert api.post(start(api, system)["Location"] + "cancel/").json()["status"] == "cancelled"
    assert [read(api, f"runs/?status={status}")["count"] for status in ("cancelled", "queued")] == [1, 0]


def test_an_idempotency_key_starts_one_run_for_each_person(api, system):
    key = {"Idempotency-Key": "monday"}
    first, second = start(api, system, **key), start(api, system, **key)
    assert (second.status_code, second["Location"], Run.objects.count()) == (202, first["Location"], 1)
    assert start(api, store(files_of(pond())), **key).status_code == 409
    assert start(with_token("admin"), system, **key)["Location"] != first["Location"]
