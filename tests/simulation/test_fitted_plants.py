"""The real plants, fitted on 2014 and scored on 2015."""

from benchmarks.calibration import FLOW, LEVEL, fit_plant, in_2015, weeks_of_2015


def test_dworshaks_hourly_turbine_flow_is_within_one_and_a_half_percent_out_of_sample(reference):
    scores = in_2015(fit_plant("dworshak"), FLOW)["after"]
    assert scores["n"] > 8700
    assert scores["mape_percent"] <= 1.5


def test_little_goose_keeps_its_flow_and_its_weekly_level_out_of_sample(reference):
    fitted = fit_plant("little_goose")
    assert in_2015(fitted, FLOW)["after"]["mape_percent"] <= 1.2
    assert weeks_of_2015(fitted).summary["scores"][LEVEL]["rmse"] <= 0.15
