import csv
import json

import numpy as np
import pytest
import yaml

from hisweb.cli import main
from simulation.engine.calibrate.uncertainty import correlation_steps
from simulation.engine.watch import Watch
from tests.models import run
from tests.studies import OnThreads, mill, river, study, study_refused, twin, with_keys

PAIR = {"A": {"count": 2, "efficiency": 0.85}}
POWER, LEVEL, FLOW = "hpp.power_mw", "lake.level_m", "gauge.discharge_m3s"


def muskingum(k_h, x, **keys):
    return river({"method": "muskingum", "k_h": k_h, "x": x} | keys)


def flood_twin(**keys):
    return twin(muskingum(6, 0.3), muskingum(2, 0.1), {FLOW: 1}, **{"fit": ["gorge.routing.k_h", "gorge.x"]} | keys)


def terms(results):
    return results.summary["calibration"]["terms"]


def fitted_keys(results):
    return yaml.safe_load(results.files["fitted.yaml"])


def test_a_noisy_twin_gives_back_k_and_x_under_the_paths_as_written():
    results = study(flood_twin())
    assert results.summary["fitted"] == pytest.approx({"gorge.routing.k_h": 6, "gorge.x": 0.3}, rel=0.02)
    assert results.summary["scores"][FLOW]["rmse"] == pytest.approx(1, rel=0.2)
    assert "plain" not in fitted_keys(results)["reaches"]["gorge"]["routing"]


@pytest.mark.parametrize("stamp", ["instant", "start"])
def test_wilsons_flood_gives_the_published_k_and_x_with_a_warning(reference, stamp):
    with (reference / "hydraulics/muskingum_fit/hydrograph.csv").open() as file:
        rows = list(csv.DictReader(file))
    inflow, outflow = ([float(row[key]) for row in rows] for key in ("inflow_m3s", "outflow_observed_m3s"))
    results = study(
        with_keys(
            muskingum(12, 0.1),
            task="calibrate",
            step="6h",
            end=f"2026-01-06 {6 if stamp == 'instant' else 12:02}:00",
            inflow_m3s={"head": {"values": inflow, "stamp": stamp}},
            measured={FLOW: {"values": outflow, "stamp": stamp}},
            fit=["gorge.routing.k_h", "gorge.routing.x"],
        )
    )
    assert list(results.summary["fitted"].values()) == pytest.approx([29.165, 0.2211], rel=1e-3)
    assert results.summary["calibration"]["sum_of_squares"][FLOW] == pytest.approx(605.633, abs=0.01)
    assert any("C0 is negative" in text for text in results.summary["warnings"])
    assert run(fitted_keys(results)).summary["scores"] == results.summary["scores"]


@pytest.mark.parametrize(
    ("key", "truth", "guess"),
    [
        ("manning_n", {"manning_n": 0.04}, {"manning_n": 0.025}),
        ("celerity", *({"celerity": {"discharge_m3s": [100, 500], "celerity_m_s": own}} for own in ([1, 2], [2, 2]))),
    ],
)
def test_a_twin_gives_back_a_channels_roughness_or_wave_speed(key, truth, guess):
    channel = {"method": "muskingum_cunge", "length_m": 30000, "slope": 0.0005, "width_m": 60}
    results = study(twin(river(channel | truth), river(channel | guess), {FLOW: 1}, fit=[f"gorge.routing.{key}"]))
    assert fitted_keys(results)["reaches"]["gorge"]["routing"][key] == (
        pytest.approx(0.04, rel=0.02)
        if key == "manning_n"
        else {"discharge_m3s": [100, 500], "celerity_m_s": pytest.approx([1, 2], rel=0.03)}
    )


def test_a_twin_gives_back_efficiency_conduit_loss_and_inflow_factor_together():
    truth = mill({"A": {"count": 2, "efficiency": 0.91}}, 0.0008, inflow_m3s={"lake": 66})
    fit = ["hpp.units.A.efficiency", "plants.hpp.conduits.tunnel.k_s2m5", "inflow_m3s.lake.scale"]
    results = study(twin(truth, mill(PAIR), {POWER: 0.1, LEVEL: 0.02}, fit=fit))
    assert list(results.summary["fitted"].values()) == pytest.approx([0.91, 0.0008, 1.1], rel=0.02)
    assert {term["verdict"] for term in terms(results)} == {"determined"}


