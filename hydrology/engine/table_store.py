"""Lays tables end to end in the one flat array that the kernel reads."""

import numpy as np
from numpy.typing import ArrayLike

from hydrology.engine.kernel.records import Floats
from hydrology.engine.tables import Curve


class TableStore:
    """Each method returns an offset into the array. Equal content is stored once, so it has one offset."""

    def __init__(self) -> None:
        self._offsets: dict[bytes, int] = {}
        self._contents: list[bytes] = []
        self._size = 0

    def block(self, values: ArrayLike) -> int:
        content = np.asarray(values, np.float64).tobytes()
        if content not in self._offsets:
            self._offsets[content] = self._append(content)
        return self._offsets[content]

    def scratch(self, values: ArrayLike) -> int:
        """A block that is shared with no other, so that the kernel may write to it."""
        return self._append(np.asarray(values, np.float64).tobytes())

    def _append(self, content: bytes) -> int:
        self._contents.append(content)
        self._size += len(content) // 8
        return self._size - len(content) // 8

    def line(self, xs: ArrayLike, ys: ArrayLike, *, extends: bool = False) -> int:
        return self.block(np.concatenate([[np.size(xs), extends], np.ravel(xs), np.ravel(ys)]))

    def curve(self, given: Curve | float | None, default: float = 0.0) -> int:
        if isinstance(given, Curve):
            return self.line(given.xs, given.ys, extends=given.beyond == "extend")
        return self.line([0.0], [default if given is None else given])

    def array(self) -> Floats:
        return np.frombuffer(b"".join(self._contents), np.float64).copy()
