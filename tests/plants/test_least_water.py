"""The mode optimal_power, one step at a time."""

import json

import numpy as np
import pytest

from benchmarks import dispatch, six_units
from hydrology.engine.schema import validate
from simulation.engine.dispatch.bench import Bench, Conditions
from simulation.engine.dispatch.variants import variants
from simulation.engine.model import Model
from simulation.engine.simulate import simulate
from tests.models import by_unit, near, run, run_plant, shortfalls
from tests.plants.random_plants import SHARE, RandomPlant

RESOLUTION = 1e-5
"""Of the search: two loadings that differ by less are equally good to it."""

# At 100 m each m³/s gives 0.981 MW times the efficiency.
PEAKED = {"efficiency": {"discharge_m3s": [20, 80, 100], "efficiency": [0.7, 0.9, 0.85]}}
FLAT = {"efficiency": 0.9, "min_power_mw": 30, "max_power_mw": 100}
ZONED = FLAT | {"forbidden_zones": [{"min_power_mw": 40, "max_power_mw": 70}]}


def optimal(power_mw):
    return {"mode": "optimal_power", "power_mw": power_mw}


def flows_of(results):
    return np.array([by_unit(results, "discharge_m3s", step) for step in range(results.summary["steps"])])


@pytest.mark.parametrize("seed", [*range(8), 49, 52])
def test_discharge_is_within_a_twentieth_of_a_percent_of_exhaustive_search(seed):
    plant = RandomPlant(seed)
    loads_mw = plant.loads(4)
    results = run(plant.model(optimal(loads_mw), hours=4))
    flows_m3s, least_m3s = flows_of(results), np.array([plant.least_flow(load) for load in loads_mw])
    possible = np.isfinite(least_m3s)
    assert possible.any()
    assert plant.is_allowed(flows_m3s, 1e-6).all()
    assert SHARE * plant.powers(flows_m3s).sum(axis=1)[possible] == near(np.array(loads_mw)[possible])
    assert (flows_m3s.sum(axis=1) <= 1.0005 * least_m3s).all()


@pytest.mark.parametrize("seed", range(100, 105))
def test_with_a_unit_out_and_one_that_must_run_it_still_matches_exhaustive_search(seed):
    plant = RandomPlant(seed, count=4)
    loads_mw = np.multiply(plant.loads(3), 0.7).tolist()
    orders = {"outages": [{"unit": "hpp.U1"}], "must_run": [{"unit": "hpp.U3"}]}
    results = run(plant.model(optimal(loads_mw), hours=3, **orders))
    flows_m3s, least_m3s = flows_of(results), np.array([plant.least_flow(load, [3], [1]) for load in loads_mw])
    possible = np.isfinite(least_m3s)
    assert possible.any()
    assert not flows_m3s[:, 1].any()
    assert flows_m3s[possible, 3].all()
    assert (results.columns["hpp.fulfilment"][possible] == 1).all()
    assert (flows_m3s.sum(axis=1) <= 1.0005 * least_m3s).all()


@pytest.mark.parametrize("seed", [*range(200, 210), 267])
def test_it_never_takes_more_than_equal_loading_or_any_variant(seed):
    plant = RandomPlant(seed)
    loads_mw = np.array(plant.loads(12))
    equal = run(plant.model({"mode": "uniform_power", "power_mw": loads_mw.tolist()}, hours=12)).columns
    bench, conditions = Bench.of(validate(Model, plant.model(optimal(0))).topology, "hpp"), Conditions(200.0)
    least = bench.least_water(loads_mw, conditions)
    rivals = [way.discharge_m3s for way in variants(bench, loads_mw, conditions, least).values()]
    best_m3s = np.fmin.reduce([*rivals, np.where(equal["hpp.fulfilment"] == 1, equal["hpp.discharge_m3s"], np.inf)])
    met = np.isfinite(best_m3s)
    assert met.any()
    assert (least["fulfilment"][met] == 1).all()
    assert np.max(least["discharge_m3s"] / best_m3s) <= 1 + RESOLUTION


def test_the_better_unit_is_filled_first_and_the_saving_is_against_equal_loads():
    units = {"new": FLAT, "old": FLAT | {"efficiency": 0.8}}
    results = run_plant(units, optimal(150))
    assert by_unit(results, "power_mw") == near([100, 50])
    equal_m3s, least_m3s = (75 / 0.9 + 75 / 0.8) / 0.981, (100 / 0.9 + 50 / 0.8) / 0.981
    assert results.columns["hpp.equal_loading_m3s"][0] == near(equal_m3s)
    assert results.columns["hpp.saved_m3s"][0] == near(equal_m3s - least_m3s)


def test_a_load_that_equal_shares_would_put_in_a_zone_is_met_from_both_sides_of_it():
    results = run_plant({"A": ZONED | {"count": 2}}, optimal(110))
    low_mw, high_mw = sorted(by_unit(results, "power_mw"))
    assert (low_mw + high_mw, shortfalls(results)) == (near(110), [])
    assert low_mw <= 40 + 1e-6
    assert high_mw >= 70 - 1e-6


