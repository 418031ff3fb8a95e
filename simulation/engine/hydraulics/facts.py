"""What a summary holds of rivers in unsteady flow."""

from typing import TypedDict


class HydraulicsFacts(TypedDict, total=False):
    pass
