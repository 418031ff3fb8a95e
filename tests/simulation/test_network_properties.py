"""Invariants of random river networks, checked from the result columns."""

import numpy as np
import pytest

from tests.models import run
from tests.random_networks import random_network

SEEDS = range(150)


def volume_hm3(results, flow_m3s):
    return np.sum(flow_m3s * np.diff(results.edges)) / 1e6


def total_hm3(results, names, quantity):
    columns = (f"{name}.{quantity}" for name in names)
    return sum(volume_hm3(results, results.columns[column]) for column in columns if column in results.columns)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_network_conserves_water_and_keeps_its_limits(seed):
    data = random_network(seed)
    results, scenario = run(data), data["scenarios"]["test"]
    columns, summary = results.columns, results.summary

    gained = sum(volume_hm3(results, np.array(flows)) for flows in scenario["inflow_m3s"].values())
    gained += total_hm3(results, data["reservoirs"], "rain_m3s") + total_hm3(results, data["users"], "return_m3s")
    lost = total_hm3(results, ["sea"], "discharge_m3s") + total_hm3(results, data["users"], "withdrawal_m3s")
    lost += total_hm3(results, data["reservoirs"], "evaporation_m3s")
    stores = summary["reservoirs"] | summary["reaches"]
    at_start = sum(facts["balance"]["start_hm3"] for facts in stores.values())
    at_end = sum(columns[f"{name}.volume_hm3"][-1] for name in stores)
    assert at_start + gained - lost == pytest.approx(at_end, abs=1e-9 * (at_start + gained))
    assert summary["balance_error"] <= 1e-9

    listed = {(entry["element"], entry["rule"]) for entry in summary["violations"]}
    for name, reservoir in data["reservoirs"].items():
        levels, is_tight = columns[f"{name}.level_m"], not {"spillways", "outlets"} & reservoir.keys()
        assert (levels.max() > reservoir["max_level_m"] + 1e-6) == ((name, "max_level_m") in listed)
        assert (levels.min() < reservoir["min_level_m"] - 1e-6) == ((name, "min_level_m") in listed)
        assert not (is_tight and (name, "max_level_m") in listed)
        if is_tight and not {"leakage", "level_area"} & reservoir.keys():
            assert (name, "min_level_m") not in listed
        assert columns[f"{name}.spill_m3s"].min() >= -1e-9
    for name in (*data["nodes"], *data["reaches"]):
        assert columns[f"{name}.{'discharge' if name in data['nodes'] else 'outflow'}_m3s"].min() >= 0
    for name in data["users"]:
        assert (columns[f"{name}.withdrawal_m3s"] <= columns[f"{name}.demand_m3s"] * (1 + 1e-12)).all()
    for column, values in columns.items():
        assert np.isfinite(values).all() or column.endswith("specific_consumption_m3_kwh"), column


def test_random_networks_converge_unless_a_pool_is_flooded_beyond_its_table():
    warnings = [run(random_network(seed)).summary["warnings"] for seed in SEEDS]
    sound = [own for own in warnings if not any("level_volume: used beyond" in text for text in own)]
    assert len(sound) > len(SEEDS) / 2
    assert [text for own in sound for text in own if "converge" in text] == []


@pytest.mark.parametrize("seed", range(30))
def test_totals_agree_between_hours_days_and_weeks_for_constant_inputs(seed):
    """A week's head is that of its mean level, which a pool that fills in hours is not at; so energy is of later on."""
    totals = []
    for step in ("1h", "1d", "1w"):
        results = run(random_network(seed, step=step, constant=True))
        later = results.edges[:-1] >= results.edges[0] + 26 * 7 * 86400
        energy_mwh = sum(results.columns[f"{name}.energy_mwh"][later].sum() for name in results.summary["plants"])
        # Rivers start on their first step's flow, so what they hold then is not the same at every step.
        in_rivers_hm3 = sum(facts["balance"]["start_hm3"] for facts in results.summary["reaches"].values())
        totals.append([results.summary["nodes"]["sea"]["balance"]["river_hm3"] - in_rivers_hm3, energy_mwh])
    assert totals[1] == pytest.approx(totals[0], rel=1e-4)
    assert totals[2] == pytest.approx(totals[0], rel=1e-4)
