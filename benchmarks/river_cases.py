"""Unsteady flow against known answers: `python -m benchmarks.river_cases`."""

import sys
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
from simulation.engine.model_file import ModelFile
from simulation.engine.results import Results
from simulation.engine.simulate import simulate

Data = dict[str, Any]
SEICHE_PERIOD_S = 2019.275
LOOPED_NODES = ("km0", "km60", "km120", "km150", "km225")


def reach(source: str, to: str, sections: list[Data], manning_n: Any, **routing: Any) -> Data:
    routing |= {"method": "saint_venant", "manning_n": manning_n, "sections": sections}
    return {"from": source, "to": to, "routing": routing}


def run(elements: Data, steps: int, step_min: int, **scenario: Any) -> Results:
    start = pd.Timestamp("2026-01-01")
    end = start + pd.Timedelta(minutes=steps * step_min)
    scenario |= {"start": start.isoformat(), "end": end.isoformat(), "step": f"{step_min}min"}
    model = validate(Model, elements | {"scenarios": {"case": scenario}})
    return simulate(gather(model, "case", UploadedFiles({})))


def _steady_levels_m(sections: list[Data], flow_m3s: float, foot_m: float, **routing: Any) -> Floats:
    """At the given sections, after an hour."""
    elements = {"nodes": {"top": {}, "foot": {}}, "reaches": {"river": reach("top", "foot", sections, **routing)}}
    results = run(elements, 1, 60, inflow_m3s={"top": flow_m3s}, level_m={"foot": foot_m})
    state = results.summary["state"]["reaches"]["river"]
    return np.asarray(np.interp([section["x_m"] for section in sections], state["x_m"], state["level_m"]))


def steady_profile_error_m(folder: Path, name: str) -> float:
    """The undulating case takes the depth as the hydraulic radius, so its channel is made very wide."""
    table = pd.read_csv(folder / "steady_profiles" / f"{name}.csv").rename(columns={"bottom_width_m": "width_m"})
    if name == "undulating":
        table[["width_m", "Q_m3s"]] *= 1e5
    sections: Any = table[["x_m", "bed_m", "width_m", "side_slope"]].to_dict("records")
    levels_m = _steady_levels_m(sections, table.Q_m3s[0], table.stage_m.iloc[-1], manning_n=0.03)
    return float(np.abs(levels_m - table.stage_m).max())


def surveyed_errors_m(folder: Path, *, with_banks: bool = True) -> Floats:
    """Against HEC-RAS, with its roughnesses of channel and floodplain; and with its banks, or else those found."""
    table, points = (pd.read_csv(folder / "surveyed_river" / f"{name}.csv") for name in ("sections", "points"))
    sections = [
        {
            "x_m": table.x_m[number],
            "station_m": list(own.station_m),
            "elevation_m": list(own.elevation_m),
            "banks_m": [table.left_bank_m[number], table.right_bank_m[number]] if with_banks else None,
        }
        for number, own in points.groupby("section")
    ]
    levels_m = _steady_levels_m(sections, table.Q_m3s[0], table.stage_m.iloc[-1], manning_n=0.035, floodplain_n=0.06)
    return levels_m - table.stage_m.to_numpy()


def flood_wave_error(folder: Path, step_min: int) -> float:
    """Of the greatest mean over a step at 15,240 m, as a share of the converged solution's."""
    inflow, converged = (pd.read_csv(folder / "flood_wave" / f"{name}.csv") for name in ("inflow", "converged"))
    channel = [{"x_m": x_m, "bed_m": (45720 - x_m) / 1000, "width_m": 30.48} for x_m in (0, 15240, 45720)]
    rating = {"slope": 0.001, "manning_n": 0.045, "section": {"width_m": 30.48}}
    elements = {
        "nodes": {"top": {}, "gauge": {}, "foot": {"rating": rating}},
        "reaches": {
            "upper": reach("top", "gauge", channel[:2], 0.045),
            "lower": reach("gauge", "foot", channel[1:], 0.045),
        },
    }
    readings = {"values": inflow.Q_m3s.tolist(), "stamp": "instant", "step": "1min"}
    results = run(elements, (len(inflow) - 1) // step_min, step_min, inflow_m3s={"top": readings})
    means_m3s = converged.Q_m3s.rolling(2).mean().to_numpy()[1:].reshape(-1, step_min).mean(axis=1)
    return float(results.columns["gauge.discharge_m3s"].max() / means_m3s.max() - 1)


def seiche() -> tuple[float, float]:
    """The period's error as a share, and the share of its height that the wave loses in a period."""
    x_m = np.linspace(0, 10_000, 101)
    basin = [{"x_m": x, "bed_m": -10, "width_m": 100} for x in (0, 10_000)]
    wave = {"x_m": list(x_m), "level_m": list(0.01 * np.cos(np.pi * x_m / 10_000)), "discharge_m3s": [0] * len(x_m)}
    elements = {"nodes": {"west": {}, "east": {}}, "reaches": {"basin": reach("west", "east", basin, 0)}}
    levels_m = run(elements, 170, 1, initial_state={"reaches": {"basin": wave}}).columns["west.level_m"]
    before = np.flatnonzero(np.diff(np.sign(levels_m)))
    crossings_s = 60 * (before + levels_m[before] / (levels_m[before] - levels_m[before + 1]))
    period_s = 2 * (crossings_s[-1] - crossings_s[0]) / (len(crossings_s) - 1)
    return float(period_s / SEICHE_PERIOD_S - 1), float(1 - (levels_m[-10:].max() / 0.01) ** (1 / 5))


def looped_error_m(folder: Path, results: Results) -> float:
    """The largest at any node and time."""
    converged = pd.read_csv(folder / "looped_river" / "converged.csv", index_col="t_s")
    converged = converged.loc[results.edges[1:] - results.edges[0]]
    return max(float(np.abs(results.columns[f"{n}.level_m"] - converged[f"stage_{n}_m"]).max()) for n in LOOPED_NODES)


def main() -> int:
    if not reference_data.FOLDER.is_dir():
        print(f"Skipped: {reference_data.ABSENT}.")
        return 0
    folder = reference_data.FOLDER / "hydraulics"
    looped = simulate(ModelFile.open(folder / "looped_river" / "model.yaml").inputs())
    period_error, damping = seiche()
    rows = [
        *(
            (f"Steady profile, {n} (mm)", 1e3 * steady_profile_error_m(folder, n), 5)
            for n in ("trapezoid", "undulating")
        ),
        *((f"Flood wave's peak, steps of {n} min (%)", 100 * flood_wave_error(folder, n), 1) for n in (1, 10, 100)),
        (f"Seiche's period (%); it loses {damping:.1%} of its height in each", 100 * period_error, 1),
        ("Surveyed river, worst stage (m)", np.abs(surveyed_errors_m(folder)).max(), 0.2),
        ("The same, with no banks given (m)", np.abs(surveyed_errors_m(folder, with_banks=False)).max(), 0.2),
        ("Looped river, worst level (mm)", 1e3 * looped_error_m(folder, looped), 20),
        ("Looped river, balance", looped.summary["balance_error"], 1e-8),
    ]
    print("| Case | Error | Target |\n|---|---|---|")
    for name, error, target in rows:
        print(f"| {name} | {error:.2g} | {target:g} |")
    return int(any(abs(error) > target for _, error, target in rows))


if __name__ == "__main__":
    sys.exit(main())
