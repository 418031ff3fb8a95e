"""What a summary holds of the plants that the dispatcher ran. Discharges are in m³/s."""

from typing import TypedDict


class ComparedLoad(TypedDict):
    """A step's load, met in several ways at the step's levels. A way that cannot meet it has None."""

    start: str
    load_mw: float
    least_m3s: float | None
    variants_m3s: dict[str, float | None]  # L1 to L4


class Release(TypedDict):
    """The best that so many units can do with a day's volume."""

    units: int
    running: list[str]
    hours: float
    power_mw: float
    discharge_m3s: float
    switching_m3: float
    released_hm3: float
    energy_mwh: float
    is_best: bool


class PlantDispatch(TypedDict, total=False):
    switching_hm3: float
    saved_hm3: float  # against Mode 3, in the steps that take less water than it would
    spent_hm3: float  # in those that take more, to spare starts or to keep a reserve or a unit running
    equal_loading_hm3: float
    loads: list[ComparedLoad]
    volume_hm3: float  # of the first day that has one
    releases: list[Release]


class DispatchFacts(TypedDict, total=False):
    dispatch: dict[str, PlantDispatch]
