"""Day-ahead scheduling against RTC-Tools and SCIP: `python -m benchmarks.against_optimisers --python PEERS_PYTHON`.

That Python needs `pip install rtc-tools pyscipopt`. Every time runs from the problem in memory to its answer, with
imports left out. SCIP may take its full two minutes.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks import reference_data
from simulation.engine.model_file import ModelFile
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch

PROBLEMS, SCRIPTS = reference_data.FOLDER / "scheduling", Path(__file__).parent / "peers"
LEAST_RATIOS = {"RTC-Tools": 3, "SCIP": 10}
MOST_SHORTFALL = 1e-4
RUNS = 3


class Outcome(NamedTuple):
    revenue_eur: float
    seconds: float


def run_hisweb(problem: str) -> tuple[Outcome, list[Outcome]]:
    """The median of some warm runs, and the valid plans that the last one found on its way."""
    inputs = ModelFile.open(PROBLEMS / f"{problem}.yaml").inputs()
    summaries = [perform(inputs, Watch()).summary for _ in range(RUNS + 1)][1:]
    seconds = statistics.median(summary["solve_seconds"] for summary in summaries)
    found = [Outcome(each["value"], each["seconds"]) for each in summaries[-1]["search"]["history"]]
    return Outcome(summaries[-1]["revenue_eur"] or 0.0, seconds), found


def run_peer(python: str, script: str, problem: str, *arguments: object) -> Outcome:
    command = [python, str(SCRIPTS / script), str(PROBLEMS / f"{problem}.json"), *map(str, arguments)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"{python} cannot be run: {error.strerror}.")
    if done.returncode:
        sys.exit(f"{done.stderr}\n{script} failed. Does {python} have rtc-tools and pyscipopt?")
    figures = json.loads(done.stdout.splitlines()[-1])
    return Outcome(figures["revenue_eur"], figures["solve_seconds"])


def show(problem: str, solver: str, outcome: Outcome) -> float:
    """Prints a row, and returns the share by which it falls short of the best known revenue."""
    short = 1 - outcome.revenue_eur / json.loads((PROBLEMS / f"{problem}.json").read_text())["best_known"]
    print(
        f"| {problem} | {solver} | {outcome.revenue_eur:,.2f} | {100 * short:.4f} | {outcome.seconds:.2f} |", flush=True
    )
    return float(short)


def main() -> int:
    parser = argparse.ArgumentParser(description="Compare revenue and solve time with RTC-Tools' and SCIP's.")
    parser.add_argument("--python", default=sys.executable, help="a Python that has rtc-tools and pyscipopt")
    parser.add_argument("--scip-seconds", type=float, default=120)
    options = parser.parse_args()
    if not PROBLEMS.is_dir():
        print(f"Skipped: {reference_data.ABSENT}.")
        return 0
    print("| Problem | Solver | Revenue (EUR) | Short of the best known (%) | Seconds |\n|---|---|---|---|---|")
    two, on_its_way = run_hisweb("hydroenergy1")
    with tempfile.TemporaryDirectory() as folder:
        new, again = (run_peer(options.python, "rtc_tools_cascade.py", "hydroenergy1", folder) for _ in range(2))
    shortfalls = [show("hydroenergy1", "hisweb", two)]
    show("hydroenergy1", "hisweb, first plan that beats RTC-Tools", next(o for o in on_its_way if o[0] >= new[0]))
    show("hydroenergy1", "RTC-Tools, from the model's text", new)
    show("hydroenergy1", "RTC-Tools, with the model compiled before", again)
    seven, _ = run_hisweb("hydroenergy3")
    shortfalls.append(show("hydroenergy3", "hisweb", seven))
    scip = run_peer(options.python, "scip_cascade.py", "hydroenergy3", seven.revenue_eur, options.scip_seconds)
    show("hydroenergy3", "SCIP, to that revenue or its limit", scip)
    ratios = {"RTC-Tools": new.seconds / two.seconds, "SCIP": scip.seconds / seven.seconds}
    print()
    for peer, ratio in ratios.items():
        print(f"hisweb is {ratio:.1f} times as fast as {peer} (target {LEAST_RATIOS[peer]}).")
    return int(max(shortfalls) > MOST_SHORTFALL or any(ratios[peer] < least for peer, least in LEAST_RATIOS.items()))


if __name__ == "__main__":
    sys.exit(main())
