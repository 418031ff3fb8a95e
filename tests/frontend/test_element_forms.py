import io
import json
from urllib.parse import quote

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile

from simulation.engine.bundle import open_bundle, unzip
from simulation.models import System
from simulation.systems import system_model
from tests.frontend.pages import Page, downloaded, send_form
from tests.simulation.every_key import every_key
from tests.simulation.stored_models import files_of, finished_run, pond, store

pytestmark = pytest.mark.django_db

LAG = {"routing.method": "lag", "routing.method:lag:lag_h": "2"}
STORAGE = "level_volume.rows"


def places(model):
    """The address of every element and part, under its system's."""
    for section in ("reservoirs", "nodes", "reaches", "plants", "users"):
        for name, keys in model.get(section, {}).items():
            yield (own := f"{section}/{quote(name)}/")
            for part in ("spillways", "outlets", "units", "conduits"):
                yield from (f"{own}{part}/{quote(key)}/" for key in keys.get(part, ()))


def dumped(system):
    return system_model(System.objects.get(pk=system.pk)).dump()


def elements(system):
    return system_model(system, {})


@pytest.fixture
def system():
    return store(files_of(pond()))


@pytest.fixture
def send(admin_client):
    def send(system, place, changes):
        return send_form(admin_client, f"/systems/{system.pk}/{place}", changes)

    return send


def saved(response):
    assert response.status_code == 302, Page(response).text[:600]


def error_at(response, field):
    """What the page says right under a field."""
    html = response.content.decode()
    return Page("<ul " + html.partition(f'id="id_{field}_error"')[2].partition("</ul>")[0]).text


def test_saving_any_form_untouched_or_with_its_tables_read_anew_changes_nothing(admin_client):
    system = store(files_of(every_key()))
    before = json.dumps(dumped(system))
    for place in places(every_key()):
        address = f"/systems/{system.pk}/{place}edit/"
        fields = Page(admin_client.get(address)).fields
        retyped = {name: text.replace(",", " ,") for name, text in fields.items() if name.endswith("rows")}
        saved(admin_client.post(address, fields | retyped))
    assert json.dumps(dumped(system)) == before


@pytest.mark.parametrize(
    "text",
    [
        "level_m, volume_hm3\r\n100, 0\r\n200, 7.5",
        "100\t0\r\n200\t7,5\r\n",
        "level_m, volume_hm3\r\n100\t0\r\n200\t7,5",
        "volume_hm3 level_m\r\n7.5 200\r\n0 100",
        "Level_m [cm];volume_hm3 [m3]\r\n10000;0\r\n20000;7500000",
    ],
)
def test_a_table_is_taken_as_people_type_and_paste_it(system, send, text):
    saved(send(system, "reservoirs/pond/edit/", {STORAGE: text}))
    assert elements(system).reservoirs["pond"].level_volume.columns == {"level_m": [100, 200], "volume_hm3": [0, 7.5]}


def test_an_uploaded_table_is_not_lost_to_an_error_elsewhere(system, send, admin_client):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["Survey of 2020"], ["level_m", "volume_hm3"], [100, 0], [200, 1.125]]):
            sheet.write_row(row, 0, cells)
    upload = SimpleUploadedFile("curve.xlsx", content.getvalue())
    refused = send(system, "reservoirs/pond/edit/", {f"{STORAGE}-file": upload, "min_level_m": "low"})
    assert error_at(refused, "min_level_m").endswith("expected a number, found 'low'.")
    saved(admin_client.post(f"/systems/{system.pk}/reservoirs/pond/edit/", Page(refused).fields | {"min_level_m": 110}))
    assert elements(system).reservoirs["pond"].level_volume.volume_hm3 == [0, 1.125]


