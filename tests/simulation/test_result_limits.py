import pytest

from tests.models import refused, run
from tests.networks import findings, network, pond

RATING = {"level_m": [70, 80], "discharge_m3s": [0, 100]}


def gauged(limit, flows, step_s=3600, **scenario):
    scenario |= {"inflow_m3s": {"gauge": flows}, "limits": [{"quantity": "gauge.level_m"} | limit]}
    return network(len(flows), step_s, scenario, nodes={"gauge": {"rating": RATING}})


def breaches(limit, flows, **keys):
    return [entry[1:] for entry in findings(run(gauged(limit, flows, **keys)), "violations")]


def test_each_stretch_beyond_a_limit_is_listed_with_its_worst_excess():
    assert breaches({"max": 75, "min": 72}, [50, 60, 80, 20, 10, 51]) == [
        ("max", "01:00", "03:00", 3),
        ("min", "04:00", "05:00", 1),
        ("max", "05:00", "06:00", 0.1),
    ]


def test_a_daily_mean_is_that_of_the_local_day():
    limit = {"max": 75, "over": "1d", "of": "mean"}
    data = gauged(limit, [0, 90, 80, 40, 50], 12 * 3600, start="2025-12-31 12:00", end="2026-01-03")
    [entry] = run(data | {"timezone": "Europe/Belgrade"}).summary["violations"]
    assert (entry["start"], entry["end"]) == ("2026-01-01T00:00:00+01:00", "2026-01-02T00:00:00+01:00")
    assert entry["message"] == "The mean of gauge.level_m over 1d is up to 3.5 m above its maximum of 75 m."


def test_a_change_is_held_against_the_step_before_or_the_whole_window():
    flows = [10, 14, 18, 22, 22, 10]
    assert breaches({"max_change": 0.5}, flows) == [("max_change", "05:00", "06:00", 0.7)]
    assert breaches({"max_change": 0.7, "over": "2h"}, flows) == [
        ("max_change", "02:00", "04:00", 0.1),
        ("max_change", "05:00", "06:00", 0.5),
    ]


def test_a_long_step_is_taken_to_change_evenly():
    assert breaches({"max_change": 0.25, "over": "1h"}, [0, 10, 30], step_s=4 * 3600) == [
        ("max_change", "08:00", "12:00", 0.25)
    ]


def test_a_reservoirs_first_change_is_from_its_start_level():
    scenario = {"inflow_m3s": {"dam": [100, 0]}, "limits": [{"quantity": "dam.level_m", "max_change": 0.4}]}
    results = run(network(2, scenario=scenario, reservoirs={"dam": pond()}))
    assert findings(results, "violations") == [("dam", "max_change", "00:00", "01:00", 0.6)]


def test_a_limit_may_depend_on_the_flow_or_on_the_time():
    by_flow = {"by": "gauge.discharge_m3s", "at": [0, 100], "limit": [73, 75]}
    assert breaches({"max": by_flow}, [30, 50]) == [("max", "01:00", "02:00", 1)]
    assert breaches({"max": [72, 76]}, [30, 50]) == [("max", "00:00", "01:00", 1)]


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ({"quantity": "gauge.levl_m", "max": 1}, "limits[1].quantity: gauge.levl_m is not a result; did you mean"),
        ({}, "limits[1]: needs one of max, min and max_change."),
        ({"max": 1, "of": "mean"}, "limits[1].over: is required beside of"),
        ({"max": 1, "over": "1d", "of": "total"}, "limits[1].of: gauge.level_m is not an amount that adds up"),
        ({"max": 1, "min": 2}, "limits[1].min: 2 is above max, 1."),
    ],
)
def test_a_bad_limit_is_refused_by_its_place(limit, message):
    assert message in refused(gauged(limit, [1]))
