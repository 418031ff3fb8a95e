"""A system's rivers in unsteady flow, as the records that the kernel reads."""

import math
from typing import Any

import numpy as np

from hydrology.engine.clock import Duration
from hydrology.engine.elimination import Elimination
from hydrology.engine.kernel.records import NONE, records
from hydrology.engine.kernel.unsteady.layout import (
    Branch,
    BranchOutput,
    Feed,
    Fill,
    Junction,
    JunctionOutput,
    Pace,
    Pair,
    Rivers,
    Section,
)
from hydrology.engine.kernel.unsteady.stepping import ENOUGH
from hydrology.engine.record_columns import field, from_rows
from simulation.engine.arrays import Arrays
from simulation.engine.hydraulics.boundaries import feed_of, hold_of
from simulation.engine.hydraulics.junctions import Junctions
from simulation.engine.hydraulics.section_packing import pack_sections

# A long profile keeps about so many of the sections' levels in each step, and in all.
_PROFILE_POINTS = 150
_PROFILE_VALUES = 3_000_000


def junction_key(name: str) -> str:
    """Its key among the outputs, which no element can have."""
    return f"{name}..junction"


def points_key(reach: str) -> str:
    return f"{reach}..points"


class RiverArrays:
    """`rivers` gets its tables, inputs and outputs when the system's arrays are sealed."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays, self.junctions = arrays, Junctions(arrays.inputs.topology)
        reaches = self.junctions.reaches
        self.elimination = Elimination(self.junctions.ends.values())
        self.numbers = self.elimination.numbers
        self.reach_names = [name for name in arrays.inputs.topology.upstream_first if name in reaches]
        ends = np.cumsum([len(reaches[name].x_m) for name in self.reach_names]).tolist()
        self.spans = {
            name: slice(end - len(reaches[name].x_m), end) for name, end in zip(self.reach_names, ends, strict=True)
        }
        self.points: dict[str, list[int]] = {}  # of each reach, the sections on the long profile
        self._sections = records(Section, ends[-1])
        branches, feeds = [self._branch(name) for name in self.reach_names], self._feeds()
        longest_s = Duration.parse(step).longest_s if (step := arrays.inputs.scenario.river_step) else math.inf
        fills = [self.elimination.fills(number) for number in self.numbers.values()]
        empty = np.zeros((0, 0))
        self.rivers = Rivers(
            np.zeros(0),
            self._sections,
            from_rows(Branch, branches),
            from_rows(Junction, self._junctions(feeds, [len(own) for own in fills])),
            from_rows(Pair, [{"second": second} for _, second in self.elimination.pairs]),
            from_rows(Fill, [{"earlier": a, "later": b, "target": c} for own in fills for a, b, c in own]),
            from_rows(Feed, feeds),
            from_rows(Pace, [{"longest_s": longest_s, "wanted_s": longest_s, "last_s": math.inf, "enough": ENOUGH}]),
            np.zeros(0),
            empty,
            empty,
        )

    def _branch(self, name: str) -> dict[str, Any]:
        arrays, routing, span = self.arrays, self.junctions.reaches[name], self.spans[name]
        (top, foot), sections = self.junctions.ends[name], self._sections[span]
        pack_sections(routing, sections, arrays.store)
        stride = math.ceil(len(self._sections) / max(min(_PROFILE_POINTS, _PROFILE_VALUES / len(arrays.timeline)), 1))
        inner = list(range(stride, len(sections) - 1, stride))
        field(sections, "output")[inner] = arrays.add_outputs(points_key(name), len(inner)) + np.arange(len(inner))
        self.points[name] = [0, *inner, len(sections) - 1]
        return {
            "first_section": span.start,
            "last_section": span.stop - 1,
            "top": self.numbers[top],
            "foot": self.numbers[foot],
            "pair": self.elimination.pair_of(top, foot),
            "length_m": routing.length_m,
            "floodplain_smoothness": 1 / (routing.floodplain_n or math.inf),
            "outputs": arrays.add_outputs(name, len(BranchOutput)),
        }

    def _feeds(self) -> list[dict[str, int]]:
        inputs, branches = self.arrays.inputs, {name: at for at, name in enumerate(self.reach_names)}
        return [
            feed_of(self.arrays, path)
            | {"junction": NONE if name in branches else self.numbers[junction], "branch": branches.get(name, NONE)}
            for name, junction in self.junctions.of_place.items()
            if (path := inputs.local_inflow(name)) in inputs.series
        ]

    def _junctions(self, feeds: list[dict[str, int]], fill_counts: list[int]) -> list[dict[str, Any]]:
        junctions, fed = self.junctions, {feed["junction"] for feed in feeds}
        fed |= {self.numbers[junction] for name, junction in junctions.of_place.items() if junctions.feeds(name)}
        rows, pair, fill = list[dict[str, Any]](), 0, 0
        for (name, number), seconds in zip(self.numbers.items(), self.elimination.seconds, strict=True):
            pair, fill = pair + len(seconds), fill + fill_counts[number]
            rows.append(
                hold_of(self.arrays, junctions, name)
                | {"first_pair": pair - len(seconds), "end_pair": pair, "end_fill": fill}
                | {"is_fed": number in fed, "bed_m": -math.inf, "branches_out": 0}
                | {"outputs": self.arrays.add_outputs(junction_key(name), len(JunctionOutput))}
            )
        for name, ends in junctions.ends.items():
            top, foot = (rows[self.numbers[end]] for end in ends)
            top["branches_out"] += 1
            for row, bed_m in zip((top, foot), junctions.reaches[name].bed_m[[0, -1]], strict=True):
                row["bed_m"] = max(row["bed_m"], bed_m)
        return rows

    def share_arrays(self) -> None:
        network = self.arrays.network
        shared = {name: getattr(network, name) for name in ("tables", "times_s", "inputs", "outputs")}
        self.rivers = self.rivers._replace(**shared)

    def junction(self, name: str) -> Junction:
        return self.rivers.junctions[self.numbers[name]]
