"""The best set of units, with its loads, for the plant's demand in one step."""

import math

from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import NONE, Floats
from plants.engine.kernel.dispatch.loading import (
    is_content,
    load_equally,
    load_set,
    recall,
    refine,
    running_set,
    try_other_branch_flows,
)
from plants.engine.kernel.dispatch.ranking import rank_sets
from plants.engine.kernel.dispatch.samples import sample
from plants.engine.kernel.dispatch.sets import members_for
from plants.engine.kernel.dispatch.workspace import GAIN, MOST_SETS, Work, size
from plants.engine.kernel.layout import Site
from plants.engine.kernel.sharing import follows_inflow

_LISTED = 6
_MOST_PASSES = 3


@compiled
def choose(site: Site, work: Work, ready_s: Floats) -> None:
    """Better the kept trial, if there is one. A plant with few sets has them all loaded wherever a bound is unsure."""
    plant, search = site.plant, work.search
    if math.isinf(search.miss):
        load_equally(site, work, 0)
    if plant.demand <= 0.0:
        return
    is_small = plant.set_count <= MOST_SETS
    if not (is_small and plant.has_branches) and (is_content(search) or not is_small):
        is_sure = _load_promising_sets(site, work)
        if is_sure or not is_small:
            return
    for code in range(1, plant.set_count):
        members = members_for(site.units, code, plant.ran, search.must, search.barred, ready_s)
        if (
            members != NONE
            and plant.only_count in (NONE, size(members))
            and size(search.must & ~members) <= search.unmet
        ):
            load_set(site, work, members)
    if is_content(search):
        try_other_branch_flows(site, work)


@compiled
def _note_as_tried(work: Work, members: int) -> None:
    work.candidates[MOST_SETS + work.search.tried_count].members = members
    work.search.tried_count += 1


@inlined
def _load_promising_sets(site: Site, work: Work) -> bool:
    """Returns whether every unit could be sampled, and no set that promises more is left."""
    plant, search = site.plant, work.search
    in_service = (1 << len(site.units)) - 1 & ~search.barred
    recall(site)
    if size(running_set(site)) > 1:
        _note_as_tried(work, running_set(site))
        refine(site, work, running_set(site))
    for _ in range(_MOST_PASSES):
        recall(site)
        if plant.running_count == 0 or search.miss > 0.0:
            load_equally(site, work, in_service)
        flow_m3s, power_mw = plant.running_m3s, plant.running_mw
        price = search.marginal
        if not 0.5 * power_mw < price * flow_m3s < 1.5 * power_mw:
            price = power_mw / flow_m3s if power_mw > 0.0 else 1.0
        if not is_content(search):
            flow_m3s = plant.demand * (1.0 if follows_inflow(plant) else 1.0 / price)
        able, was_content, cost = sample(site, work, in_service), is_content(search), search.cost
        floor_mw = power_mw * (1.0 + 10.0 * GAIN) if was_content else -math.inf
        small, large = rank_sets(site, work, able, flow_m3s, price, floor_mw, _LISTED)
        for candidate in work.candidates[: search.candidate_count]:
            gained_mw = (cost - search.cost) * (1.0 if follows_inflow(plant) else price) if was_content else 0.0
            if candidate.promise_mw > floor_mw + gained_mw:
                load_set(site, work, candidate.members)
            _note_as_tried(work, candidate.members)
            if is_content(search) and not was_content:
                break
        if not is_content(search):
            for members in (small, large, able, search.must):
                load_set(site, work, members)
        if search.cost == cost and (search.candidate_count < _LISTED or plant.set_count > MOST_SETS):
            return able == in_service
    return False
