"""Keeps some columns of every member, for their exact quantiles and duration curves."""

import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import numpy as np

from hydrology.engine.faults import KeyPath, refusal
from hydrology.engine.kernel.records import Floats
from simulation.engine.columns import result_columns
from simulation.engine.inputs import Inputs

MOST_BYTES_IN_MEMORY = 200 * 2**20

_USUAL = {
    "reservoirs": ("level_m", "inflow_m3s", "spill_m3s", "outflow_m3s"),
    "plants": ("discharge_m3s", "power_mw", "energy_mwh"),
    "nodes": ("discharge_m3s", "level_m"),
    "reaches": ("outflow_m3s",),
    "users": ("withdrawal_m3s",),
}


def banded_columns(inputs: Inputs) -> list[str]:
    """The plants' powers are always among them, since firm power is read from those."""
    elements = inputs.elements
    usual = [f"{name}.{own}" for kind, owns in _USUAL.items() for name in getattr(elements, kind) for own in owns]
    chosen = inputs.scenario.bands
    wanted = {*(usual + [limit.quantity for limit in inputs.limits.values()] if chosen is None else chosen)}
    wanted |= {f"{name}.power_mw" for name in elements.plants}
    return [column for column in result_columns(inputs.topology, inputs.scenario) if column in wanted]


class BandStore:
    """Rows by members by steps: in memory, or in a file if one is given."""

    def __init__(self, shape: tuple[int, int, int], file: IO[bytes] | None) -> None:
        self._shape, self._file, self._lock = shape, file, threading.Lock()
        self._values = np.empty((0, 0, 0) if file else shape)

    def put(self, first_member: int, block: Floats) -> None:
        if self._file is None:
            self._values[:, first_member : first_member + block.shape[1]] = block
            return
        _, members, steps = self._shape
        for row, values in enumerate(block):
            self._file.seek(8 * (row * members + first_member) * steps)
            self._file.write(values.tobytes())

    def by_step(self, row: int) -> Floats:
        """A copy, with a row for each step and a column for each member."""
        if self._file is None:
            return np.array(self._values[row].T, order="C")
        _, members, steps = self._shape
        with self._lock:
            self._file.seek(8 * row * members * steps)
            content = self._file.read(8 * members * steps)
        return np.array(np.frombuffer(content).reshape(members, steps).T, order="C")


@contextmanager
def band_store(rows: int, members: int, steps: int, key: KeyPath) -> Iterator[BandStore]:
    if (size := 8 * rows * members * steps) <= MOST_BYTES_IN_MEMORY:
        yield BandStore((rows, members, steps), None)
        return
    if size > (free := shutil.disk_usage(tempfile.gettempdir()).free) / 2:
        room = f"{size / 1e9:.1f} GB of temporary files, and {free / 1e9:.1f} GB are free"
        raise refusal(f"the quantiles need {room}; list fewer columns here, or set TMPDIR.", *key)
    with tempfile.TemporaryFile() as file:
        yield BandStore((rows, members, steps), file)


def quantiles_of(ranked: Floats, quantiles: list[float]) -> Floats:
    """A row for each quantile, on straight lines between the members. `ranked` is sorted in each step, NaN last."""
    has_gaps = np.isnan(ranked[:, -1]).any()
    last = np.maximum(np.count_nonzero(~np.isnan(ranked), axis=1) - 1, 0) if has_gaps else ranked.shape[1] - 1
    places, steps = np.multiply.outer(quantiles, np.atleast_1d(last)), np.arange(len(ranked))
    below, above = (ranked[steps, rounded(places).astype(np.intp)] for rounded in (np.floor, np.ceil))
    return np.asarray(below + (above - below) * (places % 1))


def reached_for(values: Floats, weights: Floats, shares: list[float]) -> list[float]:
    """The greatest value that is reached or passed for each share of the weight. `values` has a row a weight."""
    flat, wanted = values.ravel(), np.array(shares) * (1 - 1e-12)
    if np.ptp(weights) == 0:
        return list(np.sort(flat)[len(flat) - np.maximum(np.ceil(wanted * len(flat)), 1).astype(np.intp)].tolist())
    order = np.argsort(flat)[::-1]
    passed = np.cumsum(weights[order // values.shape[1]])
    return list(flat[order[np.searchsorted(passed, wanted * passed[-1])]].tolist())
