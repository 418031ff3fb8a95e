"""Draws the limits on levels in for a search. A plan that only touches one would break it on the next reading."""

from copy import deepcopy
from typing import Any

from hydrology.rows import Keys
from simulation.desk.situation import Situation


def with_margins(situation: Situation, margin_m: float) -> Keys:
    """The situation's scenario. A pool that starts nearer to a limit than the margin may stay as near."""
    keys, layout, start_m = deepcopy(situation.keys), situation.layout, situation.start_level_m
    for name, pool in layout.model.reservoirs.items():
        if pool.max_level_m - pool.min_level_m < 4 * margin_m:
            continue
        lowest, highest = keys.setdefault("min_level_m", {}), keys.setdefault("max_level_m", {})
        lowest[name] = _drawn_in(lowest.get(name, pool.min_level_m), margin_m, start_m[name], pool.max_level_m)
        if name not in layout.gated:  # gates hold a pool at its highest level by themselves
            highest[name] = _drawn_in(highest.get(name, pool.max_level_m), -margin_m, start_m[name], pool.min_level_m)
    for limit in keys.get("limits", []):
        place, _, quantity = limit["quantity"].rpartition(".")
        for key, sign in (("min", 1), ("max", -1)) if quantity == "level_m" else ():
            if key in limit:
                limit[key] = _drawn_in(limit[key], sign * margin_m, start_m.get(place), sign * 1e9)
    return keys


def _drawn_in(bound: Any, by_m: float, start_m: float | None, furthest_m: float) -> Any:
    """A number, a list, a table or the same every year. One in another unit, or scaled, is left as it is."""
    if isinstance(bound, list):
        return [_drawn_in(own, by_m, start_m, furthest_m) for own in bound]
    if isinstance(bound, dict):
        if bound.keys() & {"unit", "scale"}:
            return bound
        moved = {key: _drawn_in(bound[key], by_m, start_m, furthest_m) for key in bound.keys() & {"value", "limit"}}
        days = {day: _drawn_in(own, by_m, start_m, furthest_m) for day, own in bound.get("yearly", {}).items()}
        return bound | moved | ({"yearly": days} if days else {})
    stops_m = [own for own in (start_m, furthest_m) if own is not None and 0 <= (own - bound) / (by_m or 1) < 1]
    return min([round(bound + by_m, 9), *stops_m], key=lambda level_m: abs(level_m - bound))
