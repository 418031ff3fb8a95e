"""How fast the units are dispatched, and how much water that saves: `python -m benchmarks.dispatch`.

The peer is Mode 3, the best equal loading, on the same plant and loads. All plants but the last are synthetic.
"""

import json
import sys
import time
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks import reference_data, six_units
from hydrology.engine.schema import validate
from hydrology.formats.files import FolderFiles, UploadedFiles
from simulation.engine.gathering import gather
from simulation.engine.inputs import Inputs
from simulation.engine.model import Model
from simulation.engine.packing.network import lay_out
from simulation.engine.results import Results
from simulation.engine.simulate import run_arrays, simulate
from simulation.engine.yaml_text import Document
from simulation.examples import FOLDER
from simulation.examples.narmada_files import francis_chart, loads_mw

ONE_LOAD_TARGET_S, YEAR_TARGET_S = 0.02, 1.0
REPEATS = 5

Data = dict[str, Any]


def twenty_units(tunnels: int) -> Data:
    """Each has its own size, best head, efficiency and penstock, and every other one a forbidden zone."""
    random, chart, units = np.random.default_rng(20), francis_chart(), {}
    conduits: Data = {f"T{at}": {"k_s2m5": 1.5 * (tunnels / 3500) ** 2} for at in range(tunnels)}
    for at, size in enumerate(random.uniform(0.4, 1.3, 20)):
        own = chart * [random.uniform(0.95, 1.05), size, random.uniform(0.97, 1)]
        zones = [{"min_power_mw": 50 * size, "max_power_mw": 72 * size}] * (at % 2)
        conduits[f"P{at}"] = {"k_s2m5": 2.2e-5 / size**2, "fed_by": f"T{at % tunnels}"}
        units[f"U{at}"] = {"efficiency": own.to_dict("list"), "max_power_mw": 125 * size, "forbidden_zones": zones}
        units[f"U{at}"]["conduit"] = f"P{at}"
    return {"reservoir": "lake", "conduits": conduits, "units": units}


def narmada(plant: Data | None, load_mw: list[float]) -> Inputs:
    """With about the inflow that the loads need."""
    data = Document((FOLDER / "narmada" / "model.yaml").read_text(encoding="utf-8")).data
    data["plants"]["narmada"] = plant or data["plants"]["narmada"]
    scenario = {
        "start": "2026-01-01",
        "end": str(np.datetime64("2026-01-01T00:00") + np.timedelta64(len(load_mw), "h")),
        "step": "1h",
        "initial_level_m": {"lake": 258},
        "inflow_m3s": {"lake": 1.8 * float(np.mean(load_mw))},
        "operation": {"narmada": {"mode": "optimal_power", "power_mw": load_mw}},
    }
    model = validate(Model, data | {"scenarios": {"run": scenario}}, FolderFiles(FOLDER / "narmada"))
    return gather(model, "run", UploadedFiles({}))


def in_mode_3(inputs: Inputs) -> Inputs:
    scenario = inputs.scenario.model_dump(exclude_defaults=True)
    for operation in scenario["operation"].values():
        operation["mode"] = "uniform_power"
    scenarios = {inputs.name: validate(type(inputs.scenario), scenario)}
    return replace(inputs, model=inputs.model.model_copy(update={"scenarios": scenarios}))


def best_of(inputs: Inputs) -> tuple[float, Results]:
    runs = [simulate(inputs) for _ in range(REPEATS + 1)][1:]
    return min(run.summary["solve_seconds"] for run in runs), runs[0]


def water_hm3(results: Results) -> float:
    return sum(plant["water_hm3"] for plant in results.summary["plants"].values())


def step_s(inputs: Inputs) -> float:
    """The time loop alone, without packing the charts and writing the report."""
    times_s = []
    for _ in range(REPEATS):
        arrays, started = lay_out(inputs), time.perf_counter()
        run_arrays(arrays)
        times_s.append(time.perf_counter() - started)
    return min(times_s)


def one_load_at_a_time(title: str, plant: Data) -> float:
    """Prints a row, and returns the time of the slowest load's step."""
    whole, rows, savings = narmada(plant, [1.0]), [], []
    for load_mw in np.linspace(60, 1750, 24):
        inputs = replace(whole, series=whole.series | {("operation", "narmada", "power_mw"): np.full(1, load_mw)})
        (own_s, own), (peer_s, peer) = best_of(inputs), best_of(in_mode_3(inputs))
        if own.summary["shortfalls"]:
            raise RuntimeError(own.summary["shortfalls"][0]["message"])
        rows.append([step_s(inputs), own_s, peer_s])
        savings += [1 - water_hm3(own) / water_hm3(peer)] * (not peer.summary["shortfalls"])
    steps_ms, runs_ms, peers_ms = 1e3 * np.transpose(rows)
    cells = " | ".join(f"{np.median(own):.1f}, at most {own.max():.1f}" for own in (steps_ms, runs_ms))
    print(f"| {title} | {cells} | {runs_ms.sum() / peers_ms.sum():.1f} | {np.mean(savings):.3%} |")
    return float(steps_ms.max()) / 1e3


def whole_run(title: str, inputs: Inputs) -> float:
    (own_s, own), (peer_s, peer) = best_of(inputs), best_of(in_mode_3(inputs))
    if own.summary["shortfalls"]:
        raise RuntimeError(own.summary["shortfalls"][0]["message"])
    print(f"| {title} | | {1e3 * own_s:.1f} | {own_s / peer_s:.1f} | {1 - water_hm3(own) / water_hm3(peer):.3%} |")
    return own_s


def main() -> int:
    print("| Job | The step (ms) | The whole run (ms) | Ratio to Mode 3's | Water saved |\n|---|---|---|---|---|")
    slowest_s = max(
        one_load_at_a_time("20 unlike units on one tunnel, one load", twenty_units(1)),
        one_load_at_a_time("20 unlike units on five tunnels, one load", twenty_units(5)),
    )
    year = narmada(None, loads_mw(np.random.default_rng(8), 365).tolist())
    year_s = whole_run("`narmada`, a year of hours, with starts and minimum times", year)
    if reference_data.FOLDER.is_dir():
        facts = json.loads((reference_data.FOLDER / "hill_charts" / "six_unit_plant.json").read_text(encoding="utf-8"))
        whole_run("The published six units, their 24 loads", six_units.published_day(facts))
    misses = slowest_s >= ONE_LOAD_TARGET_S or year_s >= YEAR_TARGET_S
    targets = f"{ONE_LOAD_TARGET_S} s a load and {YEAR_TARGET_S} s a year"
    print(f"\nThe targets of {targets} are {'missed' if misses else 'met'}.")
    return int(misses)


if __name__ == "__main__":
    sys.exit(main())
