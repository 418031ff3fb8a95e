"""The head that a reservoir offers a plant."""

import math

from hydrology.engine.kernel.curves import between, lookup
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.pools import Dam, Intake, Pool
from hydrology.engine.kernel.records import NONE, Floats
from hydrology.engine.kernel.storage import foresee


@compiled
def tailrace_flow(pool: Pool, intake: Intake, running_m3s: float) -> float:
    """The flow below the plant while it runs, in m³/s, with the spill as last foreseen."""
    if intake.shares_tailrace:
        running_m3s += intake.others_tailrace_m3s + pool.spill_m3s
    return max(running_m3s, 0.0)


@compiled
def tailwater(tables: Floats, intake: Intake, flow_m3s: float) -> float:
    """The level that the river's rating gives, or that to which the pool below backs up, whichever is higher."""
    level_m = lookup(tables, intake.tailwater, flow_m3s)
    if intake.rise == NONE:
        return level_m
    return max(level_m, intake.pool_below_m + lookup(tables, intake.rise, flow_m3s))


@compiled
def gross_head(dam: Dam, intake: Intake, mean_m3s: float, running_m3s: float) -> float:
    """Headwater less tailwater, in m.

    A plant that runs for part of a step draws the pool down by its mean discharge, but raises the tailwater by its
    discharge while running.
    """
    pool = dam.pool
    # A trial may ask for more water than there is; the level then stops where the plant would have to.
    own_m3s = intake.others_draw_m3s + min(mean_m3s, intake.available_m3s)
    foresee(dam, own_m3s if math.isnan(intake.shown_draw_m3s) else intake.shown_draw_m3s, False)
    headwater_m = pool.level_m
    if pool.end_weight > 0.0:
        headwater_m = between(
            headwater_m, lookup(dam.tables, pool.level_by_volume, pool.end_volume_m3), pool.end_weight
        )
    return headwater_m - tailwater(dam.tables, intake, tailrace_flow(pool, intake, running_m3s))
