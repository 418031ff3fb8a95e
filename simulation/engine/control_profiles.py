"""The places at which a run's levels are watched: control profiles, and the limits that hold there."""

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.breaches import bound_key, judged_key
from simulation.engine.results import Outline, Readable


def river_places(summary: Outline) -> list[str]:
    """The nodes and dams at the ends of the reaches in unsteady flow, upstream first."""
    profiles = summary.get("profiles", {}).values()
    return list(dict.fromkeys(end for profile in profiles for end in (profile["source"], profile["to"])))


def watched_columns(results: Readable) -> set[str]:
    return {*results.measured, *(bound["quantity"] for bound in results.summary["limits"])}


def control_profiles(results: Readable) -> list[str]:
    """The nodes of those rivers whose level or discharge is limited or measured."""
    summary, watched = results.summary, watched_columns(results)
    nodes = (name for name in river_places(summary) if name in summary["nodes"])
    return [name for name in nodes if watched & {f"{name}.level_m", f"{name}.discharge_m3s"}]


def start_level_m(summary: Outline, place: str) -> float:
    """Of a reservoir, or of one of `river_places`."""
    if place in summary["reservoirs"]:
        return summary["reservoirs"][place]["initial_level_m"]
    ends = ((own, at) for own in summary["profiles"].values() for at in (0, -1))
    return next(own["initial_level_m"][at] for own, at in ends if (own["to"] if at else own["source"]) == place)


def level_limits_m(results: Readable, place: str) -> dict[str, Floats]:
    """The tightest `min` and `max` of each step, NaN where none holds. Those on means and changes are left out."""
    summary, found = results.summary, dict[str, Floats]()
    for rule, tighter in (("min", np.fmax), ("max", np.fmin)):
        limits = [
            results.guides[bound_key(bound["limit"], rule)][:]
            for bound in summary["limits"]
            if (bound["quantity"], bound["rule"]) == (f"{place}.level_m", rule)
            and judged_key(bound["limit"], rule) not in results.guides
        ]
        if pool := summary["reservoirs"].get(place):
            limits.append(np.full(summary["steps"], pool["min_level_m"] if rule == "min" else pool["max_level_m"]))
        if (seasonal := f"{place}.{rule}_level_m") in results.columns:
            limits.append(results.columns[seasonal][:])
        if limits and np.isfinite(limit_m := tighter.reduce(limits)).any():
            found[rule] = np.where(np.isfinite(limit_m), limit_m, np.nan)
    return found


def margin_m(level_m: Floats, limits_m: dict[str, Floats]) -> Floats:
    """How far a level is within its nearer limit: negative beyond it, and NaN where there is none."""
    return np.fmin(limits_m.get("max", np.nan) - level_m, level_m - limits_m.get("min", np.nan))
