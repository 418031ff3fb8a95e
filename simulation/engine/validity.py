"""Gives a run the curves that are valid at its start, and tells where its period goes beyond them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hydrology.engine.clock import say
from hydrology.engine.dated_tables import Dated
from hydrology.engine.faults import Fault, FaultList, KeyPath
from hydrology.engine.schema import Spec, validate
from hydrology.engine.tables import Table
from simulation.engine.model import Model


def dated_tables(part: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Dated]]:
    if isinstance(part, Dated):
        yield path, part
    elif isinstance(part, Spec | dict) and not isinstance(part, Table):
        for key, inner in part.items() if isinstance(part, dict) else part:
            if path or key != "scenarios":
                yield from dated_tables(inner, (*path, key))


def with_curves_in_force(model: Model, scenario: str, start: int, end: int) -> tuple[Model, list[Fault]]:
    """The model as a scenario's run sees it, and the warnings about its curves."""
    warnings, faults, swaps = FaultList(), FaultList(), {}
    for path, table in dated_tables(model):
        with faults.at(*path):
            chosen, warning = _choose(table, start, end, model.timezone) if table.is_dated else (table, "")
            for text in filter(None, [warning, *chosen.doubts]):
                warnings.add(text, *path)
            if chosen is not table:
                swaps[path] = chosen.alone() | {key: getattr(table, key) for key in table.of_every_period}
    faults.raise_any()
    if swaps:
        keys = model.model_copy(
            update={"scenarios": {name: own for name, own in model.scenarios.items() if name == scenario}}
        ).dump()
        for path, own in swaps.items():
            holder: Any = keys
            for key in path[:-1]:
                holder = holder[key]
            holder[path[-1]] = own
        model = validate(Model, keys)
    return model, warnings.faults


def _choose(table: Dated, start: int, end: int, zone: str) -> tuple[Dated, str]:
    periods = table.periods
    spans = [own.span(zone) for own in periods]
    times = np.array([start, *sorted(edge for span in spans for edge in span if start < edge < end)])
    places = table.in_force(times, zone)
    if places[0] < 0:
        _, place = min((max(first - start, start - last), place) for place, (first, last) in enumerate(spans))
        reason = f"no curve is valid at the run's start, {say(start, zone)}; the run uses the nearest, which is valid"
        return periods[place], f"{reason} {periods[place].validity}."
    chosen = periods[places[0]]
    for change in np.flatnonzero(places != places[0])[:1]:
        when = say(times[change], zone)
        if places[change] < 0:
            return chosen, f"the curve is valid only until {when}, and the run uses it beyond that."
        return chosen, (
            f"another curve is valid from {when}, but the run keeps the one of its start; split the run there."
        )
    return chosen, ""
