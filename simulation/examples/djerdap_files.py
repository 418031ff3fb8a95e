"""The synthetic hill charts, gate tables, plans and log of the `djerdap` example."""

import numpy as np
import pandas as pd

from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import validate
from hydrology.formats.files import FolderFiles
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.simulate import simulate
from simulation.engine.yaml_text import Document
from simulation.examples.drina_files import gate_table
from simulation.examples.synthetic import HOURLY_LOAD_RATIOS, Example, hill_chart

HOURS = pd.date_range("2026-03-16", periods=72, freq="h", name="time")
MEAN_INFLOWS_M3S = {"danube_m3s": 2950, "tisa_m3s": 800, "sava_m3s": 1550, "morava_m3s": 240}

PLANS = {  # the power at night, what the peak adds, and by how many hours the owner's day is ahead
    "serbia_1": (408, 465, 0),
    "romania_1": (436, 417, 1),
    "serbia_2": (152, 60, 0),
    "romania_2": (122, 46, 1),
    "romania_gogos": (31, 11, 1),
}

OPENINGS_M = np.where((np.arange(72) >= 50) & (np.arange(72) < 54), 0.5, 0.0)
"""The Serbian fields let the driftwood through."""

PRIORITIES = np.argsort(np.argsort(HOURLY_LOAD_RATIOS, kind="stable")) + 1
"""From 1 to 24, by the load in each hour."""

TWIN_ROUGHNESS = 1.04
GAUGES = ("djerdap_1", "nera_mouth", "kladovo", "djerdap_2")


def djerdap(example: Example) -> None:
    example.write("kaplan_hill_chart.csv", hill_chart(np.linspace(15, 31.5, 12), 26, 817, 0.935, flat=True))
    example.write("bulb_hill_chart.csv", hill_chart(np.linspace(2.5, 13, 15), 8, 425, 0.93, flat=True))
    example.write("djerdap_1_gates.csv", gate_table(55.0, 69.5, 1600))
    example.write("djerdap_2_gates.csv", gate_table(30.0, 41.0, 900))

    hourly = {river: (m3s * example.wander(len(HOURS), 0.04, 0.99)).round() for river, m3s in MEAN_INFLOWS_M3S.items()}
    hourly["loss_factor"] = (1 + np.arange(len(HOURS)) % 56 / 56).round(2)
    for plant, (night_mw, peak_mw, ahead_h) in PLANS.items():
        ratios = np.tile(np.roll(HOURLY_LOAD_RATIOS, -ahead_h), 3) * example.random.uniform(0.92, 1, len(HOURS))
        hourly[f"{plant}_mw"] = (night_mw + peak_mw * ratios).round()
    hourly["price_eur_mwh"] = (62 + 75 * np.tile(HOURLY_LOAD_RATIOS, 3) * example.wander(len(HOURS), 0.12, 0.8)).round(
        2
    )
    for owner, ahead_h in (("serbia", 0), ("romania", 1)):
        hourly[f"{owner}_priority"] = np.tile(np.roll(PRIORITIES, -ahead_h), 3)
    example.write("hourly.csv", pd.DataFrame(hourly, HOURS))
    example.write("log.csv", _log(example, _twin(example)))


def _twin(example: Example) -> dict[str, Floats]:
    """The owners' plans, run on a rougher river."""
    data = Document((example.folder / "model.yaml").read_text(encoding="utf-8")).data
    for reach in data["reaches"].values():
        if isinstance(manning_n := reach["routing"]["manning_n"], float):
            reach["routing"]["manning_n"] = TWIN_ROUGHNESS * manning_n
    openings = {"opening_m": {"djerdap_1.serbian_fields": OPENINGS_M.tolist()}}
    data["scenarios"] = {"twin": data["scenarios"]["owners_plans"] | openings}
    files = FolderFiles(example.folder)
    return simulate(gather(validate(Model, data, files), "twin", files)).columns


def _log(example: Example, twin: dict[str, Floats]) -> pd.DataFrame:
    log = {
        f"{name}_m": (twin[f"{name}.level_m"] + example.random.normal(0, 0.005, len(HOURS))).round(2) for name in GAUGES
    }
    log["opening_m"] = OPENINGS_M
    for plant in PLANS:
        quantity, unit = ("power_mw", "mw") if plant.endswith("_1") else ("discharge_m3s", "m3s")
        loads = [twin[key] for key in twin if key.startswith(f"{plant}.A") and key.endswith(f".{quantity}")]
        running = np.minimum(twin[f"{plant}.units_running"] + 1, len(loads))  # with one more, for reserve
        for number in range(1, len(loads) + 1):
            log[f"{plant}_A{number}_{unit}"] = (np.sum(loads, axis=0) / running * (number <= running)).round(1)
    return pd.DataFrame(log, HOURS)
