"""Each way to describe a turbine, and the generator and transformer behind it."""

import csv
import itertools

import numpy as np
import pytest

from tests.models import by_unit, near, plant_model, refused, run, run_plant, shortfalls


def chart(column, value, heads=(80, 100, 120), discharges=(10, 30, 50)):
    points = list(itertools.product(heads, discharges))
    heads_m, discharges_m3s = map(list, zip(*points, strict=True))
    return {"head_m": heads_m, "discharge_m3s": discharges_m3s, column: [value(*point) for point in points]}


def plane(head_m, discharge_m3s):
    return 0.6 + 0.001 * head_m + 0.004 * discharge_m3s


LOOSE = [(80, 10), (85, 50), (120, 45), (115, 12), (100, 30), (95, 20)]
SCATTER = {
    "head_m": [head for head, _ in LOOSE],
    "discharge_m3s": [discharge for _, discharge in LOOSE],
    "efficiency": [plane(*point) for point in LOOSE],
}
POWERS = chart("power_mw", lambda head, discharge: 0.008 * head * discharge)
CONSUMPTION = {"gross_head_m": [80, 120], "specific_consumption_m3_kwh": [5.5, 3.5]}
REGIMES = {
    "head_m": [80, 120],
    "optimum_discharge_m3s": [28, 32],
    "optimum_power_mw": [20, 34],
    "max_discharge_m3s": [38, 42],
    "max_power_mw": [25, 41],
}
GENERATOR = {"power_mw": [10, 30], "efficiency": [0.9, 0.98]}
TUNNEL = {"conduits": {"tunnel": {"k_s2m5": 0.016}}}  # loses 10 m at 25 m³/s

# A unit under a gross head of 100 m, a discharge, and the power that belongs to it.
POINTS = {
    "constant": ({"efficiency": 0.9}, 25, 22.0725),
    "curve": ({"efficiency": {"discharge_m3s": [10, 40], "efficiency": [0.6, 0.9]}}, 25, 18.39375),
    "curve from the top down": ({"efficiency": {"discharge_m3s": [40, 10], "efficiency": [0.9, 0.6]}}, 25, 18.39375),
    "hill chart": ({"efficiency": chart("efficiency", plane), "conduit": "tunnel"}, 25, 0.00981 * 90 * 25 * 0.79),
    "scattered hill chart": ({"efficiency": SCATTER, "conduit": "tunnel"}, 25, 0.00981 * 90 * 25 * 0.79),
    "power chart": ({"power_chart": POWERS, "conduit": "tunnel"}, 25, 18),
    "power chart over gross head": ({"power_chart": POWERS | {"head": "gross"}, "conduit": "tunnel"}, 25, 20),
    "specific consumption": ({"specific_consumption": CONSUMPTION, "conduit": "tunnel"}, 25, 20),
    "optimum and maximum": ({"optimum_and_maximum": REGIMES}, 35, 30),
    "generator": ({"efficiency": 0.9, "generator_efficiency": 0.98}, 25, 21.63105),
    "generator curve": ({"efficiency": 1, "generator_efficiency": GENERATOR}, 20 / 0.94 / 0.981, 20),
}


@pytest.mark.parametrize(("unit", "discharge_m3s", "power_mw"), POINTS.values(), ids=POINTS)
def test_power_follows_from_discharge_and_discharge_from_power(unit, discharge_m3s, power_mw):
    forward = run_plant({"A": unit}, {"mode": 8, "discharge_m3s": {"A": discharge_m3s}}, plant=TUNNEL)
    back = run_plant({"A": unit}, {"mode": 3, "power_mw": power_mw}, plant=TUNNEL)
    assert forward.columns["hpp.power_mw"] == near([power_mw])
    assert back.columns["hpp.discharge_m3s"] == near([discharge_m3s])


def test_a_unit_known_by_its_optimum_and_maximum_runs_at_the_optimum_in_mode_1():
    results = run_plant({"A": {"optimum_and_maximum": REGIMES}}, {"mode": 1, "energy_mwh": 216}, hours=24, step="1d")
    assert results.columns["hpp.hours_running"] == near([8])  # at 27 MW
    assert results.columns["hpp.discharge_m3s"] == near([10])


def test_the_optimum_of_a_hill_chart_is_its_peak():
    unit = {"efficiency": chart("efficiency", lambda head, discharge: 0.9 - 0.0002 * (discharge - 30) ** 2)}
    results = run_plant({"A": unit}, {"mode": 6}, inflow_m3s={"lake": 35})
    assert results.columns["hpp.power_mw"] == near([0.981 * 30 * 0.9])