@pytest.mark.parametrize(
    ("place", "changes", "field", "words"),
    [
        ("reservoirs/pond/edit/", {STORAGE: "100 9\r\n200 4"}, STORAGE, "row 2: volume falls from 9 to 4 hm³"),
        ("reservoirs/pond/edit/", {STORAGE: "100 0\r\n200 x"}, STORAGE, "line 2: volume_hm3 is 'x'"),
        ("reservoirs/pond/edit/", {STORAGE: "100 0 1\r\n200 4 1"}, STORAGE, "has 3 values"),
        ("reservoirs/pond/edit/", {STORAGE: ""}, STORAGE, "is required"),
        ("reservoirs/pond/edit/", {"max_level_m": "105"}, "max_level_m", "must be above min_level_m"),
        ("reservoirs/pond/edit/", {"name": "mill"}, "name", "the plant mill has this name already"),
        ("reservoirs/pond/edit/", {"name": "St. Ann"}, "name", "cannot hold a full stop"),
        ("reservoirs/pond/edit/", {"name": ""}, "name", "is required"),
        ("reservoirs/pond/edit/", {"tailwater": "none"}, "tailwater", "is required, for the head of mill"),
        ("reservoirs/pond/edit/", {"tailwater:level:tailwater": ""}, "tailwater:level:tailwater", "is required"),
        ("reservoirs/pond/new/outlets/", {"name": "low", "rows": "90 0\r\n150 9"}, "rows", "below the reservoir's"),
        (
            "reservoirs/pond/new/outlets/",
            {"name": "low", "rows": "level_m,opening,discharge_m3s\r\n110,1,0\r\n150,1,9"},
            "rows",
            "has a column opening, and no opening_m",
        ),
        ("new/reaches/", {"name": "loop", "from": "pond", "to": "pond"} | LAG, "from", "in a circle"),
        ("new/reaches/", {"name": "river"} | LAG, "from", "is required"),
        ("new/plants/", {"name": "two", "reservoir": "pond"}, "unit.turbine:constant:efficiency", "is required"),
        ("new/users/", {"name": "town", "from": "pond", "return_share": "60"}, "return_share", "at most 1"),
        ("plants/mill/new/units/", {"name": "A2", "turbine:constant:efficiency": "0.9"}, "name", "A2 already"),
        (
            "plants/mill/units/A/edit/",
            {"forbidden_zones.1.zone": "power"},
            "forbidden_zones.1.zone:power:min_power_mw:number:min_power_mw",
            "is required",
        ),
    ],
)
def test_a_fault_is_shown_at_its_field_and_nothing_is_saved_or_lost(system, send, place, changes, field, words):
    before = dumped(system)
    refused = send(system, place, changes)
    assert words in error_at(refused, field), Page(refused).text[:600]
    assert Page(refused).fields.items() >= changes.items()
    assert dumped(system) == before


def test_new_names_follow_through_the_elements_and_scenarios_and_back(send):
    system = store(files_of(every_key()))
    before = json.dumps(dumped(system))
    chosen = ("pond", "gate", "low", "fork", "n3", "r0", "away", "mill", "A", "B", "C", "left", "tunnel", "town")
    steps = [(place, name) for place in places(every_key()) if (name := place.split("/")[-2]) in chosen][::-1]
    for place, name in steps:
        saved(send(system, f"{place}edit/", {"name": f"{name}/ж"}))
    scenario = dumped(system)["scenarios"]["morning"]
    assert list(scenario["opening_m"]) == ["pond/ж.gate/ж.2"]
    assert sorted(scenario["operation"]["mill/ж"]["discharge_m3s"]) == ["A/ж1", "B/ж"]
    assert scenario["outages"][0]["unit"] == "mill/ж.C/ж"
    assert scenario["limits"][1]["max"]["by"] == "fork/ж.discharge_m3s"
    for place, name in reversed(steps):
        saved(send(system, f"{place[:-1]}.sж/edit/", {"name": name}))
    assert json.dumps(dumped(system)) == before


def test_a_unit_can_be_moved_ahead_of_another(system, send):
    unit = {"turbine:constant:efficiency": "0.9"}
    saved(send(system, "plants/mill/new/units/", unit | {"name": "B"}))
    saved(send(system, "plants/mill/new/units/", unit | {"name": "C", "ahead_of": "B"}))
    assert list(elements(system).plants["mill"].units) == ["A", "C", "B"]
    saved(send(system, "plants/mill/units/B/edit/", {"name": "D", "ahead_of": "A"}))
    assert list(elements(system).plants["mill"].units) == ["D", "A", "C"]


def test_an_edit_changes_no_earlier_run(system, send, admin_client):
    run = finished_run(system.scenarios.get())
    files = [f"/runs/{run.pk}/{name}" for name in ("results.csv", "model.zip")]
    before = [downloaded(admin_client.get(file)) for file in files]
    saved(send(system, "reservoirs/pond/edit/", {"name": "lake", "tailwater:level:tailwater": "70"}))
    saved(send(system, "plants/mill/delete/", {}))
    assert [downloaded(admin_client.get(file)) for file in files] == before
    assert admin_client.get(f"/runs/{run.pk}/").status_code == 200


