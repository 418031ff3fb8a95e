"""The quantities of plants and units in a run's results, and what people call them."""

from collections.abc import Iterator

from plants.engine.spec import Plant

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
    "reserve_mw": "Operating reserve",
}
PUMPING_QUANTITIES = {"turbine_m3s": "Turbine flow", "pump_m3s": "Pump flow", "pumping_mwh": "Energy for pumping"}
UNIT_QUANTITIES = {
    "discharge_m3s": "Discharge",
    "power_mw": "Power",
    "energy_mwh": "Energy",
    "net_head_m": "Net head",
    "reserve_mw": "Operating reserve",
}
REACTIVE_QUANTITIES = {
    "reactive_reserve_mvar": "Reactive power to supply",
    "absorbing_reserve_mvar": "Reactive power to absorb",
}
DISPATCH_QUANTITIES = {
    "switching_m3s": "Water for starts and stops",
    "equal_loading_m3s": "Discharge with equal loading",
    "saved_m3s": "Water saved",
}
PLANT_LABELS = PLANT_QUANTITIES | PUMPING_QUANTITIES | UNIT_QUANTITIES | REACTIVE_QUANTITIES | DISPATCH_QUANTITIES


def plant_quantities(name: str, plant: Plant) -> Iterator[tuple[str, list[str]]]:
    """The plant and each of its units, with the quantities that every run gives them."""
    reactive = {key: REACTIVE_QUANTITIES for key, unit in plant.each_unit.items() if unit.rated_mva}
    pumping = PUMPING_QUANTITIES if plant.pumps else ()
    yield name, [*PLANT_QUANTITIES, *pumping, *(REACTIVE_QUANTITIES if reactive else ())]
    yield from ((f"{name}.{key}", [*UNIT_QUANTITIES, *reactive.get(key, ())]) for key in plant.each_unit)
