"""Which units run: by a user's chart, for least water, or for most reserve."""

import itertools

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.models import by_unit, near, plant_model, refused, run_plant, shortfalls

PEAKED = {"efficiency": {"discharge_m3s": [10, 20, 50], "efficiency": [0.6, 0.9, 0.7]}}
"""From 5.886 to 34.335 MW; 17.658 MW at its optimum."""
THREE = {"A": PEAKED | {"count": 3}}
CHART = {"units": [1, 1, 2, 2, 3], "level_m": [150, 250, 150, 250, 200], "max_power_mw": [10, 30, 30, 50, 100]}


def test_least_water_starts_a_second_unit_before_the_first_is_full():
    results = run_plant(THREE, {"mode": 3, "power_mw": 2 * 0.981 * 18 * 0.84})  # one unit would need 39 m³/s
    assert by_unit(results, "discharge_m3s") == near([18, 18, 0])


def test_least_water_takes_the_fewest_units_where_all_use_the_same():
    units = {"A": {"count": 3, "efficiency": 0.9, "max_power_mw": 20}}
    results = run_plant(units, {"mode": 3, "power_mw": [15, 25, 45]}, hours=3)
    assert results.columns["hpp.units_running"].tolist() == [1, 2, 3]


def test_most_reserve_runs_as_many_units_as_their_minimum_allows():
    results = run_plant(THREE, {"mode": 3, "power_mw": [11, 17, 18], "unit_choice": "most_reserve"}, hours=3)
    assert results.columns["hpp.units_running"].tolist() == [1, 2, 3]
    assert shortfalls(results) == []


@pytest.mark.parametrize(("level_m", "expected"), [(200, [1, 2, 2, 3]), (225, [1, 1, 2, 2])])
def test_a_chart_gives_the_number_of_units_by_level_and_power(level_m, expected):
    operation = {"mode": 3, "power_mw": [19, 24, 39, 44], "unit_choice": CHART}
    results = run_plant(THREE, operation, hours=4, initial_level_m={"lake": level_m})
    assert results.columns["hpp.units_running"].tolist() == expected


def test_a_chart_gives_the_number_of_units_by_inflow():
    operation = {"mode": 5, "unit_choice": {"units": [1, 2, 3], "max_inflow_m3s": [45, 90, 150]}}
    results = run_plant(THREE, operation, hours=3, inflow_m3s={"lake": [40, 60, 120]})
    assert results.columns["hpp.A1.discharge_m3s"] == near([40, 30, 40])


def test_a_chart_that_gives_too_few_units_is_named_as_the_reason():
    results = run_plant(THREE, {"mode": 3, "power_mw": 40, "unit_choice": {"units": [1], "max_power_mw": [60]}})
    assert shortfalls(results) == [("unit_chart", 40 - 34.335)]


def test_a_chart_for_more_units_than_the_plant_has_is_refused():
    data = plant_model({"A": PEAKED}, {"mode": 3, "power_mw": 1, "unit_choice": CHART})
    assert "calls for 3 units, and the plant has 1" in refused(data)


def test_a_plant_with_too_many_sets_to_try_says_so_and_still_takes_its_best_units():
    units = {f"A{number}": {"efficiency": 0.8 + number / 100, "max_power_mw": 10} for number in range(12)}
    results = run_plant(units, {"mode": 3, "power_mw": 30})
    assert by_unit(results, "power_mw") == near([0] * 9 + [10] * 3)
    assert "local search" in results.summary["warnings"][0]


def water_for(units, power_mw, tunnel_k):
    """The discharge of a set of units at equal powers, each within its limits; infinite if they cannot give it."""
    lows, highs = (np.array([unit[key] for unit in units]) for key in ("min_power_mw", "max_power_mw"))
    if not lows.sum() <= power_mw <= highs.sum():
        return np.inf
    powers = np.clip(brentq(lambda even: np.clip(even, lows, highs).sum() - power_mw, 0, 100), lows, highs)

    def discharge(unit, power, head_m):
        table = unit["efficiency"]
        return brentq(lambda q: 0.00981 * head_m * q * np.interp(q, *table.values()) - power, 0, 100)

    total = 0
    for _ in range(12):
        total = sum(discharge(*pair, 100 - tunnel_k * total**2) for pair in zip(units, powers, strict=True))
    return total


@pytest.mark.parametrize("seed", range(4))
def test_least_water_is_the_least_of_an_exhaustive_search(seed):
    random, units = np.random.default_rng(seed), []
    for _ in range(4):
        efficiencies = random.uniform([0.5, 0.8, 0.88, 0.85], [0.6, 0.86, 0.94, 0.9]).tolist()
        table = {"discharge_m3s": [1, 15, random.uniform(25, 45), 90], "efficiency": efficiencies}
        limits = {"min_power_mw": random.uniform(3, 12), "max_power_mw": random.uniform(20, 45)}
        units.append({"efficiency": table, "conduit": "tunnel"} | limits)
    units.append(units[0])
    demands = random.uniform(12, sum(unit["max_power_mw"] for unit in units), 12).tolist()
    sets = [chosen for count in range(1, 6) for chosen in itertools.combinations(units, count)]
    results = run_plant(
        {f"A{number}": unit for number, unit in enumerate(units)},
        {"mode": 3, "power_mw": demands},
        hours=12,
        plant={"conduits": {"tunnel": {"k_s2m5": 1e-4}}},
    )
    assert results.columns["hpp.power_mw"] == near(demands)
    assert results.columns["hpp.discharge_m3s"] == near(
        [min(water_for(chosen, demand, 1e-4) for chosen in sets) for demand in demands]
    )
