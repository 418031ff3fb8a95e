"""hisweb against Pywr on one job: `python -m benchmarks.against_pywr --python PYTHON_WITH_PYWR`.

The peer's script, which lies beside the reference data, times Pywr and writes the same job as a model file. It runs
in a Python of its own, since Pywr is no dependency. The two take turns, so that both meet the same load on the machine.
With `--members` the job is an ensemble.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import reference_data
from simulation.engine.model_file import ModelFile
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch

LEAST_RATIO, LEAST_ENSEMBLE_RATIO = 20, 5
MOST_ENERGY_DIFFERENCE = 0.001
RUNS_A_TURN = 5


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Compare energy and solve time with Pywr's on eight plants.")
    parser.add_argument("--python", default=sys.executable, help="a Python that has Pywr")
    parser.add_argument("--script", type=Path, default=reference_data.FOLDER.parent / "peers" / "pywr_cascade.py")
    parser.add_argument("--years", type=int, default=50)
    parser.add_argument("--members", type=int, default=1)
    parser.add_argument("--turns", type=int, default=3)
    return parser.parse_args()


def run_pywr(options: argparse.Namespace, folder: str) -> dict[str, float]:
    command = [options.python, options.script, folder, "--years", str(options.years), "--members", str(options.members)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"{options.python} cannot be run: {error.strerror}.")
    if done.returncode:
        sys.exit(f"{done.stderr}\nThe peer's script failed. Does {options.python} have Pywr? Name one with --python.")
    return dict(json.loads(done.stdout.splitlines()[-1]))


def main() -> int:
    options = arguments()
    if not options.script.is_file():
        print("Skipped: the peer's script is absent; name it with --script.")
        return 0
    times_s: dict[str, list[float]] = {"Pywr": [], "hisweb": []}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(options.turns):
            pywr = run_pywr(options, folder)
            times_s["Pywr"].append(pywr["solve_seconds"])
            inputs = ModelFile.open(Path(folder) / "model.json").inputs()
            energy_mwh = perform(inputs, Watch()).summary["energy_mwh"]  # and it is warm from here on
            times_s["hisweb"] += [perform(inputs, Watch()).summary["solve_seconds"] for _ in range(RUNS_A_TURN)]

    print("| | Runs | Best (s) | Median (s) | Median µs a plant-step | Energy (GWh) |\n|---|---|---|---|---|---|")
    medians_s = {name: statistics.median(seconds) for name, seconds in times_s.items()}
    for (name, seconds), mwh in zip(times_s.items(), (pywr["energy_mwh"], energy_mwh), strict=True):
        times = f"{min(seconds):.3f} | {medians_s[name]:.3f} | {1e6 * medians_s[name] / pywr['plant_steps']:.2f}"
        print(f"| {name} | {len(seconds)} | {times} | {mwh / 1000:,.3f} |")
    ratio, difference = medians_s["Pywr"] / medians_s["hisweb"], energy_mwh / pywr["energy_mwh"] - 1
    least = LEAST_RATIO if options.members == 1 else LEAST_ENSEMBLE_RATIO
    best_ratio = min(times_s["Pywr"]) / min(times_s["hisweb"])
    print(f"\nhisweb is {ratio:.1f} times as fast by the medians, {best_ratio:.1f} by the best (target {least}).")
    print(f"Its energy differs by {difference:+.1e} of Pywr's (at most {MOST_ENERGY_DIFFERENCE}).")
    return int(ratio < least or abs(difference) > MOST_ENERGY_DIFFERENCE)


if __name__ == "__main__":
    sys.exit(main())
