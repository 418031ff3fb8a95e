"""Which scenarios use a stored series, and which of its flagged values a run uses."""

import numpy as np
from django.db import transaction

from hydrology.engine.clock import say
from hydrology.engine.faults import Fault, refusal
from hydrology.engine.quality import in_words
from hydrology.engine.series import Flag
from hydrology.series_changes import delete_series
from hydrology.series_models import Series
from hydrology.series_store import StoredSeries
from simulation.desk.models import Desk
from simulation.engine.inputs import Inputs
from simulation.models import Scenario
from simulation.scenario_series import stored_in

FLAG_NOTES = "flagged-values.txt"
"""Among a run's files, whose series carry no flags."""


def scenarios_using(series: Series) -> list[Scenario]:
    scenarios = Scenario.objects.select_related("system")
    return [row for row in scenarios if series.key in stored_in(row.keys)]


@transaction.atomic
def delete_unused(series: Series) -> None:
    if names := [f"{row.name} ({row.system.name})" for row in scenarios_using(series)]:
        raise refusal(f"{series.key} cannot be deleted while these scenarios use it: {', '.join(names)}.")
    if names := [desk.system.name for desk in Desk.objects.all() if series.key in stored_in(desk.keys)]:
        raise refusal(f"{series.key} cannot be deleted while it feeds the desk of {', '.join(names)}.")
    delete_series(series)


def flag_notes(inputs: Inputs, source: StoredSeries) -> list[str]:
    """A warning for each series with flagged values that bear on the period. The engine itself tells of gaps."""
    notes, (start, end) = [], inputs.clock.edges[[0, -1]]
    singles = ((path, own, measure) for path, whole, measure in inputs.scenario.series() for own in whole.singles)
    for path, series, measure in singles:
        is_used = path in inputs.series or (path[0] == "measured" and path[1] in inputs.measured)
        if series.series is None or not is_used:
            continue
        row = source.row(series.series)
        found, stamp = source.values(row), series.stamp or row.stamp or "start"
        first = int(np.searchsorted(found.times, start, "right")) - (stamp != "end")
        first -= measure.over_step == "state" and stamp != "instant"  # the row before holds the level at the start
        last = int(np.searchsorted(found.times, end)) - (stamp == "start")
        # Values beyond the period count where a gap at its edge is filled from them.
        known = np.flatnonzero(~np.isnan(found.values))
        if series.fill_gaps and len(known):
            first = min(first, int(known[max(int(np.searchsorted(known, first, "right")) - 1, 0)]))
            last = max(last, int(known[min(int(np.searchsorted(known, last)), len(known) - 1)]))
        takes_years = inputs.scenario.years and inputs.scenario.varies(path, series)
        used = found if takes_years else found.take(slice(max(first, 0), last + 1))
        used = used.take((used.flags != Flag.GOOD) & ~np.isnan(used.values))
        if len(used):
            counts = np.bincount(used.flags)
            kinds = ", ".join(f"{counts[flag]:,} {in_words(flag)}" for flag in np.flatnonzero(counts).tolist())
            when = say(used.times[0], inputs.clock.zone)
            notes.append(str(Fault(path, f"uses flagged values of {row.key}: {kinds}; the first at {when}.")))
    return notes
