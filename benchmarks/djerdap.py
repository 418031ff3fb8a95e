"""Three days of the `djerdap` example, simulated, repaired and optimised: `python -m benchmarks.djerdap`.

The genetic algorithm gets the time that each task is allowed.
"""

import argparse
import sys

from simulation.engine.gathering import gather
from simulation.engine.model_file import ModelFile
from simulation.engine.results import Summary
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch
from simulation.examples import FOLDER

SIMULATION_S = 0.3
ALLOWED_S = {"check_plan": 20.0, "priorities": 60.0, "revenue": 60.0}


def summary_of(model_file: ModelFile, name: str, **keys: object) -> Summary:
    scenario = model_file.model.scenarios[name].model_copy(update=keys)
    model = model_file.model.model_copy(update={"scenarios": {name: scenario}})
    return perform(gather(model, name, model_file.files), Watch()).summary


def row(name: str, optimiser: str, summary: Summary) -> str:
    search = summary["search"]
    value = f"{search['value']:,.0f} {search['unit']}" if summary["status"] == "ok" else "no valid plan"
    settled = ", settled" * any(warning.startswith("The genetic") for warning in summary["warnings"])
    return f"| `{name}` | {optimiser}{settled} | {value} | {summary['solve_seconds']:.1f} | {search['replays']:,} |"


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the djerdap example, with both optimisers.")
    parser.add_argument("--without-genetic", action="store_true")
    options, model_file, is_met = parser.parse_args(), ModelFile.open(FOLDER / "djerdap" / "model.yaml"), True
    for name in ("replay", "owners_plans"):
        best_s = min(summary_of(model_file, name)["solve_seconds"] for _ in range(5))
        print(f"`{name}` is simulated in {best_s:.3f} s, the best of five (target {SIMULATION_S}).")
        is_met &= best_s < SIMULATION_S
    print("\n| Scenario | Optimiser | Value | Time (s) | Plans replayed |\n|---|---|---|---|---|")
    for name, allowed_s in ALLOWED_S.items():
        summary = summary_of(model_file, name)
        print(row(name, "linearisation", summary), flush=True)
        is_met &= summary["status"] == "ok" and summary["solve_seconds"] < allowed_s
        if not options.without_genetic:
            print(row(name, "genetic", summary_of(model_file, name, optimiser="genetic", time_limit_s=allowed_s)))
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
