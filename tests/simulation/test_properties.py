"""What holds for any plant in any mode, judged from the result columns alone."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.models import plant_model, run

STEPS = 6
LEVELS_M = [140, 180, 220, 260]
SLACK = 1e-6


def between(low, high):
    return st.integers(0, 1000).map(lambda part: low + (high - low) * part / 1000)


def series(high):
    return st.lists(st.just(0) | between(0, high) | between(high / 4, high), min_size=STEPS, max_size=STEPS)


@st.composite
def turbines(draw):
    best, fall = draw(between(0.8, 0.95)), draw(between(0, 0.3))
    heads, flows = (axis.ravel() for axis in np.meshgrid([55.0, 100, 145], [8.0, 20, 35, 50]))
    hill = best - fall * ((flows - 35) / 27) ** 2 - 0.05 * ((heads - 100) / 45) ** 2
    points = {"head_m": heads.tolist(), "discharge_m3s": flows.tolist()}
    regimes = {
        "head_m": [60, 140],
        "optimum_discharge_m3s": [25, 35],
        "optimum_power_mw": [13, 43],
        "max_discharge_m3s": [35, 50],
        "max_power_mw": [17, 58],
    }
    kinds = [
        {"efficiency": best, "max_discharge_m3s": 50},
        {"efficiency": {"discharge_m3s": [5, 35, 50], "efficiency": [best - fall, best, best - fall / 3]}},
        {"efficiency": points | {"efficiency": hill.tolist()}},
        {"power_chart": points | {"power_mw": (0.00981 * heads * flows * hill).tolist()}},
        {"optimum_and_maximum": regimes},
    ]
    generator = st.sampled_from([1, 0.97, {"power_mw": [2, 20, 60], "efficiency": [0.9, 0.97, 0.98]}])
    consumption = {"gross_head_m": [60, 140], "specific_consumption_m3_kwh": [7.5, 3.3]}
    if draw(st.integers(0, 5)) == 5:
        return {"specific_consumption": consumption, "max_discharge_m3s": 50}
    return draw(st.sampled_from(kinds)) | {"generator_efficiency": draw(generator)}


LIMITS = st.fixed_dictionaries(
    {},
    optional={
        "conduit": st.sampled_from(["tunnel", "left", "right"]),
        "min_discharge_m3s": between(0, 20),
        "max_discharge_m3s": between(30, 60),
        "min_power_mw": between(0, 15),
        "max_power_mw": between(20, 50),
        "min_head_m": between(50, 95),
        "max_head_m": between(100, 150),
        "idle_discharge_m3s": between(0.5, 4),
        "forbidden_zones": st.builds(
            lambda key, low, width: [{f"min_{key}": low, f"max_{key}": low + width}],
            st.sampled_from(["power_mw", "discharge_m3s"]),
            between(5, 30),
            between(1, 12),
        ),
    },
)


@st.composite
def operations(draw, names, step_h):
    mode, most = draw(st.integers(1, 8)), 45 * len(names)
    operation = {"mode": mode}
    if mode in (1, 2):
        operation["energy_mwh"] = draw(series(most * step_h))
    if mode in (2, 3, 4):
        operation["power_mw"] = draw(series(most))
    if mode in (2, 3, 5, 6):
        chart = {"units": [1, len(names)][-len(names) :]}
        chart["max_inflow_m3s" if mode > 4 else "max_power_mw"] = [30, most][-len(names) :]
        operation["unit_choice"] = draw(st.sampled_from(["least_water", "most_reserve", chart]))
    if mode == 4:
        shares = {name: [float(name == names[0]), 1 / len(names)] for name in names}
        operation["shares"] = {"min_power_mw": [0, 30], "max_power_mw": [30, most]} | shares
    if mode > 6:
        operation["power_mw" if mode == 7 else "discharge_m3s"] = {name: draw(series(55)) for name in names}
    return operation


@st.composite
def models(draw):
    units = {}
    for _ in range(draw(st.integers(1, 3))):
        unit = draw(turbines()) | draw(LIMITS)
        units |= {f"A{len(units) + number}": unit for number in range(1, draw(st.integers(1, 2)) + 1)}
    step_h = draw(st.sampled_from([1, 6, 24]))
    operation = draw(operations(list(units), step_h))
    operation["idle"] = {name: draw(st.integers(0, 1)) for name in units if "idle_discharge_m3s" in units[name]}
    size_hm3, loss = draw(st.sampled_from([1, 10, 300])) * step_h, draw(st.sampled_from([1e-3, 1e-2, 1e-4, 0]))
    lake = {
        "level_volume": {"level_m": LEVELS_M, "volume_hm3": [0, size_hm3, 3 * size_hm3, 6 * size_hm3]},
        "min_level_m": draw(st.sampled_from([199.99, 199, 170])),
        "max_level_m": draw(st.sampled_from([200, 201, 230])),
        "tailwater": {"outflow_m3s": [0, 100, 1000], "tailwater_m": [100, 100 + draw(between(0, 3)), 105]},
    }
    pipe = {"k_s2m5": loss, "fed_by": "tunnel"}
    plant = {
        "conduits": {"tunnel": {"k_s2m5": loss / 4}, "left": pipe, "right": pipe},
        "transformer_efficiency": 0.99,
        "own_consumption": 0.02,
    }
    return plant_model(
        units,
        operation,
        plant=plant,
        lake=lake,
        hours=STEPS * step_h,
        step=f"{step_h}h",
        head_at=draw(st.sampled_from(["mean", "start", "end"])),
        inflow_m3s={"lake": draw(series(50 * len(units)))},
        release_m3s={"lake": draw(st.just(0) | series(30))},
        outages=draw(st.sampled_from([[], [{"unit": "hpp.A1", "start": f"2026-01-01 {step_h % 24:02}:00"}]])),
    )


def outcome(data):
    results = run(data)
    return results, results.columns, data["plants"]["hpp"]["units"], data["scenarios"]["test"]


@settings(max_examples=200)
@given(models())
def test_the_balance_closes_in_every_step_and_the_level_keeps_its_limits(data):
    results, columns, units, scenario = outcome(data)
    lake = data["reservoirs"]["lake"]
    levels_m = np.append(200, columns["lake.level_m"])
    volumes_m3 = 1e6 * np.interp(levels_m, LEVELS_M, lake["level_volume"]["volume_hm3"])
    turbines_m3s = sum(columns[f"hpp.{name}.discharge_m3s"] for name in units)
    inflow_m3s, step_s = np.array(scenario["inflow_m3s"]["lake"]), np.diff(results.edges)
    unexplained_m3 = np.diff(volumes_m3) - (inflow_m3s - turbines_m3s - columns["lake.spill_m3s"]) * step_s
    assert np.abs(unexplained_m3).sum() <= 1e-9 * (volumes_m3[0] + inflow_m3s @ step_s)
    assert results.summary["balance_error"] <= 1e-9
    assert lake["min_level_m"] - SLACK <= levels_m.min() <= levels_m.max() <= lake["max_level_m"] + SLACK
    assert np.allclose(columns["lake.outflow_m3s"], turbines_m3s + columns["lake.spill_m3s"], rtol=1e-9)
    unordered_m3s = columns["lake.spill_m3s"] - scenario["release_m3s"]["lake"]
    assert (levels_m[1:][unordered_m3s > SLACK] >= lake["max_level_m"] - SLACK).all()


@settings(max_examples=300)
@given(models())
def test_every_running_unit_keeps_its_limits(data):
    results, columns, units, scenario = outcome(data)
    assert not [warning for warning in results.summary["warnings"] if "converge" in warning]
    duty = columns["hpp.hours_running"] * 3600 / np.diff(results.edges)
    for name, unit in units.items():
        runs = columns[f"hpp.{name}.power_mw"] > 0
        idle_m3s = unit.get("idle_discharge_m3s", 0) * scenario["operation"]["hpp"]["idle"].get(name, 0)
        load = {
            "power_mw": columns[f"hpp.{name}.power_mw"][runs] / duty[runs],
            "discharge_m3s": (columns[f"hpp.{name}.discharge_m3s"] - idle_m3s * (1 - duty))[runs] / duty[runs],
            "head_m": columns[f"hpp.{name}.net_head_m"][runs],
        }
        for key, values in load.items():
            assert (values >= unit.get(f"min_{key}", 0) - SLACK).all(), (name, key)
            assert (values <= unit.get(f"max_{key}", np.inf) + SLACK).all(), (name, key)
            for zone in unit.get("forbidden_zones", []):
                low, high = zone.get(f"min_{key}", 0), zone.get(f"max_{key}", 0)
                assert ((values <= low + SLACK) | (values >= high - SLACK)).all(), (name, key)
        if isinstance(unit.get("efficiency"), float) and isinstance(unit["generator_efficiency"], int | float):
            worth = 0.00981 * unit["efficiency"] * unit["generator_efficiency"]
            assert np.allclose(load["power_mw"], worth * load["head_m"] * load["discharge_m3s"], rtol=1e-7)


@settings(max_examples=300)
@given(models())
def test_a_demand_is_never_exceeded_and_all_that_is_missing_is_reported(data):
    results, columns, units, scenario = outcome(data)
    operation, hours = scenario["operation"]["hpp"], np.diff(results.edges) / 3600
    assert np.allclose(columns["hpp.power_mw"], 0.99 * 0.98 * sum(columns[f"hpp.{name}.power_mw"] for name in units))
    if operation["mode"] in (5, 6):
        return
    key = next(key for key in ("energy_mwh", "power_mw", "discharge_m3s") if key in operation)
    weight = {"energy_mwh": 1, "power_mw": hours, "discharge_m3s": hours * 0.0036}[key]
    if operation["mode"] < 7:
        pairs = [(np.array(operation[key]), columns[f"hpp.{key}"])]
    else:
        weight = weight * (0.99 * 0.98 if operation["mode"] == 7 else 1)
        pairs = [(np.array(operation[key][name]), columns[f"hpp.{name}.{key}"]) for name in units]
    if operation["mode"] == 8 and any(operation["idle"].values()):
        return  # An order to idle passes water of its own.
    assert all((given <= asked * (1 + 1e-8)).all() for asked, given in pairs)
    missing = sum(np.sum((asked - given) * weight) for asked, given in pairs)
    reported = [entry for entry in results.summary["shortfalls"] if entry["element"] == "hpp" and entry["unit"] != "MW"]
    assert np.isclose(sum(entry["amount"] for entry in reported), missing, rtol=1e-6, atol=1e-3)
