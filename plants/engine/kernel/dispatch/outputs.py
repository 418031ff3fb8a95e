"""The dispatcher's own rows of the outputs."""

from enum import IntEnum


class DispatchOutput(IntEnum):
    SWITCHING_M3S = 0  # the water of starts and stops
    EQUAL_M3S = 1  # with equal loading; NaN where that gives another power
    ABOVE_MW = 2  # the nearest load above one that is not met, or infinity
