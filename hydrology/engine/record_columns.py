"""Many records at once: field by field, and in one block of memory."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.kernel.records import Floats, Records, dtype_of

R = TypeVar("R")
T = TypeVar("T", bound=tuple[Any, ...])


def field(records: Records[Any], name: str) -> NDArray[Any]:
    """One field of all the records, which can be written to."""
    return np.asarray(cast(Any, records))[name]


def from_rows(layout: type[R], rows: Sequence[Mapping[str, Any]]) -> Records[R]:
    """A record for each row. A field that the row leaves out is zero."""
    dtype = dtype_of(cast(type, layout))
    values = [tuple(row.get(name, 0) for name in dtype.names or ()) for row in rows]
    return cast(Records[R], np.array(values, dtype).view(np.recarray))


def in_one_block(parts: T) -> tuple[T, Floats]:
    """A named tuple with its records moved into the first half of one array, so that one copy saves them all."""
    arrays = {name: part for name, part in cast(Any, parts)._asdict().items() if isinstance(part, np.recarray)}
    sizes = [-(-part.nbytes // 8) for part in arrays.values()]
    memory, moved = np.zeros(2 * sum(sizes)), {}
    for (name, part), first in zip(arrays.items(), np.cumsum([0, *sizes]).tolist(), strict=False):
        moved[name] = np.ndarray(len(part), part.dtype, memory, 8 * first).view(np.recarray)
        moved[name][:] = part
    return cast(Any, parts)._replace(**moved), memory
