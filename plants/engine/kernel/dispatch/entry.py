"""The dispatcher's entry point, which the time loop calls by its address."""

import math

import numpy as np

from hydrology.engine.kernel.jit import entry_point_with_memory, inlined
from hydrology.engine.kernel.records import NONE, dtype_of
from plants.engine.kernel.dispatch.candidates import MOST_CODES
from plants.engine.kernel.dispatch.commitment import WAYS_TO_A_SET, Plan, Way, horizon, make_plan
from plants.engine.kernel.dispatch.loads import meet_load
from plants.engine.kernel.dispatch.outputs import DispatchOutput
from plants.engine.kernel.dispatch.ranking import COLUMNS, LAYERS
from plants.engine.kernel.dispatch.switching import begin_step, settle_switching
from plants.engine.kernel.dispatch.volume import release_volume
from plants.engine.kernel.dispatch.workspace import (
    MOST_DEPTH,
    MOST_POINTS,
    MOST_SETS,
    Branch,
    Candidate,
    Lane,
    Point,
    Search,
    Span,
    Work,
)
from plants.engine.kernel.layout import TOLERANCE, Outlook, Site

_SEARCH, _LANE, _POINT, _SPAN, _BRANCH, _CANDIDATE, _WAY = map(
    dtype_of, (Search, Lane, Point, Span, Branch, Candidate, Way)
)


@entry_point_with_memory
def dispatch(site: Site, outlook: Outlook) -> None:
    """Replace the kept trial, which is that of equal loading."""
    plant, count = site.plant, len(site.units)
    if count == 0:
        return
    equal_m3s, equal_mw, equal_reasons = plant.kept_running_m3s, plant.kept_running_mw, plant.kept_reasons
    searches, ready_s, codes = np.empty(1, _SEARCH), np.empty(count), np.empty(MOST_CODES, np.int64)
    lanes, points, spans = (
        np.empty(count, _LANE),
        np.empty(count * MOST_POINTS, _POINT),
        np.empty(count * MOST_DEPTH, _SPAN),
    )
    branches, candidates = (
        np.empty(len(site.conduits) * plant.has_branches, _BRANCH),
        np.empty(2 * MOST_SETS, _CANDIDATE),
    )
    work = Work(searches[0], lanes, points, spans, branches, candidates, np.empty((LAYERS, count + 1, COLUMNS)))

    begin_step(site, outlook, ready_s)
    above_mw = math.inf
    if plant.volume_row != NONE:
        release_volume(site, work, outlook, ready_s, codes)
    else:
        if plant.plans_ahead and plant.plan_end <= outlook.step:
            width = min(plant.set_count, MOST_CODES) * WAYS_TO_A_SET
            ways = np.empty((horizon(site, outlook)[1] - outlook.step + 1) * width, _WAY)
            make_plan(site, work, outlook, Plan(codes, ways, np.zeros((2, width, count)), np.empty((2, count))))
        above_mw = meet_load(site, work, outlook, ready_s, equal_reasons)
    is_like_equal = abs(equal_mw - plant.kept_running_mw) <= 10.0 * TOLERANCE * equal_mw
    _record(site, outlook, equal_m3s if is_like_equal else math.nan, above_mw)
    searches[0].tried_count = 0  # A record does not keep its array alive; this use does, up to here.


@inlined
def _record(site: Site, outlook: Outlook, equal_m3s: float, above_mw: float) -> None:
    outputs, row, step = outlook.outputs, site.plant.dispatch_outputs, outlook.step
    outputs[row + DispatchOutput.SWITCHING_M3S, step] = settle_switching(site)
    outputs[row + DispatchOutput.EQUAL_M3S, step] = equal_m3s
    outputs[row + DispatchOutput.ABOVE_MW, step] = above_mw * site.plant.output_share
