"""Time and memory at ten times the plants and ten times the steps: `python -m benchmarks.scaling`.

Each size runs in a process of its own, since a process's peak memory never falls. Times are the processor's, which
other jobs on the machine disturb less than the clock's. All series are synthetic.
"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from simulation.engine.gathering import gather
from simulation.engine.inputs import Inputs
from simulation.engine.model import Model
from simulation.engine.simulate import simulate

Data = dict[str, Any]
Builder = Callable[[int, int], Data]

PLANTS, STEPS = 8, 8760
REPEATS = 3
MOST_GROWTH = 15  # for ten times the work; 100 would be quadratic
ROUTINGS: tuple[Data, ...] = (
    {"method": "lag", "lag_h": 2.5},
    {"method": "muskingum", "k_h": 2, "x": 0.2},
    {"method": "muskingum_cunge", "length_m": 10_000, "slope": 0.001, "manning_n": 0.035, "width_m": 40},
)


class Cost(NamedTuple):
    prepare_s: float
    solve_s: float
    memory_mb: float


def chain(plants: int, steps: int) -> Data:
    """Like pools in a row, each with a plant in Mode 3. The river enters the first, and a little more each other."""
    pools = [f"pool{at}" for at in range(plants)]
    data: Data = {"synthetic": True, "reservoirs": {}, "plants": {}}
    for at, pool in enumerate(pools):
        floor_m = 50.0 * (plants - at)
        data["reservoirs"][pool] = {
            "level_volume": {"level_m": [floor_m + 30, floor_m + 55], "volume_hm3": [0, 50]},
            "min_level_m": floor_m + 30,
            "max_level_m": floor_m + 50,
            "tailwater": floor_m,
            "to": pools[at + 1] if at + 1 < plants else None,
        }
        unit = {"count": 2, "efficiency": 0.9, "max_discharge_m3s": 70}
        data["plants"][f"plant{at}"] = {"reservoir": pool, "units": {"A": unit}}
    river, load = ({"file": "hours.csv", "column": column} for column in ("river_m3s", "load_mw"))
    scenario = {
        "start": "2000-01-01",
        "end": (pd.Timestamp("2000-01-01") + pd.Timedelta(hours=steps)).isoformat(),
        "step": "1h",
        "initial_level_m": {name: pool["max_level_m"] - 1 for name, pool in data["reservoirs"].items()},
        "inflow_m3s": {pool: river | {"scale": 0.002 if at else 1} for at, pool in enumerate(pools)},
        "operation": {plant: {"mode": "uniform_power", "power_mw": load} for plant in data["plants"]},
    }
    return data | {"scenarios": {"hours": scenario}}


def backed_up(plants: int, steps: int) -> Data:
    """Each tailwater is the pool below, so that the whole chain must be solved together in every step."""
    data = chain(plants, steps)
    for pool in list(data["reservoirs"].values())[:-1]:
        pool["tailwater"] = {"reservoir": pool["to"]}
    return data


def network(plants: int, steps: int) -> Data:
    """Each dam has gates, leakage and a guaranteed flow, and below it a reach, a gauge and a user that it supplies."""
    data: Data = chain(plants, steps) | {"nodes": {}, "reaches": {}, "users": {}}
    for at, (name, pool) in enumerate(data["reservoirs"].items()):
        levels_m = [pool["max_level_m"] - 8, pool["max_level_m"] + 5]
        gates = {"fields": 3, "opening_m": [1, 1, 6, 6], "level_m": 2 * levels_m, "discharge_m3s": [0, 60, 0, 300]}
        pool |= {"spillways": {"gates": gates}, "leakage": {"level_m": levels_m, "discharge_m3s": [0, 1]}}
        rating = {"level_m": [0, 2, 8], "discharge_m3s": [0, 100, 1500]}
        data["nodes"][f"gauge{at}"] = {"rating": rating, "to": pool.pop("to")}
        data["reaches"][f"reach{at}"] = {"from": name, "to": f"gauge{at}", "routing": ROUTINGS[at % len(ROUTINGS)]}
        data["users"][f"town{at}"] = {"from": f"gauge{at}", "return_share": 0.9, "supplied_by": name}
    data["scenarios"]["hours"] |= {
        "guaranteed_flow_m3s": dict.fromkeys(data["reservoirs"], 5),
        "demand_m3s": dict.fromkeys(data["users"], 2),
    }
    return data


def series_file(steps: int) -> UploadedFiles:
    hours, random = np.arange(steps), np.random.default_rng(10)
    table = {
        "river_m3s": 110 + 40 * np.sin(2 * np.pi * hours / 730) + random.uniform(-5, 5, steps),
        "load_mw": 38 + 12 * np.sin(2 * np.pi * hours / 24) + random.uniform(-2, 2, steps),
    }
    times = pd.date_range("2000-01-01", periods=steps, freq="h", name="time")
    return UploadedFiles({"hours.csv": pd.DataFrame(table, times).round(2).to_csv().encode()})


def prepare(data: Data, files: UploadedFiles) -> Inputs:
    return gather(validate(Model, data, files), "hours", files)


def peak_memory_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def solve_s(inputs: Inputs) -> float:
    started = time.process_time()
    simulate(inputs)
    return time.process_time() - started


def measure(build: Builder, plants: int, steps: int) -> Cost:
    """Memory is what one run adds to the peak of a process that has loaded the engine."""
    simulate(prepare(build(3, 24), series_file(24)))
    before_mb, files, started = peak_memory_mb(), series_file(steps), time.process_time()
    inputs = prepare(build(plants, steps), files)
    prepare_s, first_s = time.process_time() - started, solve_s(inputs)
    memory_mb = peak_memory_mb() - before_mb
    return Cost(prepare_s, min(first_s, *(solve_s(inputs) for _ in range(REPEATS - 1))), memory_mb)


def measure_apart(build: Builder, plants: int, steps: int) -> Cost:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(measure, build, plants, steps).result()


def main() -> int:
    measure_apart(chain, 1, 24)  # so that compiling is in no measured process's peak
    print("| System | Plants | Steps | Read (s) | Solve (s) | Growth | Memory (MB) | Growth |\n" + "|---" * 8 + "|")
    worst = 0.0
    for build in (chain, backed_up, network):
        sizes = ((PLANTS, STEPS), (10 * PLANTS, STEPS), (PLANTS, 10 * STEPS))
        costs = [measure_apart(build, *size) for size in sizes]
        for (plants, steps), cost in zip(sizes, costs, strict=True):
            slower, larger = cost.solve_s / costs[0].solve_s, cost.memory_mb / costs[0].memory_mb
            worst = max(worst, slower, larger)
            print(
                f"| {build.__name__.replace('_', ' ')} | {plants} | {steps:,} | {cost.prepare_s:.2f} "
                f"| {cost.solve_s:.3f} | {slower:.1f} | {cost.memory_mb:.0f} | {larger:.1f} |",
                flush=True,
            )
    print(f"\nTen times the work costs at most {worst:.1f} times as much (the limit is {MOST_GROWTH}).")
    return int(worst > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
