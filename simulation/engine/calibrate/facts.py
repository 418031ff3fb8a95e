"""What a summary holds of calibrate."""

from typing import TypedDict


class CalibrationFacts(TypedDict, total=False):
    pass
