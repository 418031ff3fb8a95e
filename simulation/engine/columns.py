"""The quantities in a run's results, and what people call them."""

RESERVOIR_QUANTITIES = {
    "level_m": "Level",
    "volume_hm3": "Volume",
    "inflow_m3s": "Inflow",
    "spill_m3s": "Spill",
    "outflow_m3s": "Outflow",
}
PLANT_QUANTITIES = {
    "discharge_m3s": "Discharge",
    "power_mw": "Power",
    "energy_mwh": "Energy",
    "units_running": "Units running",
    "hours_running": "Time running",
    "fulfilment": "Fulfilment",
    "specific_consumption_m3_kwh": "Specific consumption",
    "water_hm3": "Water used",
    "running_power_mw": "Power while running",
    "gross_head_m": "Gross head",
    "tailwater_m": "Tailwater",
}
UNIT_QUANTITIES = {
    "discharge_m3s": "Discharge",
    "power_mw": "Power",
    "energy_mwh": "Energy",
    "net_head_m": "Net head",
}
DEMANDS = {"energy_mwh": "demand_mwh", "power_mw": "demand_mw", "discharge_m3s": "demand_m3s"}
"""A plant whose mode asks for one of these quantities has a column of what was asked."""

LABELS = RESERVOIR_QUANTITIES | PLANT_QUANTITIES | UNIT_QUANTITIES
