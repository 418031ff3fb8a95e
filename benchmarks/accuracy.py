"""Simulated against measured at two real plants: `python -m benchmarks.accuracy [--plots docs/images]`."""

import argparse
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import reference_data
from frontend.figures.run_panels import Figure, run_figure
from frontend.report import plotly_folder
from hydrology.engine.clock import instant
from simulation.engine.inputs import Inputs
from simulation.engine.model_file import ModelFile
from simulation.engine.results import Results
from simulation.engine.scores import score
from simulation.engine.simulate import simulate

LEAST_NSE = 0.99
WIDTH_PX = 1000


@dataclass(frozen=True)
class Case:
    plant: str
    scenario: str
    most_rmse_m: float
    shown: tuple[str, str]  # the dates between which it is plotted


CASES = (
    Case("dworshak", "year_2015", 0.35, ("2015-01-01", "2016-01-01")),
    Case("little_goose", "days_2015", 0.06, ("2015-02-12", "2015-02-19")),
    Case("little_goose", "weeks_2015", 0.20, ("2015-02-12", "2015-03-12")),
)


def still_level_rmse_m(inputs: Inputs, pool: str = "pool") -> float | None:
    """The error of a forecast that the level stays where it was at the last start or restart."""
    restarts_m = inputs.restart_level_m.get(pool, np.full(len(inputs.clock), np.nan))
    starts_m = np.append(inputs.initial_level_m[pool], restarts_m[1:])
    latest = np.maximum.accumulate(np.where(np.isnan(starts_m), 0, np.arange(len(starts_m))))
    return score(starts_m[latest], inputs.measured[f"{pool}.level_m"])["rmse"]


def report(case: Case, inputs: Inputs, results: Results) -> bool:
    """Print a row of the table, and say whether the case meets its targets."""
    summary = results.summary
    level, flow = summary["scores"]["pool.level_m"], summary["scores"]["plant.discharge_m3s"]
    print(
        f"| {summary['model']}, `{case.scenario}` | {level['n']:,} | {level['rmse']:.3f} | {case.most_rmse_m:.2f} "
        f"| {still_level_rmse_m(inputs):.3f} | {flow['nse']:.4f} | {flow['mape_percent']:.2f} "
        f"| {summary['plants']['plant']['fulfilment']:.2%} |"
    )
    return level["rmse"] is not None and level["rmse"] <= case.most_rmse_m and (flow["nse"] or 0) >= LEAST_NSE


def figure_of(case: Case, results: Results) -> Figure:
    start, end = (instant(date, results.summary["timezone"]) for date in case.shown)
    figure = run_figure(results, "plant", (start, end))
    figure["layout"]["xaxis"]["range"] = list(case.shown)
    figure["layout"] |= {"width": WIDTH_PX, "autosize": False}
    return figure


def write_plots(figures: dict[Path, Figure]) -> None:
    """Draw the run page's own figures in Chromium: the system's, or else Playwright's."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH_PX, "height": 1200})
        page.set_content('<body style="margin: 0"><div id="plot"></div></body>')
        page.add_script_tag(path=plotly_folder() / "plotly.min.js")
        for path, figure in figures.items():
            page.evaluate("async f => void await Plotly.newPlot('plot', f.data, f.layout, {staticPlot: true})", figure)
            page.locator(".svg-container").screenshot(path=path)
        browser.close()


def main() -> int:
    parser = argparse.ArgumentParser(description="Score the simulation of two real plants against their records.")
    parser.add_argument("--plots", type=Path, metavar="DIR", help="also write a PNG of each run into this folder")
    folder = parser.parse_args().plots
    if not reference_data.FOLDER.is_dir():
        print(f"Skipped: {reference_data.ABSENT}.")
        return 0
    print(
        "| Run | Levels | Level RMSE (m) | Target (m) | Level held still (m) | Flow NSE | Flow MAPE (%) | Fulfilment |"
    )
    print("|---" * 8 + "|")
    met, figures = True, {}
    for case in CASES:
        inputs = ModelFile.open(reference_data.FOLDER / "plants" / case.plant / "model.yaml").inputs(case.scenario)
        results = simulate(inputs)
        met &= report(case, inputs, results)
        if folder:
            figures[folder / f"{case.plant}_{case.scenario}.png"] = figure_of(case, results)
    if figures:
        write_plots(figures)
    print("\nEvery target is met." if met else "\nA target is missed.")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
