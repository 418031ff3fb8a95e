"""What a set of units would take for a coming load, to the accuracy that a plan needs."""

import math

from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import NONE
from plants.engine.kernel.dispatch.allocation import allocate
from plants.engine.kernel.dispatch.loading import (
    begin_search,
    begin_set,
    kept_set,
    lack_of_reserve,
    load_set,
    running_set,
)
from plants.engine.kernel.dispatch.samples import sample
from plants.engine.kernel.dispatch.workspace import Work, size
from plants.engine.kernel.envelope import head_is_allowed, zone_entered
from plants.engine.kernel.heads import loses_heavily, settle
from plants.engine.kernel.layout import TOLERANCE, Site

_HEAD_ERROR, _GAIN, _DOUBT = 3e-5, 3e-4, 1e-3


@compiled
def foresee_set(site: Site, work: Work, members: int) -> tuple[float, float, float]:
    """Its discharge, and the MW of load and of reserve that it lacks. The discharge is infinite if it cannot run."""
    plant, search = site.plant, work.search
    begin_set(site, members)
    is_sure = settle(site, _HEAD_ERROR) <= _HEAD_ERROR and running_set(site) == members and not loses_heavily(site)
    in_zone = False
    for unit in site.units:
        if unit.running:
            is_sure &= unit.has_range and head_is_allowed(site.tables, unit, plant.gross_head_m)
            in_zone |= zone_entered(site.tables, unit) != NONE
    flow_m3s, miss_mw = plant.running_m3s, plant.demand - plant.running_mw
    lack_mw = lack_of_reserve(site, search.reserve_mw)
    if is_sure and miss_mw < -_DOUBT * plant.demand and members != 0:
        return math.inf, 0.0, 0.0
    if is_sure and miss_mw > _DOUBT * plant.demand and not in_zone:
        return flow_m3s, miss_mw, lack_mw
    if is_sure and abs(miss_mw) <= TOLERANCE * plant.demand:
        if not in_zone and (size(members) < 2 or plant.set_count == len(site.units) + 1):
            return flow_m3s, 0.0, lack_mw  # Like units are taken to share equally.
        if sample(site, work, members) == members:
            flow_m3s = allocate(site, work, math.inf if in_zone else flow_m3s, _GAIN)
            if math.isfinite(flow_m3s):
                return flow_m3s, 0.0, lack_mw

    begin_search(search)
    load_set(site, work, members)
    if math.isinf(search.miss) or kept_set(site) != members:
        return math.inf, 0.0, 0.0
    return plant.kept_running_m3s, search.miss, search.lack_mw
