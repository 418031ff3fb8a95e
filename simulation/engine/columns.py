"""The quantities in a run's results, and what people call them."""

from collections.abc import Iterator

from simulation.engine.drives import gates_of
from simulation.engine.plant_quantities import PLANT_LABELS, plant_quantities
from simulation.engine.scenario import Scenario
from simulation.engine.topology import Topology

RESERVOIR_QUANTITIES = {
    "level_m": "Level",
    "volume_hm3": "Volume",
    "inflow_m3s": "Inflow",
    "spill_m3s": "Spill",
    "outflow_m3s": "Outflow",
}
REACH_QUANTITIES = {"inflow_m3s": "Inflow", "outflow_m3s": "Outflow", "volume_hm3": "Volume"}
USER_QUANTITIES = {
    "demand_m3s": "Demand",
    "withdrawal_m3s": "Withdrawal",
    "return_m3s": "Return flow",
    "fulfilment": "Fulfilment",
}
DEMANDS = {"energy_mwh": "demand_mwh", "power_mw": "demand_mw", "discharge_m3s": "demand_m3s"}
"""A plant whose mode asks for one of these quantities has a column of what was asked."""

BY_SCENARIO = {
    "evaporation_mm": "evaporation_m3s",
    "rain_mm": "rain_m3s",
    "lock_m3s": "lock_m3s",
    "guaranteed_flow_m3s": "guaranteed_flow_m3s",
    "min_level_m": "min_level_m",
    "max_level_m": "max_level_m",
}
"""A place that has a series under one of these keys of the scenario has a column for it."""

LABELS = RESERVOIR_QUANTITIES | PLANT_LABELS | USER_QUANTITIES
LABELS |= {
    "spill_mwh": "Energy spilled",
    "tailrace_m3s": "Flow in the tailrace",
    "leakage_m3s": "Leakage",
    "opening_m": "Gate opening",
    "evaporation_m3s": "Evaporation",
    "rain_m3s": "Rain",
    "lock_m3s": "Lock water",
    "guaranteed_flow_m3s": "Guaranteed flow",
    "min_level_m": "Lowest level",
    "max_level_m": "Highest level",
    "target_level_m": "Target level",
    "demand_mwh": "Energy demanded",
    "demand_mw": "Power demanded",
}


def result_columns(topology: Topology, scenario: Scenario | None = None) -> list[str]:
    """The columns that can be measured or limited: those of every run of a system, and those that a scenario adds."""
    names = [f"{name}.{quantity}" for name, own in _quantities(topology) for quantity in own]
    if scenario is None:
        return names
    for key, quantity in BY_SCENARIO.items():
        names += [f"{name}.{quantity}" for name in getattr(scenario, key) if name in topology.places]
    for name, reservoir in topology.elements.reservoirs.items():
        for whole, gates in gates_of(name, reservoir, scenario).items():
            for gate in (gate for gate in gates if gate.name != whole):
                names += [f"{gate.name}.discharge_m3s", *[f"{gate.name}.opening_m"] * gate.structure.has_gates]
    return names


def _quantities(topology: Topology) -> Iterator[tuple[str, list[str]]]:
    elements = topology.elements
    for name, reservoir in elements.reservoirs.items():
        extras = {
            "spill_mwh": any(elements.plants[plant].turbines for plant in topology.plants_on[name]),
            "tailrace_m3s": topology.side_plants(name),
            "leakage_m3s": reservoir.leakage,
            "withdrawal_m3s": topology.users_at[name],
        }
        yield name, [*RESERVOIR_QUANTITIES, *(quantity for quantity, has in extras.items() if has)]
        for key, structure in reservoir.structures.items():
            yield f"{name}.{key}", ["discharge_m3s", *["opening_m"] * structure.has_gates]
    for name, plant in elements.plants.items():
        yield from plant_quantities(name, plant)
    for name, node in elements.nodes.items():
        yield name, ["discharge_m3s", *["level_m"] * bool(node.rating or name in topology.river_nodes)]
        yield from ((f"{name}.{branch}", ["discharge_m3s"]) for branch in topology.branches(name))
    yield from ((name, list(REACH_QUANTITIES)) for name in elements.reaches)
    yield from ((name, list(USER_QUANTITIES)) for name in elements.users)
