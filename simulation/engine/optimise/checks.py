"""What must hold between a system and a scenario's keys for check_plan and optimise."""

from hydrology.engine.clock import DAY_S, Duration
from hydrology.engine.faults import FaultList
from simulation.engine.network_checks import no_such
from simulation.engine.scenario import Scenario
from simulation.engine.topology import Topology


def check_scheduling(whole: Topology, scenario: Scenario, zone: str, faults: FaultList) -> None:
    _check_plants(whole, scenario, faults)
    _check_plan(whole, scenario, faults)
    pools = whole.elements.reservoirs
    for key in ("final_level_m", "water_value_eur_m3"):
        for name, value in getattr(scenario, key).items():
            if name not in pools:
                faults.add(no_such("reservoir", name, pools), key, name)
            elif key == "final_level_m":
                with faults.at(key, name):
                    pools[name].require_within_limits(value)
    if scenario.task in ("check_plan", "optimise") and scenario.restart_every:
        faults.add("cannot be used in a plan, whose levels must follow from the plan alone.", "restart_every")
    if scenario.peak and Duration.parse(scenario.step).longest_s < DAY_S:
        faults.add("needs steps of a day or more; in shorter ones, give each step its own price.", "peak")


def _check_plants(whole: Topology, scenario: Scenario, faults: FaultList) -> None:
    plants = whole.elements.plants
    for key in ("price_eur_mwh", "priorities"):
        if not isinstance(given := getattr(scenario, key), dict):
            continue
        for name in (name for name in given if name not in plants):
            faults.add(no_such("plant", name, plants), key, name)
        for name in (name for name in plants if name not in given and not scenario.sub_basin):
            faults.add("is required: give one series for all plants, or one for each.", key, name)


def _check_plan(whole: Topology, scenario: Scenario, faults: FaultList) -> None:
    plants = whole.elements.plants
    for name in scenario.plan_mw:
        plant, dot, unit = name.partition(".")
        if plant not in plants:
            faults.add(no_such("plant", plant, plants), "plan_mw", name)
        elif dot and unit not in plants[plant].each_unit:
            faults.add(no_such("unit", unit, plants[plant].each_unit), "plan_mw", name)
        elif dot and plant in scenario.plan_mw:
            faults.add(f"{plant} has a plan as a whole too; keep one of the two.", "plan_mw", name)
        elif plant in scenario.operation:
            faults.add("has a mode under operation too; keep one of the two.", "plan_mw", name)
