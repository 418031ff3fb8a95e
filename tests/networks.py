"""Small river networks whose answers can be worked out on paper."""

from datetime import datetime, timedelta

from tests.models import POND


def pond(**keys):
    """100 m³/s moves its level by one metre in an hour."""
    return {"level_volume": POND, "min_level_m": 150, "max_level_m": 250} | keys


def network(steps=1, step_s=3600, scenario=None, **elements):
    """So many steps from 1 January 2026, with every reservoir at 200 m."""
    period = {
        "start": "2026-01-01",
        "end": (datetime(2026, 1, 1) + timedelta(seconds=steps * step_s)).isoformat(),
        "step": f"{step_s // 60}min",
        "initial_level_m": dict.fromkeys(elements.get("reservoirs", ()), 200),
    }
    return elements | {"scenarios": {"test": period | (scenario or {})}}


def one_reach(routing, inflow, step_s=3600, **scenario):
    steps = len(inflow["values"]) - 1 if isinstance(inflow, dict) else len(inflow)
    return network(
        steps,
        step_s,
        {"inflow_m3s": {"top": inflow}} | scenario,
        nodes={"top": {}, "foot": {}},
        reaches={"river": {"from": "top", "to": "foot", "routing": routing}},
    )


def simple_plant(reservoir, **keys):
    """Each m³/s gives 0.00981 MW for each metre of head."""
    units = {"A1": {"efficiency": 1, "max_discharge_m3s": 100}}
    return {"reservoir": reservoir, "transformer_efficiency": 1, "units": units} | keys


def discharging(m3s):
    return {"mode": "unit_discharge", "discharge_m3s": {"A1": m3s}}


def findings(results, kind):
    """Each shortfall or violation as its element, rule, first and last hour, and amount."""
    return [
        (entry["element"], entry["rule"], entry["start"][11:16], entry["end"][11:16], round(entry["amount"], 6))
        for entry in results.summary[kind]
    ]
