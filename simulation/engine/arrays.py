"""A scenario as the flat arrays and records that the kernel reads, and where each element's part of them is."""

from collections import Counter
from collections.abc import Mapping
from enum import IntEnum
from typing import TYPE_CHECKING, Any, get_args, get_origin, get_type_hints

import numpy as np

from hydrology.engine.faults import Fault, KeyPath
from hydrology.engine.kernel.records import NONE, Floats, Records, records
from hydrology.engine.table_store import TableStore
from simulation.engine.hydraulics.pieces import river_cuts
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import Network
from simulation.engine.state import ReachState
from simulation.engine.timeline import Timeline

if TYPE_CHECKING:
    from simulation.engine.hydraulics.running import RiverRun

_LAYOUTS = {name: get_args(kind)[0] for name, kind in get_type_hints(Network).items() if get_origin(kind) is Records}
_COUNTED_AS = {"intakes": "plants"} | {name: f"{name.removesuffix('_links')}s" for name in _LAYOUTS if "_links" in name}


def blank_network(counts: Mapping[str, int]) -> Network:
    """`counts` says how many records each kind has. The links of a kind are as many as its own."""
    parts: dict[str, Any] = {
        name: records(kind, counts.get(_COUNTED_AS.get(name, name), 0)) for name, kind in _LAYOUTS.items()
    }
    empty = np.zeros((0, 0))
    return Network(tables=np.zeros(0), times_s=np.zeros(1), inputs=empty, outputs=empty, coupled=False, **parts)


class Arrays:
    """The layout modules fill it; then it is sealed, run and read."""

    def __init__(self, inputs: Inputs, counts: Mapping[str, int]) -> None:
        self.inputs, self.network, self.store = inputs, blank_network(counts), TableStore()
        units = {f"{name}.{unit}" for name, plant in inputs.elements.plants.items() for unit in plant.each_unit}
        outages = (outage for outage in inputs.scenario.outages if outage.unit in units)
        self.outages = [(outage.unit, outage.period(inputs.clock.zone)) for outage in outages]
        cuts = [time for _, period in self.outages for time in period] + river_cuts(inputs)
        self.timeline = Timeline(inputs.clock.edges, cuts)
        self.first_rows: dict[str, int] = {}  # of each element's outputs
        self.places = {name: at for at, name in enumerate(inputs.topology.routed_places)}
        self.pools = {name: at for at, name in enumerate(inputs.elements.reservoirs)}
        self.plants: dict[str, int] = {}
        self.ways: dict[tuple[str, str], int] = {}  # by a link's kind and owner
        self.reach_states: dict[str, ReachState] = {}  # at the start, as they fit this run's routing
        self.warnings: list[Fault] = []
        self.coupled = False
        self.river: RiverRun | None = None  # the saint_venant reaches with their nodes, which are not among the places
        self.series_rows: dict[KeyPath, list[int]] = {}  # the rows of the inputs that are a series as it is
        self._rows: list[Floats] = [np.zeros(len(self.timeline))]
        self._used: Counter[str] = Counter()

    def take(self, kind: str, count: int) -> tuple[int, int]:
        """The first of the next `count` records of a kind, and the one after their last."""
        self._used[kind] += count
        return self._used[kind] - count, self._used[kind]

    def add_outputs(self, element: str, count: int) -> int:
        self.first_rows[element] = self.take("outputs", count)[0]
        return self.first_rows[element]

    def add_row(self, by_piece: Floats) -> int:
        self._rows.append(by_piece)
        return len(self._rows) - 1

    def series_row(self, path: KeyPath, otherwise: int = 0) -> int:
        series = self.inputs.series
        if path not in series:
            return otherwise
        self.series_rows.setdefault(path, []).append(self.add_row(self.timeline.spread(series[path])))
        return self.series_rows[path][-1]

    def state_by_piece(self, by_step: Floats, at_start: float) -> Floats:
        """Values at the steps' ends, joined by straight lines where a step is cut."""
        if not self.timeline.is_cut:
            return by_step
        return np.asarray(np.interp(self.timeline.edges[1:], self.inputs.clock.edges, np.append(at_start, by_step)))

    def pool_at(self, name: str | None) -> int:
        return NONE if name is None else self.pools.get(name, NONE)

    def seal(self) -> None:
        edges = self.timeline.edges
        self.network = self.network._replace(
            tables=self.store.array(),
            times_s=(edges - edges[0]).astype(np.float64),
            inputs=np.array(self._rows),
            outputs=np.zeros((self._used["outputs"], len(self.timeline))),
            coupled=self.coupled,
        )
        self._rows = []
        if self.river:
            self.river.seal()

    def output(self, element: str, quantity: IntEnum | int = 0) -> Floats:
        """A value for each piece of the timeline."""
        row: Floats = self.network.outputs[self.first_rows[element] + int(quantity)]
        return row

    def mean(self, element: str, quantity: IntEnum | int = 0) -> Floats:
        """A value for each step."""
        return self.timeline.mean(self.output(element, quantity))
