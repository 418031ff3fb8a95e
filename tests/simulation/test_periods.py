import numpy as np
import pytest

from hydrology.engine.clock import instant
from simulation.engine.periods import Periods


def test_a_step_over_midnight_is_shared_by_its_time_in_each_day():
    days = Periods.days(instant("2026-01-01T16:00:00", "UTC") + 3600 * np.array([0, 6, 12]), "UTC")
    assert days.seconds.tolist() == [8 * 3600, 4 * 3600]
    assert days.total(np.array([60.0, 30.0])) == pytest.approx([70, 20])
    assert days.mean(np.array([1.0, 5.0])).tolist() == [2, 5]
    assert days.highest(np.array([1.0, 5.0])).tolist() == [5, 5]
    # It rises by 1 each hour.
    assert np.array(days.of_state(np.array([0.0, 6.0, 12.0]))).tolist() == [[4, 10], [0, 8], [8, 12], [8, 12]]


@pytest.mark.parametrize("zone", ["UTC", "Europe/Belgrade", "Asia/Kathmandu", "America/Santiago"])
def test_days_and_hours_lose_nothing_of_a_total(zone):
    random = np.random.default_rng(7)
    edges = instant("2026-03-20T05:10:00", zone) + np.cumsum(60 * random.integers(1, 400, 300))
    values = random.random(299)
    for periods in (Periods.days(edges, zone), Periods.hours(edges, zone)):
        assert periods.total(values).sum() == pytest.approx(values.sum())
        assert periods.mean(values) @ periods.seconds == pytest.approx(values @ np.diff(edges))
