"""The makings of the examples' synthetic curves and series."""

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

SEED = 1982
TWIN_TRANSFORMER_EFFICIENCY = 0.98

MONTHLY_INFLOW_RATIOS = np.array([1.05, 1.05, 1.25, 1.65, 1.55, 0.95, 0.55, 0.40, 0.45, 0.70, 1.10, 1.30])
HOURLY_LOAD_RATIOS = np.array([0, 0, 0, 0, 0, 0, 3, 6, 8, 8, 7, 6, 6, 5, 4, 4, 5, 6, 8, 10, 10, 8, 4, 0]) / 10


def hill_chart(heads_m: Floats, best_head_m: float, rated_m3s: float, peak: float, flat: bool) -> pd.DataFrame:
    """A dome whose discharges go with the root of the head. A Kaplan's is flatter than a Francis'."""
    head_m, load = (grid.ravel() for grid in np.meshgrid(heads_m, np.linspace(0.3, 1, 8), indexing="ij"))
    efficiency = peak - (0.16 if flat else 0.5) * (load - 0.8) ** 2 - 0.4 * (head_m / best_head_m - 1) ** 2
    discharge_m3s = load * rated_m3s * np.minimum(1, np.sqrt(head_m / best_head_m))
    return pd.DataFrame({"head_m": head_m, "discharge_m3s": discharge_m3s.round(2), "efficiency": efficiency.round(4)})


UVAC_CHART = hill_chart(np.linspace(52, 102, 11), best_head_m=92, rated_m3s=43, peak=0.925, flat=False)
VISEGRAD_CHART = hill_chart(np.linspace(26, 48, 12), best_head_m=42, rated_m3s=267, peak=0.935, flat=True)


def season(days: pd.DatetimeIndex) -> Floats:
    """The flow of the Drina and the Uvac, as a ratio to the mean."""
    return np.asarray(np.interp(days.day_of_year, np.linspace(15, 350, 12), MONTHLY_INFLOW_RATIOS, period=365))


@dataclass
class Example:
    folder: Path
    random: np.random.Generator

    def write(self, name: str, table: pd.DataFrame) -> None:
        text = table.to_csv(index=table.index.name is not None, lineterminator="\n")
        (self.folder / name).write_text("# Synthetic data, generated from a seed.\n" + text, encoding="utf-8")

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
