"""A whole river system as the kernel sees it. Fields named `_row` are rows of the inputs; row 0 is all zeros."""

from enum import IntEnum
from typing import NamedTuple

from hydrology.engine.kernel.claims import Claim
from hydrology.engine.kernel.pools import Intake, Pool, Structure
from hydrology.engine.kernel.records import Floats, Records
from hydrology.engine.kernel.routing import Cell, Reach
from plants.engine.kernel.layout import Conduit, Plant, Pump, Unit

SETTLED = 1e-9
"""Levels in m, and flows as a share, that change by less than this between sweeps have converged."""


class PoolOutput(IntEnum):
    """A reservoir's rows of the outputs, counted from its first. Only one with `details` has the last four."""

    LEVEL_M = 0
    VOLUME_HM3 = 1
    INFLOW_M3S = 2
    SPILL_M3S = 3
    OUTFLOW_M3S = 4
    RESTART_M3 = 5
    GATES_M3S = 6
    LOCK_M3S = 7
    AREA_M2 = 8


class StructureOutput(IntEnum):
    DISCHARGE_M3S = 0
    OPENING_M = 1  # only where it has gates


class NodeOutput(IntEnum):
    DISCHARGE_M3S = 0
    UNTAKEN_M3S = 1  # the part of a negative inflow that found no water


class ReachOutput(IntEnum):
    INFLOW_M3S = 0
    OUTFLOW_M3S = 1
    VOLUME_HM3 = 2


class PlantOutput(IntEnum):
    """Only a plant with pumps has the last three."""

    DISCHARGE_M3S = 0
    RUNNING_MW = 1
    DUTY = 2
    UNITS_RUNNING = 3
    GROSS_HEAD_M = 4
    TAILRACE_M3S = 5
    REASONS = 6
    TAILWATER_M = 7
    PUMP_M3S = 8
    PUMP_MW = 9
    PUMP_REASONS = 10


class UnitOutput(IntEnum):
    DISCHARGE_M3S = 0
    POWER_MW = 1
    NET_HEAD_M = 2
    RESERVE_MW = 3


class Kind(IntEnum):
    POOL = 0
    NODE = 1
    REACH = 2


class Way:
    """Water on its way from one element to the next."""

    flow_m3s: float
    start_excess_m3s: float  # the flow at the run's first instant, less its mean over the first step


class Place:
    """Where water gathers: a reservoir, a node or a reach."""

    kind: int
    index: int  # among the pools or the reaches
    first_way: int  # those that lead here
    end_way: int
    exit: int  # the way by which its river goes on
    first_branch: int
    end_branch: int
    first_claim: int
    end_claim: int
    inflow_row: int
    start_excess_m3s: float  # of the local inflow
    may_run_backwards: bool
    outputs: int

    # The step under way.
    inflow_m3s: float  # as last solved
    outflow_m3s: float
    in_doubt: bool  # it did not converge, or blurred a wave

    # The steps in which it was in doubt.
    doubt_count: int
    first_doubt: int


class Branch:
    way: int
    flow: int  # a curve over the node's discharge
    output: int


class ClaimLinks:
    """A withdrawal, a guaranteed flow, or a call: the claim that a place makes for one further down."""

    wanted_row: int
    return_way: int  # or NONE
    return_share: float
    claimant_priority: int
    first_hop: int  # of a call: the places from the claimant up
    end_hop: int
    output: int  # what a withdrawal got, or what a guaranteed flow lacks; NONE for a call


class Hop:
    place: int
    claim: int  # the claimant's own there, or NONE
    way: int  # by which the called water arrives
    junior_count: int  # claims on the side rivers that join here, which can be cut instead
    juniors: int


class PoolLinks:
    first_plant: int
    end_plant: int
    first_structure: int
    end_structure: int
    release_row: int
    lock_row: int
    surface_row: int
    min_volume_row: int  # or NONE where the limit is fixed
    max_volume_row: int
    restart_row: int  # volumes to restart from, NaN where there is no restart; or NONE
    lowest_m3: float  # whatever the season
    most_draw_m3s: float  # by its plants, and by pumps above
    has_details: bool
    slack: float  # the share by which its plants' flows may stay unsettled, where a river's levels are no more exact

    # The step under way.
    head_level_m: float  # as the tailwater of a plant above
    spare_m3s: float  # above its lowest level, before any order
    unclaimed_m3s: float  # what its users and orders leave of that, for pumps
    ordered_m3s: float  # the release that is ordered, as far as there is water
    passing_m3s: float  # what is to flow on in the river
    draw_m3s: float
    restart_m3: float


class StructureLinks:
    order_row: int
    opening_row: int  # or NONE
    has_gates: bool
    outputs: int


class PlantLinks:
    way: int  # of a diversion plant; NONE where its water joins the reservoir's own
    pool_below: int  # the pool whose level is the tailwater, or NONE
    level_below_row: int  # that level, where the pool is not in the run
    source: int  # the pool that its pumps lift from, or NONE
    pump_way: int
    first_unit: int
    end_unit: int
    first_pump: int
    end_pump: int
    first_conduit: int
    end_conduit: int
    power_row: int
    mean_power_row: int
    loss_row: int  # a factor on its conduits' losses, or NONE
    target_row: int  # the volume to reach, or NONE
    outputs: int

    # The step under way.
    pumps_are_on: bool
    offered_m3s: float  # by the pool below, when the pumps were last run


class UnitLinks:
    order_row: int
    outage_row: int
    idle_row: int  # NONE for a pump without a turbine
    outputs: int


class Network(NamedTuple):
    """Places stand upstream first, and each element's parts together. Inputs and outputs have a column a step."""

    tables: Floats
    places: Records[Place]
    ways: Records[Way]
    branches: Records[Branch]
    claims: Records[Claim]
    claim_links: Records[ClaimLinks]
    hops: Records[Hop]
    pools: Records[Pool]
    pool_links: Records[PoolLinks]
    structures: Records[Structure]
    structure_links: Records[StructureLinks]
    reaches: Records[Reach]
    cells: Records[Cell]
    plants: Records[Plant]
    intakes: Records[Intake]
    plant_links: Records[PlantLinks]
    units: Records[Unit]
    unit_links: Records[UnitLinks]
    pumps: Records[Pump]
    pump_links: Records[UnitLinks]
    conduits: Records[Conduit]
    times_s: Floats  # of the steps' edges, from the start
    inputs: Floats
    outputs: Floats
    coupled: bool  # whether any place depends on what is solved after it
