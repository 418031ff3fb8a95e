"""A whole river system as the kernel sees it."""

from enum import IntEnum
from typing import NamedTuple

from hydrology.engine.kernel.records import Floats, Records
from hydrology.engine.kernel.storage import Intake, Pool
from plants.engine.kernel.layout import Conduit, Plant, Unit


class PoolOutput(IntEnum):
    """A reservoir's rows of the outputs, counted from its first."""

    LEVEL_M = 0
    VOLUME_M3 = 1
    INFLOW_M3S = 2
    RELEASE_M3S = 3
    OVERFLOW_M3S = 4
    DRAW_M3S = 5
    RESTART_M3 = 6


class PlantOutput(IntEnum):
    DISCHARGE_M3S = 0
    RUNNING_MW = 1
    DUTY = 2
    UNITS_RUNNING = 3
    GROSS_HEAD_M = 4
    TAILRACE_M3S = 5
    REASONS = 6
    UNSETTLED = 7
    TAILWATER_M = 8


class UnitOutput(IntEnum):
    DISCHARGE_M3S = 0
    POWER_MW = 1
    NET_HEAD_M = 2


class PoolLinks:
    """A reservoir's place in the network. Fields named `_row` are rows of the inputs; row 0 is all zeros."""

    to: int  # a later pool, or NONE
    first_plant: int
    end_plant: int
    inflow_row: int
    release_row: int
    restart_row: int  # volumes to restart from, NaN where there is no restart; or NONE
    outputs: int
    head_level_m: float  # as the tailwater of a plant above
    draw_m3s: float
    restart_m3: float


class PlantLinks:
    to: int
    pool_below: int  # the pool whose level is the tailwater, or NONE
    first_unit: int
    end_unit: int
    first_conduit: int
    end_conduit: int
    power_row: int
    mean_power_row: int
    outputs: int


class UnitLinks:
    order_row: int
    outage_row: int
    idle_row: int
    outputs: int


class Network(NamedTuple):
    """Pools stand upstream first, plants by pool, units by plant. Inputs and outputs have a column for each step."""

    tables: Floats
    pools: Records[Pool]
    pool_links: Records[PoolLinks]
    plants: Records[Plant]
    intakes: Records[Intake]
    plant_links: Records[PlantLinks]
    units: Records[Unit]
    unit_links: Records[UnitLinks]
    conduits: Records[Conduit]
    step_s: Floats
    inputs: Floats
    outputs: Floats
    coupled: bool  # whether any plant's head depends on what is solved after it
