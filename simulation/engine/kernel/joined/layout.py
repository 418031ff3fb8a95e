"""Where rivers in unsteady flow touch the rest of a system."""

from typing import NamedTuple

from hydrology.engine.kernel.records import Floats, Records


class Port:
    """A junction to which the rest of the system hands water, or whose level it feels."""

    junction: int
    is_felt: bool
    handed_m3s: float

    # The piece under way. At its end the level is `foreseen_m`, plus `rise_s_m2` for each m³/s above `base_m3s`.
    start_m: float
    foreseen_m: float
    base_m3s: float
    rise_s_m2: float
    rise_ratio: float  # of that rise to the one that a single linear step gives, as the last tries have shown
    start_m3: float  # in its pool
    is_pinned: bool  # the dam holds its level, and the river says what flow that takes
    may_pin: bool
    lack_m3s: float  # that flow, less what the dam has handed
    enough_m: float  # how near the river's level must come to the one that the dams took

    doubt_count: int
    first_doubt: int


class Inlet:
    way: int
    port: int
    output: int


class Outlet:
    junction: int
    way: int
    least_m3s: float  # only a pool or another such river can give water back
    flow_m3s: float


class Tailrace:
    plant: int
    port: int
    way: int  # on which its water reaches the river
    curve: int  # its own line of tailwater over the flow, which is written anew for each try
    end_weight: float
    base_m3s: float  # on that way, as a part of the port's


class Forebay:
    """A pool in which reaches end."""

    place: int
    port: int
    way: int  # on which the dam is shown the river's water
    holds_level: bool  # a plant follows the water, and would never make up for an error

    # What the pool has without the river.
    level_by_volume: int
    grid: int
    min_volume_m3: float
    max_volume_m3: float
    home_volume_m3: float

    # The try under way.
    surface_m2: float  # the river's, as far as it follows the pool's level within the piece
    shown_m3s: float
    own_m3s: float  # all but the river's water: what else flows in, less what leaves
    base_m3s: float  # that, as a part of the port's


class VolumeRow:
    """A row of the inputs that holds volumes of a forebay, such as a plant's targets."""

    forebay: int
    row: int
    own_m3: float  # in the piece under way, without the river


class Joints(NamedTuple):
    """Each memory holds all the records of the network or of the rivers. Its second half is room for a copy."""

    ports: Records[Port]
    inlets: Records[Inlet]
    outlets: Records[Outlet]
    tailraces: Records[Tailrace]
    forebays: Records[Forebay]
    volume_rows: Records[VolumeRow]
    ends_step: Floats  # 1 for each piece whose levels are reported
    network_memory: Floats
    river_memory: Floats
    run_steps: int  # the address of that entry point
