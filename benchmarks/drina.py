"""The `drina` example with fifty synthetic years of hours: `python -m benchmarks.drina DIR` writes it."""

import argparse
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from simulation.engine.yaml_text import Document
from simulation.examples import FOLDER
from simulation.examples.drina_files import STORAGE_DAY_MW, daily_inflows
from simulation.examples.synthetic import SEED, Example

SCENARIO = "years_of_hours"


def write_long_model(folder: Path, years: int = 50) -> Path:
    """The rules of `thirty_years` at an hourly step, with a daily round of pumping. Returns the model file."""
    shutil.copytree(
        FOLDER / "drina", folder, ignore=shutil.ignore_patterns("model.yaml", "*ly.csv"), dirs_exist_ok=True
    )
    example = Example(folder, np.random.default_rng(SEED))
    days = pd.date_range("1971-01-01", f"{1971 + years}-01-01", tz="UTC", name="time")
    hours = daily_inflows(example, days).resample("h").interpolate().round(2).iloc[:-1]
    hours["storage_mw"] = np.tile(STORAGE_DAY_MW, len(days) - 1)
    example.write("hours.csv", hours)

    data = Document((FOLDER / "drina" / "model.yaml").read_text(encoding="utf-8")).data
    scenario = json.loads(json.dumps(data["scenarios"]["thirty_years"]).replace("daily.csv", "hours.csv"))
    period = {"start": days[0].isoformat(), "end": days[-1].isoformat(), "step": "1h"}
    data["scenarios"] = {SCENARIO: scenario | period | {"description": f"{years} synthetic years, in hours."}}
    path = folder / "model.json"
    path.write_text(json.dumps(data, indent=1), encoding="utf-8")
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write the drina example with a long hourly scenario.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--years", type=int, default=50)
    print(write_long_model(**vars(parser.parse_args())))