def test_a_unit_stops_at_the_flow_of_most_power_where_its_efficiency_falls_steeply():
    # Q·(1.2 − 0.02·Q) peaks at 30 m³/s.
    unit = {"efficiency": {"discharge_m3s": [15, 45], "efficiency": [0.9, 0.3]}}
    results = run_plant({"A": unit}, {"mode": 3, "power_mw": 30})
    assert results.columns["hpp.discharge_m3s"] == near([30])
    assert results.columns["hpp.power_mw"] == near([17.658])


@pytest.mark.parametrize("level_m", [175, 225])
@pytest.mark.parametrize(
    "unit",
    [
        {"efficiency": chart("efficiency", plane)},
        {"power_chart": POWERS},
        {"specific_consumption": CONSUMPTION},
        {"optimum_and_maximum": REGIMES},
    ],
    ids=lambda unit: next(iter(unit)),
)
def test_a_unit_never_runs_at_a_head_outside_its_table(unit, level_m):
    results = run_plant({"A": unit}, {"mode": 3, "power_mw": 28}, initial_level_m={"lake": level_m})
    assert shortfalls(results) == [("head", 28)]


def test_a_demand_on_the_plant_is_met_after_the_transformer_and_own_consumption():
    plant = {"transformer_efficiency": 0.98, "own_consumption": 0.05}
    results = run_plant({"A": {"efficiency": 0.9}}, {"mode": 3, "power_mw": 46.55}, plant=plant)
    assert by_unit(results, "power_mw") == near([50])
    assert results.columns["hpp.power_mw"] == near([46.55])


def test_a_units_order_is_at_its_terminals_and_the_transformer_passes_99_per_cent_by_default():
    data = plant_model({"A": {"efficiency": 0.9}}, {"mode": 7, "power_mw": {"A": 50}})
    del data["plants"]["hpp"]["transformer_efficiency"]
    results = run(data)
    assert results.columns["hpp.power_mw"] == near([49.5])
    assert shortfalls(results) == []


def test_a_generator_curve_that_is_left_is_held_with_a_warning():
    results = run_plant({"A": {"efficiency": 1, "generator_efficiency": GENERATOR}}, {"mode": 3, "power_mw": 49})
    assert results.columns["hpp.discharge_m3s"] == near([50 / 0.981])
    [warning] = results.summary["warnings"]
    assert "generator_efficiency: used beyond its range of 10 to 30 MW" in warning


def test_contours_that_are_left_out_of_a_real_hill_chart_are_found_again(reference):
    """Linear triangulation of the same contours errs by 0.326 points of efficiency on average."""
    with (reference / "hill_charts" / "colina_1.csv").open(encoding="utf-8") as file:
        points = np.array([[row[key] for key in ("hl", "vaz", "rend")] for row in csv.DictReader(file, delimiter=";")])
    points = points.astype(float)
    is_left_out = np.isin(points[:, 2], [78, 82, 86, 89, 91, 93, 95])
    kept, (heads, discharges, percents) = (points[~is_left_out] / [1, 1, 100]).T.tolist(), points[is_left_out].T
    unit = {"efficiency": dict(zip(("head_m", "discharge_m3s", "efficiency"), kept, strict=True))}
    levels = {"values": [*(100 + heads), 150], "stamp": "instant"}
    results = run_plant(
        {"A": unit},
        {"mode": 8, "discharge_m3s": {"A": discharges.tolist()}},
        hours=len(heads),
        lake={"min_level_m": 120},
        initial_level_m={"lake": "measured"},
        measured={"lake.level_m": levels},
        restart_every="1h",
    )
    inside = results.columns["hpp.fulfilment"] == 1
    found = 100 * results.columns["hpp.power_mw"] / (0.00981 * heads * discharges)
    assert inside.sum() > 590
    assert np.abs(found - percents)[inside].mean() < 0.326


@pytest.mark.parametrize(
    ("unit", "words"),
    [
        ({}, "has no turbine"),
        ({"efficiency": 90}, "efficiency: must be at most 1"),
        ({"efficiency": {"discharge_m3s": [1, 2], "efficiency": [80, 91]}}, "write 91 % as 0.91"),
        ({"efficiency": 0.9, "power_chart": POWERS}, "has both efficiency and power_chart"),
        ({"efficiency": chart("efficiency", plane, heads=[100])}, "needs two heads or more"),
        ({"power_chart": chart("power_mw", lambda head, discharge: 8 * head * discharge)}, "more power than the water"),
        ({"optimum_and_maximum": REGIMES | {"max_power_mw": [19, 41]}}, "row 1: the maximum must lie above"),
        ({"specific_consumption": CONSUMPTION, "generator_efficiency": 0.98}, "is part of specific_consumption"),
        ({"efficiency": 0.9, "min_power_mw": 9, "max_power_mw": 8}, "min_power_mw: is above max_power_mw"),
    ],
)
def test_an_impossible_unit_is_refused(unit, words):
    message = refused(plant_model({"A": unit}, {"mode": 5}))
    assert message.startswith("plants.hpp.units.A")
    assert words in message
