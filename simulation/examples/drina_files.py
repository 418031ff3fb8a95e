"""The synthetic gate tables, inflows and schedules of the `drina` example."""

import numpy as np
import pandas as pd

from hydrology.engine.kernel.records import Floats
from simulation.examples.synthetic import HOURLY_LOAD_RATIOS, UVAC_CHART, VISEGRAD_CHART, Example, season

MEAN_INFLOWS_M3S = {"uvac_m3s": 11.5, "lim_m3s": 63.5, "drina_m3s": 230.0}

SPILLWAYS = {  # the crest, the normal level, and what one field passes there
    "uvac": (977.0, 985.0, 1000 / 3),
    "kokin_brod": (876.0, 885.0, 1400 / 3),
    "potpec": (422.6, 435.6, 3000 / 3),
    "visegrad": (319.0, 336.0, 6000 / 3),
    "bajina_basta": (275.0, 290.0, 10600 / 5),
    "zvornik": (148.3, 157.3, 9000 / 8),
}

STORAGE_DAY_MW = np.array([-560] * 6 + [0, 0, 400, 400, 300] + [0] * 6 + [350, 490, 490] + [0] * 4)
STORAGE_WEEK_MW = np.array([162] * 5 + [-560] * 2)


def gate_table(crest_m: float, normal_m: float, capacity_m3s: float) -> pd.DataFrame:
    """A weir's flow, less that of the layer which the gate holds back: Q = C·(H^1.5 - (H - opening)^1.5)."""
    depth_m = normal_m - crest_m
    openings_m, heads_m = depth_m * np.array([0.1, 0.3, 0.6, 1.2]), depth_m * np.linspace(0, 1.2, 7)
    opening_m, head_m = (grid.ravel() for grid in np.meshgrid(openings_m, heads_m, indexing="ij"))
    share = (head_m**1.5 - (head_m - opening_m).clip(0) ** 1.5) / depth_m**1.5
    table = {"opening_m": opening_m, "level_m": crest_m + head_m, "discharge_m3s": (capacity_m3s * share).round()}
    return pd.DataFrame(table).round(2)


def daily_inflows(example: Example, days: pd.DatetimeIndex) -> pd.DataFrame:
    """The three rivers share their wet years and their weather, and each has its mean flow."""
    shared = season(days) * example.wander(len(days), 0.15, 0.997) * example.wander(len(days), 0.45, 0.88)
    ratios = {river: shared * example.wander(len(days), 0.15, 0.8) for river in MEAN_INFLOWS_M3S}
    return pd.DataFrame({river: MEAN_INFLOWS_M3S[river] * flow / flow.mean() for river, flow in ratios.items()}, days)


def _flood(example: Example, base_m3s: float, peak_m3s: float, peak_hour: int) -> Floats:
    time = np.arange(1, 169) / peak_hour
    wave_m3s = base_m3s + (peak_m3s - base_m3s) * (time * np.exp(1 - time)) ** 14
    return np.asarray(wave_m3s * example.wander(len(time), 0.03, 0.95)).round(1)


def drina(example: Example) -> None:
    example.write("uvac_hill_chart.csv", UVAC_CHART)
    example.write("visegrad_hill_chart.csv", VISEGRAD_CHART)
    for dam, facts in SPILLWAYS.items():
        example.write(f"{dam}_gates.csv", gate_table(*facts))

    days = pd.date_range("1991-01-01", "2020-12-31", name="date")
    daily = daily_inflows(example, days).round({"uvac_m3s": 1, "lim_m3s": 0, "drina_m3s": 0})
    daily["storage_mw"] = STORAGE_WEEK_MW[days.day_of_week]
    example.write("daily.csv", daily.astype({"lim_m3s": int, "drina_m3s": int}))

    hours = pd.date_range("2021-11-29", periods=168, freq="h", name="time")
    week = {
        "uvac_m3s": _flood(example, 14, 190, 62),
        "lim_m3s": _flood(example, 80, 720, 76),
        "drina_m3s": _flood(example, 290, 1900, 72),
        "ljubovida_m3s": _flood(example, 4, 110, 54),
        "uvac_mw": np.where(np.tile(HOURLY_LOAD_RATIOS, 7) >= 0.5, 33, 0),
        "storage_mw": np.tile(STORAGE_DAY_MW, 7),
    }
    example.write("hourly.csv", pd.DataFrame(week, hours))
