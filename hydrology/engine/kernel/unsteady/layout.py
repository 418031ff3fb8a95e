"""Rivers in unsteady flow as the kernel sees them. Fields named `_row` are rows of the inputs."""

from enum import IntEnum
from typing import NamedTuple

from hydrology.engine.kernel.records import Floats, Records

GRAVITY_M_S2 = 9.81
DRY_M = 0.005
"""A section with less water than this is dry."""


class Hold(IntEnum):
    """What sets a junction's level."""

    FREE = 0  # the flows that meet there sum to zero
    LEVEL = 1
    RATING = 2
    POOL = 3


class Trouble(IntEnum):
    NONE = 0
    DRY = 1
    SUPERCRITICAL = 2
    UNSETTLED = 3


class BranchOutput(IntEnum):
    INFLOW_M3S = 0
    OUTFLOW_M3S = 1
    VOLUME_M3 = 2


class JunctionOutput(IntEnum):
    LEVEL_M = 0
    LEAVING_M3S = 1  # what a held level or a rating takes out of the river


class Section:
    """With the cell from it to the next section down."""

    bed_m: float
    shape: int  # a table (see geometry.py)
    next_shape: int
    blend: float  # the share of the next shape in it
    dx_m: float
    grain_m: float  # steps are not shortened for waves that are shorter than this
    smoothness: float  # 1/n of the cell's channel
    roughness: int  # a curve of n over the discharge, which takes the place of that; or NONE
    output: int  # the row of its level, or NONE

    level_m: float
    flow_m3s: float
    area_m2: float  # as continuity has counted it; the next step makes up what Newton left between this and the level
    rise_m_s: float  # in the last step
    highest_m: float

    # At the start of the step under way.
    old_level_m: float
    old_flow_m3s: float
    old_area_m2: float
    old_force: float  # on the cell's water, against the flow, in m⁴/s²

    # The iteration under way (see sweeps.py).
    width_m: float
    froude_squared: float
    flow_change: float
    flow_by_level: float
    flow_by_top: float
    level_change: float
    level_by_next: float
    level_by_top: float


class Branch:
    """A reach between two junctions."""

    first_section: int
    last_section: int
    top: int
    foot: int
    pair: int
    length_m: float
    floodplain_smoothness: float  # 0 where it is that of the channel
    least_guess_m: float  # of the depth, from which the steady flow is sought
    outputs: int

    lateral_m3s: float
    blur_count: int  # the steps that passed a front in it only once they were made longer
    first_blur_s: float

    # The change in its inflow: by itself, and for each metre at either end.
    inflow_change: float
    inflow_by_top: float
    inflow_by_foot: float


class Junction:
    hold: int
    curve: int  # the level over the time or over the discharge that leaves, or a pool's volume over its level
    level_row: int  # is added to a held level's curve
    is_fed: bool  # by more than its branches
    is_anchor: bool  # its level is given for the steady start
    anchor_m: float  # that level; at a closed end, a guess
    bed_m: float  # the highest of its branches' ends
    branches_out: int
    first_pair: int
    end_pair: int
    end_fill: int
    outputs: int

    level_m: float
    volume_m3: float
    handed_m3s: float  # by the rest of the system, over this piece of the timeline
    is_pinned: bool  # instead, its dam takes the level evenly to `pinned_m` by the piece's end
    pinned_m: float

    # The step under way.
    old_level_m: float
    old_volume_m3: float
    held_m: float
    supply_m3s: float
    net_m3s: float  # that its branches bring
    weight: float  # of the step's end, in the flows through its branches' ends

    # Its row of the linear system.
    surface_m2: float
    diagonal: float
    change_m: float  # the right-hand side, until it is solved


class Pair:
    """Two junctions whose levels act on each other. They are listed under the first."""

    second: int
    upper: float  # in the first's row
    lower: float  # in the second's


class Fill:
    """Eliminating a junction ties the seconds of two of its pairs to each other."""

    earlier: int
    later: int
    target: int


class Feed:
    """An inflow: a mean for each piece of the timeline, plus a line over time."""

    junction: int  # or NONE
    branch: int
    mean_row: int
    line: int  # or NONE


class Pace:
    longest_s: float
    wanted_s: float
    even_s: float  # above 0, the length of every step that does not fail
    enough: float  # the share of a change at which Newton's method stops
    last_s: float
    step_count: int
    sweep_count: int

    # Why it has stopped.
    trouble: int
    section: int
    time_s: float
    first_trouble: int  # of the tries at that time
    first_section: int


class Rivers(NamedTuple):
    """Branches stand upstream first, and junctions in the order in which they are eliminated."""

    tables: Floats
    sections: Records[Section]
    branches: Records[Branch]
    junctions: Records[Junction]
    pairs: Records[Pair]
    fills: Records[Fill]
    feeds: Records[Feed]
    paces: Records[Pace]  # just one
    times_s: Floats
    inputs: Floats
    outputs: Floats
