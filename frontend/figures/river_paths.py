"""The ways down a network of rivers in unsteady flow, along which a long profile can be drawn."""

from collections import defaultdict
from dataclasses import dataclass

from simulation.engine.results import Readable


@dataclass(frozen=True)
class Path:
    title: str
    reaches: list[str]  # from the top
    places: dict[str, float]  # the nodes and dams, with their distances from the top in m


def river_paths(results: Readable) -> list[Path]:
    """The main river first, and then one through each reach that none has passed yet.

    At a junction a path follows the most water. All the ways round a river's islands would be too many to list.
    """
    summary, profiles = results.summary, results.summary["profiles"]
    flows_m3s = {name: max(map(abs, results.extremes[f"{name}.inflow_m3s"] or (0,))) for name in profiles}
    above: dict[str, list[str]] = defaultdict(list)
    below: dict[str, list[str]] = defaultdict(list)
    for place, sources in summary["upstream"].items():
        for source in sources:
            if not ({place, source} & summary["reaches"].keys()) - profiles.keys():
                above[place].append(source)
                below[source].append(place)
    ups, downs = _Walk(above, flows_m3s), _Walk(below, flows_m3s)
    paths: list[Path] = []
    passed: set[str] = set()
    for name in sorted(profiles, key=lambda name: -flows_m3s[name]):
        if name not in passed:
            way = [*reversed(ups.onward(name)), name, *downs.onward(name)]
            paths.append(_path(results, way, passed, paths))
            passed.update(way)
    return paths


@dataclass(frozen=True)
class _Walk:
    neighbours: dict[str, list[str]]
    flows_m3s: dict[str, float]

    def _flow_m3s(self, name: str) -> float:
        """In the greatest of the next reaches; below zero if there is none."""
        if name in self.flows_m3s:
            return self.flows_m3s[name]
        return max(map(self._flow_m3s, self.neighbours[name]), default=-1.0)

    def onward(self, name: str) -> list[str]:
        """As far as the place at the end of the last reach."""
        way = [name]
        while self.neighbours[way[-1]]:
            best = max(self.neighbours[way[-1]], key=self._flow_m3s)
            if way[-1] not in self.flows_m3s and self._flow_m3s(best) < 0:
                break
            way.append(best)
        return way[1:]


def _path(results: Readable, way: list[str], passed: set[str], earlier: list[Path]) -> Path:
    profiles, places, distance_m = results.summary["profiles"], {}, 0.0
    for name in way:
        if name in profiles:
            distance_m += profiles[name]["x_m"][-1] - profiles[name]["x_m"][0]
        else:
            places[name] = distance_m
    reaches = [name for name in way if name in profiles]
    title = f"{way[0]} to {way[-1]}"
    if any(way[0] in path.places and way[-1] in path.places for path in earlier):
        title += f", by {next(name for name in reversed(reaches) if name not in passed)}"
    return Path(title, reaches, places)
