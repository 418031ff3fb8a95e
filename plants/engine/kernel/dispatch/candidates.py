"""The sets among which a day's plan chooses."""

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.kernel.jit import compiled
from plants.engine.kernel.dispatch.loading import begin_search, load_equally
from plants.engine.kernel.dispatch.samples import sample
from plants.engine.kernel.dispatch.sets import code_of
from plants.engine.kernel.dispatch.workspace import MOST_SETS, Work, has
from plants.engine.kernel.layout import Site

MOST_CODES = 2 * MOST_SETS

Codes = NDArray[np.int64]


@compiled
def add_code(codes: Codes, count: int, code: int) -> int:
    """Returns the new count."""
    for known in codes[:count]:
        if known == code:
            return count
    if count < len(codes):
        codes[count] = code
    return min(count + 1, len(codes))


@compiled
def list_codes(site: Site, work: Work, codes: Codes) -> int:
    """All the sets of a plant with few. Else the running set, and the best one, two, three... units in service.

    Returns their number, and leaves every unit sampled at the heads of the plant's demand.
    """
    plant, search, everyone = site.plant, work.search, (1 << len(site.units)) - 1
    begin_search(search)
    load_equally(site, work, everyone & ~search.barred)
    able = sample(site, work, everyone)
    if plant.set_count <= MOST_SETS:
        for code in range(plant.set_count):
            codes[code] = code
        return plant.set_count
    count = add_code(codes, add_code(codes, 0, 0), code_of(site.units, plant.ran))
    members = search.must
    while True:
        count = add_code(codes, count, code_of(site.units, members))
        best, best_yield = 0, 0.0
        for index in range(len(site.units)):
            lane = work.lanes[index]
            for point in work.points[
                lane.first : lane.first + lane.count * has(able & ~(members | search.barred), index)
            ]:
                if point.power_mw > best_yield * point.discharge_m3s:
                    best, best_yield = 1 << index, point.power_mw / point.discharge_m3s
        if best == 0:
            return count
        members |= best
