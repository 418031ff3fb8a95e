"""Many records at once: field by field, and in one block of memory."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.kernel.records import Floats, Records, records

R = TypeVar("R")
T = TypeVar("T", bound=tuple[Any, ...])


def field(array: Records[Any], name: str) -> NDArray[Any]:
    """One field of all the records, which can be written to."""
    return np.asarray(cast(Any, array))[name]


def from_rows(layout: type[R], rows: Sequence[Mapping[str, Any]]) -> Records[R]:
    """A record for each row. A field that the row leaves out is zero."""
    made: Any = records(layout, len(rows))
    made[:] = [tuple(row.get(name, 0) for name in made.dtype.names) for row in rows]
    return cast(Records[R], made)


def _has_fields(part: object) -> bool:
    return isinstance(part, np.ndarray) and bool(part.dtype.names)


def in_one_block(parts: T) -> tuple[T, Floats]:
    """A named tuple with its records moved into the first half of one array, so that one copy saves them all."""
    arrays = {name: part for name, part in cast(Any, parts)._asdict().items() if _has_fields(part)}
    sizes = [-(-part.nbytes // 8) for part in arrays.values()]
    memory, moved = np.zeros(2 * sum(sizes)), {}
    for (name, part), first in zip(arrays.items(), np.cumsum([0, *sizes]).tolist(), strict=False):
        moved[name] = np.ndarray(len(part), part.dtype, memory, 8 * first)
        moved[name][:] = part
    return cast(Any, parts)._replace(**moved), memory
