"""Unsteady flow against SWMM, and by sections: `python -m benchmarks.river_speed --python PYTHON_WITH_SWMM`.

The peer's script, which lies beside the reference data, times SWMM on the same river. It runs in a Python of its own,
since SWMM is no dependency. The two take turns, so that both meet the same load on the machine.
"""

import argparse
import json
import statistics
import subprocess
import sys
from pathlib import Path

from benchmarks import reference_data
from benchmarks.river_cases import looped_error_m
from hydrology.engine.schema import validate
from simulation.engine.gathering import gather
from simulation.engine.inputs import Inputs
from simulation.engine.model import Model
from simulation.engine.model_file import ModelFile
from simulation.engine.simulate import simulate

LEAST_RATIO = 20
MOST_ERROR_M = 0.02
MOST_TENFOLD = 13
RUNS_A_TURN = 7


def swmm_seconds(python: str, script: Path) -> float:
    try:
        done = subprocess.run([python, script], capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"{python} cannot be run: {error.strerror}.")
    if done.returncode:
        sys.exit(f"{done.stderr}\nThe peer's script failed. Does {python} have swmm-toolkit? Name one with --python.")
    return float(json.loads(done.stdout.splitlines()[-1])["solve_seconds"])


def seconds(inputs: Inputs, runs: int) -> list[float]:
    return [simulate(inputs).summary["solve_seconds"] for _ in range(runs)]


def with_closer_sections(model_file: ModelFile, times: int) -> Inputs:
    data = model_file.model.dump()
    for reach in data["reaches"].values():
        reach["routing"]["dx_m"] /= times
    [name] = data["scenarios"]
    return gather(validate(Model, data, model_file.files), name, model_file.files)


def against_swmm(model_file: ModelFile, python: str, script: Path) -> bool:
    inputs, times_s = model_file.inputs(), dict[str, list[float]](SWMM=[], hisweb=[])
    error_m = looped_error_m(reference_data.FOLDER / "hydraulics", simulate(inputs))
    for _ in range(3):
        times_s["SWMM"].append(swmm_seconds(python, script))
        times_s["hisweb"] += seconds(inputs, RUNS_A_TURN)
    print("| | Runs | Best (s) | Median (s) |\n|---|---|---|---|")
    for name, own in times_s.items():
        print(f"| {name} | {len(own)} | {min(own):.3f} | {statistics.median(own):.3f} |")
    ratio = statistics.median(times_s["SWMM"]) / statistics.median(times_s["hisweb"])
    print(f"\nhisweb is {ratio:.0f} times as fast (target {LEAST_RATIO}), and within {1e3 * error_m:.1f} mm.\n")
    return ratio >= LEAST_RATIO and error_m <= MOST_ERROR_M


def by_sections(model_file: ModelFile) -> bool:
    print("| Sections | Best of three (s) | Times the row above |\n|---|---|---|")
    times_s: list[float] = []
    for times in (1, 10, 100):
        inputs = with_closer_sections(model_file, times)
        count = sum(len(routing.x_m) for routing in inputs.topology.unsteady_reaches.values())
        times_s.append(min(seconds(inputs, 3)))
        print(f"| {count:,} | {times_s[-1]:.3f} | {f'{times_s[-1] / times_s[-2]:.1f}' if times > 1 else ''} |")
    return times_s[1] / times_s[0] <= MOST_TENFOLD


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the looped river against SWMM, and with more sections.")
    parser.add_argument("--python", default=sys.executable, help="a Python that has swmm-toolkit")
    parser.add_argument("--script", type=Path, default=reference_data.FOLDER.parent / "peers" / "swmm_looped_river.py")
    options = parser.parse_args()
    if not options.script.is_file() or not reference_data.FOLDER.is_dir():
        print("Skipped: the peer's script or the reference data is absent.")
        return 0
    model_file = ModelFile.open(reference_data.FOLDER / "hydraulics" / "looped_river" / "model.yaml")
    return int(not all([against_swmm(model_file, options.python, options.script), by_sections(model_file)]))


if __name__ == "__main__":
    sys.exit(main())
