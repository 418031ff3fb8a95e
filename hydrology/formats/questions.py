"""What a file leaves open, and only its owner can settle."""

from collections.abc import Mapping

from hydrology.engine.faults import Fault, InputError


class Question(InputError):
    """A refusal that an option settles. `choices` holds the option's values, each with words for a person."""

    def __init__(self, reason: str, spot: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__([Fault((), reason, spot)])
        self.option, self.choices = option, dict(choices)