def test_one_unit_of_a_pair_is_fitted_alone():
    truth = mill({"A1": {"efficiency": 0.85}, "A2": {"efficiency": 0.8}})
    results = study(twin(truth, mill(PAIR), {POWER: 0.05}, fit=["hpp.A2.efficiency"]))
    units = fitted_keys(results)["plants"]["hpp"]["units"]
    assert {name: unit["efficiency"] for name, unit in units.items()} == pytest.approx(
        {"A1": 0.85, "A2": 0.8}, abs=2e-3
    )


def test_a_plants_efficiency_is_one_factor_on_unlike_units():
    truth, guess = (mill({"A1": {"efficiency": 0.9 * own}, "A2": {"efficiency": 0.8 * own}}) for own in (0.95, 1))
    results = study(twin(truth, guess, {POWER: 0.05}, fit=["hpp.efficiency"]))
    assert results.summary["fitted"]["hpp.efficiency"] == pytest.approx(0.95, abs=1e-3)


def test_an_efficiency_curve_takes_a_smooth_correction():
    def pair(values):
        return mill({"A": {"count": 2, "efficiency": {"discharge_m3s": [10, 20, 30, 40, 50], "efficiency": values}}})

    given = np.array([0.7, 0.85, 0.9, 0.92, 0.88])
    true = given * np.linspace(1.04, 0.94, 5)
    results = study(twin(pair(true.tolist()), pair(given.tolist()), {POWER: 0.05}, fit=["hpp.A.efficiency"]))
    table = fitted_keys(results)["plants"]["hpp"]["units"]["A"]["efficiency"]
    assert table["efficiency"] == pytest.approx(true, abs=0.004)


def test_tailwater_and_leakage_curves_are_fitted_and_only_in_the_period_that_ran():
    def lake(levels_m, leak_m3s):
        tailwater = {"outflow_m3s": [20, 60, 110], "tailwater_m": levels_m}
        later = {"outflow_m3s": [20, 110], "tailwater_m": [90, 91], "valid_from": "2030-01-01"}
        leakage = {"level_m": [150, 250], "discharge_m3s": [0, leak_m3s]}
        return mill(PAIR, lake={"tailwater": later | {"other_periods": [tailwater]}, "leakage": leakage})

    noise = {POWER: 0.02, LEVEL: 0.01}
    results = study(
        twin(lake([100, 102, 103], 6), lake([100, 101, 101.5], 4), noise, fit=["lake.tailwater", "lake.leakage"])
    )
    found = fitted_keys(results)["reservoirs"]["lake"]
    assert found["tailwater"]["other_periods"][0]["tailwater_m"] == pytest.approx([100, 102, 103], abs=0.1)
    assert found["tailwater"]["tailwater_m"] == [90, 91]
    assert found["leakage"]["discharge_m3s"] == pytest.approx([0, 6], rel=0.01)


def test_the_validation_period_has_no_say_in_the_fit_and_is_scored_apart():
    data = flood_twin(validation={"start": "2026-01-04"})
    spoilt = with_keys(data)
    spoilt["scenarios"]["test"]["measured"][FLOW][72:] = [500] * 48
    honest, other = study(data).summary, study(spoilt).summary
    assert other["fitted"] == honest["fitted"]
    report = other["calibration"]
    assert [report[key]["scores"][FLOW]["after"]["n"] for key in ("fit", "validation")] == [72, 48]
    assert report["validation"]["scores"][FLOW]["after"]["bias"] == pytest.approx(-400, abs=1)
    assert report["fit"]["scores"][FLOW]["before"]["rmse"] > 20 * report["fit"]["scores"][FLOW]["after"]["rmse"]


