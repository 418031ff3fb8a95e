"""A plan as a model file that needs no other, with one scenario that simulates it."""

from typing import Any

import numpy as np

from hydrology.engine.clock import iso_texts
from hydrology.engine.faults import KeyPath
from hydrology.engine.series import Series
from simulation.engine.inputs import Inputs
from simulation.engine.optimise.keys import TASKS_BY_KEY
from simulation.engine.yaml_text import to_yaml


def plan_file(inputs: Inputs) -> str:
    """`inputs` have the plan's orders for modes."""
    scenario = inputs.scenario
    data = inputs.model.dump()
    keys = data["scenarios"][inputs.name]
    for key in ("task", "measured", "initial_state", "what_if", "optimiser", *TASKS_BY_KEY.keys() - {"peak"}):
        keys.pop(key, None)
    keys["description"] = f"The plan that {scenario.task} gave for {inputs.name}."
    keys["initial_level_m"] = dict(inputs.initial_level_m)
    if scenario.initial_state:
        keys["initial_state"] = {
            "time": iso_texts(inputs.clock.edges[:1], inputs.clock.zone)[0],
            "level_m": keys.pop("initial_level_m"),
            "reaches": {name: state.model_dump() for name, state in inputs.reach_states.items()},
        }
    written = {path: series for path, series, _ in scenario.series()}
    for path in written.keys() - inputs.series.keys():
        if path[0] in keys and (written[path].file or written[path].series):
            _put(keys, path, 0)  # of an element outside the sub-basin
    for path, values in inputs.series.items():
        is_order = path[0] == "release_m3s" or (path[0] == "operation" and path not in inputs.lines)
        if path[0] == "release_m3s" and not values.any() and path not in written:
            continue
        if is_order or (path[0] in keys and (written[path].file or written[path].series)):
            _put(keys, path, _in_place(inputs, path, written.get(path)))
    return to_yaml(data)


def _in_place(inputs: Inputs, path: KeyPath, series: Series | None) -> Any:
    """Readings joined by straight lines stay so where that changes no step, since a river starts at the first."""
    values = inputs.series[path]
    if series and path in inputs.at_start:
        line = inputs.lines[path]
        readings = line.at(inputs.clock.edges)
        by_step = readings[1:] if line.measure.over_step == "state" else (readings[:-1] + readings[1:]) / 2
        if np.allclose(by_step, values, rtol=1e-12, atol=0.0):
            return {"values": readings.tolist(), "stamp": "instant"}
    return values.tolist()


def _put(keys: Any, path: KeyPath, value: Any) -> None:
    for key in path[:-1]:
        keys = keys[key] if isinstance(key, int) else keys.setdefault(key, {})
    keys[path[-1]] = value
