"""How long a year of hours takes for a plant of six units with hill charts: `python -m benchmarks.six_units`.

The plant and its 24 hourly loads are those of hill_charts/six_unit_plant.json in the reference data. The year is
synthetic: each day's loads are scaled by a seeded random factor, so that no two hours pose the same problem.
"""

import json
import platform
import sys
import time
from typing import Any

import numpy as np

from benchmarks import reference_data
from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from simulation.engine.gathering import gather
from simulation.engine.inputs import Inputs
from simulation.engine.model import Model
from simulation.engine.simulate import simulate

DAYS = 365
REPEATS = 15
TARGET_S = 0.1
PUBLISHED = [0, 0, 0, 0, 1, 1]

Data = dict[str, Any]


def unit(design: Data, wear: float) -> Data:
    """The published polynomial as a chart of 9 heads by 13 discharges."""
    least_m3s, most_m3s = design["q"]
    head, flow = (axis.ravel() for axis in np.meshgrid(np.linspace(60, 76, 9), np.linspace(least_m3s, most_m3s, 13)))
    efficiency = np.array(design["a"]) @ [np.ones_like(flow), flow, head, flow * head, flow**2, head**2]
    chart = {"head_m": head.tolist(), "discharge_m3s": flow.tolist(), "efficiency": (efficiency - wear).tolist()}
    return {"efficiency": chart, "min_power_mw": design["mw"][0], "max_power_mw": design["mw"][1]}


def year(facts: Data, kinds: list[int], wear: float = 0.0, inflow_share: float = 1.0) -> Inputs:
    """Each unit is of one of the two published kinds, and less efficient by `wear` than the one before."""
    loads_mw = np.outer(np.random.default_rng(6).uniform(0.8, 0.98, DAYS), facts["load"])
    loads_mw *= np.random.default_rng(7).uniform(0.98, 1, loads_mw.shape)
    inflow_m3s = inflow_share * np.repeat(loads_mw.mean(axis=1), 24) * 1.6  # about the water that the day needs
    run = {"end": "2027-01-01", "inflow_m3s": {"pool": inflow_m3s.tolist()}}
    return _inputs(facts, kinds, wear, run, {"mode": "uniform_power", "power_mw": loads_mw.ravel().tolist()})


def published_day(facts: Data) -> Inputs:
    run = {"end": "2026-01-02", "inflow_m3s": {"pool": facts["inflow"]}}
    return _inputs(facts, PUBLISHED, 0.0, run, {"mode": "optimal_power", "power_mw": facts["load"]})


def _inputs(facts: Data, kinds: list[int], wear: float, run: Data, operation: Data) -> Inputs:
    designs = [facts["unit_types"][kind] for kind in kinds]
    volumes_hm3 = [facts["v_min"], facts["v_max"]]
    *limits_m, start_m = np.polyval(facts["forebay_poly"][::-1], [*volumes_hm3, facts["v_initial"]]).tolist()
    outflows_m3s = [0, 5000]
    tailwaters_m = np.polyval(facts["tailwater_poly"][::-1], outflows_m3s).tolist()
    pool = {
        "level_volume": {"level_m": limits_m, "volume_hm3": volumes_hm3},
        "min_level_m": limits_m[0],
        "max_level_m": limits_m[1],
        "tailwater": {"outflow_m3s": outflows_m3s, "tailwater_m": tailwaters_m},
    }
    plant = {
        "reservoir": "pool",
        "transformer_efficiency": 1,
        "conduits": {f"P{at + 1}": {"k_s2m5": design["loss"]} for at, design in enumerate(designs)},
        "units": {
            f"A{at + 1}": unit(design, at * wear) | {"conduit": f"P{at + 1}"} for at, design in enumerate(designs)
        },
    }
    scenario = {"start": "2026-01-01", "step": "1h", "initial_level_m": {"pool": start_m}} | run
    data = {
        "synthetic": True,
        "reservoirs": {"pool": pool},
        "plants": {"plant": plant},
        "scenarios": {"run": scenario | {"operation": {"plant": operation}}},
    }
    return gather(validate(Model, data), "run", UploadedFiles({}))


def measure(name: str, inputs: Inputs) -> float:
    """Print a row of the table, and return the best `solve_seconds`."""
    summary, solve_s, cpu_s = simulate(inputs).summary, [], []
    for _ in range(REPEATS):
        started = time.process_time()
        solve_s.append(simulate(inputs).summary["solve_seconds"])
        cpu_s.append(time.process_time() - started)
    times = " | ".join(f"{1000 * seconds:.0f}" for seconds in (min(solve_s), np.median(solve_s), min(cpu_s)))
    print(f"| {name} | {times} | {summary['energy_mwh'] / 1000:.3f} | {summary['plants']['plant']['fulfilment']:.2%} |")
    return min(solve_s)


def main() -> int:
    if not reference_data.FOLDER.is_dir():
        print(f"Skipped: {reference_data.ABSENT}.")
        return 0
    facts = json.loads((reference_data.FOLDER / "hill_charts" / "six_unit_plant.json").read_text(encoding="utf-8"))
    print(f"{24 * DAYS} hours in Mode 3, {REPEATS} warm runs each, Python {platform.python_version()}\n")
    print("| Plant | Best (ms) | Median (ms) | Best CPU (ms) | Energy (GWh) | Fulfilment |\n|---|---|---|---|---|---|")
    best_s = measure("4 + 2 units, as published", year(facts, PUBLISHED))
    measure("6 like units", year(facts, [0] * 6))
    measure("6 unlike units", year(facts, PUBLISHED, wear=0.002))
    measure("4 + 2 units, short of water", year(facts, PUBLISHED, inflow_share=0.7))
    print(f"\nThe published plant {'meets' if best_s < TARGET_S else 'misses'} the target of {TARGET_S} s.")
    return int(best_s >= TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