def test_weights_decide_between_two_series_that_disagree():
    data = twin(
        mill({"A1": {"efficiency": 0.9}, "A2": {"efficiency": 0.8}}),
        mill(PAIR),
        {"hpp.A1.power_mw": 0, "hpp.A2.power_mw": 0},
        fit=["hpp.A.efficiency"],
    )
    for column, expected in (("hpp.A1.power_mw", 0.9), ("hpp.A2.power_mw", 0.8)):
        fitted = study(with_keys(data, weights={column: 1000})).summary["fitted"]
        assert fitted["hpp.A.efficiency"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", ["lag", "muskingum"])
def test_a_travel_time_is_found_below_a_peaking_plant_where_the_misfit_has_many_hollows(method, seed):
    random = np.random.default_rng(seed)
    truth = {"k_h": random.uniform(3, 12), "x": random.uniform(0.1, 0.42)}
    guess = {"k_h": 3, "x": 0.1}
    if method == "lag":
        truth, guess = {"lag_h": random.uniform(2, 30)}, {"lag_h": 3}
    peaking = {"head": random.uniform(50, 200, 120).tolist()}
    models = (with_keys(river({"method": method} | own), inflow_m3s=peaking) for own in (truth, guess))
    fitted = study(twin(*models, {FLOW: 0.1}, fit=[f"gorge.{key}" for key in truth])).summary["fitted"]
    assert list(fitted.values()) == pytest.approx(list(truth.values()), rel=0.02)


def test_a_global_search_finds_a_crest_that_has_no_effect_where_it_starts():
    truth, guess = (mill(PAIR, lake={"max_level_m": own}, inflow_m3s={"lake": 65}) for own in (203, 220))
    data = twin(truth, guess, {LEVEL: 0.01}, fit=[{"path": "lake.max_level_m", "min": 201}])
    assert terms(study(data))[0]["verdict"] == "undetermined"
    assert terms(study(with_keys(data, search="global")))[0]["after"] == pytest.approx(203, abs=0.02)


def test_the_standard_error_of_an_efficiency_is_that_of_a_regression_through_zero():
    truth = mill(PAIR)
    ideal_mw = run(truth).columns[POWER] / 0.85
    [term] = terms(study(twin(truth, truth, {POWER: 0.5}, fit=["hpp.efficiency"])))
    assert term["standard_error"] == pytest.approx(0.5 / np.sqrt(np.sum(ideal_mw**2)), rel=0.3)


def test_residuals_that_follow_each_other_count_for_less():
    noise = np.random.default_rng(1).normal(size=20_000)
    assert correlation_steps(noise) == pytest.approx(1, abs=0.1)
    assert correlation_steps(np.repeat(noise, 10)) == pytest.approx(10, rel=0.1)


@pytest.mark.parametrize(
    ("fit", "verdicts", "words"),
    [
        (["hpp.efficiency", "hpp.transformer_efficiency"], ["entangled"] * 2, "apart: hpp.efficiency, hpp.transformer"),
        (["lake.max_level_m"], ["undetermined"], "cannot determine lake.max_level_m"),
        ([{"path": "hpp.efficiency", "min": 0.84}], ["on_bound"], "hpp.efficiency ends on its lower bound, 0.84"),
    ],
)
def test_what_the_record_cannot_settle_is_named(fit, verdicts, words):
    results = study(twin(mill({"A": {"count": 2, "efficiency": 0.8}}), mill(PAIR), {POWER: 0.05}, fit=fit))
    assert [term["verdict"] for term in terms(results)] == verdicts
    assert any(words in text for text in results.summary["warnings"])


def test_a_fit_is_the_same_on_any_number_of_threads():
    one, three = (study(flood_twin(), watch=OnThreads(count)).summary for count in (1, 3))
    assert one["calibration"] == three["calibration"]


def test_a_search_that_is_stopped_gives_its_best_and_says_so():
    class Impatient(Watch):
        def wants_result(self):
            return True

    summary = study(flood_twin(), watch=Impatient()).summary
    assert summary["fitted"] == {"gorge.routing.k_h": 2, "gorge.x": 0.1}
    assert any("before it had converged" in text for text in summary["warnings"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"measured": {FLOW: [None] * 120}}, f"measured.{FLOW}: is empty"),
        ({"measured": {FLOW: 7}}, f"measured.{FLOW}: is constant, 7 m³/s"),
        (
            {"measured": {FLOW: {"file": "old.csv"}}},
            f"measured.{FLOW}, old.csv, column flow: has no value in the period",
        ),
        ({"measured": {FLOW: [None] * 118 + [1, 2]}, "validation": {"start": "2026-01-03"}}, "only in the validation"),
        ({"measured": {}}, "measured: is required"),
        ({"fit": []}, "fit: is required"),
        (
            {"fit": ["gorge.routing.k"]},
            "fit[1]: gorge.routing.k is no number or curve of this model; did you mean gorge.routing.",
        ),
        ({"fit": ["gorge.routing"]}, "choose from gorge.routing.k_h, gorge.routing.x"),
        ({"fit": ["gorge.k_h", "reaches.gorge.routing.k_h"]}, "fit[2]: reaches.gorge.routing.k_h is fitted already"),
        ({"fit": [{"path": "gorge.x", "min": 0.6, "max": 0.9}]}, "must be at most 0.5"),
        ({"fit": [{"path": "gorge.x", "points": 3}]}, "can only be one number"),
        ({"validation": {"start": "2027-01-01"}}, "validation: holds no step"),
        ({"weights": {"gauge.discharge": 2}}, f"did you mean {FLOW}?"),
        ({"task": "simulate"}, "fit: is for the task calibrate"),
    ],
)
def test_a_calibration_that_cannot_be_done_is_refused_by_name(keys, words):
    files = {"old.csv": "time,flow\n2020-01-01 00:00,5\n2020-01-01 01:00,6\n"}
    assert words in study_refused(with_keys(flood_twin(), **keys), files)


