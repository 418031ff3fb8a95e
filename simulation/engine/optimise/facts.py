"""What a summary holds of check_plan and optimise."""

from typing import TypedDict


class SchedulingFacts(TypedDict, total=False):
    pass
