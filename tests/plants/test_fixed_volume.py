"""The mode fixed_volume, and the table of one to m units."""

import numpy as np
import pytest

from hydrology.engine.schema import validate
from simulation.engine.dispatch.calculator import Question, answer
from simulation.engine.model import Model
from tests.models import near, plant_model, run, run_plant, shortfalls
from tests.plants.random_plants import SHARE, RandomPlant
from tests.plants.test_least_water import PEAKED

UNITS = {"A": PEAKED | {"count": 3}}
BEST_MW, LOST_M3 = 0.981 * 80 * 0.9, (24.6 + 30) * 100


def fixed(volume_hm3):
    return {"mode": "fixed_volume", "volume_hm3": volume_hm3}


@pytest.mark.parametrize("step", ["15min", "1h", "1d"])
def test_the_fewest_units_that_can_run_at_their_optimum_until_the_volume_is_out(step):
    results = run_plant(UNITS, fixed(10), hours=48, step=step)
    hours = (10e6 - 2 * LOST_M3) / 160 / 3600
    assert results.summary["plants"]["hpp"]["water_hm3"] == near(20)
    assert results.summary["energy_mwh"] == pytest.approx(2 * 2 * BEST_MW * hours, rel=1e-5)
    assert (results.columns["hpp.units_running"].max(), shortfalls(results)) == (2, [])


def test_a_day_of_25_hours_owes_one_days_volume():
    results = run_plant(UNITS, fixed(10), timezone="Europe/Belgrade", start="2026-10-25", end="2026-10-26")
    assert (results.summary["steps"], results.summary["plants"]["hpp"]["water_hm3"]) == (25, near(10))


def test_a_volume_that_the_units_cannot_pass_is_a_shortfall():
    results = run_plant(UNITS, fixed(30), hours=24)
    assert shortfalls(results) == [("capacity", 30 - (300 * 86400 + 3 * 2460) / 1e6)]


def test_the_others_make_up_for_a_unit_that_goes_out():
    results = run_plant(UNITS, fixed(12), hours=24, outages=[{"unit": "hpp.A1", "start": "2026-01-01 05:30"}])
    assert (results.summary["plants"]["hpp"]["water_hm3"], shortfalls(results)) == (near(12), [])
    assert not results.columns["hpp.A1.power_mw"][6:].any()


def test_the_table_gives_hours_power_and_energy_for_each_number_of_units():
    model = validate(Model, plant_model(UNITS, fixed(0)))
    one, two, three = answer(model, "hpp", validate(Question, {"volume_hm3": 10, "level_m": 200}))["releases"]
    assert (one["hours"], one["released_hm3"], one["is_best"]) == (near(24), near(8.64 + 0.00246), False)
    for row, count in ((two, 2), (three, 3)):
        hours = (10e6 - count * LOST_M3) / (80 * count) / 3600
        assert [row["hours"], row["power_mw"]] == pytest.approx([hours, count * BEST_MW], rel=1e-3)
        assert (row["energy_mwh"], row["is_best"]) == (pytest.approx(hours * count * BEST_MW, rel=1e-5), count == 2)


@pytest.mark.parametrize("seed", range(10))
def test_no_set_at_any_discharges_makes_more_of_the_volume(seed):
    plant = RandomPlant(seed, count=3)
    rated_m3s = np.array([own[-1] for own in plant.flows])
    volume_m3 = plant.rng.uniform(0.1, 0.75) * rated_m3s.sum() * 86400
    axes = [np.r_[0, own, np.linspace(own[0], own[-1], 24)] for own in plant.flows]
    flows_m3s = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])[1:]
    running_s = (volume_m3 - 54.6 * (flows_m3s > 0) @ rated_m3s) / flows_m3s.sum(axis=1)
    energies_mwh = SHARE * plant.powers(flows_m3s).sum(axis=1) * running_s / 3600
    results = run(plant.model(fixed(volume_m3 / 1e6), hours=24))
    assert results.summary["plants"]["hpp"]["water_hm3"] == near(volume_m3 / 1e6)
    assert (
        results.summary["energy_mwh"] >= 0.9995 * energies_mwh[plant.is_allowed(flows_m3s) & (running_s <= 86400)].max()
    )
