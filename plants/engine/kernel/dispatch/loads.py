"""A step of `optimal_power`. The time loop has loaded the units equally; this finds better, and compares the two."""

import math

from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.records import Floats
from plants.engine.kernel.dispatch.choosing import choose
from plants.engine.kernel.dispatch.commitment import ask
from plants.engine.kernel.dispatch.loading import begin_search, is_content, judge, kept_set, load_set, recall
from plants.engine.kernel.dispatch.sets import code_of, locked_at, members_for, planned_set
from plants.engine.kernel.dispatch.switching import charge_switching
from plants.engine.kernel.dispatch.workspace import Work, has
from plants.engine.kernel.layout import TOLERANCE, Mode, Outlook, Reason, Site
from plants.engine.kernel.sharing import follows_inflow

_MOST_CUTS = 20


@compiled
def meet_load(site: Site, work: Work, outlook: Outlook, ready_s: Floats, equal_reasons: int) -> float:
    """Returns the nearest load above one that cannot be met, or infinity."""
    plant, search, flow_m3s = site.plant, work.search, site.plant.demand
    ask(site, work, outlook, outlook.step)
    plant.demand = flow_m3s if follows_inflow(plant) else plant.demand
    reasons = equal_reasons & ~Reason.WATER.value
    if plant.plans_ahead:
        charge_switching(site, 0.0, 0.0)
        above, is_held = _follow_plan(site, work, outlook, ready_s)
        reasons = Reason.MINIMUM_TIME.value if is_held else reasons
    else:
        recall(site)
        judge(site, search)
        choose(site, work, ready_s)
        above = search.above
    if search.miss > 0.0 and reasons == 0:
        reasons = Reason.MUST_RUN.value if search.must else Reason.MINIMUM_LOAD.value * math.isfinite(above)
    plant.kept_reasons = reasons * (search.miss > 0.0)
    if plant.kept_mean_m3s > site.intake.available_m3s * (1.0 + 1e-12):
        _make_do(site, work, outlook, ready_s)
        plant.kept_reasons, above = Reason.WATER.value, math.inf
    if plant.plans_ahead:
        plant.runs_on = kept_set(site)
        if plant.runs_on != planned_set(site.units, outlook.step - plant.plan_step):
            plant.plan_end = outlook.step + 1
    return above if plant.kept_reasons else math.inf


@inlined
def _follow_plan(site: Site, work: Work, outlook: Outlook, ready_s: Floats) -> tuple[float, bool]:
    """Returns the nearest load above, and whether only the minimum times keep the plant from its load."""
    plant, search, turn = site.plant, work.search, outlook.step - site.plant.plan_step
    planned = planned_set(site.units, turn)
    _load_all_of(site, work, planned)
    if is_content(search):
        return math.inf, False
    begin_search(search)
    choose(site, work, ready_s)
    above, free_miss = search.above, search.miss
    _load_all_of(site, work, planned)
    is_foreseen = has(plant.plan_misses, turn) or search.miss <= free_miss + TOLERANCE * plant.demand
    if kept_set(site) != planned or math.isinf(search.miss) or not is_foreseen:
        _choose_within_times(site, work, outlook, ready_s)
    return above, search.miss > free_miss + TOLERANCE * plant.demand


@compiled
def _load_all_of(site: Site, work: Work, members: int) -> None:
    must = work.search.must
    work.search.must |= members
    begin_search(work.search)
    load_set(site, work, members)
    work.search.must = must


@compiled
def _choose_within_times(site: Site, work: Work, outlook: Outlook, ready_s: Floats) -> None:
    """Where the plan fails, as when the head is not as foreseen: the best for this step alone."""
    plant, search = site.plant, work.search
    locked = locked_at(ready_s, outlook.times_s[outlook.step])
    search.must |= locked & plant.ran & ~search.barred
    search.barred |= locked & ~plant.ran
    search.must &= ~search.barred
    begin_search(search)
    choose(site, work, ready_s)
    members = members_for(
        site.units, code_of(site.units, kept_set(site)), plant.ran, search.must, search.barred, ready_s
    )
    if members != kept_set(site):
        _load_all_of(site, work, members)


@inlined
def _make_do(site: Site, work: Work, outlook: Outlook, ready_s: Floats) -> None:
    """The most power that the water gives, short of the load."""
    plant, mode, load_mw = site.plant, site.plant.mode, site.plant.power_mw
    plant.mode, plant.demand = Mode.RUN_OF_RIVER.value, site.intake.available_m3s
    for cut in range(_MOST_CUTS + 1):
        plant.demand *= cut < _MOST_CUTS
        _choose_within_times(site, work, outlook, ready_s)
        excess_m3s = plant.kept_mean_m3s - site.intake.available_m3s * (1.0 + 1e-12)
        if plant.kept_count == 0 or (excess_m3s <= 0.0 and plant.kept_running_mw <= load_mw * (1.0 + TOLERANCE)):
            break
        by_load_m3s = plant.kept_running_m3s * load_mw / plant.kept_running_mw
        plant.demand = max(min(plant.kept_running_m3s - excess_m3s, by_load_m3s) * (1.0 - 1e-11 * 3.0**cut), 0.0)
    plant.mode = mode
