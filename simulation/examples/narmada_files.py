"""The synthetic files of the Narmada example."""

import numpy as np
import pandas as pd

from hydrology.engine.kernel.records import Floats
from simulation.examples.synthetic import Example

HOURLY_LOADS_MW = np.array([150, 115, 110, 110, 170, 320, 520, 680, 720, 610, 480, 430, 400, 390, 410, 450, 540, 700])
HOURLY_LOADS_MW = np.append(HOURLY_LOADS_MW, [830, 820, 740, 560, 360, 220])


def francis_chart() -> pd.DataFrame:
    """A dome with a hollow at part load, where the draft tube's vortex costs efficiency."""
    head_m, load = (
        grid.ravel() for grid in np.meshgrid(np.linspace(42, 70, 8), np.linspace(0.3, 1, 15), indexing="ij")
    )
    vortex = 0.018 * np.exp(-(((load - 0.58) / 0.12) ** 2))
    efficiency = 0.945 - 0.5 * (load - 0.82) ** 2 - 0.45 * (head_m / 62 - 1) ** 2 - vortex
    discharge_m3s = load * 245 * np.minimum(1, np.sqrt(head_m / 60))
    return pd.DataFrame({"head_m": head_m, "discharge_m3s": discharge_m3s.round(2), "efficiency": efficiency.round(4)})


def loads_mw(random: np.random.Generator, days: int) -> Floats:
    return np.asarray((np.tile(HOURLY_LOADS_MW, days) * random.uniform(0.9, 1, 24 * days)).round())


def narmada(example: Example) -> None:
    example.write("hill_chart.csv", francis_chart())
    times = pd.date_range("2026-01-12", periods=48, freq="h", name="time")
    example.write("loads.csv", pd.DataFrame({"power_mw": loads_mw(example.random, 2)}, times))
