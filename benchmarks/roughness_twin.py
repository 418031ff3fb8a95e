"""Recovers the roughness of `djerdap` from noisy levels: `python -m benchmarks.roughness_twin`.

As in section 7 of Divac et al., Manning's n varies by stretch and with the discharge, from 2,500 to 10,000 m³/s. The
record is synthetic: it comes from a twin whose roughness is known, so this tests the search and not the river.
"""

import sys
import time
from typing import Any

import numpy as np

from benchmarks.calibration import run
from simulation.engine.yaml_text import Document
from simulation.examples import FOLDER

EXAMPLE = FOLDER / "djerdap"
MOST_ERROR, MOST_SECONDS = 0.03, 300
NOISE_M, GUESS_N, SEED = 0.01, 0.036, 1

FLOWS_M3S = [2500, 6000, 10000]
TRUE_N = {
    "banat": [0.031, 0.027, 0.025],
    "ram": [0.030, 0.028, 0.024],
    "moldova": [0.033, 0.029, 0.027],
    "gorge": [0.042, 0.038, 0.033],
}
GAUGES = ("sava_mouth", "morava_mouth", "nera_mouth", "golubac")
SHARES = {"novi_sad": 0.55, "becej": 0.14, "sabac": 0.28, "ljubicevo": 0.03}
FLOW_BY_DAY_M3S = {0: 2500, 6: 2500, 8: 6000, 10: 6000, 13: 10400, 16: 10400, 18: 4000}


def river(manning_n: dict[str, list[float]]) -> dict[str, Any]:
    """Low water, a rise in two stages and a quick fall, with every dam held at one level."""
    data: dict[str, Any] = Document((EXAMPLE / "model.yaml").read_text(encoding="utf-8")).data
    for name, values in manning_n.items():
        data["reaches"][name]["routing"]["manning_n"] = {"discharge_m3s": FLOWS_M3S, "manning_n": values}
    days = np.arange(24 * max(FLOW_BY_DAY_M3S)) / 24
    flow_m3s = np.interp(days, list(FLOW_BY_DAY_M3S), list(FLOW_BY_DAY_M3S.values()))
    levels_m = {"djerdap_1": 66.0, "djerdap_2": 40.3, "gogos": 40.3}
    scenario = {
        "start": "2026-04-01",
        "end": f"2026-04-{1 + max(FLOW_BY_DAY_M3S)}",
        "step": "1h",
        "initial_level_m": levels_m,
        "inflow_m3s": {node: (share * flow_m3s).tolist() for node, share in SHARES.items()},
        "operation": {
            name: {"mode": "target_level", "level_m": levels_m[plant["reservoir"]]}
            for name, plant in data["plants"].items()
        },
    }
    return data | {"scenarios": {"twin": scenario}}


def main() -> int:
    truth, random = run(river(TRUE_N), EXAMPLE).columns, np.random.default_rng(SEED)
    guess = river({name: [GUESS_N] * len(FLOWS_M3S) for name in TRUE_N})
    guess["scenarios"]["twin"] |= {
        "task": "calibrate",
        "fit": [f"{name}.routing.manning_n" for name in TRUE_N],
        "measured": {f"{name}.level_m": random.normal(truth[f"{name}.level_m"], NOISE_M).tolist() for name in GAUGES},
    }
    started = time.perf_counter()
    report = run(guess, EXAMPLE).summary["calibration"]
    seconds, errors = time.perf_counter() - started, []
    print("| Reach | Discharge | True n | Fitted n | Standard error | Off by |\n|---|---|---|---|---|---|")
    for term, true_n in zip(report["terms"], np.ravel(list(TRUE_N.values())), strict=True):
        errors.append(term["after"] / true_n - 1)
        where = f"{term['path'].partition('.')[0]} | {term['term'].removeprefix('at ')}"
        print(f"| {where} | {true_n} | {term['after']:.5f} | {term['standard_error'] or 0:.5f} | {errors[-1]:+.2%} |")
    worst = max(map(abs, errors))
    print(f"\nThe worst is off by {worst:.2%} (at most {MOST_ERROR:.0%}).")
    print(f"{report['simulations']} simulations took {seconds:.0f} s (at most {MOST_SECONDS}).")
    return int(worst > MOST_ERROR or seconds > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
