"""Hill charts in the forms in which makers give them. The small samples are made up."""

import numpy as np
import pytest

from benchmarks.hill_chart import efficiency_at, left_out_errors
from plants.engine.characteristics import EfficiencyTable
from tests.hydrology.test_curve_files import read, refusal_of
from tests.hydrology.test_series_files import workbook
from tests.models import near, plant_model, run

HEADS, FLOWS, VALUES = [90, 110], [10, 20, 30], [[80, 90, 85], [82, 92.5, 88]]
POINTS = [
    (head, flow, value) for head, row in zip(HEADS, VALUES, strict=True) for flow, value in zip(FLOWS, row, strict=True)
]
FORMS = {
    "points in per cent": "Net head (m),Flow (m3/s),Efficiency\n" + "".join(f"{h},{q},{e}\n" for h, q, e in POINTS),
    "points as fractions": "eta;Q;H\n" + "".join(f"{e / 100};{q};{h}\n" for h, q, e in POINTS),
    "points over power": "H,P (kW),η (%)\n" + "".join(f"{h},{9.81 * h * q * e / 100:.4f},{e}\n" for h, q, e in POINTS),
    "heads down": "H [m] \\ Q [m3/s];10;20;30\n90;80;90;85\n110;82;92,5;88\n",
    "exponents": "H/Q,1E+01,2E+01,3E+01\n9E+01,0.8,0.9,0.85\n1.1E+02,0.82,0.925,0.88\n",
    "heads across": "Unit 1\nQ (l/s),H = 90 m,H = 110 m\n10000,80%,82%\n20000,90%,92.5%\n30000,85%,88%\n",
    "an axis above the matrix": workbook(
        [[None, "Head (m)"], ["Discharge", *HEADS], *zip(FLOWS, *VALUES, strict=True)]
    ),
}
CONTOURS = [
    ["η = 80 %", None, None, "η = 90 %", None, None, "η = 93 %"],
    ["Q (m3/s)", "H (m)", None] * 3,
    [10, 100, None, 15, 100, None, 20, 100],
    [20, 80, None, 20, 90],
    [30, 100, None, 25, 100],
    [20, 120, None, 20, 110],
    [13, 85],
]
MODEL = "n11,Q11,eta\n" + "".join(
    f"{n},{q},{0.9 - abs(n - 100) / 500 - abs(q - 1) / 5}\n"
    for n, q in [(80, 0.5), (125, 0.5), (100, 1), (80, 1.5), (125, 1.5)]
)


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_of_a_chart_gives_the_same_points(content):
    chart = read(EfficiencyTable, content)
    found = np.array(sorted(zip(chart.head_m, chart.discharge_m3s, chart.efficiency, strict=True)))
    assert found == pytest.approx(np.array(POINTS) / [1, 1, 100], rel=1e-7)


def test_a_matrix_whose_axes_have_no_names_is_asked_about():
    matrix = ",10,20,30\n90,80,90,85\n110,82,92.5,-\n"
    assert "read as a matrix, it has down, across, cells" in refusal_of(EfficiencyTable, matrix)
    chart = read(EfficiencyTable, matrix, columns={"head_m": "down", "discharge_m3s": "across"})
    assert sorted(zip(chart.head_m, chart.discharge_m3s, strict=True)) == [point[:2] for point in POINTS[:-1]]


def test_contours_side_by_side_give_a_surface_through_them_with_no_higher_peak():
    data = plant_model({"A": {"efficiency": {"file": "chart"}}}, {"mode": 8, "discharge_m3s": {"A": 15}})
    assert run(data, {"chart": workbook(CONTOURS)}).columns["hpp.power_mw"] == near([0.981 * 15 * 0.9])
    assert read(EfficiencyTable, workbook(CONTOURS)).grid.values.max() == near(0.93)


@pytest.mark.parametrize(
    ("options", "best"), [({}, 0.9), ({"step_up": 0.02}, 0.92), ({"model_diameter_m": 4 / 32}, 0.95)]
)
def test_a_models_chart_is_scaled_to_the_runner_and_stepped_up(options, best):
    """At 250 rpm a 4 m runner has n11 = 100 under 100 m, and passes 160 m³/s. At 1:32 its losses double."""
    chart = read(EfficiencyTable, MODEL, runner_diameter_m=4, speed_rpm=250, **options)
    assert (chart.head_m[2], chart.discharge_m3s[2], chart.efficiency[2]) == near((100, 160, best))
    assert efficiency_at(chart.grid, 100, 160) == near(best)
    assert (chart.grid.heads_m[0], chart.grid.lowest_m3s[0], chart.grid.highest_m3s[0]) == near((64, 64, 192))


@pytest.mark.parametrize(("share", "flows"), [(0.995, 0.995), (0.97, 1)])
def test_of_power_and_discharge_together_the_power_counts_unless_it_is_not_the_shafts(share, flows):
    rows = "".join(f"{h},{q},{share * 9.81e-5 * h * q * e:.9f},{e}\n" for h, q, e in POINTS)
    assert read(EfficiencyTable, f"H,Q,P,eta\n{rows}").discharge_m3s == near([flows * q for _, q, _ in POINTS])


def test_a_q11_in_litres_is_not_taken_for_cubic_metres():
    litres, runner = "n11,Q11,eta\n80,500,80\n125,500,82\n100,1500,90\n", {"runner_diameter_m": 4, "speed_rpm": 250}
    assert "q11 is 500" in refusal_of(EfficiencyTable, litres, **runner)
    assert read(EfficiencyTable, litres, units={"q11": "l/s"}, **runner).discharge_m3s[2] == near(240)


def test_a_models_chart_needs_its_runner():
    assert "runner_diameter_m: is required" in refusal_of(EfficiencyTable, MODEL)


@pytest.mark.parametrize(
    ("name", "options", "count", "best"),
    [
        ("colina.xlsx", {"columns": {"head_m": "first", "discharge_m3s": "second"}}, 1888, 0.9578),
        ("colina.xlsx", {"columns": {"head_m": "first", "power_mw": "second"}}, 1888, 0.9578),
        ("colina_1.csv", {}, 1399, 0.953),
        ("kaplan_model.csv", {"runner_diameter_m": 3, "speed_rpm": 150}, 65, 0.823376753),
    ],
)
def test_the_reference_charts_import_with_no_peak_above_their_own(reference, name, options, count, best):
    chart = read(EfficiencyTable, (reference / "hill_charts" / name).read_bytes(), **options)
    assert (len(chart.efficiency), max(chart.efficiency)) == (count, near(best))
    assert best - 5e-4 < chart.grid.values.max() <= best + 1e-12
    assert bool(chart.doubts) == ("power_mw" in options.get("columns", {}))


@pytest.mark.parametrize("at_power", [True, False])
def test_the_left_out_contours_of_a_real_chart_are_found_to_a_fifth_of_a_point(reference, at_power):
    errors = left_out_errors(reference, at_power=at_power)
    assert len(errors) >= 600
    assert errors.mean() <= 0.2
