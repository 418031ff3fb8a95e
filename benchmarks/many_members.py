"""Memory for a thousand members of a `drina` year: `python -m benchmarks.many_members`.

The members are synthetic years, as columns of one file for each river. `hisweb run` is a process of its own, so that
its peak memory (ru_maxrss) includes reading the files and writing the results.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from simulation.engine.simulate import load_engine
from simulation.engine.yaml_text import Document
from simulation.examples import FOLDER
from simulation.examples.drina_files import daily_inflows
from simulation.examples.synthetic import SEED, Example

MOST_BYTES = 1e9


def write_model(folder: Path, members: int) -> Path:
    """The scenario `any_year`, with a forecast in place of the years of the record."""
    shutil.copytree(FOLDER / "drina", folder, dirs_exist_ok=True)
    data = Document((folder / "model.yaml").read_text(encoding="utf-8")).data
    scenario = {key: value for key, value in data["scenarios"]["any_year"].items() if key != "years"}
    example = Example(folder, np.random.default_rng(SEED))
    days = pd.date_range(scenario["start"], scenario["end"], inclusive="left", name="date")
    years = {f"m{number}": daily_inflows(example, days).round(2) for number in range(members)}
    for river in {series["column"] for series in scenario["inflow_m3s"].values()}:
        example.write(f"{river}.csv", pd.DataFrame({name: year[river] for name, year in years.items()}))
    scenario["inflow_m3s"] = {
        place: {"file": f"{series['column']}.csv", "members": "all", "scale": series.get("scale", 1)}
        for place, series in scenario["inflow_m3s"].items()
    }
    data["scenarios"] = {"forecast": scenario}
    (folder / "model.json").write_text(json.dumps(data, default=str), encoding="utf-8")
    return folder / "model.json"


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure the peak memory of a large ensemble.")
    parser.add_argument("--members", type=int, default=1000)
    options = parser.parse_args()
    load_engine(print)  # Compiling takes memory of its own.
    with tempfile.TemporaryDirectory() as name:
        folder, started = Path(name), time.perf_counter()
        command = [sys.executable, "-m", "hisweb", "run", str(write_model(folder, options.members))]
        process = subprocess.Popen([*command, "--out", str(folder / "out")], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            return 1
        summary = json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))
    peak = 1024 * usage.ru_maxrss
    print(f"{len(summary['ensemble']['members']):,} members of {summary['steps']:,} steps:", end=" ")
    print(f"solved in {summary['solve_seconds']:.1f} s, and {time.perf_counter() - started:.0f} s with the files.")
    print(f"Peak memory: {peak / 1e6:,.0f} MB (at most {MOST_BYTES / 1e6:,.0f}).")
    return int(peak > MOST_BYTES)


if __name__ == "__main__":
    sys.exit(main())
