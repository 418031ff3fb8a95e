"""The inputs of the tasks that run the simulator many times."""

from dataclasses import dataclass, field

from hydrology.engine.alignment import Trace
from simulation.engine.inputs import Inputs
from simulation.engine.model import Model


@dataclass
class StudyInputs(Inputs):
    """Where there are members, its own series are the first one's."""

    whole: Model = field(kw_only=True)  # as it was written: with every scenario, and the curves of every period
    records: dict[str, Trace] = field(default_factory=dict)  # the measured series, before they are put on the clock
    members: list[Inputs] = field(default_factory=list)  # they share the arrays in which they do not differ
    member_names: list[str] = field(default_factory=list)
