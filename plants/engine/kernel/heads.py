"""Heads and discharges depend on each other; this iterates them until they agree."""

import math

from hydrology.engine.kernel.curves import clamp
from hydrology.engine.kernel.head import gross_head
from hydrology.engine.kernel.jit import compiled, inlined
from hydrology.engine.kernel.pools import Dam
from plants.engine.kernel.conduits import net_head, update_losses
from plants.engine.kernel.envelope import head_is_too_low
from plants.engine.kernel.layout import TOLERANCE, Mode, Site
from plants.engine.kernel.sharing import has_unit_orders, is_ordered_by_discharge, share_load

HEAD_TOLERANCE = 1e-11
MOST_ITERATIONS = 80
HEAVY_LOSS = 0.15
"""Once the flow costs this share of the head, more water may give less power."""

_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0


@inlined
def site_head(site: Site, mean_m3s: float, running_m3s: float) -> float:
    """The plant's gross head, in m."""
    return gross_head(Dam(site.tables, site.pool, site.structures), site.intake, mean_m3s, running_m3s)


@compiled
def guess_heads(site: Site, running_m3s: float) -> None:
    """Start from the heads that an even split of `running_m3s` would leave."""
    plant = site.plant
    count = 0
    for unit in site.units:
        count += unit.running
    for unit in site.units:
        unit.discharge_m3s = running_m3s / count if unit.running else 0.0
    update_losses(site.conduits, site.units)
    plant.gross_head_m = plant.still_head_m
    if running_m3s > 0.0:
        plant.gross_head_m = site_head(site, running_m3s, running_m3s)
    for unit in site.units:
        unit.net_head_m = net_head(site.conduits, unit, plant.gross_head_m)


@compiled
def measure_head_errors(site: Site) -> tuple[float, float, float]:
    """Compare the heads in use with those that their discharges leave.

    Returns the largest error as a share of the head, and the two sums that Aitken's method needs.
    """
    plant = site.plant
    gross_head_m = site_head(site, plant.mean_m3s, plant.running_m3s)
    plant.gross_error_m = gross_head_m - plant.gross_head_m
    update_losses(site.conduits, site.units)
    largest_m = abs(plant.gross_error_m)
    along = change_squared = 0.0
    for unit in site.units:
        error_m = net_head(site.conduits, unit, gross_head_m) - unit.net_head_m
        change_m = error_m - unit.head_error_m
        along += unit.head_error_m * change_m
        change_squared += change_m**2
        largest_m = max(largest_m, abs(error_m))
        unit.head_error_m = error_m
    return largest_m / max(abs(plant.still_head_m), 1.0), along, change_squared


@compiled
def settle(site: Site, enough: float) -> float:
    """Iterate from the present heads until their relative error is below `enough`; returns that error.

    Each correction is stretched by Aitken's method in the vector form of Irons and Tuck.
    """
    plant = site.plant
    stretch = error = 1.0
    for iteration in range(MOST_ITERATIONS):
        share_load(site.tables, plant, site.units)
        error, along, change_squared = measure_head_errors(site)
        if error <= enough or iteration == MOST_ITERATIONS - 1:
            break
        if iteration > 0:
            stretch = -stretch * along / change_squared if change_squared > 0.0 else 1.0
            stretch = clamp(stretch, 0.02, 20.0) if stretch > 0.0 else 1.0
        plant.gross_head_m += stretch * plant.gross_error_m
        for unit in site.units:
            unit.net_head_m += stretch * unit.head_error_m
    plant.settled = error <= HEAD_TOLERANCE
    return error


@compiled
def _settle_under(site: Site, cap_m3s: float) -> None:
    """Settle afresh with no unit above `cap_m3s`, unless its minimum is."""
    site.plant.cap_m3s = cap_m3s
    guess_heads(site, 0.0)
    settle(site, HEAD_TOLERANCE)


@compiled
def _lacks_power(site: Site) -> bool:
    plant = site.plant
    wanted_mw = plant.demand
    if has_unit_orders(plant):
        wanted_mw = 0.0
        for unit in site.units:
            wanted_mw += unit.target if unit.running else 0.0
    return not plant.settled or plant.running_mw < wanted_mw * (1.0 - TOLERANCE)