@pytest.mark.parametrize(
    ("load_mw", "rule", "given_mw", "words"),
    [
        (55, "forbidden_zone", 40, "are 40 MW below and 70 MW above."),
        (10, "minimum_load", 0, "are 0 MW below and 30 MW above."),
        (130, "capacity", 100, "is 100 MW; there is none above."),
    ],
)
def test_a_load_that_no_set_can_give_is_a_shortfall_that_names_the_nearest(load_mw, rule, given_mw, words):
    results = run_plant({"A1": ZONED}, optimal(load_mw))
    assert shortfalls(results) == [(rule, load_mw - given_mw)]
    assert results.summary["shortfalls"][0]["message"].endswith(words)


def test_loads_in_different_gaps_each_name_their_own_neighbours():
    zones = [{"min_power_mw": 40, "max_power_mw": 50}, {"min_power_mw": 60, "max_power_mw": 70}]
    results = run_plant({"A1": FLAT | {"forbidden_zones": zones}}, optimal([45, 45, 65]), hours=3)
    first, second = (entry["message"] for entry in results.summary["shortfalls"])
    assert "40 MW below and 50 MW above" in first
    assert "60 MW below and 70 MW above" in second


@pytest.mark.parametrize("seed", range(300, 310))
def test_the_nearest_loads_that_are_named_can_be_given_and_none_between_them(seed):
    plant = RandomPlant(seed, count=2)
    plant.zones = [np.array([0.5, 0.9]) * most_mw for most_mw in plant.most_mw]
    loads_mw = np.linspace(0.02, 0.95, 120) * plant.most_mw.sum()
    results = run(plant.model(optimal(loads_mw.tolist()), hours=120))
    met_mw = loads_mw[results.columns["hpp.fulfilment"] == 1]
    words = [entry["message"].split() for entry in results.summary["shortfalls"] if "below and" in entry["message"]]
    gaps_mw = np.array([[float(own[-7]), float(own[-3])] for own in words])
    assert len(gaps_mw)
    assert not ((gaps_mw[:, :1] + 0.01 < met_mw) & (met_mw < gaps_mw[:, 1:] - 0.01)).any()
    assert shortfalls(run(plant.model(optimal(gaps_mw.ravel().tolist()), hours=gaps_mw.size))) == []


def test_a_required_reserve_starts_another_unit():
    units = {"A": PEAKED | {"count": 2}}
    most_mw = 0.981 * 100 * 0.85
    results = run_plant(units, optimal(70), hours=3, reserve_mw={"hpp": [0, 30, 200]})
    assert results.columns["hpp.units_running"].tolist() == [1, 2, 2]
    assert results.columns["hpp.reserve_mw"] == near([most_mw - 70, 2 * most_mw - 70, 2 * most_mw - 70])
    assert shortfalls(results) == [("reserve", 200 - (2 * most_mw - 70))]


def test_short_of_water_the_plant_makes_the_most_of_what_there_is():
    pond = {"level_volume": {"level_m": [100, 300], "volume_hm3": [0, 72]}, "min_level_m": 199.2}
    results = run_plant({"A": PEAKED | {"count": 3}}, optimal(200), lake=pond, head_at="start")
    assert by_unit(results, "discharge_m3s") == near([80, 0, 0])
    assert shortfalls(results) == [("water", 200 - 0.981 * 80 * 0.9)]


def test_a_negative_load_is_pumped():
    unit = FLAT | {"pump": {"efficiency": 0.9, "max_discharge_m3s": 100}}
    results = run_plant({"A1": unit}, optimal([-54.5, 50]), hours=2)
    assert results.columns["hpp.discharge_m3s"] == near([-50, 50 / 0.9 / 0.981])


def test_twenty_unlike_units_are_within_a_twentieth_of_a_percent_of_leaving_out_or_forcing_any_one():
    bench = Bench.of(dispatch.narmada(dispatch.twenty_units(1), [1.0]).topology, "narmada")
    each = {key: np.arange(20) == at for at, key in enumerate(bench.plant.turbines)}
    for load_mw in (240.0, 900.0, 1400.0):
        least_m3s = bench.least_water(load_mw, Conditions(258.0))["discharge_m3s"][0]
        for key in ("out", "must_run"):
            other = bench.least_water(np.full(20, load_mw), Conditions(258.0, **{key: each}))
            assert (other["fulfilment"] == 1).all()
            assert least_m3s <= other["discharge_m3s"].min() * 1.0005


def test_the_published_six_units_meet_their_24_loads_within_all_limits(reference):
    facts = json.loads((reference / "hill_charts" / "six_unit_plant.json").read_text(encoding="utf-8"))
    results = simulate(six_units.published_day(facts))
    assert results.summary["shortfalls"] == results.summary["violations"] == []
    assert results.columns["plant.power_mw"] == near(facts["load"])
    assert (results.columns["plant.saved_m3s"] >= 0).all()
    for at, kind in enumerate(six_units.PUBLISHED):
        flow_m3s, power_mw = (results.columns[f"plant.A{at + 1}.{own}"] for own in ("discharge_m3s", "power_mw"))
        for values, (low, high) in (
            (flow_m3s, facts["unit_types"][kind]["q"]),
            (power_mw, facts["unit_types"][kind]["mw"]),
        ):
            assert ((values == 0) | (values >= low - 1e-6) & (values <= high + 1e-6)).all()
