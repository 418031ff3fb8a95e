"""What must hold between a scenario and its system."""

from collections.abc import Collection

from hydrology.engine.faults import FaultList, refusal, suggest
from hydrology.engine.structures import Structure
from simulation.engine.calibrate.checks import check_calibration
from simulation.engine.columns import result_columns
from simulation.engine.drives import field_names
from simulation.engine.ensemble.checks import check_ensemble
from simulation.engine.hydraulics.checks import check_hydraulics
from simulation.engine.limits import DependentBound
from simulation.engine.network_checks import no_such
from simulation.engine.optimise.checks import check_scheduling
from simulation.engine.scenario import Scenario
from simulation.engine.sub_basin import Cut, check_sub_basin
from simulation.engine.topology import Topology


def check_scenario(whole: Topology, scenario: Scenario, zone: str) -> None:
    """Names are checked against the whole system, but only the part that runs needs its levels, modes and demands."""
    faults, part = FaultList(), whole
    with faults.at():
        scenario.clock(zone)
    if scenario.sub_basin:
        with faults.at("sub_basin"):
            check_sub_basin(whole, scenario.sub_basin)
        part = Cut(whole, scenario.sub_basin.elements).topology
    _check_places(whole, scenario, faults)
    _check_structures(whole, scenario, faults)
    for name in part.elements.reservoirs:
        with faults.at("initial_level_m", name):
            _check_initial_level(whole, scenario, name)
    for name in part.elements.plants:
        if name not in scenario.operation and not scenario.schedules(name):
            faults.add("is required: every plant needs a mode.", "operation", name)
    for name in (name for name in part.elements.users if name not in scenario.demand_m3s):
        faults.add("is required: every user needs a demand, if only 0.", "demand_m3s", name)
    _check_plants(whole, scenario, zone, faults)
    _check_columns(whole, scenario, faults)
    for check in (check_hydraulics, check_scheduling, check_calibration, check_ensemble):
        check(whole, scenario, zone, faults)
    faults.raise_any()


def _check_places(whole: Topology, scenario: Scenario, faults: FaultList) -> None:
    elements = whole.elements
    junctions = [*elements.reservoirs, *elements.nodes]
    has_rivers = len(whole.places) > len(elements.reservoirs)
    kinds: dict[str, tuple[str, Collection[str]]] = {
        "inflow_m3s": ("reservoir, node or reach" if has_rivers else "reservoir", whole.places),
        "guaranteed_flow_m3s": ("reservoir or node", junctions),
        "demand_m3s": ("user", elements.users),
    }
    for key in ("initial_level_m", "min_level_m", "max_level_m", "lock_m3s", "evaporation_mm", "rain_mm"):
        kinds[key] = "reservoir", elements.reservoirs
    if whole.river_nodes:
        kinds["initial_level_m"] = "reservoir or saint_venant node", [*elements.reservoirs, *whole.river_nodes]
    for key, (noun, known) in kinds.items():
        for name in getattr(scenario, key):
            if name not in known:
                faults.add(no_such(noun, name, known), key, name)
            elif key.endswith("_mm") and elements.reservoirs[name].level_area is None:
                faults.add(f"needs the surface of {name}; give the reservoir a level_area.", key, name)


def _check_structures(whole: Topology, scenario: Scenario, faults: FaultList) -> None:
    pools, parts = whole.elements.reservoirs, dict[str, tuple[str, Structure]]()
    for name, reservoir in pools.items():
        for key, structure in reservoir.structures.items():
            parts |= dict.fromkeys([f"{name}.{key}", *field_names(f"{name}.{key}", structure)], (key, structure))
    orders = scenario.release_m3s.keys() | scenario.opening_m.keys()
    for key in ("release_m3s", "opening_m"):
        for name in getattr(scenario, key):
            if key == "release_m3s" and name in pools:
                continue
            if name not in parts:
                known = [*(pools if key == "release_m3s" else ()), *parts]
                noun = "gate" if key == "opening_m" else "reservoir or structure" if parts else "reservoir"
                faults.add(no_such(noun, name, known), key, name)
                continue
            (own_name, structure), owner = parts[name], name.rpartition(".")[0]
            if not structure.has_gates and (key == "opening_m" or own_name in pools[name.split(".")[0]].spillways):
                faults.add(
                    "has no gates: its table has no column opening_m, so it flows by the level alone.", key, name
                )
            elif owner in orders and owner not in pools:
                faults.add(f"is driven as a field and as part of {owner}; keep one of the two.", key, name)
            elif key == "opening_m" and name in scenario.release_m3s:
                faults.add("is under release_m3s too; give a discharge or an opening.", key, name)


def _check_initial_level(whole: Topology, scenario: Scenario, name: str) -> None:
    level, state = scenario.initial_level_m.get(name), scenario.initial_state
    if level is None:
        if state is None or (state.file is None and name not in state.level_m):
            raise refusal("is required: a level, or measured.")
    elif level != "measured":
        whole.elements.reservoirs[name].require_within_limits(level)
    elif f"{name}.level_m" not in scenario.measured:
        raise refusal(f"is measured, but measured has no series {name}.level_m.")


def _check_plants(whole: Topology, scenario: Scenario, zone: str, faults: FaultList) -> None:
    plants = whole.elements.plants
    for name, operation in scenario.operation.items():
        with faults.at("operation", name):
            if name not in plants:
                raise refusal(no_such("plant", name, plants))
            operation.check_against(plants[name])
    scenario.check_commitments(plants, zone, faults)


def _check_columns(whole: Topology, scenario: Scenario, faults: FaultList) -> None:
    known = result_columns(whole, scenario)
    for column in scenario.measured:
        if column not in known:
            faults.add(f"is not a result; {suggest(column, known)}", "measured", column)
    for index, limit in enumerate(scenario.limits):
        named = {("quantity",): limit.quantity}
        named_by = {(key, "by"): bound.by for key, bound in limit.bounds.items() if isinstance(bound, DependentBound)}
        for path, column in [*named.items(), *named_by.items()]:
            if column not in known:
                faults.add(f"{column} is not a result; {suggest(column, known)}", "limits", index, *path)
    pools = whole.elements.reservoirs
    if scenario.restart_every and not any(f"{name}.level_m" in scenario.measured for name in pools):
        faults.add("needs a reservoir's level under measured, to restart from.", "restart_every")