def test_deleting_says_what_is_in_the_way_or_what_goes_with_it(admin_client, send):
    system = store(files_of(every_key()))
    before = dumped(system)
    text = Page(send(system, "reservoirs/side/delete/", {})).text
    assert "cannot be deleted yet" in text
    assert "The plant canal stands on it." in text
    assert "only unit" in Page(send(system, "plants/canal/units/G/delete/", {})).text
    assert "unit mill.A is fed through it" in Page(send(system, "plants/mill/conduits/left/delete/", {})).text
    assert "node delta has a share for it" in Page(send(system, "reaches/away/delete/", {})).text
    assert dumped(system) == before
    assert (
        "morning: the outage of mill.C"
        in Page(admin_client.get(f"/systems/{system.pk}/plants/mill/units/C/delete/")).text
    )
    for place in ("plants/mill/units/C/", "plants/canal/", "reservoirs/side/", "users/farm/"):
        saved(send(system, f"{place}delete/", {}))
    scenario = dumped(system)["scenarios"]["morning"]
    assert (sorted(scenario["initial_level_m"]), list(scenario["operation"])) == (["low", "pond"], ["mill"])
    assert "outages" not in scenario


def test_a_reach_takes_over_the_way_that_it_lies_on_and_gives_it_back(send):
    model = pond() | {"nodes": {"fork": {"split": {"left": 0.25, "right": 0.75}}, "left": {"to": "right"}, "right": {}}}
    model["reservoirs"]["pond"]["to"] = "fork"
    system = store(files_of(model))
    before = dumped(system)
    reaches = {"race": ("pond", "fork"), "arm": ("fork", "left"), "canal": ("fork", ""), "ditch": ("left", "")}
    for name, (source, target) in reaches.items():
        saved(send(system, "new/reaches/", {"name": name, "from": source, "to": target} | LAG))
    now = elements(system)
    assert now.topology.river_between("pond", "fork") == ["pond", "race", "fork"]
    assert now.nodes["fork"].split == {"arm": 0.25, "right": 0.75, "canal": 0}
    assert now.nodes["left"].split == {"right": 1, "ditch": 0}
    for name in reaches:
        saved(send(system, f"reaches/{name}/delete/", {}))
    saved(send(system, "nodes/left/edit/", {"way": "one", "way:one:to": "right"}))
    assert dumped(system) == before


def test_a_scenario_that_an_edit_leaves_incomplete_says_so_and_breaks_nothing(system, send, admin_client):
    saved(send(system, "new/users/", {"name": "town", "from": "pond"}))
    assert "Incomplete. demand_m3s.town: is required" in Page(admin_client.get(f"/systems/{system.pk}/")).text
    refused = admin_client.post(f"/scenarios/{system.scenarios.get().pk}/run/", follow=True)
    assert "every user needs a demand" in Page(refused).text
    assert not system.runs.exists()
    files = unzip("", downloaded(admin_client.get(f"/systems/{system.pk}/model.zip")))
    assert list(open_bundle(files).model.users) == ["town"]
    assert b"morning:" in files["incomplete-scenarios.yaml"]


def test_of_two_people_in_one_form_the_second_is_told_before_overwriting(system, send, admin_client):
    address = f"/systems/{system.pk}/plants/mill/edit/"
    late = Page(admin_client.get(address)).fields | {"owner": "second"}
    saved(send(system, "plants/mill/edit/", {"owner": "first"}))
    refused = Page(admin_client.post(address, late))
    assert "Someone has changed this plant" in refused.text
    assert elements(system).plants["mill"].owner == "first"
    saved(send(system, "plants/mill/units/A/edit/", {"count": "3"}))
    saved(admin_client.post(address, refused.fields))
    plant = elements(system).plants["mill"]
    assert (plant.owner, len(plant.each_unit)) == ("second", 3)


def test_a_form_whose_element_is_gone_keeps_what_was_typed(system, send, admin_client):
    address = f"/systems/{system.pk}/plants/mill/edit/"
    late = Page(admin_client.get(address)).fields | {"owner": "second"}
    saved(send(system, "plants/mill/edit/", {"name": "works"}))
    refused = Page(admin_client.post(address, late))
    assert "Someone has renamed or deleted this plant" in refused.text
    assert refused.fields["owner"] == "second"
    assert list(elements(system).plants) == ["works"]


def test_a_system_is_made_empty_and_its_zone_is_checked(admin_client):
    refused = send_form(admin_client, "/systems/new/", {"name": "Lim", "timezone": "Europe/Belgrad"})
    assert "Europe/Belgrade" in error_at(refused, "timezone")
    made = send_form(admin_client, "/systems/new/", {"name": "Lim", "timezone": "Europe/Belgrade"})
    assert "Begin with a reservoir or a node" in Page(admin_client.get(made.url)).text
    saved(send_form(admin_client, f"{made.url}edit/", {"name": "Upper Lim", "synthetic": "True"}))
    assert list(System.objects.values_list("name", "timezone", "synthetic")) == [("Upper Lim", "Europe/Belgrade", True)]
