"""Runs the model with one set of values, as far as the fit looks and with nothing reported."""

from dataclasses import replace
from typing import Any

import numpy as np

from hydrology.engine.alignment import Trace
from hydrology.engine.faults import InputError, KeyPath
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reaches import Muskingum
from simulation.engine.calibrate.catalogue import SCENARIO
from simulation.engine.calibrate.parameters import Changes, Parameters
from simulation.engine.calibrate.periods import kept_apart
from simulation.engine.calibrate.rebuilding import with_elements_replaced, with_units_apart
from simulation.engine.crew import Outcome
from simulation.engine.gathering import read_trace
from simulation.engine.inputs import Inputs
from simulation.engine.packing.network import lay_out
from simulation.engine.readout import read_columns
from simulation.engine.simulate import run_arrays
from simulation.engine.study_inputs import StudyInputs
from simulation.engine.sub_basin import Cut


class Candidates:
    """The work of a calibration. An order is the terms' values, and then 1 if `open_reaches` are to be plain."""

    def __init__(self, inputs: StudyInputs) -> None:
        self.inputs, scenario = inputs, inputs.scenario
        self.parameters = Parameters(inputs.model, scenario)
        self.columns = [column for column in inputs.measured if scenario.weights.get(column, 1)]
        self._model = with_units_apart(inputs.model, self.parameters.groups_apart)
        self._end = inputs.clock.edges[np.flatnonzero(~kept_apart(scenario, inputs.clock))[-1] + 1]
        paths = [target.path for parameter in self.parameters.each for target in parameter.targets]
        self._unscaled = {path: self._at_one(path) for path in paths if path[0] == SCENARIO and len(path) > 3}
        fitted = (str(path[1]) for path in paths if path[0] == "reaches" and path[-1] in ("k_h", "x"))
        self.open_reaches = [name for name in dict.fromkeys(fitted) if _leaves_form_open(inputs, name)]

    def _at_one(self, path: KeyPath) -> Trace:
        """The series of a fitted scale or value, were that 1."""
        inputs = self.inputs
        assert inputs.source
        series, measure = next(own[1:] for own in inputs.scenario.series() if own[0] == path[1:-1])
        return read_trace(
            series.model_copy(update={str(path[-1]): 1.0}), measure, inputs.clock, inputs.source, inputs.whole
        )

    def changes(self, values: Floats, *, plain: bool) -> Changes:
        forms: Changes = {("reaches", name, "routing", "plain"): True for name in self.open_reaches if plain}
        return self.parameters.changes(values) | forms

    def inputs_with(self, changes: Changes) -> Inputs:
        base = self.inputs
        model = with_elements_replaced(self._model, {path: new for path, new in changes.items() if path[0] != SCENARIO})
        part = base.scenario.sub_basin
        own: dict[str, Any] = {
            key: dict(getattr(base, key)) for key in ("series", "at_start", "lines", "initial_level_m")
        }
        topology = Cut(model.topology, part.elements).topology if part else model.topology
        inputs = replace(base, model=model, topology=topology, **own)
        for path, new in changes.items():
            if path[:2] == (SCENARIO, "initial_level_m"):
                inputs.initial_level_m[str(path[2])] = new
            elif path in self._unscaled and path[1:-1] in inputs.series:
                _put(inputs, path[1:-1], replace(self._unscaled[path], values=self._unscaled[path].values * new))
        return inputs

    def __call__(self, order: Floats) -> Outcome:
        """With no arrays where the model cannot have those values."""
        try:
            arrays = lay_out(self.inputs_with(self.changes(order[:-1], plain=bool(order[-1]))))
            run_arrays(arrays, end=int(np.searchsorted(arrays.timeline.edges, self._end)))
        except InputError as error:
            return Outcome({}, {"refusal": str(error)})
        columns = read_columns(arrays)
        return Outcome({column: np.array(columns[column]) for column in self.columns})


def _leaves_form_open(inputs: StudyInputs, name: str) -> bool:
    routing = inputs.whole.reaches[name].routing
    return (
        name in inputs.elements.reaches and isinstance(routing, Muskingum) and "plain" not in routing.model_fields_set
    )


def _put(inputs: Inputs, path: KeyPath, found: Trace) -> None:
    inputs.series[path] = found.over(inputs.clock.edges)
    if path in inputs.lines:
        inputs.lines[path] = found
    if path in inputs.at_start:
        inputs.at_start[path] = float(found.at(inputs.clock.edges[:1])[0])
