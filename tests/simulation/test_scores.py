import math

from tests.models import lake_model, near, run


def scores(simulated, measured):
    data = lake_model(hours=len(simulated), release_m3s={"lake": simulated}, measured={"lake.outflow_m3s": measured})
    return run(data).summary["scores"]["lake.outflow_m3s"]


def test_scores_are_those_worked_out_on_paper_with_gaps_left_out():
    # Errors 1, 0, 2, 1. Sums of squares about the means 6 and 5: 26 and 20, and of their products 22.
    kge = 1 - math.sqrt((22 / math.sqrt(520) - 1) ** 2 + (math.sqrt(1.3) - 1) ** 2 + 0.2**2)
    mape = 100 * (1 / 2 + 2 / 6 + 1 / 8) / 4
    expected = {"n": 4, "bias": 1, "mae": 1, "rmse": math.sqrt(1.5), "nse": 0.7, "kge": kge, "mape_percent": mape}
    assert scores([3, 4, 99, 8, 9], [2, 4, None, 6, 8]) == near(expected)


def test_measured_zeros_are_left_out_of_the_percentage_error_alone():
    found = scores([1, 11], [0, 10])
    assert (found["n"], found["mae"], found["mape_percent"]) == (2, near(1), near(10))


def test_a_constant_record_has_no_efficiency_score():
    found = scores([4, 6], [5, 5])
    assert (found["rmse"], found["nse"], found["kge"]) == (near(1), None, None)


def test_a_record_with_no_value_has_no_scores():
    assert set(scores([4, 6], [None, None]).values()) == {0, None}
