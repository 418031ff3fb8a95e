"""Where a run is the textbook Muskingum recurrence, its readings can be compared with a gauge's, and not only means."""

import math

import numpy as np

from hydrology.engine.alignment import Trace
from hydrology.engine.clock import HOUR_S
from hydrology.engine.faults import KeyPath
from hydrology.engine.reaches import Muskingum
from simulation.engine.calibrate.misfit import Gauge
from simulation.engine.calibrate.periods import kept_apart
from simulation.engine.calibrate.search import Search
from simulation.engine.calibrate.uncertainty import correlation_steps
from simulation.engine.inputs import Inputs
from simulation.engine.packing.reaches import usual_step_s
from simulation.engine.study_inputs import StudyInputs

_CLEARLY_BETTER = 3.84
"""Twice the logarithm of a likelihood ratio: chi-squared at 95 %."""


def in_textbook_form(search: Search) -> tuple[Search, list[str]]:
    """At a step below 2KX, K and X are fitted in the plain recurrence too, which stands unless it is clearly worse.

    Published values are those of the plain recurrence. Gives the search that stands, and its warnings.
    """
    candidates, routings = search.candidates, _inputs_of(search).elements.reaches
    step_s, names = usual_step_s(candidates.inputs), candidates.open_reaches
    if not any(isinstance(own := routings[name].routing, Muskingum) and own.would_dip(step_s) for name in names):
        return search, []
    plain = Search(candidates, search.gauges, search.log, search.values, plain=True).run()
    residuals = (gauge.residuals(plain.simulated[gauge.column]) for gauge in plain.gauges)
    independent = sum(len(own) / correlation_steps(own) for own in residuals)
    if plain.misfit > search.misfit * math.exp(_CLEARLY_BETTER / independent):
        return search, []
    return plain, [
        f"fit: K and X of {', '.join(names)} are those of the textbook recurrence, in which C0 is negative at this "
        f"step, so the fitted model has plain: true. Its misfit is {plain.misfit:.3g}, against {search.misfit:.3g} for "
        "the form that never dips; write plain: false to fit that one."
    ]


def against_readings(search: Search) -> Search:
    """The search taken on with readings in place of means, wherever they can be compared at its start and its end."""
    inputs = search.candidates.inputs
    gauges = [_on_readings(inputs, _inputs_of(search), gauge) for gauge in search.gauges]
    if all(gauge.first_reading is None for gauge in gauges):
        return search
    closer = Search(search.candidates, gauges, search.log, search.values, plain=search.plain).run()
    still = [_on_readings(inputs, _inputs_of(closer), gauge) for gauge in search.gauges]
    return closer if [own.first_reading for own in still] == [own.first_reading for own in gauges] else search


def _inputs_of(search: Search) -> Inputs:
    return search.candidates.inputs_with(search.candidates.changes(search.values, plain=search.plain))


def _on_readings(given: StudyInputs, candidate: Inputs, gauge: Gauge) -> Gauge:
    """The gauge as it is, unless it holds instant readings of a flow whose own readings the candidate determines."""
    place, _, quantity = gauge.column.rpartition(".")
    record, edges = given.records[gauge.column], given.clock.edges
    is_flow = place in given.topology.places and quantity in ("outflow_m3s", "discharge_m3s")
    if not (
        is_flow and _is_read_on(record, given) and np.isin(edges, record.times).all() and np.ptp(np.diff(edges)) == 0
    ):
        return gauge
    if (first_m3s := _first_reading_m3s(candidate, place)) is None:
        return gauge
    is_apart = kept_apart(given.scenario, given.clock)
    return Gauge.of(given, gauge.column, record.at(edges), ~np.append(is_apart[0], is_apart), first_m3s)


def _is_read_on(record: Trace, inputs: Inputs) -> bool:
    """Whether it is straight within every step."""
    edges = inputs.clock.edges
    return record.is_line and bool(
        np.isin(record.times[(record.times > edges[0]) & (record.times < edges[-1])], edges).all()
    )


def _first_reading_m3s(inputs: Inputs, place: str) -> float | None:
    """The steady flow at the start; None if anything at or above the place is more than the recurrence."""
    topology, elements = inputs.topology, inputs.elements
    if place in elements.reservoirs or topology.users_at[place] or place in inputs.reach_states:
        return None
    if place in elements.reaches and not _is_one_recurrence(elements.reaches[place].routing, usual_step_s(inputs)):
        return None
    flows_m3s = [_local_m3s(inputs, inputs.local_inflow(place))]
    flows_m3s += [
        _first_reading_m3s(inputs, link.source) if link.kind == "river" else None for link in topology.links_to[place]
    ]
    return None if None in flows_m3s else sum(filter(None, flows_m3s))


def _is_one_recurrence(routing: object, step_s: float) -> bool:
    if not isinstance(routing, Muskingum) or (routing.would_dip(step_s) and not routing.plain):
        return False
    return step_s <= 2 * routing.k_h * HOUR_S * (1 - routing.x)


def _local_m3s(inputs: Inputs, path: KeyPath) -> float | None:
    if path not in inputs.series:
        return 0.0
    if path in inputs.lines:
        return inputs.at_start[path] if _is_read_on(inputs.lines[path], inputs) else None
    return float(inputs.series[path][0]) if np.ptp(inputs.series[path]) == 0 else None
