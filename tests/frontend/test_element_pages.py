import json
import re

import numpy as np
import pytest
from plotly.graph_objects import Figure

from frontend.figures.reach_pulse import pulse_plot
from frontend.figures.unit_charts import unit_plots
from hydrology.engine.reaches import Reach
from hydrology.engine.schema import validate
from plants.engine.spec import Unit
from tests.frontend.pages import Page, send_form
from tests.frontend.test_element_forms import places
from tests.simulation.every_key import HILL, every_key
from tests.simulation.stored_models import files_of, finished_run, pond, store


def figures(response):
    return [json.loads(text) for text in re.findall(r'application/json">(.*?)</script>', response.content.decode())]


def trace(figure, name):
    return next(trace for trace in figure["data"] if trace.get("name", "").startswith(name))


def test_every_element_has_a_page_whose_figures_plotly_accepts(admin_client):
    system = store(files_of(every_key()))
    assert finished_run(system.scenarios.get()).status == "done"
    front = admin_client.get(f"/systems/{system.pk}/").content.decode().partition("<svg")[2]
    drawn = 0
    for place in places(every_key()):
        address = f"/systems/{system.pk}/{place}"
        assert place.count("/") > 2 or f'href="{address}"' in front
        page = admin_client.get(address)
        assert page.status_code == 200
        own = figures(page) + ([admin_client.get(f"{address}pulse.json").json()] if "reaches" in place else [])
        drawn += len([Figure(figure) for figure in own])
    assert drawn > 50


def test_a_reservoirs_page_has_its_facts_and_curve(admin_client):
    system = store(files_of(pond()))
    page = admin_client.get(f"/systems/{system.pk}/reservoirs/pond/")
    assert "Of which useful288.0 hm³" in Page(page).text  # 80 m of 3.6 hm³
    [[curve]] = [figure["data"] for figure in figures(page)]
    assert (curve["x"], curve["y"]) == ([0, 180, 360], [100, 150, 200])
    for place in ("reservoirs/mill/", "pools/pond/", "reservoirs/pond/units/A/", "plants/gone/new/units/"):
        assert admin_client.get(f"/systems/{system.pk}/{place}").status_code == 404


@pytest.mark.parametrize("name", ["<b>x", "a/b", "new", "edit", "50% #1?", "水库\\"])
def test_any_name_has_a_page_and_stays_text(admin_client, name):
    system = store(files_of(pond()))
    page = admin_client.get(send_form(admin_client, f"/systems/{system.pk}/plants/mill/edit/", {"name": name}).url)
    for shown in (Page(page), Page(admin_client.get(f"/systems/{system.pk}/"))):
        assert name in shown.text
        assert "b" not in shown.tags
    assert Page(admin_client.get(page.wsgi_request.get_full_path() + "edit/")).fields["name"] == name


def test_a_hill_chart_shows_its_values_best_line_and_power_limit():
    keys = {"efficiency": HILL, "generator_efficiency": 0.5, "max_power_mw": 0.5 * 0.00981 * 140 * 30 * 0.89}
    figure = unit_plots(validate(Unit, keys))[0].figure()
    contours = figure["data"][0]
    assert (contours["z"][0][0], contours["z"][-1][-1]) == (70, 87)
    np.testing.assert_allclose(trace(figure, "best efficiency")["x"], 30)
    limit = trace(figure, "most power")
    assert (limit["x"][-1], limit["y"][-1]) == pytest.approx((30, 140), rel=1e-3)
    assert limit["x"][0] is None  # at 60 m the turbine never gives so much


def test_operating_points_are_the_flow_while_running(admin_client):
    """4 MWh at 8.829 MW is under half an hour of 10 m³/s."""
    operation = {"mode": 2, "energy_mwh": [4] * 4, "power_mw": 8.829}
    system = store(files_of(pond(operation={"mill": operation})))
    finished_run(system.scenarios.get())
    points = trace(figures(admin_client.get(f"/systems/{system.pk}/plants/mill/units/A/"))[0], "run ")
    np.testing.assert_allclose([points["x"], points["y"]], [[10] * 4, [100] * 4], rtol=1e-3)


def test_a_wave_leaves_a_reach_whole_and_later_by_its_travel_time():
    reach = validate(Reach, {"from": "top", "routing": {"method": "muskingum", "k_h": 6, "x": 0.3}})
    inflow, outflow = pulse_plot(reach).figure()["data"]
    waves = [np.array(own["y"]) - inflow["y"][0] for own in (inflow, outflow)]
    assert waves[1].sum() == pytest.approx(waves[0].sum(), rel=1e-3)
    assert np.diff([np.average(inflow["x"], weights=wave) for wave in waves]) == pytest.approx(6, rel=1e-2)
