"""Three real dams as one cascade."""

import shutil

import numpy as np
import pandas as pd
import pytest

from benchmarks.accuracy import still_level_rmse_m
from benchmarks.snake import DAMS, FITTED_UNTIL, cascade, inputs_of
from simulation.engine.simulate import simulate


@pytest.fixture(scope="module")
def days(reference):
    inputs = inputs_of(reference / "plants", "days_2015")
    return inputs, simulate(inputs)


@pytest.mark.parametrize("dam", DAMS)
def test_each_dam_follows_its_record_for_a_day_better_than_a_still_level(days, dam):
    inputs, results = days
    scores = results.summary["scores"]
    assert scores[f"{dam}_pool.level_m"]["n"] > 8700
    assert scores[f"{dam}_pool.level_m"]["rmse"] < still_level_rmse_m(inputs, f"{dam}_pool")
    assert scores[f"{dam}.discharge_m3s"]["nse"] > 0.99
    assert results.summary["balance_error"] <= 1e-9


def test_nothing_is_fitted_on_the_year_that_is_scored(reference, tmp_path):
    for dam in DAMS:
        (tmp_path / dam).mkdir()
        shutil.copyfile(reference / "plants" / dam / "level_volume.csv", tmp_path / dam / "level_volume.csv")
        record = pd.read_csv(reference / "plants" / dam / "hourly.csv", dtype=str)
        record[record.time_end_utc <= FITTED_UNTIL].to_csv(tmp_path / dam / "hourly.csv", index=False)
    assert pd.Timestamp(FITTED_UNTIL) == pd.Timestamp("2015-01-01", tz="Etc/GMT+8")
    assert cascade(tmp_path) == cascade(reference / "plants")


def test_the_first_week_is_that_of_the_three_balances_solved_together(reference):
    """Each pool is a prism, and each plant takes P / (ρ·g·η·H) under the next pool's level."""
    folder = reference / "plants"
    model, results = cascade(folder), simulate(inputs_of(folder, "weeks_2015"))
    pools = list(model["reservoirs"].values())
    week = [pd.read_csv(folder / dam / "hourly.csv", index_col=0)[FITTED_UNTIL:][:169] for dam in DAMS]
    prisms = [pd.read_csv(folder / dam / "level_volume.csv").diff().iloc[1] for dam in DAMS]
    areas_m2 = np.array([1e6 * prism.volume_hm3 / prism.level_m for prism in prisms])
    efficiencies = np.array([plant["units"]["A"]["efficiency"] for plant in model["plants"].values()])
    shares = np.array([series["scale"] for series in model["scenarios"]["weeks_2015"]["inflow_m3s"].values()])

    def tailwaters(levels, outflows):
        rises = [np.interp(outflows[at], *pools[at]["tailwater"]["rise"].values()) for at in (0, 1)]
        return np.append(levels[1:] + rises, np.interp(outflows[2], *pools[2]["tailwater"].values()))

    levels = np.array([record.level_m.iloc[0] for record in week])
    for hour in range(1, 169):
        power, bypass = np.array([record[["power_mw", "bypass_m3s"]].iloc[hour] for record in week]).T
        ends, outflows = levels, bypass
        for _ in range(12):
            means = (levels + ends) / 2
            outflows = bypass + power / (9.81e-3 * efficiencies * (means - tailwaters(means, outflows)))
            inflows = shares * week[0].inflow_reported_m3s.iloc[hour] + np.append(0, outflows[:2])
            ends = levels + (inflows - outflows) * 3600 / areas_m2
        levels = ends
        assert [results.columns[f"{dam}_pool.level_m"][hour - 1] for dam in DAMS] == pytest.approx(levels, abs=1e-5)
