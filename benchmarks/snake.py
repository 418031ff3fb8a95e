"""Three dams on the Snake as one cascade, against their records: `python -m benchmarks.snake [--plots docs/images]`.

Everything that is fitted is fitted on 2014, and the runs are of 2015. Only the first pool is given a river's flow;
each of the others gets what the simulated dam above lets out.
"""

import argparse
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import reference_data
from benchmarks.accuracy import WIDTH_PX, still_level_rmse_m, write_plots
from hydrology.engine.schema import validate
from hydrology.formats.files import FolderFiles
from simulation.engine.gathering import gather
from simulation.engine.inputs import Inputs
from simulation.engine.model import Model
from simulation.engine.results import Results
from simulation.engine.simulate import simulate

Data = dict[str, Any]
Records = dict[str, pd.DataFrame]

DAMS = ("lower_granite", "little_goose", "lower_monumental")
RESTARTS = {"days_2015": "1d", "weeks_2015": "7d"}
ZONE = "Etc/GMT+8"
FITTED_UNTIL = "2015-01-01T08:00Z"
FLOW_BANDS_M3S = [-1, 500, 1000, 1500, 2000, 2500, 3000, 3500, np.inf]
SHOWN = ("2015-02-12", "2015-03-12")


def records_to_fit(folder: Path) -> Records:
    """The hours of 2014 in which all three dams have a whole record."""
    records = {dam: pd.read_csv(folder / dam / "hourly.csv", index_col=0, parse_dates=True) for dam in DAMS}
    hours = pd.concat(records, axis=1).dropna().index
    return {dam: record.loc[hours[hours <= FITTED_UNTIL]] for dam, record in records.items()}


def efficiency(record: pd.DataFrame) -> float:
    """The whole plant's: its energy over that of the water which its turbines took."""
    return float(record.power_mw.sum() / (9.81e-3 * record.turbine_m3s * (record.level_m - record.tailwater_m)).sum())


def by_outflow(record: pd.DataFrame, name: str, levels_m: pd.Series) -> Data:
    """A table of the medians in each band of outflow."""
    table = pd.DataFrame({"outflow_m3s": record.outflow_m3s, name: levels_m})
    medians = table.groupby(pd.cut(record.outflow_m3s, FLOW_BANDS_M3S), observed=True).median()
    return {column: medians[column].tolist() for column in table.columns}


def tailwaters(records: Records) -> Data:
    """The next pool reaches up to each of the upper dams. The pool below the last is not in the records."""
    found: Data = {}
    for dam, below in pairwise(DAMS):
        rise = by_outflow(records[dam], "rise_m", records[dam].tailwater_m - records[below].level_m)
        found[dam] = {"reservoir": f"{below}_pool", "rise": rise}
    last = records[DAMS[-1]]
    return found | {DAMS[-1]: by_outflow(last, "tailwater_m", last.tailwater_m)}


def inflow_shares(records: Records) -> dict[str, float]:
    """The local inflow that balances each pool, as a share of the river. Below the first it is mostly meters' error."""
    outflows = [0.0, *(records[dam].outflow_m3s.sum() for dam in DAMS)]
    return dict(zip(DAMS, (np.diff(outflows) / records[DAMS[0]].inflow_reported_m3s.sum()).tolist(), strict=True))


def _series(dam: str, column: str, **options: Any) -> Data:
    return {"file": f"{dam}/hourly.csv", "column": column, "stamp": "end"} | options


def _scenario(records: Records) -> Data:
    river = _series(DAMS[0], "inflow_reported_m3s", fill_gaps="2d")
    return {
        "start": "2015-01-01",
        "end": "2015-12-31",
        "step": "1h",
        "initial_level_m": {f"{dam}_pool": "measured" for dam in DAMS},
        "inflow_m3s": {f"{dam}_pool": river | {"scale": share} for dam, share in inflow_shares(records).items()},
        "release_m3s": {f"{dam}_pool": _series(dam, "bypass_m3s", fill_gaps="2d") for dam in DAMS},
        "operation": {dam: {"mode": "uniform_power", "power_mw": _series(dam, "power_mw")} for dam in DAMS},
        "measured": {
            f"{dam}{result}": _series(dam, column)
            for dam in DAMS
            for result, column in (
                ("_pool.level_m", "level_m"),
                (".discharge_m3s", "turbine_m3s"),
                (".tailwater_m", "tailwater_m"),
            )
        },
    }


