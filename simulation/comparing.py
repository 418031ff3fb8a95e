"""Stored runs side by side, each against the first."""

from collections.abc import Sequence
from dataclasses import dataclass

from hydrology.engine.faults import InputError, refusal
from simulation.engine.compare.caveats import caveats, own_caveats
from simulation.engine.compare.input_differences import InputDifference, input_differences
from simulation.engine.compare.sides import Outcome, Side, difference, outcome
from simulation.execution import inputs_of
from simulation.models import Run
from simulation.result_store import stored_results

MOST_RUNS = 6
"""As many as a plot has styles of line."""


@dataclass(frozen=True)
class ComparedRun:
    """The first is the base, and has no `difference`."""

    run: Run
    side: Side
    outcome: Outcome
    difference: Outcome | None
    inputs: list[InputDifference]
    caveats: list[str]


def finished_runs(numbers: Sequence[str]) -> list[Run]:
    """In the order given. They must be of one system."""
    runs = []
    for number in list(dict.fromkeys(numbers))[: MOST_RUNS + 1]:
        is_number = number.isascii() and number.isdigit() and len(number) < 18
        if not (run := is_number and Run.objects.filter(pk=number).select_related("system").first()):
            raise refusal(f"there is no run {number[:20]!r}.", "run")
        if run.status != Run.Status.DONE:
            raise refusal(f"run {run.pk} has no results: its status is {run.status}.", "run")
        runs.append(run)
    if len({run.system_id for run in runs}) > 1:
        raise refusal("these runs are of different systems; a variant of one system is a what-if.", "run")
    return runs


def compare(runs: list[Run]) -> list[ComparedRun]:
    if not 2 <= len(runs) <= MOST_RUNS:
        raise refusal(f"choose from 2 to {MOST_RUNS} runs.", "run")
    base = _side(runs[0])
    return [_compared(run, _side(run) if place else base, base) for place, run in enumerate(runs)]


def _side(run: Run) -> Side:
    try:
        inputs = inputs_of(bytes(run.model))
    except InputError:
        inputs = None
    return Side(f"run {run.pk}", stored_results(run.pk), inputs)


def _compared(run: Run, side: Side, base: Side) -> ComparedRun:
    own, notes = outcome(side.results), list(own_caveats(side))
    notes += [f"The search of {side.name} was cancelled, and a better result may exist."] * run.stopped_early
    if side is base:
        return ComparedRun(run, side, own, None, [], notes)
    inputs = list(input_differences(side.inputs, base.inputs)) if side.inputs and base.inputs else []
    return ComparedRun(run, side, own, difference(own, outcome(base.results)), inputs, [*notes, *caveats(side, base)])
