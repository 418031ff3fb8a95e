"""What two runs were given differently: keys of their systems and scenarios, and the values of their series."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hydrology.engine.faults import Fault, KeyPath
from hydrology.engine.measures import Measure
from simulation.engine.element_kinds import SECTIONS
from simulation.engine.findings import figure
from simulation.engine.inputs import Inputs
from simulation.engine.key_words import key_differences


class InputDifference(NamedTuple):
    key: str
    base: str
    own: str


def input_differences(own: Inputs, base: Inputs) -> Iterator[InputDifference]:
    """A series counts by its values, since a stored one may have changed under the same name."""
    yield from map(InputDifference._make, key_differences(_keys(base), _keys(own)))
    measures = {path: measure for inputs in (base, own) for path, _, measure in inputs.scenario.series()}
    for path in base.series | own.series:
        if not is_same(own, base, path):
            before, after = (_in_words(inputs, path, measures[path]) for inputs in (base, own))
            yield InputDifference(str(Fault(path, "")), before, after + ", at other times" * (before == after))


def is_same(own: Inputs, base: Inputs, path: KeyPath) -> bool:
    first, second = own.series.get(path), base.series.get(path)
    if first is None or second is None:
        return first is second
    if np.array_equal(own.clock.edges, base.clock.edges):
        return bool(np.allclose(first, second, rtol=1e-9, atol=0, equal_nan=True))
    return bool(np.ptp(first) == np.ptp(second) == 0 and first[0] == second[0])


def _keys(inputs: Inputs) -> dict[str, Any]:
    """But for the series, and with each start level as it was used."""
    system, keys = inputs.model.dump(), inputs.scenario.model_dump(exclude_defaults=True)
    for path, _, _ in inputs.scenario.series():
        _drop(keys, path)
    keys |= {"task": inputs.scenario.task, "description": None, "initial_level_m": inputs.initial_level_m}
    return {section: system.get(section, {}) for section in SECTIONS} | {"limits": [], "operation": {}} | keys


def _drop(keys: Any, path: KeyPath) -> None:
    """With the keys above it that it leaves empty."""
    if len(path) > 1:
        _drop(keys[path[0]], path[1:])
    if len(path) == 1 or not keys[path[0]]:
        del keys[path[0]]


def _in_words(inputs: Inputs, path: KeyPath, measure: Measure) -> str:
    if (values := inputs.series.get(path)) is None:
        return "none"
    if np.ptp(values) == 0:
        return f"{values[0]:.10g} {measure.unit}".strip()
    mean = f"{figure(float(np.average(values, weights=np.diff(inputs.clock.edges))))} {measure.unit}".strip()
    return f"mean {mean}, from {figure(values.min())} to {figure(values.max())}"
