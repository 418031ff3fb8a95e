"""The mode optimal_power over a day: starts, stops and minimum times."""

from itertools import groupby, product

import numpy as np
import pytest

from tests.models import near, run, run_plant, shortfalls
from tests.plants.random_plants import RandomPlant
from tests.plants.test_least_water import FLAT, PEAKED, flows_of, optimal

DIP_MW = [140, 140, 70, 140, 140]
"""One unit at its optimum gives 70.6 MW; two share 70 MW with 14 m³/s more."""


def running(unit, loads_mw, operation=None, **keys):
    results = run_plant({"A": unit | {"count": 2}}, optimal(loads_mw) | (operation or {}), hours=len(loads_mw), **keys)
    return results.columns["hpp.units_running"].tolist(), results


def test_a_start_loses_24_6_seconds_of_the_rated_discharge_and_a_stop_30():
    _, results = running(PEAKED | {"rated_discharge_m3s": 100}, [70, 70, 0])
    assert results.columns["hpp.switching_m3s"] * 3600 == near([2460, 0, 3000])
    assert results.columns["hpp.discharge_m3s"][0] - results.columns["hpp.discharge_m3s"][1] == near(2460 / 3600)


@pytest.mark.parametrize(
    ("keys", "in_dip"),
    [
        ({}, 1),
        ({"start_water_m3": 1000}, 1),
        ({"start_water_m3": 1e5}, 2),
        ({"stop_cost_eur": 3000}, 2),
        ({"min_down_h": 2}, 2),
    ],
)
def test_a_unit_runs_through_a_dip_where_stopping_it_would_cost_more(keys, in_dip):
    assert running(PEAKED | keys, DIP_MW)[0] == [2, 2, in_dip, 2, 2]


def test_the_value_of_energy_weighs_the_cost_of_a_start_against_water():
    unit = PEAKED | {"start_cost_eur": 500}
    assert running(unit, DIP_MW, {"energy_value_eur_mwh": 200})[0][2] == 1
    assert running(unit, DIP_MW, {"energy_value_eur_mwh": 10})[0][2] == 2


def test_a_unit_is_started_early_where_its_minimum_time_could_not_be_kept_afterwards():
    unit = FLAT | {"min_up_h": 3}
    counts, results = running(
        unit, [90, 90, 90, 180, 40, 40], units_at_start={"hpp.A1": {"discharge_m3s": 90, "for_h": 0}}
    )
    assert (counts[3:], shortfalls(results), results.summary["violations"]) == ([2, 1, 1], [], [])


def test_a_minimum_time_that_cannot_be_kept_with_the_load_is_a_shortfall_and_not_broken():
    results = run_plant({"A1": FLAT | {"min_down_h": 3}}, optimal(50), hours=3, units_at_start={"hpp.A1": {"for_h": 1}})
    assert results.columns["hpp.power_mw"] == near([0, 0, 50])
    assert (shortfalls(results), results.summary["violations"]) == ([("minimum_time", 100)], [])


def test_the_water_of_a_stop_does_not_count_as_running():
    unit = FLAT | {"min_down_h": 2, "rated_discharge_m3s": 100}
    results = run_plant({"A1": unit}, optimal([50, 0, 0, 50]), hours=4)
    assert results.summary["violations"] == shortfalls(results) == []


def test_a_unit_without_a_minimum_that_is_kept_on_is_left_some_load():
    conduits = {"left": {"k_s2m5": 2e-4}, "right": {"k_s2m5": 4e-4}}
    poor = {"efficiency": 0.8, "max_discharge_m3s": 70, "count": 3, "conduit": "right", "min_down_h": 2}
    units = {"A": PEAKED | {"conduit": "left", "count": 2}, "B": poor}
    results = run_plant(units, optimal([250, 60, 250, 100, 250]), plant={"conduits": conduits}, hours=5)
    assert results.summary["violations"] == shortfalls(results) == []


def keeps_times(on, up, down):
    spells = [(runs, len(list(steps))) for runs, steps in groupby(on)]
    return all(length >= (up if runs else down) for runs, length in spells[not on[0] : -1])


@pytest.mark.parametrize("seed", range(12))
def test_the_day_takes_no_more_water_than_the_best_of_all_schedules(seed):
    plant, steps = RandomPlant(seed, count=2), 7
    loads_mw, (up, down), start_m3 = plant.loads(steps), plant.rng.integers(1, 4, 2), plant.rng.uniform(0, 2e4, 2)
    by_set = {(0, 0): np.full(steps, np.inf)}
    for members in ((1, 0), (0, 1), (1, 1)):
        must, out = np.flatnonzero(members), np.flatnonzero(np.logical_not(members))
        by_set[members] = [plant.least_flow(load_mw, must, out) for load_mw in loads_mw]
    loads_mw = [load * np.isfinite(min(own[at] for own in by_set.values())) for at, load in enumerate(loads_mw)]
    by_set[0, 0] = np.where(loads_mw, np.inf, 0.0)
    allowed = [on for on in product((0, 1), repeat=steps) if keeps_times(on, up, down)]
    best_m3 = min(
        3600 * sum(by_set[members][at] for at, members in enumerate(zip(*both, strict=True)))
        + start_m3 @ (np.diff(both, prepend=0) > 0).sum(axis=1)
        for both in product(allowed, repeat=2)
    )

    model = plant.model(optimal(loads_mw), hours=steps)
    for unit, own_m3 in zip(model["plants"]["hpp"]["units"].values(), start_m3, strict=True):
        unit |= {"start_water_m3": own_m3, "min_up_h": int(up), "min_down_h": int(down)}
    results = run(model)
    assert all(keeps_times((own > 0).tolist(), up, down) for own in flows_of(results).T)
    assert results.summary["violations"] == []
    assert bool(results.summary["shortfalls"]) == np.isinf(best_m3)
    assert 3600 * results.columns["hpp.discharge_m3s"].sum() <= 1.0005 * best_m3
