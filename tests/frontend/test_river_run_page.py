"""The run page and the report of whole river systems."""

import html
import random
import re
from urllib.parse import unquote

import plotly.graph_objects as go
import pytest

from frontend.figures.run_panels import run_figure
from frontend.figures.subjects import river_order
from frontend.report import render_report
from frontend.terminal import print_summary
from simulation.engine.bundle import open_bundle
from simulation.engine.simulate import simulate
from simulation.engine.sub_basin import Cut
from simulation.models import ResultPiece
from simulation.runs import create_run
from tests.frontend.pages import Page, downloaded
from tests.random_networks import STEPS, random_network
from tests.simulation.stored_models import files_of, finished_run, pond, results_of, store
from tests.simulation.test_archive import format_1

FINDING_LINK = re.compile(r'href="#element=([^"]+)" data-panel="(\d+)" data-from="([^"]+)" data-to="([^"]+)"')


def simulated(model):
    return simulate(open_bundle(files_of(model)).inputs())


def watched_network(seed):
    """With limits of every form, ramps, and records, on results picked at random. Every third is a sub-basin."""
    model, dice = random_network(seed), random.Random(seed)
    scenario = model["scenarios"]["test"]
    for plant in model["plants"].values():
        plant["units"]["A1"]["max_ramp_m3s_per_h"] = 0.1
    if seed % 3 == 2:
        topology = open_bundle(files_of(model)).model.topology
        cut = Cut(topology, places := topology.upstream_first[2:])
        levels = {pool: scenario["initial_level_m"][pool] for pool in cut.pools_outside}
        scenario["sub_basin"] = {"elements": places, "edge_m3s": dict.fromkeys(cut.edges, 30), "edge_level_m": levels}
    whole = open_bundle(files_of(model)).model.result_columns
    columns = {name: values for name, values in simulated(model).columns.items() if name in whole}
    forms = [{}, {}, {"over": "2d", "of": "mean"}, {"over": "1w", "of": "max"}]
    scenario["limits"] = [
        {"quantity": name, dice.choice(["min", "max", "max_change"]): max(0.01, float(columns[name][5]))}
        | dice.choice(forms)
        for name in dice.choices(sorted(columns), k=10)
    ]
    scenario["measured"] = {name: [None, *range(1, STEPS)] for name in dice.choices(sorted(columns), k=4)}
    scenario["measured"] = {name: own for name, own in scenario["measured"].items() if "volume" not in name}
    return model


def lines_in(figure, panel):
    return [trace for trace in figure["data"] if trace["yaxis"] == f"y{panel + 1 if panel else ''}"]


@pytest.mark.django_db
@pytest.mark.parametrize("seed", range(6))
def test_each_element_of_a_random_network_has_a_figure_and_each_finding_a_place_in_one(admin_client, seed, capsys):
    run = finished_run(store(files_of(watched_network(seed))).scenarios.get())
    summary, page = results_of(run).summary, admin_client.get(f"/runs/{run.pk}/").content.decode()
    listed = re.findall(r'data-element="([^"]+)".*?data-url="([^"]+)"', page, re.DOTALL)
    figures = {html.unescape(name): admin_client.get(address).json() for name, address in listed}
    assert set(figures) == {
        name for key in ("reservoirs", "nodes", "reaches", "plants", "users") for name in summary[key]
    }

    traces = [trace["meta"] for figure in figures.values() for trace in figure["data"]]
    assert {meta["column"] for meta in traces if meta["role"] == "measured"} == set(summary["scores"])
    assert len({meta["column"] for meta in traces if meta["role"] == "limit" and "limits." in meta["column"]}) == 10

    report = downloaded(admin_client.get(f"/runs/{run.pk}/report.html")).decode()
    rows = re.findall(rf"<tr><td[^>]*><a {FINDING_LINK.pattern}.*?\n<td>([^<]+)</td>.*?<td>([^<]+)</td></tr>", report)
    findings = summary["violations"] + summary["shortfalls"]
    assert sorted(html.unescape(row[-1]) for row in rows) == sorted(finding["message"] for finding in findings)
    for subject, panel, _, _, element, message in rows:
        lines = lines_in(figures[unquote(subject)], int(panel))
        if re.search("its (maximum|minimum|greatest change) of|guaranteed", message):
            assert "limit" in {line["meta"]["role"] for line in lines}, message
        else:
            assert any(line["meta"]["column"].startswith(f"{element}.") for line in lines), message

    print_summary(results_of(run))
    assert f"{len(summary['violations'])} violation" in capsys.readouterr().out


def test_plotly_accepts_the_figures_of_every_kind_of_element():
    results = simulated(watched_network(0))
    for key in ("reservoirs", "nodes", "reaches", "plants", "users"):
        assert go.Figure(run_figure(results, next(iter(results.summary[key])))).data


def test_a_tributary_is_told_whole_just_above_its_mouth():
    upstream = {"sea": ["mouth"], "mouth": ["brook", "c"], "brook": ["spring"], "spring": []}
    upstream |= {"c": ["b"], "b": ["a"], "a": [], "lone_lake": []}
    assert river_order(upstream) == ["a", "b", "c", "spring", "brook", "mouth", "sea", "lone_lake"]


def drawn(figure, panel):
    return {line["name"]: line["y"] for line in lines_in(figure, panel) if "name" in line}


