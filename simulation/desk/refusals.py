"""The ways, other than a fault in what was sent, in which the desk refuses."""

from hydrology.engine.faults import Fault, InputError


class DeskError(InputError):
    def __init__(self, reason: str) -> None:
        super().__init__([Fault((), reason)])


class ClashError(DeskError):
    """The plan is not, or no longer, in a state that allows it."""


class NotYoursError(DeskError):
    """It concerns the plants of another owner."""
