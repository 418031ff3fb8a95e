"""Writes the examples' synthetic files from a seed: `python -m simulation.examples.generate`.

Orders and inflows are drawn at random. The "measured" series come from simulating a twin of the plant that is a
little less efficient, and adding gauge noise. They show the pages at work, and prove nothing about accuracy.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import validate
from hydrology.formats.files import FolderFiles
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.simulate import simulate
from simulation.engine.yaml_text import Document
from simulation.examples import FOLDER

SEED = 1982
TWIN_TRANSFORMER_EFFICIENCY = 0.98

MONTHLY_INFLOW_RATIOS = np.array([1.05, 1.05, 1.25, 1.65, 1.55, 0.95, 0.55, 0.40, 0.45, 0.70, 1.10, 1.30])
HOURLY_LOAD_RATIOS = np.array([0, 0, 0, 0, 0, 0, 3, 6, 8, 8, 7, 6, 6, 5, 4, 4, 5, 6, 8, 10, 10, 8, 4, 0]) / 10


@dataclass
class Example:
    folder: Path
    random: np.random.Generator

    def write(self, name: str, table: pd.DataFrame) -> None:
        text = table.to_csv(index=table.index.name is not None, lineterminator="\n")
        (self.folder / name).write_text("# Synthetic data, generated from a seed.\n" + text, encoding="utf-8")

    def write_hill_chart(self, heads_m: Floats, best_head_m: float, rated_m3s: float, peak: float, flat: bool) -> None:
        """A dome whose discharges go with the root of the head. A Kaplan's is flatter than a Francis'."""
        head_m, load = (grid.ravel() for grid in np.meshgrid(heads_m, np.linspace(0.3, 1, 8), indexing="ij"))
        efficiency = peak - (0.16 if flat else 0.5) * (load - 0.8) ** 2 - 0.4 * (head_m / best_head_m - 1) ** 2
        discharge_m3s = load * rated_m3s * np.minimum(1, np.sqrt(head_m / best_head_m))
        chart = {"head_m": head_m, "discharge_m3s": discharge_m3s.round(2), "efficiency": efficiency.round(4)}
        self.write("hill_chart.csv", pd.DataFrame(chart))

    def wander(self, count: int, spread: float, memory: float) -> Floats:
        """A factor about 1 that changes slowly."""
        shocks = self.random.normal(0, spread * np.sqrt(1 - memory**2), count)
        return np.exp(np.convolve(shocks, memory ** np.arange(count))[:count] - spread**2 / 2)

    def hours(self, first_day: str, days: int, inflow_m3s: float, peak_mw: float, least_mw: float) -> pd.DataFrame:
        times = pd.date_range(first_day, periods=24 * days, freq="h", name="time")
        power_mw = peak_mw * np.tile(HOURLY_LOAD_RATIOS, days) * self.random.uniform(0.82, 1, days).repeat(24)
        power_mw *= np.where(times.day_of_week == 6, 0.6, 1) * self.random.uniform(0.94, 1, len(times))
        orders = {
            "inflow_m3s": (inflow_m3s * self.wander(len(times), 0.15, 0.97)).round(2),
            "power_mw": np.where(power_mw < least_mw, 0, power_mw).round(1),
        }
        return pd.DataFrame(orders, times)

    def write_record(self, name: str, table: pd.DataFrame, scenario: str, level_noise_m: float) -> None:
        """Write the orders, run the twin on them, and write them again with what its gauges would have read."""
        self.write(name, table)
        data = Document((self.folder / "model.yaml").read_text(encoding="utf-8")).data
        [(plant, facts)], [reservoir] = data["plants"].items(), data["reservoirs"]
        facts["transformer_efficiency"] = TWIN_TRANSFORMER_EFFICIENCY
        data["scenarios"][scenario].pop("measured")
        files = FolderFiles(self.folder)
        twin = simulate(gather(validate(Model, data, files), scenario, files)).columns

        def gauged(column: str) -> Floats:
            return (twin[column] * self.random.normal(1, 0.012, len(table))).round(2)

        table["level_m"] = (twin[f"{reservoir}.level_m"] + self.random.normal(0, level_noise_m, len(table))).round(3)
        table["discharge_m3s"] = gauged(f"{plant}.discharge_m3s")
        for unit in facts["units"] if plant == "vrla" else ():
            table[f"{unit}_power_mw"] = twin[f"{plant}.{unit}.power_mw"].round(2)
            table[f"{unit}_discharge_m3s"] = gauged(f"{plant}.{unit}.discharge_m3s")
        self.write(name, table)


def uvac(example: Example) -> None:
    example.write_hill_chart(np.linspace(52, 102, 11), best_head_m=92, rated_m3s=43, peak=0.925, flat=False)
    days = pd.date_range("1982-07-01", "1983-06-30", name="date")
    season = np.interp(days.day_of_year, np.linspace(15, 350, 12), MONTHLY_INFLOW_RATIOS, period=365)
    winter = 1 + 0.75 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 10) / 365)
    orders = {
        "inflow_m3s": (11.5 * season * example.wander(len(days), 0.35, 0.85)).round(2),
        "energy_mwh": (225 * winter * example.wander(len(days), 0.3, 0.7) * (days.day_of_week < 6))
        .clip(0, 600)
        .round(),
    }
    example.write_record("daily.csv", pd.DataFrame(orders, days), "year_mode_1", 0.03)
    example.write_record("hourly.csv", example.hours("1982-09-28", 5, 5.5, 31, 12), "five_days_mode_3", 0.003)


def visegrad(example: Example) -> None:
    example.write_hill_chart(np.linspace(26, 48, 12), best_head_m=42, rated_m3s=267, peak=0.935, flat=True)
    example.write_record("hourly.csv", example.hours("2004-07-23", 7, 225, 245, 60), "week_mode_3", 0.01)


def vrla(example: Example) -> None:
    example.write_record("hourly.csv", example.hours("2026-01-12", 3, 4.5, 47, 3), "shared_mode_4", 0.001)


def generate(folder: Path) -> None:
    """Write each example's files beside its model file."""
    for number, write in enumerate((uvac, visegrad, vrla)):
        write(Example(folder / write.__name__, np.random.default_rng([SEED, number])))


if __name__ == "__main__":
    generate(FOLDER)
