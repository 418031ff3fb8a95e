"""A quantity summed over several elements."""

from collections.abc import Iterable

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.results import Readable


def total(results: Readable, names: Iterable[str], quantity: str) -> Floats:
    return sum((results.columns[f"{name}.{quantity}"][:] for name in names), np.zeros(results.summary["steps"]))


def total_power(results: Readable) -> Floats:
    return total(results, results.summary["plants"], "power_mw")