@compiled
def _largest_discharge(site: Site) -> float:
    largest_m3s = 0.0
    for unit in site.units:
        largest_m3s = max(largest_m3s, unit.discharge_m3s)
    return largest_m3s


@compiled
def loses_heavily(site: Site) -> bool:
    for unit in site.units:  # noqa: SIM110
        if unit.running and unit.net_head_m < (1.0 - HEAVY_LOSS) * site.plant.still_head_m:
            return True
    return False


@compiled
def _lacks_head(site: Site) -> bool:
    for unit in site.units:
        if unit.running and head_is_too_low(site.tables, unit, unit.net_head_m + 1e-9, site.plant.gross_head_m + 1e-9):
            return True
    return False


@compiled
def _all_have_range(site: Site) -> bool:
    for unit in site.units:  # noqa: SIM110
        if unit.running and not unit.has_range:
            return False
    return True


@inlined
def _stop_at_peak_power(site: Site) -> bool:
    """Where losses grow faster than the flow, find the flow of most power by golden section. True if that binds."""
    plant = site.plant
    low_m3s, high_m3s, open_mw = 0.0, _largest_discharge(site), plant.running_mw
    if plant.settled and not _lacks_head(site) and _all_have_range(site):
        _settle_under(site, 0.9999 * high_m3s)
        if plant.running_mw <= open_mw:
            _settle_under(site, math.inf)
            return False
    best_m3s = high_m3s - _GOLDEN * high_m3s
    best_mw = -1.0
    trial_m3s = best_m3s
    while high_m3s - low_m3s > 1e-7 * high_m3s + 1e-12:
        _settle_under(site, trial_m3s)
        if not _lacks_power(site):
            return False
        # Where the power is level, the cap is either under every minimum or has used up all the head.
        better = plant.running_mw > best_mw or (plant.running_mw == best_mw and trial_m3s > best_m3s)
        if _lacks_head(site):
            better = trial_m3s < best_m3s or best_mw < 0.0
        if better:
            trial_m3s, best_m3s, best_mw = best_m3s, trial_m3s, 0.0 if _lacks_head(site) else plant.running_mw
        if trial_m3s > best_m3s:
            high_m3s = trial_m3s
        elif trial_m3s < best_m3s:
            low_m3s = trial_m3s
        farther_m3s = high_m3s if high_m3s - best_m3s > best_m3s - low_m3s else low_m3s
        trial_m3s = best_m3s + (1.0 - _GOLDEN) * (farther_m3s - best_m3s)
    _settle_under(site, best_m3s)
    return True


@inlined
def _stop_at_lowest_head(site: Site) -> bool:
    """Throttle the units, by bisection, until the flow leaves each its lowest head. False if no flow does."""
    low_m3s, high_m3s, cap_m3s = 0.0, _largest_discharge(site), site.plant.cap_m3s
    _settle_under(site, low_m3s)
    if _lacks_head(site):
        _settle_under(site, cap_m3s)
        return False
    while high_m3s - low_m3s > 1e-9 * high_m3s + 1e-12:
        middle_m3s = (low_m3s + high_m3s) / 2.0
        _settle_under(site, middle_m3s)
        if _lacks_head(site):
            high_m3s = middle_m3s
        else:
            low_m3s = middle_m3s
    _settle_under(site, low_m3s)
    return True


@inlined
def settle_within_head(site: Site) -> bool:
    """Settle, and hold the flow back if it would cost more head than it can. True if it was held back."""
    plant = site.plant
    settle(site, HEAD_TOLERANCE)
    held = False
    if not is_ordered_by_discharge(plant) and loses_heavily(site) and _lacks_power(site):
        held = _stop_at_peak_power(site)
    if _lacks_head(site) and (plant.mode != Mode.RUN_OF_RIVER_OPTIMUM or not plant.has_optimum):
        held = _stop_at_lowest_head(site) or held
    return held
