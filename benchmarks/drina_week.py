"""A week of the Drina on Hungarian day-ahead prices, against running on inflow: `python -m benchmarks.drina_week`.

The inflows are the example's synthetic means. Each run is `hisweb run` in a process of its own.
"""

import argparse
import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from benchmarks import reference_data
from simulation.engine.yaml_text import Document
from simulation.examples import FOLDER
from simulation.examples.drina_files import MEAN_INFLOWS_M3S

PRICES = reference_data.FOLDER / "scheduling" / "hu_day_ahead_2024.csv"
MOST_SECONDS, MOST_BYTES = 60, 2e9
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def week_on_inflow(first_day: date) -> dict[str, Any]:
    """The example with one scenario: the levels and limits of its flood week, in ordinary flows."""
    data: dict[str, Any] = Document((FOLDER / "drina" / "model.yaml").read_text(encoding="utf-8")).data
    flood, years = data["scenarios"]["flood_week"], data["scenarios"]["thirty_years"]
    week = {key: flood[key] for key in ("step", "initial_level_m", "guaranteed_flow_m3s", "demand_m3s", "limits")}
    week |= {"start": str(first_day), "end": str(first_day + timedelta(days=7)), "price_eur_mwh": {"file": PRICES.name}}
    inflows = years["inflow_m3s"].items()
    week["inflow_m3s"] = {name: MEAN_INFLOWS_M3S[own["column"]] * own.get("scale", 1) for name, own in inflows}
    week["operation"] = {name: {"mode": "run_of_river"} for name in data["plants"]}
    return data | {"scenarios": {"week": week}}


def run(folder: Path, data: dict[str, Any]) -> tuple[dict[str, Any], float]:
    """Its summary, and the seconds that the whole command took."""
    (folder / "week.json").write_text(json.dumps(data), encoding="utf-8")
    started, command = time.perf_counter(), ["run", str(folder / "week.json"), "--out", str(folder / "out")]
    subprocess.run([sys.executable, "-m", "hisweb", *command], check=True, stdout=subprocess.DEVNULL)
    return json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8")), time.perf_counter() - started


def main() -> int:
    parser = argparse.ArgumentParser(description="Schedule a week of the drina example for revenue.")
    parser.add_argument("--first-day", type=date.fromisoformat, default=date(2024, 5, 6))
    data = week_on_inflow(parser.parse_args().first_day)
    if not PRICES.is_file():
        print(f"Skipped: {reference_data.ABSENT}.")
        return 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(FOLDER / "drina", name, dirs_exist_ok=True))
        shutil.copy(PRICES, folder)
        plain, _ = run(folder, data)
        data["scenarios"]["week"] |= {"task": "optimise", "operation": {}, "final_level_m": plain["state"]["level_m"]}
        best, seconds = run(folder, data)
    peak_bytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * _RSS_UNIT
    print("| | Energy (MWh) | Revenue (EUR) | With the rivers' water counted (EUR) |\n|---|---|---|---|")
    worths_eur = best["search"]["history"][0]["value"], best["search"]["value"]
    for title, summary, worth_eur in zip(("On inflow", "Optimised"), (plain, best), worths_eur, strict=True):
        print(f"| {title} | {summary['energy_mwh']:,.0f} | {summary['revenue_eur']:,.0f} | {worth_eur:,.0f} |")
    print(f"\nThe gain is {worths_eur[1] / worths_eur[0] - 1:.1%}, with {len(best['violations'])} violations.")
    print(f"It took {seconds:.1f} s (at most {MOST_SECONDS}) and {peak_bytes / 1e6:,.0f} MB (at most 2,000).")
    return int(seconds > MOST_SECONDS or peak_bytes > MOST_BYTES or bool(best["violations"]))


if __name__ == "__main__":
    sys.exit(main())
