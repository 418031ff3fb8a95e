"""A small river in unsteady flow with a tributary, an island and a dam that has two owners."""

from tests.rivers import channel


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
            "brook": channel("spring", "fork", 12_000, (17, 15), 40, dx_m=2000),
            "upper": channel("source", "fork", 10_000, (16, 15), 300, dx_m=2000),
            "side_arm": channel("fork", "<gauge>", 9000, (15, 14.5), 60, dx_m=2000),
            "main_arm": channel("fork", "<gauge>", 6000, (15, 14.5), 250, dx_m=2000),
            "lake": channel("<gauge>", "dam", 20_000, (14.5, 13), 900, dx_m=2000),
            "lower": channel("tail", "mouth", 8000, (6, 5), 200, dx_m=2000),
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
