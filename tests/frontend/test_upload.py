import math

import pytest
from django.apps import apps

from simulation.engine.bundle import to_zip, unzip
from simulation.models import Run, System
from tests.frontend.pages import Page, downloaded, upload
from tests.simulation.stored_models import LOG, example_files, files_of, finished_run, pond, store

pytestmark = pytest.mark.django_db


def stored_rows():
    rooms = [apps.get_app_config(room) for room in ("hydrology", "plants", "simulation")]
    return sum(model.objects.count() for room in rooms for model in room.get_models())


def with_reservoir(**keys):
    model = pond()
    model["reservoirs"]["pond"] |= keys
    return files_of(model)


def with_volumes(*volumes):
    return with_reservoir(level_volume={"level_m": [100, 150, 200], "volume_hm3": list(volumes)})


BAD_UPLOADS = {
    "falling volume": (with_volumes(0, 180, 90), "reservoirs.pond.level_volume, row 3", "falls from 180 to 90"),
    "flat volume": (with_volumes(0, 180, 180), "reservoirs.pond.level_volume, row 3", "stays at 180"),
    "unknown key": (with_reservoir(tailwatter=1), "reservoirs.pond.tailwatter", "did you mean tailwater?"),
    "NaN": (with_reservoir(max_level_m=math.nan), "reservoirs.pond.max_level_m", "NaN"),
    "short list": (files_of(pond(inflow_m3s={"pond": [1, 2, 3]})), "morning.inflow_m3s.pond", "3 values"),
    "short file": (files_of(pond(end="2026-03-01 06:00")), "morning.inflow_m3s.pond", "2026-03-01 04:00"),
    "gap": (files_of(pond(), LOG.replace(",20,", ",,")), "morning.inflow_m3s.pond", "2026-03-01 01:00"),
    "start level": (files_of(pond(initial_level_m={"pond": 195})), "morning.initial_level_m.pond", "110 to 190"),
    "forgotten file": ({"model.yaml": files_of(pond())["model.yaml"]}, "log.csv", "was not uploaded"),
    "no model": ({"log.csv": LOG.encode()}, "None of the files", ".yaml"),
    "broken YAML": ({"model.yaml": b"format: 1\nname: a: b\n"}, "model.yaml, line 2", "not valid YAML"),
    "broken zip": ({"pond.zip": to_zip(files_of(pond()))[:-30]}, "pond.zip", "cannot be unpacked"),
    "nothing": ({}, "Choose a model file", "names"),
}


@pytest.mark.parametrize(("files", "place", "cause"), BAD_UPLOADS.values(), ids=BAD_UPLOADS)
def test_a_bad_upload_names_the_place_and_stores_nothing(admin_client, files, place, cause):
    text = Page(upload(admin_client, files)).text
    assert "Nothing was stored" in text
    assert place in text
    assert cause in text
    assert stored_rows() == 0


def test_a_fault_in_the_last_scenario_refuses_the_whole_model(admin_client):
    model = pond()
    model["scenarios"]["later"] = model["scenarios"]["morning"] | {"end": "2026-03-02"}
    assert "scenarios.later.inflow_m3s.pond" in Page(upload(admin_client, files_of(model))).text
    assert stored_rows() == 0


def test_an_uploaded_model_cannot_name_a_file_on_the_server(admin_client, tmp_path):
    (tmp_path / "private.csv").write_text(LOG)
    model = pond(inflow_m3s={"pond": {"file": str(tmp_path / "private.csv"), "column": "inflow"}})
    assert "was not uploaded" in Page(upload(admin_client, files_of(model))).text


def test_a_zipped_folder_is_taken_like_loose_files(admin_client):
    archive = to_zip({f"my plant/{name}": content for name, content in files_of(pond()).items()})
    assert "Pond is stored" in Page(upload(admin_client, {"my plant.zip": archive})).text


def test_a_log_saved_by_a_serbian_spreadsheet_is_read(admin_client):
    log = "Vreme;Доток\r\n" + "".join(f"01.03.2026 0{hour}:00;1{hour},5\r\n" for hour in range(4))
    model = pond(inflow_m3s={"pond": {"file": "log.csv", "column": "Доток"}})
    upload(admin_client, files_of(model) | {"log.csv": log.encode("utf-16")})
    points = System.objects.get().series.get().points.order_by("time")
    assert [point.value for point in points] == [10.5, 11.5, 12.5, 13.5]


def test_a_downloaded_model_uploads_as_a_second_system_that_downloads_the_same(admin_client):
    first = downloaded(admin_client.get(f"/systems/{store(example_files('vrla')).pk}/model.zip"))
    upload(admin_client, {"vrla.zip": first})
    assert System.objects.count() == 2
    second = downloaded(admin_client.get(f"/systems/{System.objects.last().pk}/model.zip"))
    assert unzip("", second) == unzip("", first)


def test_deleting_a_system_asks_first_and_then_leaves_nothing(admin_client):
    system = store(example_files("vrla"))
    finished_run(system.scenarios.first())
    assert "1 run go with it" in Page(admin_client.get(f"/systems/{system.pk}/delete/")).text
    assert Run.objects.exists()
    assert "There is no system yet" in Page(admin_client.post(f"/systems/{system.pk}/delete/", follow=True)).text
    assert stored_rows() == 0