def test_fitted_yaml_runs_from_the_output_folder_and_gives_the_same_results(tmp_path):
    data = flood_twin(fit=["gorge.k_h", "gorge.x", "head.inflow_m3s.scale"])
    scenario = data["scenarios"]["test"]
    rows = (
        f"2026-01-{1 + at // 24:02} {at % 24:02}:00,{flow / 2}\n"
        for at, flow in enumerate(scenario["inflow_m3s"]["head"])
    )
    (tmp_path / "head.csv").write_text("time,flow\n" + "".join(rows))
    scenario["inflow_m3s"]["head"] = {"file": "head.csv"}
    data["scenarios"]["other"] = {key: scenario[key] for key in ("start", "end", "step", "inflow_m3s")}
    (tmp_path / "model.json").write_text(json.dumps(data))
    assert main(["run", str(tmp_path / "model.json"), "--out", str(tmp_path / "fit")]) == 0
    assert main(["run", str(tmp_path / "fit/fitted.yaml"), "--out", str(tmp_path / "again")]) == 0
    assert (tmp_path / "again/results.csv").read_text() == (tmp_path / "fit/results.csv").read_text()
    other = yaml.safe_load((tmp_path / "fit/fitted.yaml").read_text())["scenarios"]["other"]
    assert other["inflow_m3s"]["head"]["scale"] == pytest.approx(2, rel=0.01)


def test_bounds_that_cannot_be_those_of_a_factor_on_a_table_are_refused():
    table = {"discharge_m3s": [10, 50], "efficiency": [0.8, 0.9]}
    data = mill({"A": {"count": 2, "efficiency": table}})
    fit = [{"path": "hpp.efficiency", "min": 0.7, "max": 0.95}]
    assert "max: hpp.efficiency is corrected by a factor" in study_refused(twin(data, data, {POWER: 0.1}, fit=fit))


def test_a_twin_gives_back_the_roughness_of_an_unsteady_river_by_stretch_and_by_discharge():
    def unsteady(upper_n, lower_n):
        sections = [{"x_m": x_m, "bed_m": 10 - x_m / 4000, "width_m": 80, "side_slope": 2} for x_m in (0, 20000)]
        stretches = [{"x_m": 4000, "manning_n": lower_n}]
        data = river({"method": "saint_venant", "manning_n": upper_n, "stretches": stretches, "sections": sections})
        return with_keys(data, level_m={"gauge": 9})

    truth = unsteady({"discharge_m3s": [100, 500], "manning_n": [0.04, 0.03]}, 0.035)
    fit = [{"path": "gorge.routing.manning_n", "at": [100, 500]}, "gorge.routing.stretches[1].manning_n"]
    results = study(twin(truth, unsteady(0.03, 0.03), {"head.level_m": 0.0005, "gorge.volume_hm3": 0.002}, fit=fit))
    assert [term["after"] for term in terms(results)] == pytest.approx([0.04, 0.03, 0.035], rel=0.03)