def cascade(folder: Path) -> Data:
    """The model. Its pools are given 2 m more room each way than the real ones, so that limits hide no error."""
    records = records_to_fit(folder)
    reservoirs, plants = {}, {}
    for (dam, tailwater), below in zip(tailwaters(records).items(), [*DAMS[1:], None], strict=True):
        levels_m = pd.read_csv(folder / dam / "level_volume.csv").level_m
        reservoirs[f"{dam}_pool"] = {
            "level_volume": {"file": f"{dam}/level_volume.csv"},
            "min_level_m": float(levels_m.min() - 2),
            "max_level_m": float(levels_m.max() + 2),
            "tailwater": tailwater,
            "to": below and f"{below}_pool",
        }
        unit = {"count": 6, "efficiency": efficiency(records[dam]), "max_discharge_m3s": 620, "max_power_mw": 155}
        plants[dam] = {"reservoir": f"{dam}_pool", "transformer_efficiency": 1, "units": {"A": unit}}
    scenarios = {name: _scenario(records) | {"restart_every": every} for name, every in RESTARTS.items()}
    return {"name": "Lower Snake", "timezone": ZONE, "reservoirs": reservoirs, "plants": plants, "scenarios": scenarios}


def inputs_of(folder: Path, scenario: str) -> Inputs:
    files = FolderFiles(folder)
    return gather(validate(Model, cascade(folder), files), scenario, files)


def report(inputs: Inputs, results: Results) -> None:
    summary = results.summary
    for dam in DAMS:
        level, flow, tailwater = (
            summary["scores"][dam + result] for result in ("_pool.level_m", ".discharge_m3s", ".tailwater_m")
        )
        print(
            f"| `{summary['scenario']}` | {dam.replace('_', ' ').title()} | {level['rmse']:.3f} "
            f"| {still_level_rmse_m(inputs, f'{dam}_pool'):.3f} | {tailwater['rmse']:.3f} | {flow['nse']:.4f} "
            f"| {flow['mape_percent']:.2f} | {summary['plants'][dam]['fulfilment']:.2%} |"
        )


def figure_of(results: Results) -> Data:
    """The three pools' levels, and the turbine flow of the last dam."""
    times = pd.to_datetime(results.edges[1:], unit="s", utc=True).tz_convert(ZONE).strftime("%Y-%m-%d %H:%M")
    shown = (times >= SHOWN[0]) & (times < SHOWN[1])
    panels = {f"{dam}_pool.level_m": f"{dam.replace('_', ' ').title()}<br>level, m" for dam in DAMS}
    panels[f"{DAMS[-1]}.discharge_m3s"] = "Lower Monumental<br>turbine flow, m³/s"
    traces = []
    layout: Data = {
        "width": WIDTH_PX,
        "height": 800,
        "margin": {"t": 40, "r": 20, "b": 60, "l": 90},
        "legend": {"orientation": "h", "y": 1.05},
        "xaxis": {"anchor": "y4", "title": {"text": "Pacific Standard Time"}},
    }
    for row, (column, title) in enumerate(panels.items()):
        layout[f"yaxis{row + 1 if row else ''}"] = {"title": {"text": title}, "domain": [0.78 - row / 4, 1 - row / 4]}
        for name, colour, values in (
            ("Measured", "#1b2430", results.measured),
            ("Simulated", "#1f6feb", results.columns),
        ):
            line = {"color": colour, "width": 1.3, "shape": "linear" if "level" in column else "vh"}
            points = {"x": times[shown].tolist(), "y": values[column][shown].tolist(), "yaxis": f"y{row + 1}"}
            traces.append(points | {"name": name, "mode": "lines", "line": line, "showlegend": row == 0})
    return {"data": traces, "layout": layout}


def main() -> int:
    parser = argparse.ArgumentParser(description="Score a cascade of three real plants against their records.")
    parser.add_argument("--plots", type=Path, metavar="DIR", help="also write a PNG into this folder")
    plots = parser.parse_args().plots
    if not reference_data.FOLDER.is_dir():
        print(f"Skipped: {reference_data.ABSENT}.")
        return 0
    folder = reference_data.FOLDER / "plants"
    records = records_to_fit(folder)
    for dam, share in inflow_shares(records).items():
        print(f"{dam}: efficiency {efficiency(records[dam]):.3f}, local inflow {share:+.4f} of the river")
    print("\n| Run | Dam | Level RMSE | Level held still | Tailwater RMSE | Flow NSE | Flow MAPE (%) | Fulfilment |")
    print("|---" * 8 + "|")
    for scenario in RESTARTS:
        inputs = inputs_of(folder, scenario)
        results = simulate(inputs)
        report(inputs, results)
    if plots:
        write_plots({plots / "snake_weeks_2015.png": figure_of(results)})
    return 0


if __name__ == "__main__":
    sys.exit(main())
