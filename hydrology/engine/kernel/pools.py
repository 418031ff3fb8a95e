"""The records that describe a reservoir and its dam to the kernel. Flows are means over the step."""

from enum import IntEnum
from typing import NamedTuple

from hydrology.engine.kernel.records import Floats, Records


class Drive(IntEnum):
    """What decides the flow through a structure."""

    LEVEL = 0  # it has no gate, or its gate stands at a given opening
    ORDER = 1  # a given discharge, as far as the level lets it pass
    AUTOMATIC = 2  # the reservoir's own orders, and the level that it is to hold


class Structure:
    """A spillway, an outlet or leakage. Its flow is tabulated on the pool's grid, in a row for each opening."""

    drive: int
    is_free_spillway: bool
    opening_count: int
    openings: int
    flows: int

    # The step's orders.
    opening_row: int
    opening_share: float
    order_m3s: float

    # Its outcome.
    mean_m3s: float
    capacity_m3s: float  # what its gates could have passed


class Pool:
    level_by_volume: int
    end_weight: float  # how much the step's end counts in the level that sets the head: 0, 0.5 or 1

    # Between neighbouring volumes of the grid, the area and every structure's flow are straight lines.
    grid_count: int  # 0 where no flow depends on the level
    grid: int
    areas: int
    spills_freely: bool  # no spillway or outlet is listed, so any amount can be let out

    # The step under way.
    step_s: float
    volume_m3: float  # at its start
    level_m: float  # at its start
    row: int  # the interval of the grid that holds that volume
    min_volume_m3: float  # no order draws the pool below this
    max_volume_m3: float  # the automatic gates hold it at this
    inflow_m3s: float
    surface_loss_m_s: float  # evaporation less rain
    withdrawal_m3s: float
    lock_m3s: float
    release_m3s: float  # asked of the automatic gates

    # Its outcome, as last foreseen.
    end_volume_m3: float
    spill_m3s: float  # all that reaches the tailrace past the turbines
    gates_m3s: float  # the part of that which the automatic gates pass
    mean_volume_m3: float
    mean_area_m2: float
    end_level_m: float


class Intake:
    """What one plant sees of the water around it during a step."""

    tailwater: int  # a curve over the flow in the tailrace
    rise: int  # a curve over that flow, of the height above the pool below; or NONE if no pool backs up to the plant
    pool_below_m: float
    shares_tailrace: bool  # whether the reservoir's spill passes that tailrace too
    shown_draw_m3s: float  # by all the reservoir's plants; NaN where this is the only one
    others_draw_m3s: float  # by the plants that are served before it
    others_tailrace_m3s: float  # the other plants' flow in this tailrace
    available_m3s: float  # the most that the plant can take over the step


class Dam(NamedTuple):
    """One reservoir with its own structures."""

    tables: Floats
    pool: Pool
    structures: Records[Structure]
