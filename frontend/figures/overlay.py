"""The same results of several runs, on one time axis."""

from collections.abc import Iterator

import numpy as np

from frontend.figures.panel_choice import Line, Panel
from frontend.figures.run_panels import Figure, lay_out
from frontend.figures.subjects import Subjects, subjects_of
from frontend.figures.totals import total, total_power
from frontend.figures.traces import Trace, Tracer
from frontend.wording import column_title
from hydrology.engine.measures import POWER, VOLUME, Measure, measure_of
from simulation.engine.results import Readable

_MOST_POINTS = 3000
_QUANTITIES = ("power_mw", "level_m", "inflow_m3s", "discharge_m3s", "outflow_m3s", "spill_m3s", "withdrawal_m3s")


class _RunsTracer(Tracer):
    """A line's role tells its run, whose own steps it is drawn on."""

    def __init__(self, runs: list[Readable]) -> None:
        self.tracers = {
            f"part-{at}": Tracer(own, slice(0, len(own.edges) - 1), _MOST_POINTS) for at, own in enumerate(runs)
        }
        super().__init__(runs[0], slice(0, 1), _MOST_POINTS)
        self.stretch = max(tracer.stretch for tracer in self.tracers.values())
        self.summary = self.summary | {"synthetic": any(own.summary["synthetic"] for own in runs)}
        for tracer in self.tracers.values():
            tracer.summary = tracer.summary | {"timezone": self.summary["timezone"]}

    def trace(self, line: Line, measure: Measure) -> Trace:
        return self.tracers[line.role].trace(line, measure)


def subjects_of_all(runs: dict[str, Readable]) -> Subjects:
    return {name: kind for own in runs.values() for name, kind in subjects_of(own.summary).items()}


def overlay(runs: dict[str, Readable], subject: str) -> Figure:
    """With no subject, the system as a whole."""
    panels = [panel for panel in (_of_subject(runs, subject) if subject else _of_system(runs)) if panel.lines]
    edges = np.concatenate([own.edges[[0, -1]] for own in runs.values()])
    return lay_out(_RunsTracer(list(runs.values())), panels, np.array([edges.min(), edges.max()]))


def _of_subject(runs: dict[str, Readable], subject: str) -> Iterator[Panel]:
    for column in (f"{subject}.{quantity}" for quantity in _QUANTITIES):
        lines = [
            Line(f"part-{at}", name, column, own.columns[column])
            for at, (name, own) in enumerate(runs.items())
            if column in own.columns
        ]
        yield Panel("", column_title(column), measure_of(column), lines)


def _of_system(runs: dict[str, Readable]) -> Iterator[Panel]:
    numbered = [(f"part-{at}", name, own) for at, (name, own) in enumerate(runs.items())]
    yield Panel(
        "", "Power of all plants", POWER, [Line(role, name, "", total_power(own)) for role, name, own in numbered]
    )
    stored = []
    for role, name, own in numbered:
        pools = own.summary["reservoirs"]
        start_hm3 = sum(pool["balance"]["start_hm3"] for pool in pools.values())
        stored.append(Line(role, name, "", total(own, pools, "volume_hm3"), start_hm3))
    yield Panel("", "Volume of all reservoirs", VOLUME, stored)
