"""Writes the examples' synthetic files from a seed: `python -m simulation.examples.generate`.

Orders and inflows are drawn at random. The "measured" series come from simulating a twin of the plant that is a
little less efficient, and adding gauge noise. They show the pages at work, and prove nothing about accuracy.
"""

from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

from simulation.examples import FOLDER, NAMES
from simulation.examples.synthetic import SEED, UVAC_CHART, VISEGRAD_CHART, Example, season

_SEEDS = ("uvac", "visegrad", "vrla", "drina", "narmada", "crn_drim", "djerdap")


def uvac(example: Example) -> None:
    example.write("hill_chart.csv", UVAC_CHART)
    days = pd.date_range("1982-07-01", "1983-06-30", name="date")
    winter = 1 + 0.75 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 10) / 365)
    orders = {
        "inflow_m3s": (11.5 * season(days) * example.wander(len(days), 0.35, 0.85)).round(2),
        "energy_mwh": (225 * winter * example.wander(len(days), 0.3, 0.7) * (days.day_of_week < 6))
        .clip(0, 600)
        .round(),
    }
    example.write_record("daily.csv", pd.DataFrame(orders, days), "year_mode_1", 0.03)
    example.write_record("hourly.csv", example.hours("1982-09-28", 5, 5.5, 31, 12), "five_days_mode_3", 0.003)


def visegrad(example: Example) -> None:
    example.write("hill_chart.csv", VISEGRAD_CHART)
    example.write_record("hourly.csv", example.hours("2004-07-23", 7, 225, 245, 60), "week_mode_3", 0.01)


def vrla(example: Example) -> None:
    example.write_record("hourly.csv", example.hours("2026-01-12", 3, 4.5, 47, 3), "shared_mode_4", 0.001)


def generate(folder: Path) -> None:
    """Write each example's files beside its model file."""
    writers = {"uvac": uvac, "visegrad": visegrad, "vrla": vrla}
    for name in NAMES:
        write = writers.get(name) or getattr(import_module(f"simulation.examples.{name}_files"), name)
        write(Example(folder / name, np.random.default_rng([SEED, _SEEDS.index(name)])))


if __name__ == "__main__":
    generate(FOLDER)
