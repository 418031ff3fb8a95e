"""What must hold between a system and a scenario's keys for check_plan and optimise."""

from hydrology.engine.faults import FaultList
from simulation.engine.scenario import Scenario
from simulation.engine.topology import Topology


def check_scheduling(whole: Topology, scenario: Scenario, zone: str, faults: FaultList) -> None:
    pass
