"""A reservoir over one step, and the head that it offers a plant."""

from hydrology.engine.kernel.curves import between, clamp, lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats


class Pool:
    """A reservoir's storage. Flows are means over the step."""

    level_by_volume: int
    min_volume_m3: float
    max_volume_m3: float
    end_weight: float  # how much the step's end counts in the level that sets the head: 0, 0.5 or 1

    # The step under way.
    step_s: float
    volume_m3: float  # at its start
    level_m: float  # at its start
    inflow_m3s: float
    release_m3s: float  # let past the turbines on order

    # Its outcome.
    overflow_m3s: float
    end_volume_m3: float
    end_level_m: float


class Intake:
    """What one plant sees of the water around it during a step."""

    tailwater: int  # a curve over the flow in the tailrace
    shares_tailrace: bool  # whether the reservoir's spill passes that tailrace too
    tailwater_datum_m: float  # added to the curve: the level of the pool below, where that is the tailwater
    others_draw_m3s: float  # by the reservoir's other plants
    others_tailrace_m3s: float  # the part of that which passes this tailrace
    available_m3s: float  # the most that the plant can take over the step


@compiled
def spare_flow(pool: Pool) -> float:
    """The mean outflow, in m³/s, that would leave the pool at its lowest level."""
    return max(0.0, (pool.volume_m3 - pool.min_volume_m3) / pool.step_s + pool.inflow_m3s)


@compiled
def unspilled_volume(pool: Pool, draw_m3s: float) -> float:
    """The volume at the step's end, in m³, if the plants take `draw_m3s` and nothing overflows."""
    return pool.volume_m3 + (pool.inflow_m3s - pool.release_m3s - draw_m3s) * pool.step_s


@compiled
def overflow(pool: Pool, unspilled_m3: float) -> float:
    """The mean spill, in m³/s, that keeps the pool from passing its highest level."""
    return max(0.0, unspilled_m3 - pool.max_volume_m3) / pool.step_s


@compiled
def close_pool(tables: Floats, pool: Pool, draw_m3s: float) -> None:
    """Work out the step's outcome for the plants' total draw."""
    unspilled_m3 = unspilled_volume(pool, draw_m3s)
    pool.overflow_m3s = overflow(pool, unspilled_m3)
    pool.end_volume_m3 = min(unspilled_m3, pool.max_volume_m3)
    pool.end_level_m = lookup(tables, pool.level_by_volume, pool.end_volume_m3)


@compiled
def headwater(tables: Floats, pool: Pool, intake: Intake, mean_m3s: float) -> float:
    """The level that sets the step's head, in m, if the plant takes `mean_m3s`."""
    if pool.end_weight == 0.0:
        return pool.level_m
    # A trial may ask for more water than there is; the level then stops where the plant would have to.
    draw_m3s = intake.others_draw_m3s + clamp(mean_m3s, 0.0, intake.available_m3s)
    end_volume_m3 = min(unspilled_volume(pool, draw_m3s), pool.max_volume_m3)
    return between(pool.level_m, lookup(tables, pool.level_by_volume, end_volume_m3), pool.end_weight)


@compiled
def tailrace_flow(pool: Pool, intake: Intake, mean_m3s: float, running_m3s: float) -> float:
    """The flow below the plant while it runs, in m³/s."""
    if not intake.shares_tailrace:
        return running_m3s
    spill_m3s = pool.release_m3s + overflow(pool, unspilled_volume(pool, intake.others_draw_m3s + mean_m3s))
    return running_m3s + intake.others_tailrace_m3s + spill_m3s


@compiled
def tailwater(tables: Floats, intake: Intake, flow_m3s: float) -> float:
    return intake.tailwater_datum_m + lookup(tables, intake.tailwater, flow_m3s)


@compiled
def gross_head(tables: Floats, pool: Pool, intake: Intake, mean_m3s: float, running_m3s: float) -> float:
    """Headwater less tailwater, in m.

    A plant that runs for part of a step draws the pool down by its mean discharge, but raises the tailwater by its
    discharge while running.
    """
    flow_m3s = tailrace_flow(pool, intake, mean_m3s, running_m3s)
    return headwater(tables, pool, intake, mean_m3s) - tailwater(tables, intake, flow_m3s)
