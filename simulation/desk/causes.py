"""Which cells of a plan lead to a problem. It is judged from the way the water runs, and needs no further run."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import HOUR_S, instant
from hydrology.engine.schema import keys_of
from simulation.desk.columns import POWER, RELEASE
from simulation.desk.outcome import Outcome
from simulation.desk.problems import Problem

Steps = NDArray[np.bool_]

_WAVE_M_S = 2.0
"""A usual speed of a change of flow down a river, to tell roughly which hours upstream are meant."""
_BACKWATER_H = 6
_TOO_LITTLE, _TOO_MUCH = ("min", "min_level_m", "guaranteed_flow_m3s", "water"), ("max", "max_level_m")


@dataclass(frozen=True)
class Cause:
    column: str
    steps: list[int]  # of the whole day
    why: str  # empty where the problem's own message says it


def causes_of(outcome: Outcome, problem: Problem) -> list[Cause]:
    first = outcome.situation.first
    found = _Search(outcome, problem).causes()
    return [Cause(key, (np.flatnonzero(steps) + first).tolist(), why) for key, steps, why in found if steps.any()]


class _Search:
    def __init__(self, outcome: Outcome, problem: Problem) -> None:
        self.outcome, self.problem, self.layout = outcome, problem, outcome.situation.layout
        self.model, self.columns, self.edges = self.layout.model, outcome.results.columns, outcome.results.edges
        self.start, self.end = (instant(time, self.model.timezone) for time in (problem["start"], problem["end"]))
        self.name, self.rule = problem["element"].partition(".")[0], problem["rule"]
        quantity = "level_m" if self.rule.endswith("level_m") else ""
        if problem["limit"] is not None:
            quantity = outcome.keys["limits"][problem["limit"]]["quantity"].rpartition(".")[2]
        self.quantity = quantity

    def _during(self, earliest_h: float = 0.0, latest_h: float = 0.0) -> Steps:
        start, end = self.start - earliest_h * HOUR_S, self.end - latest_h * HOUR_S
        return np.asarray((self.edges[1:] > start) & (self.edges[:-1] < end))

    def causes(self) -> Iterator[tuple[str, Steps, str]]:
        name, model = self.name, self.model
        if name in model.plants:
            yield from self._of_machines()
        elif name in model.users:
            yield from self._of_place(model.users[name].source)
        elif name in model.reservoirs and self.problem["unit"] == "hm³" and not self.quantity:
            yield f"{name}.{RELEASE}", self._during() & (self._orders(f"{name}.{RELEASE}") > 0), ""
        elif name in model.topology.places:
            yield from self._of_place(name)

    def _orders(self, key: str) -> NDArray[np.float64]:
        element, *inner = key.split(".")[:-1]
        given = self.outcome.keys[RELEASE].get(element) or self.outcome.keys["operation"].get(element, {}).get(POWER)
        if isinstance(given, dict):
            given = given[inner[0]] if inner else np.sum(list(given.values()), axis=0)
        return np.zeros(len(self.edges) - 1) + (0.0 if given is None else given)

    def _keys(self, plant: str) -> list[str]:
        if plant not in self.layout.plants:
            return []
        is_by_unit = self.outcome.keys["operation"][plant]["mode"] == "unit_power"
        return self.layout.unit_keys(plant) if is_by_unit else [f"{plant}.{POWER}"]

    def _of_machines(self) -> Iterator[tuple[str, Steps, str]]:
        keys = self._keys(self.name)
        if (own := f"{self.problem['element']}.{POWER}") in keys:
            keys = [own]
        is_shortfall = self.problem["unit"] == "MWh" and not self.quantity
        for key in keys:
            is_short = ~np.isclose(self._orders(key), self.columns[key], rtol=1e-7, atol=1e-9)
            yield key, self._during() & (is_short | (not is_shortfall)), ""

    def _of_place(self, name: str) -> Iterator[tuple[str, Steps, str]]:
        is_pool = name in self.model.reservoirs
        if is_pool and (self.quantity in ("level_m", "volume_hm3") or self.name in self.model.users):
            yield from self._of_storage(name)
        elif is_pool and self.quantity != "inflow_m3s":
            yield from self._at_dam(name, self._during(), name, is_below=True)
        elif dams := dict(self._dams(name, upstream=True)):
            for dam, travel_h in dams.items():
                yield from self._at_dam(dam, self._during(1.5 * travel_h, 0.5 * travel_h), name, is_below=True)
        elif self.model.topology.is_unsteady(name):
            for dam in dict(self._dams(name, upstream=False)):
                yield from self._at_dam(dam, self._during(_BACKWATER_H), name, is_below=False)

    def _of_storage(self, name: str) -> Iterator[tuple[str, Steps, str]]:
        """The steps in which the pool moves the wrong way, from where it last began to."""
        changes_m = np.diff(self.columns[f"{name}.level_m"], prepend=self.outcome.situation.start_level_m[name])
        steps = self._during()
        if self.rule != "max_change":
            moves = changes_m < 0 if self.rule in _TOO_LITTLE else changes_m > 0
            first = int(np.argmax(steps))
            while first and moves[first - 1]:
                first -= 1
                steps[first] = True
            steps = steps & moves if (steps & moves).any() else steps
        yield from self._at_dam(name, steps, name, is_below=False)
        for link in self.model.topology.links_to[name]:
            for key in self._keys(link.owner) if link.kind == "pump" else ():
                fills = self.rule in _TOO_MUCH
                moving = self._orders(key) > 0 if fills else self._orders(key) < 0
                yield key, steps & moving, f"{link.owner} {'sends water to' if fills else 'pumps from'} {name} here."

    def _at_dam(self, dam: str, steps: Steps, place: str, *, is_below: bool) -> Iterator[tuple[str, Steps, str]]:
        """A place below a dam gets too much where the dam passes too much, and a place above it too little."""
        passes_too_much = self.rule in (_TOO_MUCH if is_below else _TOO_LITTLE)
        passes_too_little = self.rule in (_TOO_LITTLE if is_below else _TOO_MUCH)
        keys = [key for plant in self.model.topology.plants_on[dam] for key in self._keys(plant)]
        spill = f"{dam}.{RELEASE}"
        if spill in self.layout.columns and (not keys or self._orders(spill).any()):
            keys.append(spill)
        how = "too much" if passes_too_much else "too little" if passes_too_little else "too unevenly"
        for key in keys:
            is_cause = self._orders(key) > 0 if passes_too_much or (key == spill and len(keys) > 1) else True
            who = "The spill" if key == spill else self.layout.columns[key].name
            yield key, steps & is_cause, f"{who} takes {how} from {dam} here{f', for {place}' * (place != dam)}."

    def _dams(self, place: str, *, upstream: bool, travel_h: float = 0.0) -> Iterator[tuple[str, float]]:
        """The nearest on every way, with the time that the water takes."""
        topology, travel_h = self.model.topology, travel_h + self._travel_h(place)
        links = topology.links_to[place] if upstream else [link for link in topology.links if link.source == place]
        for other in dict.fromkeys(link.source if upstream else link.target for link in links):
            if other in self.model.reservoirs:
                yield str(other), travel_h
            elif other:
                yield from self._dams(other, upstream=upstream, travel_h=travel_h)

    def _travel_h(self, place: str) -> float:
        routing = keys_of(self.model.reaches[place].routing) if place in self.model.reaches else {}
        return float(routing.get("lag_h") or routing.get("k_h") or routing.get("length_m", 0) / _WAVE_M_S / HOUR_S)
