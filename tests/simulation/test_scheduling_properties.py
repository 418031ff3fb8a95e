"""What holds for the plans of any cascade. The cascades are drawn from seeds."""

import random

import numpy as np
import pytest

from simulation.engine.yaml_text import Document
from tests.models import run
from tests.plans import given_again, solve

HOURS = 10
CURVE = {"discharge_m3s": [12, 30, 48, 60], "efficiency": [0.72, 0.87, 0.92, 0.89]}
CHART = {
    "head_m": [40, 40, 40, 65, 65, 65, 90, 90, 90],
    "discharge_m3s": [12, 40, 52, 14, 46, 60, 16, 48, 60],
    "efficiency": [0.7, 0.87, 0.85, 0.76, 0.93, 0.9, 0.72, 0.9, 0.89],
}
UNITS = [
    {"efficiency": 0.9, "max_discharge_m3s": 60},
    {"efficiency": 0.9, "min_power_mw": 9, "max_power_mw": 30, "start_cost_eur": 120},
    {"efficiency": CURVE, "forbidden_zones": [{"min_discharge_m3s": 25, "max_discharge_m3s": 35}]},
    {"efficiency": CHART, "start_cost_eur": 60},
    {"efficiency": 0.88, "max_discharge_m3s": 60, "max_ramp_m3s_per_h": 25},
]
ROUTINGS = [None, {"method": "lag", "lag_h": 1.5}, {"method": "muskingum", "k_h": 2, "x": 0.2}]
GATES = {"opening_m": [3, 3], "level_m": [55, 75], "discharge_m3s": [0, 900]}


def cascade(seed):
    """Two or three dams that resting would keep within their limits, and a random plan for them."""
    dice, data = random.Random(seed), {"reservoirs": {}, "reaches": {}, "plants": {}}
    scenario = {"start": "2026-01-01", "end": f"2026-01-01 {HOURS}:00", "step": "1h", "limits": []}
    count = dice.randint(2, 3)
    for at in range(count):
        name, floor, hm3 = f"r{at}", 100 * (count - at), dice.choice([2, 6, 40])
        pool = data["reservoirs"][name] = {
            "level_volume": {"level_m": [floor + 50, floor + 60, floor + 80], "volume_hm3": [0, hm3 / 4, hm3]},
            "min_level_m": floor + 58,
            "max_level_m": floor + 72,
            "tailwater": {"outflow_m3s": [0, 300], "tailwater_m": [floor, floor + 3]},
        }
        if dice.random() < 0.4:
            pool["spillways"] = {"gates": GATES | {"level_m": [floor + 55, floor + 75]}}
        if at + 1 < count and (routing := dice.choice(ROUTINGS)):
            data["reaches"][f"below_{name}"] = {"from": name, "to": f"r{at + 1}", "routing": routing}
        elif at + 1 < count:
            pool["to"] = f"r{at + 1}"
        units = {"A": dice.choice(UNITS) | {"count": dice.randint(1, 2), "conduit": "shaft"}}
        data["plants"][f"p{at}"] = {"reservoir": name, "conduits": {"shaft": {"k_s2m5": 2e-4}}, "units": units}
        level_m = floor + dice.uniform(60, 70)
        own = {
            "initial_level_m": level_m,
            "inflow_m3s": dice.uniform(15, 50),
            "guaranteed_flow_m3s": dice.choice([0, 5]),
        }
        for key, value in own.items():
            scenario.setdefault(key, {})[name] = value
        scenario["limits"] += [{"quantity": f"{name}.level_m", "min": level_m - 0.6}] * (dice.random() < 0.6)
    plan_mw = {name: [dice.choice([0, dice.uniform(0, 65)]) for _ in range(HOURS)] for name in data["plants"]}
    prices = [dice.uniform(-20, 120) for _ in range(HOURS)]
    return data | {
        "scenarios": {"test": scenario | {"task": "check_plan", "plan_mw": plan_mw, "price_eur_mwh": prices}}
    }


def replayed(results):
    """By the plain simulator, from the plan's file."""
    assert results.summary["status"] == "ok"
    again = run(Document(results.files["plan.yaml"]).data)
    assert again.summary["violations"] == again.summary["shortfalls"] == []
    assert again.summary["revenue_eur"] == pytest.approx(results.summary["revenue_eur"], rel=1e-9)
    return again


@pytest.mark.parametrize("seed", range(12))
def test_a_repaired_plan_breaks_nothing_and_is_not_repaired_again(seed):
    data = cascade(seed)
    first = solve(data)
    assert first.summary["violations"]
    replayed(first)
    second = solve(given_again(data, first))
    assert second.summary["violations"] == second.summary["changes"] == []
    for name in data["plants"]:
        np.testing.assert_allclose(second.columns[f"{name}.power_mw"], first.columns[f"{name}.power_mw"], atol=1e-3)


@pytest.mark.parametrize("seed", range(20, 26))
def test_the_optimum_breaks_nothing_and_is_no_worse_than_a_valid_start(seed):
    data = cascade(seed)
    plants = data["plants"].items()
    units = [f"{name}.A{at + 1}" for name, plant in plants for at in range(plant["units"]["A"]["count"])]
    data["scenarios"]["test"]["units_at_start"] = {unit: {} for unit in units}
    repaired = solve(data)
    started = given_again(data, repaired)
    started["scenarios"]["test"] |= {
        "task": "optimise",
        "plan_mw": {unit: repaired.columns[f"{unit}.power_mw"].tolist() for unit in units},
        "final_level_m": repaired.summary["state"]["level_m"],
    }
    results = solve(started)
    replayed(results)
    search = results.summary["search"]
    assert search["value"] >= search["start_value"]
    values = [each["value"] for each in search["history"]]
    assert values == sorted(values)
