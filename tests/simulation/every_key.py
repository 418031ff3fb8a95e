"""A model with every key that an element can have, in each of its forms. Its series are in stored_models.LOG."""

from tests.simulation.stored_models import pond

RATING = {"outflow_m3s": [0, 900], "tailwater_m": [50, 53], "beyond": "extend"}
RISE = {"outflow_m3s": [0, 900], "rise_m": [0, 0.5]}
SURVEY = {"station_m": [0, 10, 30, 50, 60], "elevation_m": [9, 4, 1, 4, 9], "banks_m": [10, 50], "x_m": 120}
TRAPEZOID = {"width_m": 20, "side_slope": 1.5, "bed_m": 3, "x_m": 7}
HILL = {
    "head_m": [60] * 3 + [100] * 3 + [140] * 3,
    "discharge_m3s": [10, 30, 50] * 3,
    "efficiency": [0.7, 0.86, 0.82, 0.74, 0.92, 0.88, 0.72, 0.89, 0.87],
}


def _reservoirs():
    plain = pond()["reservoirs"]["pond"]
    low = {"level_volume": {"level_m": [30, 60], "volume_hm3": [0, 9], "beyond": "hold"}}
    gate = {"level_m": [120, 190] * 2, "opening_m": [1, 1, 3, 3], "discharge_m3s": [0, 30, 0, 90], "fields": 3}
    return {
        "pond": plain
        | {
            "tailwater": {"reservoir": "low", "rating": RATING, "rise": RISE},
            "spillways": {"weir": {"level_m": [188, 192], "discharge_m3s": [0, 400], "beyond": "hold"}, "gate": gate},
            "outlets": {"sluice": gate | {"fields": 1}},
            "leakage": {"level_m": [100, 200], "discharge_m3s": [0.1, 0.4]},
            "level_area": {"level_m": [100, 200], "area_km2": [3, 4], "beyond": "error"},
        },
        "low": low | {"min_level_m": 35, "max_level_m": 55, "to": "fork", "tailwater": 0},
        "side": plain | {"to": "low", "tailwater": RATING},
    }


def _rivers():
    cunge = {"method": "muskingum_cunge", "length_m": 4000, "slope": 0.001}
    celerity = {"discharge_m3s": [0, 100], "celerity_m_s": [1, 2], "beyond": "error"}
    routings = [
        {"method": "muskingum", "k_h": 1, "x": 0, "plain": True},
        cunge | {"manning_n": 0.03, "width_m": 0, "side_slope": 2, "dx_m": 1000},
        cunge | {"chezy_c": 40, "section": SURVEY},
        cunge | {"manning_n": 0.03, "section": TRAPEZOID},
        cunge | {"celerity": celerity, "width_m": 30},
    ]
    nodes = {
        "fork": {"split": {"discharge_m3s": [0, 10, 100], "r0": [0, 10, 40], "delta": [0, 0, 60]}},
        "n1": {"rating": {"level_m": [1, 5], "discharge_m3s": [0, 300], "beyond": "hold"}},
        "n2": {"rating": {"slope": 0.001, "manning_n": 0.03, "section": SURVEY}},
        "n3": {"rating": {"slope": 0.002, "chezy_c": 35, "section": TRAPEZOID}},
        "n4": {},
        "n5": {"to": "sea"},
        "delta": {"split": {"sea": 0.25, "n5": 0, "away": 0.75}},
        "sea": {},
    }
    reaches = {
        f"r{number}": {"from": f"n{number}" if number else "fork", "to": f"n{number + 1}", "routing": routing}
        for number, routing in enumerate(routings)
    }
    reaches["race"] = {"from": "pond", "to": "low", "routing": {"method": "lag", "lag_h": 0}}
    reaches["away"] = {"from": "delta", "routing": {"method": "lag", "lag_h": 1.5}}
    return {"nodes": nodes, "reaches": reaches}


def _units():
    by_head = {"head_m": [60, 140], "discharge_m3s": [40, 48], "beyond": "error"}
    pump = {"efficiency": 0.88, "min_discharge_m3s": 5, "max_discharge_m3s": 30, "max_power_mw": 45}
    chart = {"head_m": [60, 60, 140, 140], "discharge_m3s": [9, 40] * 2, "power_mw": [4, 20, 10, 48], "head": "gross"}
    regimes = {"optimum_discharge_m3s": [20, 22], "optimum_power_mw": [10, 26], "max_discharge_m3s": [30, 32]}
    return {
        "A": {
            "count": 2,
            "conduit": "left",
            "efficiency": HILL,
            "generator_efficiency": {"power_mw": [1, 60], "efficiency": [0.95, 0.98]},
            "idle_discharge_m3s": 2,
            "min_head_m": 65,
            "max_head_m": 135,
            "min_discharge_m3s": 12,
            "max_discharge_m3s": by_head,
            "min_power_mw": 8,
            "max_power_mw": {"head_m": [60, 140], "power_mw": [30, 50]},
            "forbidden_zones": [
                {"min_power_mw": 15, "max_power_mw": {"head_m": [60, 140], "power_mw": [17, 19]}},
                {"min_discharge_m3s": 35, "max_discharge_m3s": 37},
            ],
            "start_cost_eur": 120,
            "max_ramp_m3s_per_h": 500,
            "pump": pump,
        },
        "B": {"efficiency": {"discharge_m3s": [5, 30, 50], "efficiency": [0.7, 0.9, 0.86]}},
        "C": {"power_chart": chart, "generator_efficiency": 0.97},
        "D": {"specific_consumption": {"gross_head_m": [50, 150], "specific_consumption_m3_kwh": [8.5, 2.9]}},
        "E": {"optimum_and_maximum": regimes | {"head_m": [60, 140], "max_power_mw": [14, 37], "head": "gross"}},
        "P": {"pump": {"efficiency": 0.8, "max_discharge_m3s": 10}},
    }


def every_key():
    flow = {"file": "log.csv", "column": "inflow"}
    model = pond(
        initial_level_m={"pond": 150, "low": 45, "side": 150},
        demand_m3s={"town": 1, "farm": flow},
        opening_m={"pond.gate.2": 1},
        release_m3s={"pond.sluice": 2},
        operation={
            "mill": {"mode": 8, "discharge_m3s": {"A1": 30, "B": flow}, "idle": {"A2": 0}},
            "canal": {"mode": 5},
        },
        outages=[{"unit": "mill.C", "start": "2026-03-01 02:00"}],
        measured={"pond.level_m": {"file": "log.csv", "column": "level"}},
        limits=[
            {"quantity": "n1.discharge_m3s", "max": flow, "min": 0},
            {"quantity": "pond.level_m", "max": {"by": "fork.discharge_m3s", "at": [0, 9], "limit": [180, 170]}},
        ],
    )
    plants = {
        "mill": {
            "reservoir": "pond",
            "owner": "Миљковић & Sons",
            "transformer_efficiency": 0.98,
            "own_consumption": 0.01,
            "conduits": {"left": {"k_s2m5": 0.0002, "fed_by": "tunnel"}, "tunnel": {"k_s2m5": 0.0001}},
            "units": _units(),
        },
        "canal": {
            "reservoir": "side",
            "to": "n2",
            "tailwater": {"reservoir": "low", "rise": RISE},
            "units": {"G": {"efficiency": 0.9, "max_discharge_m3s": 5}},
        },
    }
    users = {
        "town": {"from": "low", "priority": 2, "return_share": 0.6, "return_to": "n3", "supplied_by": "pond"},
        "farm": {"from": "n1"},
    }
    return model | {"reservoirs": _reservoirs(), **_rivers(), "plants": plants, "users": users}
