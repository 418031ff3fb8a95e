import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from frontend.figures.schematic import schematic
from simulation.systems import system_model
from tests.frontend import scenario_pages
from tests.frontend.island_river import island_river
from tests.frontend.pages import Page, send_form
from tests.frontend.test_curve_uploads import confirm, undo
from tests.frontend.test_element_forms import dumped, error_at, saved
from tests.simulation.stored_models import files_of, store

pytestmark = [pytest.mark.django_db, pytest.mark.any_database]

OWN = "routing.method:saint_venant:"
BY_FLOW = {"discharge_m3s": [100, 900], "manning_n": [0.035, 0.028]}
SURVEY = {"x_m": 4000, "station_m": [0, 50, 60, 340, 350, 400], "elevation_m": [24, 22, 15.5, 15.7, 22, 24]}
MIXED = {
    "method": "saint_venant",
    "manning_n": BY_FLOW,
    "stretches": [{"x_m": 3000, "manning_n": 0.04}, {"x_m": 7000, "manning_n": BY_FLOW}],
    "floodplain_n": 0.07,
    "dx_m": 2000,
    "sections": [
        {"x_m": 0, "bed_m": 16, "width_m": 300},
        SURVEY | {"banks_m": [50, 350]},
        {"x_m": 10_000, "bed_m": 15, "width_m": 300, "side_slope": 2},
    ],
}


@pytest.fixture
def system():
    model = island_river()
    model["reaches"]["upper"]["routing"] = MIXED
    model["reaches"]["side_arm"]["routing"]["sections"][1]["bed_m"] = 15.2
    return store(files_of(model))


def test_a_reach_of_every_kind_of_part_survives_its_form_and_can_be_typed_anew(admin_client, system):
    before, address = dumped(system), f"/systems/{system.pk}/reaches/"
    fields = Page(admin_client.get(f"{address}upper/edit/")).fields
    saved(admin_client.post(f"{address}upper/edit/", fields))
    assert dumped(system) == before
    typed = {name: text for name, text in fields.items() if name.startswith("routing.")}
    saved(send_form(admin_client, f"{address}brook/edit/", typed))
    assert dumped(system)["reaches"]["brook"]["routing"] == before["reaches"]["upper"]["routing"]


@pytest.mark.parametrize(
    ("field", "text", "said"),
    [
        ("trapezoids.rows", "0,16,300\n10000,15,-3", "At x_m 10000, width_m"),
        ("points.rows", "4000,0,20\n4000,9,deep", "'deep', which is not a number"),
        ("banks.rows", "4000,50,900", "At x_m 4000, banks_m: must be two rising stations"),
        ("banks.rows", "4100,50,350", "x_m 4100 is that of no surveyed section"),
        ("points.rows", "4000,0,20\n4000,400,20\n0,0,20\n0,9,20", "x_m must grow downstream"),
        ("stretches.0.x_m", "-5", "is not within the reach"),
    ],
)
def test_a_fault_in_a_reach_is_told_at_its_field(admin_client, system, field, text, said):
    response = send_form(admin_client, f"/systems/{system.pk}/reaches/upper/edit/", {OWN + field: text})
    assert said in error_at(response, OWN + field)


def test_a_fork_flows_to_its_arms_and_a_dam_has_the_river_as_its_tailwater(admin_client, system):
    address = f"/systems/{system.pk}/"
    assert "side_arm, main_arm" in Page(admin_client.get(f"{address}nodes/fork/")).text
    assert "the river's level at tail" in Page(admin_client.get(f"{address}plants/left/")).text
    flows = schematic(system_model(system, {})).flows
    assert {flow.target for flow in flows if flow.source == "fork"} == {"side_arm", "main_arm"}


def test_a_survey_is_previewed_confirmed_and_undone(admin_client, system):
    before, page = dumped(system), f"/systems/{system.pk}/reaches/brook/"
    text = "Profile A km 52+000\n0;22\n20;17,5\n40;22\nProfile B km 40+000\n0;21\n20;15\n40;21\n"
    sent = {"slot": "sections", "file": SimpleUploadedFile("brook.csv", text.encode())}
    address = admin_client.post(f"{page}upload/", sent).url
    assert "2 sections over 12.00 km" in Page(admin_client.get(address)).text
    assert (
        "The bed at the lower end moves by +2.50 m"
        in Page(admin_client.post(address, {"chainage_grows": "downstream"})).text
    )
    assert dumped(system) == before
    assert "2 surveyed sections" in Page(confirm(admin_client, address)).text
    assert dumped(system)["reaches"]["brook"]["routing"] == before["reaches"]["brook"]["routing"] | {
        "sections": [
            {"x_m": 0, "station_m": [0, 20, 40], "elevation_m": [22, 17.5, 22]},
            {"x_m": 12_000, "station_m": [0, 20, 40], "elevation_m": [21, 15, 21]},
        ]
    }
    assert "is undone" in undo(admin_client, address)
    assert dumped(system) == before


@pytest.mark.parametrize(("reach", "boundary"), [("upper", "uniform flow"), ("side_arm", "held at 20.2 m")])
def test_a_wave_leaves_a_reach_later_and_whole(admin_client, system, reach, boundary):
    figure = admin_client.get(f"/systems/{system.pk}/reaches/{reach}/pulse.json").json()
    inflow, outflow = (np.array(trace["y"]) for trace in figure["data"])
    assert boundary in figure["layout"]["xaxis"]["title"]["text"]
    assert outflow.argmax() > inflow.argmax()
    assert outflow.sum() == pytest.approx(inflow.sum(), rel=0.01)


def test_the_scenario_form_keeps_and_sets_the_keys_of_unsteady_flow(admin_client, system):
    address = f"/scenarios/{system.scenarios.get().pk}/"
    assert "Left over" not in Page(admin_client.get(address)).text
    changes = {"river_step": "10min", "initial_level_m:fork": "20,2", "task": "optimise", "objective": "energy"}
    changes |= {"optimiser": "genetic", "modes": "drop"} | scenario_pages.number("level_m:mouth", 9.5)
    for sent in (changes, {}):
        saved(scenario_pages.send_form(admin_client, address, sent))
        keys = dumped(system)["scenarios"]["day"]
        assert (keys["river_step"], keys["optimiser"], keys["level_m"]) == ("10min", "genetic", {"mouth": 9.5})
        assert keys["initial_level_m"] == {"dam": 20, "fork": 20.2}
