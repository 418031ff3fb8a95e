"""What must hold between a system and a scenario's keys for ensemble."""

from hydrology.engine.faults import FaultList
from simulation.engine.scenario import Scenario
from simulation.engine.topology import Topology


def check_ensemble(whole: Topology, scenario: Scenario, zone: str, faults: FaultList) -> None:
    pass
