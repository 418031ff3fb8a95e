"""Fits that have an outside answer: `python -m benchmarks.calibration`.

Two real plants are fitted on 2014 and scored on 2015, and Wilson's flood is fitted by Muskingum's K and X.
"""

import csv
import sys
from pathlib import Path
from typing import Any

from benchmarks import reference_data
from hydrology.engine.schema import validate
from hydrology.formats.files import FolderFiles
from simulation.engine.calibrate.facts import Comparison
from simulation.engine.calibrate.proposal import FITTED_NAME
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.results import Results
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch
from simulation.engine.yaml_text import Document

MOST_MAPE_PERCENT = {"dworshak": 1.5, "little_goose": 1.2}
MOST_WEEKLY_RMSE_M, MOST_SQUARES = 0.15, 606
FLOW, LEVEL = "plant.discharge_m3s", "pool.level_m"


def run(data: dict[str, Any], folder: Path, scenario: str | None = None) -> Results:
    files = FolderFiles(folder)
    return perform(gather(validate(Model, data, files), scenario or next(iter(data["scenarios"])), files), Watch())


def fit_plant(plant: str) -> Results:
    text = (Path(__file__).parent / "plants" / f"{plant}.yaml").read_text(encoding="utf-8")
    return run(Document(text).data, reference_data.FOLDER / "plants" / plant)


def in_2015(fitted: Results, column: str) -> Comparison:
    period = fitted.summary["calibration"]["validation"]
    assert period
    return period["scores"][column]


def weeks_of_2015(fitted: Results) -> Results:
    """From the file that the fit wrote, as a user would run it."""
    return run(Document(fitted.files[FITTED_NAME]).data, Path(), "weeks_2015")


def fit_wilsons_flood() -> Results:
    with (reference_data.FOLDER / "hydraulics" / "muskingum_fit" / "hydrograph.csv").open() as file:
        rows = list(csv.DictReader(file))
    inflow, outflow = (
        {"values": [float(row[key]) for row in rows], "stamp": "instant"}
        for key in ("inflow_m3s", "outflow_observed_m3s")
    )
    period = {"task": "calibrate", "start": "2026-01-01", "end": "2026-01-06 06:00", "step": "6h"}
    record = {"inflow_m3s": {"head": inflow}, "measured": {"gauge.discharge_m3s": outflow}}
    reach = {"from": "head", "to": "gauge", "routing": {"method": "muskingum", "k_h": 12, "x": 0.1}}
    scenarios = {"flood": period | record | {"fit": ["reach.routing.k_h", "reach.routing.x"]}}
    return run({"nodes": {"head": {}, "gauge": {}}, "reaches": {"reach": reach}, "scenarios": scenarios}, Path())


def meets(title: str, value: float | None, most: float) -> bool:
    print(f"| {title} | {value:.3f} | {most:g} |")
    return value is not None and value <= most


def main() -> int:
    if not reference_data.FOLDER.is_dir():
        print(f"Skipped: {reference_data.ABSENT}.")
        return 0
    print("| | Result | At most |\n|---|---|---|")
    fits, flood = {plant: fit_plant(plant) for plant in MOST_MAPE_PERCENT}, fit_wilsons_flood().summary
    weeks = weeks_of_2015(fits["little_goose"]).summary["scores"]
    met = [
        meets(f"{own.summary['model']}, flow MAPE in 2015 (%)", in_2015(own, FLOW)["after"]["mape_percent"], most)
        for own, most in zip(fits.values(), MOST_MAPE_PERCENT.values(), strict=True)
    ]
    met.append(meets("Little Goose, weekly level RMSE in 2015 (m)", weeks[LEVEL]["rmse"], MOST_WEEKLY_RMSE_M))
    met.append(meets("Wilson's flood, squares", sum(flood["calibration"]["sum_of_squares"].values()), MOST_SQUARES))
    print(f"\nWith weekly restarts, Little Goose's flow MAPE is {weeks[FLOW]['mape_percent']:.2f} %.")
    print("Wilson's flood:", ", ".join(f"{path} = {value:.5g}" for path, value in flood["fitted"].items()))
    print("Every target is met." if all(met) else "A target is missed.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
