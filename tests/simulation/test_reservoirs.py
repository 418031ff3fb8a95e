"""Storage, spill and restarts in a pond whose level 100 m³/s moves by a metre an hour."""

import pytest

from tests.models import POND, lake_model, near, refused, run, shortfalls


def pond(**keys):
    return lake_model({"level_volume": POND, "min_level_m": 198, "max_level_m": 202}, **keys)


def test_whatever_would_pass_the_highest_level_is_spilled():
    columns = run(pond(hours=3, inflow_m3s={"lake": 150})).columns
    assert columns["lake.level_m"] == near([201.5, 202, 202])
    assert columns["lake.spill_m3s"] == near([0, 100, 150])
    assert columns["lake.volume_hm3"] == near([36.54, 36.72, 36.72])


def test_a_release_stops_at_the_lowest_level():
    results = run(pond(hours=2, release_m3s={"lake": 150}))
    assert results.columns["lake.outflow_m3s"] == near([150, 50])
    assert shortfalls(results) == [("water", 0.36)]


def test_a_negative_inflow_that_takes_the_level_too_low_is_a_violation():
    [entry] = run(pond(inflow_m3s={"lake": -250})).summary["violations"]
    assert (entry["element"], entry["rule"], entry["amount"]) == ("lake", "min_level_m", near(0.5))


def test_the_level_follows_the_bends_of_the_volume_curve_and_its_extension_is_a_warning():
    curve = {"level_m": [150, 200, 201, 202], "volume_hm3": [0, 10, 10.36, 11.08]}
    results = run(lake_model({"level_volume": curve}, hours=4, inflow_m3s={"lake": 100}))
    assert results.columns["lake.level_m"] == near([201, 201.5, 202, 202.5])
    assert "level_volume: used beyond its range of 150 to 202 m in 1 step" in results.summary["warnings"][0]


def test_a_restart_puts_the_level_back_and_its_water_is_a_term_of_the_balance():
    measured = {"lake.level_m": [200.4, 200.8, 201.2, 201.6]}
    results = run(pond(hours=4, inflow_m3s={"lake": 50}, measured=measured, restart_every="2h"))
    assert results.columns["lake.level_m"] == near([200.5, 201, 201.3, 201.8])
    assert results.summary["reservoirs"]["lake"]["balance"]["restarts_hm3"] == near(-0.072)
    assert results.summary["scores"]["lake.level_m"]["bias"] == near(0.15)


def test_a_restart_in_a_gap_waits_for_the_next_measurement():
    measured = {"lake.level_m": [200.4, None, 201.2, 201.6]}
    results = run(pond(hours=4, inflow_m3s={"lake": 50}, measured=measured, restart_every="2h"))
    assert results.columns["lake.level_m"] == near([200.5, 201, 201.5, 201.7])
    assert "waits for the next measurement" in results.summary["warnings"][0]


def test_a_measured_start_level_is_the_reading_at_the_start():
    measured = {"lake.level_m": {"values": [199, 201], "stamp": "instant"}}
    assert run(pond(initial_level_m={"lake": "measured"}, measured=measured)).columns["lake.level_m"] == near([199])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"initial_level_m": {"lake": "measured"}}, "measured has no series lake.level_m"),
        ({"initial_level_m": {"lake": "measured"}, "measured": {"lake.level_m": [200]}}, "has no value at the start"),
        ({"restart_every": "1d"}, "restart_every: needs a reservoir's level under measured"),
        ({"release_m3s": {"lake": -1}}, "cannot be negative"),
    ],
)
def test_a_scenario_that_lacks_what_it_needs_is_refused(keys, words):
    assert words in refused(pond(**keys))
