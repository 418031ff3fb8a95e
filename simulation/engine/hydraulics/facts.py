"""What a summary holds of rivers in unsteady flow, and of the owners of plants."""

from typing import TypedDict


class Profile(TypedDict):
    """A reach in unsteady flow, at some of its sections. Their levels in each step are among the run's guides."""

    source: str
    to: str
    x_m: list[float]
    bed_m: list[float]
    initial_level_m: list[float]
    lowest_level_m: list[float]  # of the steps' ends
    highest_level_m: list[float]


class Account(TypedDict):
    """An owner's part of one dam, or of all. A dam's spill is shared evenly among the owners of its plants."""

    plants: list[str]
    energy_mwh: float
    turbines_hm3: float
    spill_hm3: float
    spill_mwh: float
    energy_share: float | None  # of all the owners' energy; None where that is none
    water_share: float | None  # of all the water through their turbines


class OwnerAccount(Account):
    dams: dict[str, Account]


class HydraulicsFacts(TypedDict, total=False):
    profiles: dict[str, Profile]  # by reach, upstream first
    owners: dict[str, OwnerAccount]


def profile_key(reach: str, point: int) -> str:
    """Among a run's guides, the level at the end of each step at a point of a reach's `Profile`."""
    return f"profiles.{reach}.{point}"