def test_a_limit_is_drawn_against_what_it_judges():
    limits = [
        {"quantity": "mill.discharge_m3s", "max": {"by": "pond.inflow_m3s", "at": [0, 100], "limit": [15, 65]}},
        {"quantity": "mill.discharge_m3s", "min": 20, "over": "2h", "of": "mean"},
        {"quantity": "mill.discharge_m3s", "max_change": 15, "over": "2h"},
    ]
    figure = run_figure(simulated(pond(limits=limits)), "mill")
    assert drawn(figure, 2)["Maximum"] == [20, 25, 30, 35, 35]
    assert drawn(figure, 3) == {"Minimum": [20] * 5, "Simulated": [15, 15, 35, 35, 35]}
    assert drawn(figure, 4) == {"Maximum": [15] * 5, "Simulated": [0, 10, 20, 20, 20]}
    rim, bound = lines_in(figure, 3)[:2]
    assert bound["fill"] == "tonexty"
    assert rim["y"][0] == figure["layout"]["yaxis4"]["range"][0]


def test_a_reservoir_shows_its_seasonal_limit_its_order_and_the_opening_that_passes_it():
    model = pond(release_m3s={"pond.sluice": [0, 15, 45, 0]}, max_level_m={"pond": [151, 152, 153, 154]})
    table = {"opening_m": [2] * 3, "level_m": [110, 111, 200], "discharge_m3s": [0, 30, 30]}
    model["reservoirs"]["pond"]["outlets"] = {"sluice": table}
    figure = run_figure(simulated(model), "pond")
    assert drawn(figure, 0)["Highest level"] == [151, 152, 153, 154]
    assert drawn(figure, 3) == {"sluice": [0, 15, 30, 0, 0]}
    assert drawn(figure, 4) == {"sluice": [0, 1, 2, 0, 0]}
    assert drawn(figure, 5) == {"Ordered": [0, 15, 45, 0, 0], "Simulated": [0, 15, 30, 0, 0]}


def test_pumping_is_drawn_below_zero_and_named_in_the_totals():
    # 9.81 kN/m³ × 10 m³/s × 100 m / 0.981 for an hour is 10 MWh.
    model = pond(operation={"mill": {"mode": "unit_discharge", "discharge_m3s": {"A1": [-10, 0, 0, 0]}}})
    model["plants"]["mill"]["units"]["A"]["pump"] = {"efficiency": 0.981, "max_discharge_m3s": 40}
    results = simulated(model)
    assert drawn(run_figure(results, "mill"), 0)["Simulated"][0] == pytest.approx(-10)
    assert "−10.00 MWh after 10.00 MWh for pumping" in Page(render_report(results)).text


def test_a_user_at_a_node_gets_what_the_guaranteed_flow_leaves():
    model = pond(initial_level_m={}, inflow_m3s={"weir": [10, 20, 30, 40]}, operation={})
    model |= {"reservoirs": {}, "plants": {}, "nodes": {"weir": {}}, "users": {"town": {"from": "weir"}}}
    model["scenarios"]["morning"] |= {"guaranteed_flow_m3s": {"weir": 15}, "demand_m3s": {"town": 10}}
    results = simulated(model)
    assert drawn(run_figure(results, "town"), 0) == {"Demanded": [10] * 5, "Withdrawal": [0, 5, 10, 10, 10]}
    assert drawn(run_figure(results, "weir"), 0) == {"Guaranteed flow": [15] * 5, "Simulated": [10, 15, 20, 30, 30]}
    assert "Supplied to users62.5 % 0.09000 of 0.1440 hm³" in Page(render_report(results)).text


@pytest.mark.django_db
def test_thousands_of_findings_are_one_group_on_the_page_and_are_read_by_hundreds(admin_client):
    flows = [10, 40] * 4380
    flows[5001] = 49
    model = pond(end="2027-03-01", inflow_m3s={"pond": flows}, limits=[{"quantity": "mill.discharge_m3s", "max": 35}])
    run = finished_run(store(files_of(model)).scenarios.get())
    page = admin_client.get(f"/runs/{run.pk}/")
    assert "mill: 4,380 violations" in Page(page).text
    assert FINDING_LINK.findall(page.content.decode()) == [("mill", "2", "2026-09-25T09:00:00", "2026-09-25T10:00:00")]
    last = admin_client.get(f"/runs/{run.pk}/findings/0/43/")
    assert "4,301 to 4,380 of 4,380" in Page(last).text
    assert FINDING_LINK.findall(last.content.decode())[79:] == [
        ("mill", "2", "2027-02-28T23:00:00", "2027-03-01T00:00:00")
    ]
    assert [admin_client.get(f"/runs/{run.pk}/findings/{tail}/").status_code for tail in ("0/44", "1/0")] == [404, 404]
    assert "These are the first 3000;" in downloaded(admin_client.get(f"/runs/{run.pk}/report.html")).decode()


@pytest.mark.django_db
def test_a_run_stored_in_format_1_has_its_page_and_its_report(admin_client):
    run = create_run(store(files_of(pond())).scenarios.get(), None)
    run.pieces.bulk_create(ResultPiece(run=run, item=item, number=at, content=own) for item, at, own in format_1())
    run.status = "done"
    run.save()
    for page in (
        admin_client.get(f"/runs/{run.pk}/"),
        downloaded(admin_client.get(f"/runs/{run.pk}/report.html")).decode(),
    ):
        assert "mill.discharge_m3s is up to 5 m³/s above its maximum" in Page(page).text
