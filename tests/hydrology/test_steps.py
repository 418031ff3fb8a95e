"""Steps from minutes to months, and the days on which the clocks change."""

import numpy as np
import pytest

from tests.models import lake_model, near, plant_model, refused, run

BELGRADE = {"timezone": "Europe/Belgrade"}


@pytest.mark.parametrize(
    ("zone", "start", "end", "step", "hours"),
    [
        ("UTC", "2026-01-01", "2026-01-01 00:03", "1min", [1 / 60] * 3),
        ("UTC", "2026-01-01", "2026-01-01 01:00", "15min", [0.25] * 4),
        ("Europe/Belgrade", "2026-03-29", "2026-03-30", "1h", [1] * 23),
        ("Europe/Belgrade", "2026-10-25", "2026-10-26", "1h", [1] * 25),
        ("Europe/Belgrade", "2026-03-28", "2026-03-31", "1d", [24, 23, 24]),
        ("Europe/Belgrade", "2026-10-24 06:00", "2026-10-26 06:00", "1d", [25, 24]),
        ("Europe/Belgrade", "2026-03-28", "2026-03-30 01:00", "24h", [24, 24]),
        ("Europe/Belgrade", "2026-10-19", "2026-11-02", "1w", [169, 168]),
        ("Europe/Belgrade", "2024-02-01", "2024-05-01", "1mo", [696, 743, 720]),
        ("UTC", "2026-01-31", "2026-03-31", "1mo", [28 * 24, 31 * 24]),
        ("UTC", "2023-01-01", "2025-01-01", "1y", [8760, 8784]),
        ("America/Sao_Paulo", "2017-10-14", "2017-10-17", "1d", [24, 23, 24]),  # midnight is skipped
    ],
)
def test_energy_and_water_follow_the_true_length_of_each_step(zone, start, end, step, hours):
    period = {"timezone": zone, "start": start, "end": end, "step": step}
    results = run(plant_model({"A": {"efficiency": 1}}, {"mode": 3, "power_mw": 0.981}, **period))
    assert results.columns["hpp.energy_mwh"] == near(0.981 * np.array(hours))
    assert results.columns["hpp.water_hm3"] == near(0.0036 * np.array(hours))
    assert results.summary["warnings"] == []


@pytest.mark.parametrize("step", ["30min", "1h", "1d", "3d"])
def test_a_single_number_of_energy_is_for_each_day_however_long_it_is(step):
    period = {"start": "2026-03-28", "end": "2026-03-31", "step": step} | BELGRADE
    results = run(plant_model({"A": {"efficiency": 1}}, {"mode": 1, "energy_mwh": 100}, **period))
    assert results.summary["energy_mwh"] == near(300)


def test_a_last_step_that_is_cut_short_is_a_warning():
    results = run(lake_model(hours=30, step="1d"))
    assert np.diff(results.edges).tolist() == [86400, 21600]
    assert "cut short" in results.summary["warnings"][0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"step": "1 hour"}, "step: '1 hour' is not a length of time"),
        ({"step": "0h"}, "is not a length of time"),
        ({"end": "2025-01-01"}, "end: 2025-01-01 must be later than the start"),
        ({"start": "today"}, "start: 'today' is not a time"),
        ({"timezone": "Belgrade"}, "such as Europe/Belgrade"),
        ({"end": "2026-03-29 02:30"} | BELGRADE, "does not exist in Europe/Belgrade"),
        ({"end": "2026-10-25 02:30"} | BELGRADE, "write 2026-10-25T02:30:00+02:00 or 2026-10-25T02:30:00+01:00"),
        ({"end": "2100-01-01", "step": "1min"}, "at most 5,000,000"),
    ],
)
def test_a_period_that_cannot_be_run_is_refused(keys, words):
    assert words in refused(lake_model(**keys))
