"""Routing against published answers: `python -m benchmarks.routing`.

The references give readings at instants, and hisweb gives means over its steps. So each peak is compared twice: the
greatest mean as it stands, and the reading that the means imply.
"""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import reference_data
from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.results import Results
from simulation.engine.simulate import simulate

Data = dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    reference_m3s: float
    greatest_mean_m3s: float
    reading_m3s: float
    balance_error: float
    stage_error_m: float | None = None

    def deviation(self, peak_m3s: float) -> float:
        return peak_m3s / self.reference_m3s - 1


def _run(elements: Data, readings_m3s: Floats, step_s: int, **scenario: Any) -> Results:
    start = pd.Timestamp("2026-01-01")
    scenario |= {
        "start": start.isoformat(),
        "end": (start + pd.Timedelta(seconds=step_s * (len(readings_m3s) - 1))).isoformat(),
        "step": f"{step_s // 60}min",
        "inflow_m3s": {"top": {"values": readings_m3s.tolist(), "stamp": "instant"}},
    }
    return simulate(gather(validate(Model, elements | {"scenarios": {"flood": scenario}}), "flood", UploadedFiles({})))


def _route(routing: Data, readings_m3s: Floats, step_s: int) -> tuple[Floats, float]:
    elements = {"nodes": {"top": {}}, "reaches": {"river": {"from": "top", "routing": routing}}}
    results = _run(elements, readings_m3s, step_s)
    return results.columns["river.outflow_m3s"], results.summary["balance_error"]


def level_pool(folder: Path) -> Outcome:
    """The reading is the spillway's flow at the highest level."""
    table, hms = (pd.read_csv(folder / "level_pool" / name) for name in ("reservoir.csv", "hec_hms.csv"))
    levels_m = table.stage_m.tolist()
    dam = {
        "level_volume": {"level_m": levels_m, "volume_hm3": (table.storage_m3 / 1e6).tolist()},
        "min_level_m": levels_m[0],
        "max_level_m": levels_m[-1],
        "spillways": {"crest": {"level_m": levels_m, "discharge_m3s": table.outflow_m3s.tolist()}},
    }
    start = {"top": float(hms.stage_m[0])}
    results = _run({"reservoirs": {"top": dam}}, hms.inflow_m3s.to_numpy(), 3600, initial_level_m=start)
    stage_m = results.columns["top.level_m"]
    return Outcome(
        hms.outflow_m3s.max(),
        results.columns["top.outflow_m3s"].max(),
        float(np.interp(stage_m.max(), levels_m, table.outflow_m3s)),
        results.summary["balance_error"],
        np.abs(stage_m - hms.stage_m[1:].to_numpy()).max(),
    )


def muskingum(folder: Path) -> Outcome:
    """Each mean is that of two readings, which gives them one by one from the steady start."""
    book = pd.read_csv(folder / "muskingum" / "hydrograph.csv")
    means_m3s, error = _route({"method": "muskingum", "k_h": 48, "x": 0.1}, book.inflow_m3s.to_numpy(float), 86400)
    readings_m3s = [float(book.inflow_m3s[0])]
    for mean_m3s in means_m3s:
        readings_m3s.append(2 * mean_m3s - readings_m3s[-1])
    return Outcome(book.outflow_m3s.max(), means_m3s.max(), max(readings_m3s), error)


def muskingum_cunge(case: Data) -> Outcome:
    """The reading is the top of the parabola that gives the three means about the peak."""
    step_s = int(case["dt_s"])
    days = np.arange(0, 15 * 86400 + 1, step_s) / 86400
    # Where dx does not divide 100 km, the reference has routed only the whole cells.
    channel = {"method": "muskingum_cunge", "length_m": 100_000 // case["dx_m"] * case["dx_m"], "width_m": 50}
    routing = channel | {key: case[key] for key in ("slope", "manning_n", "dx_m")}
    means_m3s, error = _route(routing, 100 + 800 * (days * np.exp(1 - days)) ** 16, step_s)
    before, top, after = means_m3s[means_m3s.argmax() - 1 : means_m3s.argmax() + 2]
    bend = before - 2 * top + after
    return Outcome(case["peak_recomputed_m3s"], top, top - (after - before) ** 2 / (8 * bend) - bend / 8, error)


def report(name: str, outcome: Outcome) -> bool:
    """Print a row of the table, and say whether the case is met."""
    reading, mean = outcome.deviation(outcome.reading_m3s), outcome.deviation(outcome.greatest_mean_m3s)
    stage = "" if outcome.stage_error_m is None else f"{outcome.stage_error_m:.1e}"
    peaks = f"{outcome.reference_m3s:.2f} | {reading:+.3%} | {mean:+.3%}"
    print(f"| {name} | {peaks} | {stage} | {outcome.balance_error:.0e} |")
    return abs(reading) <= 0.002 and (outcome.stage_error_m or 0) <= 0.01 and outcome.balance_error <= 1e-9


def main() -> int:
    if not reference_data.FOLDER.is_dir():
        print(f"Skipped: {reference_data.ABSENT}.")
        return 0
    folder = reference_data.FOLDER / "hydraulics"
    print("| Case | Reference peak (m³/s) | Peak reading | Greatest mean | Worst stage (m) | Balance error |")
    print("|---" * 6 + "|")
    met = [report("Level pool", level_pool(folder)), report("Muskingum", muskingum(folder))]
    for _, case in pd.read_csv(folder / "muskingum_cunge" / "rectangular_peaks.csv").drop_duplicates().iterrows():
        name = f"Muskingum-Cunge: slope {case.slope:g}, n {case.manning_n:g}, {case.dx_m:g} m, {case.dt_s:g} s"
        met.append(report(name, muskingum_cunge({str(key): value for key, value in case.items()})))
    print("\nEvery case is met." if all(met) else "\nA case is missed.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
