"""A small river in unsteady flow with a tributary, an island and a dam that has two owners."""

from simulation.engine.bundle import open_bundle
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch
from tests.simulation.stored_models import files_of


def _reach(source, to, length_m, beds_m, width_m):
    ends = zip((0, length_m), beds_m, strict=True)
    sections = [{"x_m": x_m, "bed_m": bed_m, "width_m": width_m} for x_m, bed_m in ends]
    routing = {"method": "saint_venant", "manning_n": 0.03, "dx_m": 2000, "sections": sections}
    return {"from": source, "to": to, "routing": routing}


def island_river(**scenario):
    """Its day is 23 hours long, and its run goes on for 2 more. West makes 10 MW, and East 6 and then 12."""
    plant = {"reservoir": "dam", "units": {"A": {"efficiency": 0.9, "max_discharge_m3s": 250}}}
    storage = {"level_m": [10, 30], "volume_hm3": [0, 2]}
    powers_mw = {"left": 10, "right": [6] * 12 + [12] * 13}
    return {
        "name": "Island",
        "timezone": "Europe/Belgrade",
        "reservoirs": {"dam": {"level_volume": storage, "min_level_m": 17, "max_level_m": 23, "to": "tail"}},
        "nodes": {name: {} for name in ("source", "spring", "fork", "<gauge>", "tail", "mouth")},
        "reaches": {
            "brook": _reach("spring", "fork", 12_000, (17, 15), 40),
            "upper": _reach("source", "fork", 10_000, (16, 15), 300),
            "side_arm": _reach("fork", "<gauge>", 9000, (15, 14.5), 60),
            "main_arm": _reach("fork", "<gauge>", 6000, (15, 14.5), 250),
            "lake": _reach("<gauge>", "dam", 20_000, (14.5, 13), 900),
            "lower": _reach("tail", "mouth", 8000, (6, 5), 200),
        },
        "plants": {"left": plant | {"owner": "West"}, "right": plant | {"owner": "=East"}},
        "scenarios": {
            "day": {
                "start": "2026-03-29",
                "end": "2026-03-30 02:00",
                "step": "1h",
                "initial_level_m": {"dam": 20},
                "inflow_m3s": {"source": 220, "spring": 20},
                "level_m": {"mouth": 10},
                "lock_m3s": {"dam": 5},
                "operation": {name: {"mode": "uniform_power", "power_mw": mw} for name, mw in powers_mw.items()},
                "limits": [
                    {
                        "quantity": "<gauge>.level_m",
                        "max": {"by": "<gauge>.discharge_m3s", "at": [0, 1000], "limit": [21, 22]},
                    }
                ],
                "measured": {"<gauge>.level_m": 20.125},
            }
            | scenario
        },
    }


def performed(model):
    return perform(open_bundle(files_of(model)).inputs(), Watch())
