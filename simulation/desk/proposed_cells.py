"""A search's result as cells that a person can read out, and that still keep the limits when they are rounded."""

from collections.abc import Callable, Iterator

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.desk.causes import causes_of
from simulation.desk.columns import POWER, RELEASE, Cells, as_array, as_cells
from simulation.desk.outcome import Outcome, outcome_of
from simulation.desk.situation import Situation
from simulation.engine.results import Readable, order_key

_DECIMALS = (1, 2, 3, 9)


def proposed_cells(situation: Situation, given: Cells, results: Readable) -> Cells:
    """With as few decimals as will do. Plants stay planned as they were, unless only the search's own units will do."""
    best: tuple[int, Cells] | None = None
    for cells, outcome in _trials(situation, given, results):
        if best is None or len(outcome.problems) < best[0]:
            best = len(outcome.problems), cells
        if not outcome.problems or (results.summary["status"] != "ok" and not _refused(outcome)):
            break
    assert best
    return best[1]


def _trials(situation: Situation, given: Cells, results: Readable) -> Iterator[tuple[Cells, Outcome]]:
    layout = situation.layout
    as_given = {plant for plant in layout.plants if layout.is_by_unit(given, plant)}
    with_a_choice = {plant for plant in layout.plants if len(layout.unit_keys(plant)) > 1}
    for by_unit in [as_given, *[as_given | with_a_choice] * bool(with_a_choice - as_given)]:
        exact = _exact(situation, given, results, by_unit)
        for decimals in _DECIMALS:
            yield from _roundings(situation, given, exact, 10.0**decimals)


def _exact(situation: Situation, given: Cells, results: Readable, by_unit: set[str]) -> dict[str, Floats]:
    """For the whole day. What the search has all but left alone is as it was given."""
    layout, count, found = situation.layout, len(situation.clock), {}
    start = count - results.summary["steps"]
    for key, column in layout.columns.items():
        if column.quantity == POWER and bool(column.unit) != (column.element in by_unit):
            continue
        source = results.columns.get(key) if column.quantity == POWER else None
        source = results.guides.get(order_key(f"{column.name}.spill_m3s")) if column.quantity == RELEASE else source
        values = as_array(given.get(key, [None] * count))
        new = np.zeros(count - start) if source is None else source[:]
        values[start:] = np.where(np.isclose(new, values[start:], rtol=1e-6, atol=1e-6), values[start:], new)
        found[key] = values
    return found


def _roundings(
    situation: Situation, given: Cells, exact: dict[str, Floats], scale: float
) -> Iterator[tuple[Cells, Outcome]]:
    """To the nearest. A cell that its plant then cannot follow is rounded down, and failing that up."""
    count = len(situation.clock)

    def rounded(key: str, way: Callable[[Floats], Floats]) -> Floats:
        values, is_kept = exact[key], exact[key] == as_array(given.get(key, [None] * count))
        return np.where(is_kept, values, np.sign(values) * way(np.abs(values) * scale) / scale)

    trial, refused = {key: rounded(key, np.round) for key in exact}, dict[str, list[int]]()
    for way in (np.round, np.floor, np.ceil):
        for key, steps in refused.items():
            trial[key][steps] = rounded(key, way)[steps]
        cells = situation.layout.completed(
            given | {key: as_cells(own) for key, own in trial.items()}, count, situation.first
        )
        outcome = outcome_of(situation, cells)
        yield cells, outcome
        if not (refused := _refused(outcome)):
            return


def _refused(outcome: Outcome) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for problem in (own for own in outcome.problems if own["unit"] in ("MWh", "hm³") and own["limit"] is None):
        for cause in causes_of(outcome, problem):
            found.setdefault(cause.column, []).extend(cause.steps)
    return found
