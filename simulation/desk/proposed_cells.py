"""A search's result as cells that a person can read out, and that still keep the limits when they are rounded."""

from collections.abc import Iterator

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.desk.causes import causes_of
from simulation.desk.columns import POWER, RELEASE, Cells, as_array, as_cells
from simulation.desk.outcome import Outcome, outcome_of
from simulation.desk.situation import Situation
from simulation.engine.results import Readable, order_key

_DECIMALS = (1, 2, 3, 9)
_MOST_MOVES = 5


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
    """To the nearest. The cells that then cannot be followed are moved until they can."""
    count, first, trial = len(situation.clock), situation.first, {}
    for key, values in exact.items():
        is_kept = values == as_array(given.get(key, [None] * count))
        trial[key] = np.where(is_kept, values, np.round(values * scale) / scale)
    for _ in range(_MOST_MOVES):
        cells = situation.layout.completed(given | {key: as_cells(own) for key, own in trial.items()}, count, first)
        outcome = outcome_of(situation, cells)
        yield cells, outcome
        if not (refused := {key: steps for key, steps in _refused(outcome).items() if key in trial}):
            return
        for key, steps in refused.items():
            done = outcome.results.columns.get(key)
            ordered = trial[key][steps]
            trial[key][steps] = _moved(
                ordered, ordered - 1 / scale if done is None else done[np.array(steps) - first], scale
            )


def _moved(ordered: Floats, done: Floats, scale: float) -> Floats:
    """Just under what a plant nearly gave. An order that it missed by far was a little below a least load."""
    size, done_size = np.abs(ordered) * scale, np.abs(done) * scale
    is_near = (done_size > 0) & (size - done_size <= np.maximum(0.02 * size, 2))
    return np.asarray(np.sign(ordered) * np.where(is_near, np.floor(done_size + 1e-6), np.round(size) + 1) / scale)


def _refused(outcome: Outcome) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for problem in (own for own in outcome.problems if own["unit"] in ("MWh", "hm³") and own["limit"] is None):
        for cause in causes_of(outcome, problem):
            found.setdefault(cause.column, []).extend(cause.steps)
    return found
