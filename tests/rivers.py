"""Small rivers in unsteady flow, whose answers can be worked out on paper."""

from datetime import datetime, timedelta

import numpy as np
from scipy.optimize import brentq

from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch

GRAVITY = 9.81


def channel(source, to, length_m, beds_m, width_m=100, manning_n=0.03, **routing):
    """A rectangle."""
    sections = [
        {"x_m": x_m, "bed_m": bed_m, "width_m": width_m} for x_m, bed_m in zip((0, length_m), beds_m, strict=True)
    ]
    routing = {"method": "saint_venant", "manning_n": manning_n, "sections": sections} | routing
    return {"from": source, "to": to, "routing": routing}


def normal_depth_m(flow_m3s, slope, width_m=100, manning_n=0.03):
    def excess(depth_m):
        area_m2 = width_m * depth_m
        return area_m2 * (area_m2 / (width_m + 2 * depth_m)) ** (2 / 3) * np.sqrt(slope) / manning_n - flow_m3s

    return brentq(excess, 1e-6, 100)


def uniform_rating(bed_m, slope, width_m=100, manning_n=0.03):
    return {"rating": {"slope": slope, "manning_n": manning_n, "section": {"bed_m": bed_m, "width_m": width_m}}}


def with_scenario(elements, hours, step="1h", first_hour=0, **scenario):
    """Nodes that the reaches name need not be listed."""
    start = datetime(2026, 1, 1) + timedelta(hours=first_hour)
    ends = (reach[key] for reach in elements["reaches"].values() for key in ("from", "to"))
    nodes = {name: {} for name in ends if name not in elements.get("reservoirs", {})} | elements.get("nodes", {})
    period = {"start": start.isoformat(), "end": (start + timedelta(hours=hours)).isoformat(), "step": step}
    return elements | {"nodes": nodes, "scenarios": {"test": period | scenario}}


def weir(units=None, pool=None, hours=12, **scenario):
    """A dam with 10 m of head and two owners, 20 km below a gauge and between two rivers that carry 300 m³/s.

    Each owner's plant makes 0.9 · 9.81 kW of each m³/s and metre.
    """
    units = units or {"A": {"count": 2, "efficiency": 0.9, "max_discharge_m3s": 150}}
    plant = {"reservoir": "dam", "transformer_efficiency": 1, "units": units}
    dam = {
        "level_volume": {"level_m": [10, 30], "volume_hm3": [0, 2]},
        "min_level_m": 19,
        "max_level_m": 21,
        "to": "tail",
    }
    elements = {
        "reservoirs": {"dam": dam | (pool or {})},
        "nodes": {"mouth": uniform_rating(5.4, 2e-4)},
        "reaches": {
            "upper": channel("source", "gauge", 10_000, (16.5, 15.5), 200, dx_m=2000),
            "lake": channel("gauge", "dam", 20_000, (15.5, 13.5), 200, dx_m=2000),
            "lower": channel("tail", "mouth", 8000, (7, 5.4), dx_m=2000),
        },
        "plants": {"left": plant | {"owner": "West"}, "right": plant | {"owner": "East"}},
    }
    return with_scenario(elements, hours, **{"initial_level_m": {"dam": 20}, "inflow_m3s": {"source": 300}} | scenario)


def at_power(left, right):
    return {name: {"mode": "uniform_power", "power_mw": mw} for name, mw in (("left", left), ("right", right))}


def performed(data, watch=None):
    source = UploadedFiles({})
    return perform(gather(validate(Model, data, source), next(iter(data["scenarios"])), source), watch or Watch())
