"""What the page's script needs to draw a river's long profile at any of a run's times."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from frontend.figures.curves import listed
from frontend.figures.river_paths import river_paths
from frontend.wording import moment
from hydrology.engine.clock import iso_texts
from hydrology.engine.kernel.records import Floats
from simulation.engine.control_profiles import level_limits_m, margin_m, river_places, start_level_m
from simulation.engine.hydraulics.facts import profile_key
from simulation.engine.results import Readable

MOST_FRAMES, _FEWEST_FRAMES, _MOST_LEVELS = 750, 50, 120_000

Frames = NDArray[np.intp]
"""Numbers of the steps' edges: 0 is the start of the run."""


def long_profile(results: Readable) -> dict[str, Any]:
    summary, paths = results.summary, river_paths(results)
    passed = {name for path in paths for name in path.places}
    names = [*river_places(summary), *(name for name in summary["reservoirs"] if name in passed)]
    places = {name: _series_at(results, name) for name in names}
    point_count = sum(len(profile["x_m"]) for profile in summary["profiles"].values())
    frames = _frames(summary["steps"], list(places.values()), _MOST_LEVELS // point_count)
    return {
        "times": list(map(moment, iso_texts(results.edges[frames], summary["timezone"]))),
        "first": _first_shown(list(places.values()), frames),
        "paths": [
            {"title": path.title, "reaches": path.reaches}
            | {"places": [[name, at_m / 1000] for name, at_m in path.places.items() if name in places]}
            for path in paths
        ],
        "reaches": {name: _reach(results, name, frames) for name in summary["profiles"]},
        "places": {
            name: {"is_dam": name in summary["reservoirs"]}
            | {key: listed(values[frames].round(1 if key == "flow" else 3)) for key, values in own.items()}
            for name, own in places.items()
        },
    }


def _series_at(results: Readable, place: str) -> dict[str, Floats]:
    """At each edge. The start has a level, and nothing of what belongs to a step."""
    column, is_dam = f"{place}.level_m", place in results.summary["reservoirs"]
    level_m, limits_m = results.columns[column][:], level_limits_m(results, place)
    by_step = limits_m | {"flow": results.columns[f"{place}.{'outflow' if is_dam else 'discharge'}_m3s"][:]}
    if limits_m:
        by_step["margin"] = margin_m(level_m, limits_m)
    if column in results.measured:
        by_step["measured"] = results.measured[column][:]
    at_edges = {key: np.append(np.nan, values) for key, values in by_step.items()}
    return at_edges | {"level": np.append(start_level_m(results.summary, place), level_m)}


def _frames(steps: int, places: list[dict[str, Floats]], affordable: int) -> Frames:
    """All, or else even ones together with each place's highest, lowest and nearest to its limits."""
    most = min(max(affordable, _FEWEST_FRAMES), MOST_FRAMES)
    if steps < most:
        return np.arange(steps + 1)
    notable = [int(np.nanargmin(own["margin"])) for own in places if "margin" in own]
    notable += [int(pick(own["level"])) for own in places for pick in (np.argmax, np.argmin)]
    notable = [0, steps, *notable][: most // 2]
    return np.union1d(notable, np.arange(0, steps, -(-steps // (most - len(notable)))))


def _first_shown(places: list[dict[str, Floats]], frames: Frames) -> int:
    """The worst breach of a limit, or else the end of the first step."""
    margins_m = [np.nan_to_num(own["margin"][frames]).round(3) for own in places if "margin" in own]
    least_m = np.min([np.zeros(len(frames)), *margins_m], axis=0)
    return int(np.argmin(least_m)) or 1


def _reach(results: Readable, name: str, frames: Frames) -> dict[str, Any]:
    """Each point's levels are whole millimetres, and all but the first are changes, which are short to write."""
    profile = results.summary["profiles"][name]
    levels_m = [
        np.append(start_m, results.guides[profile_key(name, point)][:])[frames]
        for point, start_m in enumerate(profile["initial_level_m"])
    ]
    return {
        "km": ((np.array(profile["x_m"]) - profile["x_m"][0]) / 1000).round(6).tolist(),
        "bed": np.round(profile["bed_m"], 3).tolist(),
        "lowest": np.minimum(profile["lowest_level_m"], profile["initial_level_m"]).round(3).tolist(),
        "highest": np.maximum(profile["highest_level_m"], profile["initial_level_m"]).round(3).tolist(),
        "steps_mm": np.diff(np.rint(1000 * np.array(levels_m)).astype(np.int64), prepend=0).tolist(),
    }
