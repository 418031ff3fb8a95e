"""The synthetic inflows and tariffs of the `crn_drim` example."""

import numpy as np
import pandas as pd

from simulation.examples.synthetic import Example

YEARS = {  # the calendar year, and the mean inflows of Lake Ohrid and the Radika
    "dry_year": (2001, 8.0, 12.0),
    "average_year": (2006, 26.0, 30.0),
    "wet_year": (2013, 30.0, 44.0),
}
MONTHLY_RATIOS = {
    "ohrid_m3s": np.array([1.1, 1.3, 1.7, 2.1, 1.6, 0.9, 0.35, 0.2, 0.3, 0.55, 0.85, 1.05]),
    "radika_m3s": np.array([0.6, 0.7, 1.5, 3.2, 2.3, 1.1, 0.45, 0.3, 0.3, 0.4, 0.55, 0.6]),
}
NIGHT, PEAK, RUSH = 34, 58, 82
DAY_EUR_MWH = [NIGHT] * 6 + [PEAK] * 10 + [RUSH] * 4 + [PEAK] * 4


def crn_drim(example: Example) -> None:
    for name, (year, *means_m3s) in YEARS.items():
        months = pd.date_range(f"{year}-01-01", periods=12, freq="MS", name="month")
        flows_m3s = {}
        for (river, ratios), mean_m3s in zip(MONTHLY_RATIOS.items(), means_m3s, strict=True):
            shape = ratios * example.wander(12, 0.12, 0.5)
            flows_m3s[river] = (mean_m3s * shape / shape.mean()).round(1)
        example.write(f"{name}.csv", pd.DataFrame(flows_m3s, months))
    hours = pd.date_range("2018-04-16", periods=72, freq="h", name="time")
    example.write("tariffs.csv", pd.DataFrame({"price_eur_mwh": DAY_EUR_MWH * 3}, hours))
