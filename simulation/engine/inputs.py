"""A scenario's series, on its clock."""

from dataclasses import dataclass, field

from hydrology.engine.alignment import Trace
from hydrology.engine.clock import Clock, say
from hydrology.engine.faults import Fault, KeyPath
from hydrology.engine.kernel.records import Floats
from hydrology.engine.series import SeriesSource
from simulation.engine.limits import Limit
from simulation.engine.model import Model
from simulation.engine.scenario import Scenario
from simulation.engine.state import ReachState
from simulation.engine.topology import Elements, Topology


@dataclass
class Inputs:
    """All that a run needs, in memory. Each array has a value for each step."""

    model: Model
    name: str
    clock: Clock
    topology: Topology  # of the part that runs
    series: dict[KeyPath, Floats] = field(default_factory=dict)  # by their paths in the scenario
    at_start: dict[KeyPath, float] = field(default_factory=dict)  # of the series that are lines
    measured: dict[str, Floats] = field(default_factory=dict)
    initial_level_m: dict[str, float] = field(default_factory=dict)
    restart_level_m: dict[str, Floats] = field(default_factory=dict)  # at a step's start; NaN for no restart
    reach_states: dict[str, ReachState] = field(default_factory=dict)  # of those that do not start steady
    limits: dict[int, Limit] = field(default_factory=dict)  # by their places in the scenario's list
    source: SeriesSource | None = None  # kept for the tasks that read more of it
    lines: dict[KeyPath, Trace] = field(default_factory=dict)  # the series that are readings joined by straight lines
    warnings: list[str] = field(default_factory=list)

    @property
    def scenario(self) -> Scenario:
        return self.model.scenarios[self.name]

    @property
    def elements(self) -> Elements:
        return self.topology.elements

    def local_inflow(self, place: str) -> KeyPath:
        """The path of the series that enters at a place."""
        return ("sub_basin", "edge_m3s", place) if place in self.topology.edges else ("inflow_m3s", place)

    def warn(self, text: str, *path: str | int) -> None:
        self.warnings.append(str(Fault(path, text)))

    def when(self, step: int) -> str:
        return say(self.clock.edges[step], self.clock.zone)
