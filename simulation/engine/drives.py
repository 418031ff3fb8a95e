"""How a scenario drives a dam's structures: each as a whole, or field by field."""

from dataclasses import dataclass

from hydrology.engine.kernel.pools import Drive
from hydrology.engine.reservoirs import Reservoir
from hydrology.engine.structures import Structure
from simulation.engine.scenario import Scenario


@dataclass(frozen=True)
class Gate:
    """Fields that move together."""

    name: str  # RESERVOIR.STRUCTURE, or RESERVOIR.STRUCTURE.FIELD
    structure: Structure
    fields: int
    drive: Drive


def field_names(name: str, structure: Structure) -> list[str]:
    return [f"{name}.{number}" for number in range(1, structure.fields + 1)]


def gates_of(name: str, reservoir: Reservoir, scenario: Scenario) -> dict[str, list[Gate]]:
    """By the full name of each structure."""
    found = {}
    for key, structure in reservoir.structures.items():
        whole = f"{name}.{key}"
        fields = field_names(whole, structure)
        by_field = any(field in scenario.release_m3s or field in scenario.opening_m for field in fields)
        found[whole] = [
            Gate(part, structure, 1 if by_field else structure.fields, _drive(part, structure, scenario))
            for part in (fields if by_field else [whole])
        ]
    return found


def _drive(name: str, structure: Structure, scenario: Scenario) -> Drive:
    if name in scenario.release_m3s:
        return Drive.ORDER
    return Drive.AUTOMATIC if structure.has_gates and name not in scenario.opening_m else Drive.LEVEL
