"""The records that describe a plant to the kernel, and the codes in them. Powers are in MW."""

from enum import IntEnum
from typing import NamedTuple

from hydrology.engine.kernel.pools import Intake, Pool, Structure
from hydrology.engine.kernel.records import Floats, Records

TOLERANCE = 1e-9
"""The relative difference within which a demand counts as met and a limit as kept."""


class Mode(IntEnum):
    """The modes of operation, numbered as by Vukosavić et al."""

    DAILY_ENERGY = 1
    DAILY_ENERGY_AT_POWER = 2
    UNIFORM_POWER = 3
    SHARED_POWER = 4
    RUN_OF_RIVER = 5
    RUN_OF_RIVER_OPTIMUM = 6
    UNIT_POWER = 7
    UNIT_DISCHARGE = 8


class Reason(IntEnum):
    """Why a demand was not met. A step may have several, one bit each; the first listed is the main one."""

    WATER = 1
    HEAD = 2
    OUTAGE = 4
    FORBIDDEN_ZONE = 8
    MINIMUM_LOAD = 16
    UNIT_CHART = 32
    SHARES = 64
    CAPACITY = 128
    HOURS = 256
    WATER_BELOW = 512
    POOL_FULL = 1024
    MUST_RUN = 2048
    MINIMUM_TIME = 4096


class Surface(IntEnum):
    """What the values of a turbine's grid are."""

    EFFICIENCY = 0
    POWER = 1
    CONSUMPTION = 2  # m³ for each kWh


class Conduit:
    clean_k_s2m5: float
    k_s2m5: float  # in this step
    fed_by: int  # an earlier conduit of the plant, or NONE
    unit_count: int  # of the turbines that it feeds
    discharge_m3s: float
    loss_m: float  # from the intake to this conduit's end


class Unit:
    # The turbine's grid (see turbine.py): offsets into the tables.
    surface: int
    over_gross_head: bool
    has_optimum: bool
    head_count: int
    heads: int
    position_count: int
    positions: int
    edges: int
    values: int

    # Curves: the generator's by power, the limits by net head.
    generator: int
    min_discharge: int
    max_discharge: int
    min_power: int
    max_power: int
    idle_discharge: int
    min_head_m: float
    max_head_m: float
    zone_count: int
    zones: int
    conduit: int

    # Units that can stand in for each other form a group. A set of units is a number with one digit for each group.
    group_stride: int
    group_size: int
    group_leader: int
    same_as_previous: bool  # the same machine as the unit listed before it

    # The step's orders.
    available: bool
    spins: bool  # is to idle whenever it has no load
    order: float  # its own power or discharge; where the units share equally, what it takes before they do
    is_pinned: bool  # to its most efficient discharge
    rank: int  # among the available units of its group

    # The trial under way.
    running: bool
    idles: bool
    below_zone: int
    above_zone: int
    net_head_m: float
    head_error_m: float
    row: int
    row_share: float
    grid_low_m3s: float
    grid_span_m3s: float
    has_range: bool
    low_m3s: float
    high_m3s: float
    low_flow_mw: float  # at low_m3s
    high_flow_mw: float
    low_mw: float
    high_mw: float
    share_is_fixed: bool
    target: float
    discharge_m3s: float
    power_mw: float

    # The best trial so far.
    kept_running: bool
    kept_net_head_m: float
    kept_discharge_m3s: float
    kept_power_mw: float

    # For the dispatcher. Fields named `_row` are rows of the inputs.
    outage_row: int
    must_run_row: int
    rated_m3s: float
    start_m3: float
    stop_m3: float
    start_mwh: float  # the energy that is worth a start's cost
    stop_mwh: float
    min_up_s: float
    min_down_s: float
    ready_s: float  # the time from which it may be started or stopped again
    plan: int  # a bit for each planned step, set where it is to run
    on_m3s: float  # what starts and stops add to its mean discharge in this step, if it runs
    off_m3s: float  # and if it does not
    switching_m3s: float  # what they do add


class Pump:
    efficiency: float
    motor: int  # a curve of efficiency over the power at the terminals
    min_discharge_m3s: float
    max_discharge_m3s: float
    max_power_mw: float
    conduit: int

    # The step's orders.
    available: bool
    order: float  # its power or its discharge

    # Their outcome.
    running: bool
    head_m: float
    high_m3s: float
    discharge_m3s: float
    power_mw: float


class Plant:
    mode: int
    output_share: float  # of the units' power, after the transformer and own consumption
    has_optimum: bool
    prefers_reserve: bool
    set_count: int
    sets: int  # offset of their list
    chart: int  # offset into the tables, or NONE
    shares: int

    # The step's orders. Powers are the units' total, before the transformer.
    power_mw: float
    mean_power_mw: float
    inflow_m3s: float
    home_volume_m3: float  # the storage that Mode 6 stays near
    last_m3s_per_mw: float  # in the step before: where the search for heads starts

    # The trial under way: its share of the orders, and what comes of them while the units run.
    demand: float
    mean_demand_mw: float
    lean: int  # Mode 6 takes at least (1), at most (-1) or about (0) the inflow
    still_head_m: float  # the gross head with the plant at rest
    cap_m3s: float
    gross_head_m: float
    gross_error_m: float
    duty: float  # the share of the step for which the units run
    running_m3s: float
    mean_m3s: float
    running_mw: float
    running_count: int
    settled: bool
    reasons: int

    # The best trial so far.
    kept_set: int
    kept_count: int
    kept_miss: float
    kept_merit: float
    kept_gross_head_m: float
    kept_duty: float
    kept_running_m3s: float
    kept_mean_m3s: float
    kept_running_mw: float
    kept_settled: bool
    kept_reasons: int

    # The pumps' totals.
    pump_head_m: float
    pump_m3s: float
    pump_mw: float
    pump_reasons: int
    pumps_settled: bool

    # For the dispatcher. A set of units has a bit for each.
    dispatcher: int  # its address, or UNLINKED
    most_mean_m3s: float  # the units stop once the step's mean discharge is this
    has_branches: bool  # conduits that feed several of the units, but not all
    plans_ahead: bool
    only_count: int  # the number of units that must run, or NONE
    loads_equally: bool  # only the set of units is chosen
    power_row: int
    reserve_row: int
    volume_row: int  # a fixed volume in the first step of its period, and NaN in the others; or NONE
    period_end_row: int
    dispatch_outputs: int
    dispatched_step: int
    ran: int  # the set that was running when the step began
    runs_on: int  # and that which will be when it ends
    plan_step: int
    plan_end: int
    plan_misses: int  # a bit for each planned step, set where its load cannot be met
    plan_must: int  # the units that had to run when a fixed volume was planned
    plan_barred: int
    planned_m3s: float
    owed_m3: float  # of a fixed volume, when the step began
    released_m3: float  # in the step


class Outlook(NamedTuple):
    """The run's inputs and outputs, with a column for each step, and the step under way."""

    inputs: Floats
    outputs: Floats
    times_s: Floats
    step: int


class Site(NamedTuple):
    """One plant with its own units and conduits, and the water around it."""

    tables: Floats
    plant: Plant
    units: Records[Unit]
    conduits: Records[Conduit]
    pool: Pool
    structures: Records[Structure]
    intake: Intake
