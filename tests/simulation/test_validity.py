"""Which curve a run uses, and stages that a rating turns into discharges."""

import pytest

from tests.models import POND, VAST, lake_model, near, refused, run
from tests.networks import network, pond

HALF = {"level_m": [100, 300], "volume_hm3": [0, 36]}
SQUARE = {"level_m": [2, 5], "discharge_m3s": [10, 160], "offset_m": 1}
"""Q = 10 (h - 1)²"""


def filling(level_volume):
    results = run(lake_model({"level_volume": level_volume}, hours=2, inflow_m3s={"lake": 100}))
    return results.columns["lake.level_m"][0] - 200, " ".join(results.summary["warnings"])


@pytest.mark.parametrize(
    ("curve", "rise_m", "words"),
    [
        (POND | {"valid_from": "2026-01-01", "valid_until": "2026-01-01 02:00"}, 1, ""),
        (POND | {"valid_from": "2020-01-01", "other_periods": [HALF]}, 1, ""),
        (POND | {"valid_from": "2027-01-01", "other_periods": [HALF]}, 2, ""),
        (POND | {"valid_from": "2020-01-01", "valid_until": "2021-01-01", "other_periods": [HALF]}, 2, ""),
        (POND | {"valid_until": "2026-01-01 01:00"}, 1, "valid only until 2026-01-01 01:00"),
        (POND | {"valid_from": "2026-01-01 01:00", "other_periods": [HALF]}, 2, "another curve is valid from"),
        (POND | {"valid_from": "2030-01-01", "other_periods": [HALF | {"valid_until": "2025-06-01"}]}, 2, "no curve"),
    ],
)
def test_a_run_uses_the_curve_of_its_start_and_warns_if_it_goes_beyond_it(curve, rise_m, words):
    found_m, warnings = filling(curve)
    assert found_m == near(rise_m)
    assert (words in warnings and "reservoirs.lake.level_volume" in warnings) if words else not warnings


def test_a_spillway_keeps_its_fields_in_every_period():
    old = {"level_m": [190, 210], "discharge_m3s": [0, 100]}
    weir = old | {"discharge_m3s": [0, 999], "fields": 3, "valid_from": "2090-01-01", "other_periods": [old]}
    results = run(network(1, reservoirs={"dam": pond(level_volume=VAST, spillways={"weir": weir})}))
    assert results.columns["dam.spill_m3s"] == near([150])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"other_periods": [HALF]}, "two tables start at the same time"),
        ({"valid_from": "2020-01-01", "valid_until": "2019-01-01"}, "must be after valid_from"),
    ],
)
def test_periods_that_settle_nothing_are_refused(keys, words):
    assert words in refused(lake_model({"level_volume": POND | keys}))


def gauged(rating, stages, **keys):
    data = lake_model(hours=2, inflow_m3s={"gauge": {"rating": "gauge"} | stages}, **keys)
    return data | {"nodes": {"gauge": {"rating": rating}}}


def test_stages_become_discharges_before_they_are_averaged():
    log = "time,stage (cm)\n2026-01-01 00:00,200\n2026-01-01 00:30,400\n2026-01-01 01:00,300\n2026-01-01 01:30,300\n"
    assert run(gauged(SQUARE, {"file": "log"}), {"log": log}).columns["gauge.discharge_m3s"] == near([50, 40])


def test_each_stage_is_converted_by_the_rating_of_its_own_time():
    later = SQUARE | {"discharge_m3s": [20, 320], "valid_from": "2026-01-01 01:00", "other_periods": [SQUARE]}
    assert run(gauged(later, {"values": [3, 3]})).columns["gauge.discharge_m3s"] == near([40, 80])
    assert run(gauged(later, {"value": 3})).columns["gauge.discharge_m3s"] == near([40, 80])


def test_a_stage_beyond_the_rating_is_never_converted_in_silence():
    results = run(gauged(SQUARE, {"values": [3, 6]}))
    assert results.columns["gauge.discharge_m3s"] == near([40, 250])
    assert any("the stage is outside the rating of gauge" in warning for warning in results.summary["warnings"])
    assert "outside the rating" in refused(gauged(SQUARE | {"beyond": "error"}, {"values": [3, 6]}))
    ended = SQUARE | {"valid_until": "2026-01-01 01:00"}
    assert "no rating of gauge is valid at 2026-01-01 01:00" in refused(gauged(ended, {"values": [3, 3]}))
    assert "no node gage with a rating" in refused(gauged(SQUARE, {"values": [3, 3], "rating": "gage"}))
