"""Turns a series of stages into discharges by a node's rating."""

from dataclasses import replace

import numpy as np

from hydrology.engine.alignment import Trace, trace
from hydrology.engine.clock import Clock, say
from hydrology.engine.faults import refusal, suggest
from hydrology.engine.measures import FLOW, LEVEL, Measure
from hydrology.engine.nodes import Rating
from hydrology.engine.series import Series, SeriesSource
from simulation.engine.model import Model

_STAGE = replace(LEVEL, over_step="mean")
"""A row stands for its step, as the discharge that it becomes does."""


def gauged_flow(series: Series, measure: Measure, clock: Clock, source: SeriesSource, model: Model) -> Trace:
    """Each reading is converted before any mean is taken, by the rating that is valid at its own time."""
    ratings = {name: node.rating for name, node in model.nodes.items() if isinstance(node.rating, Rating)}
    if measure is not FLOW:
        raise refusal(f"makes discharges, and this series is of {measure.name}.", "rating")
    if series.rating not in ratings:
        reason = f"there is no node {series.rating} with a rating table; {suggest(str(series.rating), ratings)}"
        raise refusal(reason, "rating")
    if series.value is not None:  # a row a step, since the rating may change
        series = series.model_copy(
            update={"value": None, "values": [series.value] * len(clock), "stamp": None, "step": None}
        )
    rating, stages = ratings[str(series.rating)], trace(series, _STAGE, clock, source)
    times, levels_m = stages.times[: len(stages.values)], stages.values
    after = np.append(stages.times[1:], clock.edges[-1] + 1)[: len(times)]
    before = np.append(times[0], times[:-1]) if stages.is_line else times
    is_used = (after > clock.edges[0]) & (before < clock.edges[-1]) & ~np.isnan(levels_m)
    times = np.where(is_used & ~np.bool_(stages.is_line), np.maximum(times, clock.edges[0]), times)
    places, flows_m3s, notes = rating.in_force(times, clock.zone), np.full(len(times), np.nan), list(stages.notes)
    for row in np.flatnonzero(is_used & (places < 0))[:1]:
        raise refusal(f"no rating of {series.rating} is valid at {say(times[row], clock.zone)}.", "rating")
    for place, table in enumerate(rating.periods):
        own = places == place
        flows_m3s[own] = table.discharge_at(levels_m[own])
        outside = np.flatnonzero(own & is_used & ((levels_m < table.xs[0]) | (levels_m > table.xs[-1])))
        if outside.size:
            text = (
                f"the stage is outside the rating of {series.rating}, {table.xs[0]:.10g} to {table.xs[-1]:.10g} m, in "
                f"{outside.size} reading{'s' * (outside.size > 1)}, first at {say(times[outside[0]], clock.zone)} with "
                f"{levels_m[outside[0]]:.10g} m"
            )
            if table.beyond == "error":
                raise refusal(f"{text}.", "rating")
            notes.append(f"{text}; the rating is {'held' if table.beyond == 'hold' else 'extended'}.")
    return replace(stages, values=flows_m3s, measure=FLOW, notes=tuple(notes))
