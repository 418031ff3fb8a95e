"""Scheduling problems from the literature, with their best known answers."""

import json

import numpy as np
import pytest

from simulation.engine.model_file import ModelFile
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch
from tests.plans import filled, flat, solve


@pytest.mark.parametrize("name", ["hydroenergy1", "hydroenergy3"])
def test_a_day_ahead_schedule_comes_within_a_hundredth_of_a_per_cent_of_the_best_known(reference, name):
    """It is priced and checked again by the problem's own formulas."""
    problem = json.loads((reference / "scheduling" / f"{name}.json").read_text())
    results = perform(ModelFile.open(reference / "scheduling" / f"{name}.yaml").inputs(), Watch())
    columns, revenue_eur = results.columns, 0.0
    for at, own in enumerate(problem["plants"]):
        flow, volume = columns[f"p{at}.discharge_m3s"] * 0.0036, columns[f"r{at}.volume_hm3"]
        below = columns.get(f"r{own['tailwater_reservoir']}.volume_hm3", 0.0)
        power_mw, runs = flow * (own["a"] + own["b_own"] * volume + own["b_down"] * below), flow > 0
        revenue_eur += power_mw @ problem["price"] - own["start_cost"] * (np.diff(runs * 1, prepend=0) > 0).sum()
        for values, key in ((flow[runs], "q"), (power_mw[runs], "p"), (volume, "v")):
            assert (values >= own[f"{key}_min"] * (1 - 1e-6)).all()
            assert (values <= own[f"{key}_max"] * (1 + 1e-6)).all()
        assert np.abs(np.diff(flow, prepend=0)).max() <= own["q_ramp"] * (1 + 1e-6)
        assert volume[-1] >= own["v_final"] - 1e-5
    assert results.summary["revenue_eur"] == pytest.approx(revenue_eur, rel=1e-6)
    assert revenue_eur == pytest.approx(problem["best_known"], rel=1e-4)
    assert results.summary["warnings"] == results.summary["violations"] == results.summary["shortfalls"] == []


def test_larsons_four_reservoirs_give_401_3(reference):
    """A unit of water is a m³/s for an hour, and makes a MWh."""
    problem = json.loads((reference / "scheduling" / "larson4.json").read_text())
    benefits = np.array(problem["benefit"])
    benefits[3] += problem["irrigation_benefit_r4"]
    data, scenario = {"reservoirs": {}, "plants": {}}, {"start": "2026-01-01", "end": "2026-01-01 12:00", "step": "1h"}
    for at, below in enumerate(problem["downstream"]):
        pool, size = f"r{at}", problem["s_max"][at]
        data["reservoirs"][pool] = flat(size) | ({} if below is None else {"to": f"r{below}"})
        units = {"A1": {"efficiency": 1, "max_discharge_m3s": problem["r_max"][at]}}
        data["plants"][f"p{at}"] = {"reservoir": pool, "transformer_efficiency": 1, "units": units}
        for key, own in (("initial_level_m", "s_initial"), ("final_level_m", "s_final")):
            scenario.setdefault(key, {})[pool] = filled(problem[own][at] / size)
        scenario.setdefault("inflow_m3s", {})[pool] = problem["inflow"][at]
        scenario.setdefault("price_eur_mwh", {})[f"p{at}"] = benefits[at].tolist()
    results = solve(data | {"scenarios": {"test": scenario | {"task": "optimise"}}})
    assert results.summary["revenue_eur"] == pytest.approx(401.3, abs=1e-3)
