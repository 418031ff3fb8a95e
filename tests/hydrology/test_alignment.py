"""How a series comes onto a scenario's steps."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.models import lake_model, near, plant_model, refused, run

NAN = float("nan")


def log(values, minutes=60, first=datetime(2026, 1, 1), heading="value"):
    """A file of evenly spaced rows; None leaves its row out."""
    rows = [
        f"{first + timedelta(minutes=minutes * row)},{value}" for row, value in enumerate(values) if value is not None
    ]
    return {"log.csv": "\n".join([f"time,{heading}", *rows])}


def fed(options, **keys):
    return lake_model(inflow_m3s={"lake": {"file": "log.csv"} | options}, **keys)


def inflow(files, options=None, **keys):
    return run(fed(options or {}, **keys), files).columns["lake.inflow_m3s"]


@pytest.mark.parametrize(("stamp", "expected"), [("start", [10, 20]), ("end", [20, 60]), ("instant", [15, 40])])
def test_a_stamp_says_which_step_a_flow_belongs_to(stamp, expected):
    assert inflow(log([10, 20, 60]), {"stamp": stamp}, hours=2) == near(expected)


@pytest.mark.parametrize(("stamp", "expected"), [("start", [201, 202]), ("end", [202, 204]), ("instant", [202, 204])])
def test_a_level_is_the_value_at_its_steps_end(stamp, expected):
    data = lake_model(hours=2, measured={"lake.level_m": {"file": "log.csv", "stamp": stamp}})
    assert run(data, log([201, 202, 204])).measured["lake.level_m"] == near(expected)


def test_finer_rows_are_averaged_and_coarser_rows_held():
    assert inflow(log([1, 2, 3, 6], 15)) == near([3])
    assert inflow(log([4, 8], 90), hours=3) == near([4, 6, 8])


def test_uneven_instant_readings_are_integrated():
    files = {"log.csv": "time,q\n2026-01-01 00:00,0\n2026-01-01 00:15,40\n2026-01-01 01:00,0\n"}
    assert inflow(files, {"stamp": "instant"}) == near([20])


def test_a_days_mean_weighs_all_its_25_hours():
    files = log([100] + [0] * 24, first=datetime(2026, 10, 24, 22, tzinfo=UTC))
    assert inflow(files, timezone="Europe/Belgrade", start="2026-10-25", end="2026-10-26", step="1d") == near([4])


def test_rows_at_one_local_time_are_calendar_days_unless_their_step_says_otherwise():
    files = {"log.csv": "time,q\n2026-03-28,1\n2026-03-29,2\n"}
    period = {"timezone": "Europe/Belgrade", "start": "2026-03-29", "end": "2026-03-30 01:00", "step": "24h"}
    assert "is too short" in refused(fed({}, **period), files)
    assert inflow(files, {"step": "24h"}, **period) == near([2])


def test_monthly_rows_last_as_long_as_their_months():
    files = {"log.csv": "month,q\n2026-01,10\n2026-02,20\n2026-03,30\n"}
    assert inflow(files, end="2026-04-01", step="3mo") == near([(310 + 560 + 930) / 90])


def test_rows_dated_on_the_last_day_of_each_month_are_months():
    files = {"log.csv": "month,q\n2026-01-31,10\n2026-02-28,20\n2026-03-31,30\n2026-04-30,40\n2026-05-31,50\n"}
    assert inflow(files, {"stamp": "end"}, end="2026-06-01", step="1mo") == near([10, 20, 30, 40, 50])
    assert inflow(files, {"stamp": "start"}, start="2026-01-31", end="2026-06-30", step="1mo") == near(
        [10, 20, 30, 40, 50]
    )
    assert "say stamp: end if each stands for the month" in refused(
        fed({}, start="2026-02-01", end="2026-03-01"), files
    )


def test_a_file_may_have_a_zone_of_its_own():
    assert inflow(log([1, 2, 3]), {"timezone": "Etc/GMT-1"}, hours=2) == near([2, 3])


def test_a_list_may_have_a_step_of_its_own():
    data = lake_model(hours=4, inflow_m3s={"lake": {"values": [1, 5], "step": "2h"}})
    assert run(data).columns["lake.inflow_m3s"] == near([1, 1, 5, 5])


@pytest.mark.parametrize(
    ("options", "expected"),
    [({"unit": "cfs"}, 28.316846592), ({"unit": "l/s"}, 1), ({"scale": 0.5}, 500), ({"unit": "m³/h", "scale": 3.6}, 1)],
)
def test_unit_and_scale_convert_the_values(options, expected):
    assert inflow(log([1000]), options) == near([expected])


def test_a_unit_in_the_heading_is_converted_with_a_warning():
    results = run(fed({"column": "Q"}), log([1000], heading="Q [l/s]"))
    assert results.columns["lake.inflow_m3s"] == near([1])
    assert "converted from l/s" in results.summary["warnings"][0]


def test_a_unit_of_another_quantity_is_refused():
    assert "inflow_m3s.lake.unit: MW is not a unit of flow" in refused(fed({"unit": "MW"}), log([1]))


@pytest.mark.parametrize("hole", [None, "", "NaN", "-9999", "n/a"])
def test_a_gap_is_refused_unless_fill_gaps_covers_it(hole):
    files = log([1, 1, 10, hole, hole, 40, 1])
    for options in ({}, {"fill_gaps": "1h"}):
        message = refused(fed(options, hours=7), files)
        assert "has a gap from 2026-01-01 03:00+00:00 to 2026-01-01 05:00+00:00" in message
        assert "fill_gaps: 2h" in message
    results = run(fed({"fill_gaps": "2h"}, hours=7), files)
    assert results.columns["lake.inflow_m3s"] == near([1, 1, 10, 20, 30, 40, 1])
    assert "1 gap of 2 h" in results.summary["warnings"][-1]


def test_a_gap_outside_the_period_does_no_harm():
    assert inflow(log([1, 2, "", 4]), hours=2) == near([1, 2])


def test_a_step_that_a_measured_series_covers_in_part_is_not_scored():
    data = lake_model(hours=4, step="2h", measured={"lake.outflow_m3s": {"file": "log.csv"}})
    assert run(data, log([1, "", 3, 5])).measured["lake.outflow_m3s"] == near([NAN, 4])


@pytest.mark.parametrize(
    ("series", "words"),
    [
        ([1, 2], "is too short: it has 2 values, and the scenario has 3 steps"),
        ([1, 2, 3, 4], "is too long"),
        ({"values": [1, 2, 3], "stamp": "instant"}, "needs 4 instant readings"),
        ({"file": "log.csv"}, "is too short: it covers 2026-01-01 00:00+00:00 to 2026-01-01 02:00+00:00"),
    ],
)
def test_a_series_of_the_wrong_length_is_refused(series, words):
    assert words in refused(lake_model(hours=3, inflow_m3s={"lake": series}), log([1, 2]))


@given(
    values=st.lists(st.integers(0, 1000), min_size=3, max_size=30),
    row_minutes=st.sampled_from([7, 15, 60, 180, 720]),
    step=st.sampled_from(["10min", "45min", "1h", "5h", "1d", "1w", "1mo"]),
    stamp=st.sampled_from(["start", "end"]),
    first=st.sampled_from([datetime(2026, 3, 28, 23, tzinfo=UTC), datetime(2026, 10, 24, 22, tzinfo=UTC)]),
)
def test_resampling_keeps_volumes_and_energies(values, row_minutes, step, stamp, first):
    row, series = timedelta(minutes=row_minutes), {"file": "log.csv", "stamp": stamp}
    data = plant_model(
        {"A": {"efficiency": 1}},
        {"mode": 1, "energy_mwh": series},
        inflow_m3s={"lake": series},
        timezone="Europe/Belgrade",
        start=first.isoformat(),
        end=(first + len(values) * row).isoformat(),
        step=step,
    )
    results = run(data, log(values, row_minutes, first + row * (stamp == "end")))
    assert results.columns["lake.inflow_m3s"] @ np.diff(results.edges) == near(sum(values) * row_minutes * 60)
    assert results.summary["energy_mwh"] == near(sum(values))


def test_flagged_values_of_a_file_are_used_with_a_warning():
    log = "time,flow,flag\n2026-01-01 00:00,1,good\n2026-01-01 01:00,2,bad\n"
    results = run(lake_model(hours=2, inflow_m3s={"lake": {"file": "log.csv"}}), {"log.csv": log})
    assert results.columns["lake.inflow_m3s"] == near([1, 2])
    [warning] = results.summary["warnings"]
    assert "flagged values in or beside the period: 1 bad; the first at 2026-01-01 01:00+00:00" in warning
