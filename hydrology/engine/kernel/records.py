"""Arrays of records: the form in which elements reach the kernel.

A record's layout is declared as a class of annotated fields. The class is never instantiated: it gives NumPy the
dtype, and mypy the field names. Kernels receive a record by reference and may write to it.
"""

from collections.abc import Iterator
from functools import cache
from operator import itemgetter
from typing import Any, Protocol, TypeAlias, TypeVar, cast, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
R = TypeVar("R")
R_co = TypeVar("R_co", covariant=True)

NONE = -1
"""In a field that holds an index: there is no such thing."""


class Records(Protocol[R_co]):
    @overload
    def __getitem__(self, index: int) -> R_co: ...
    @overload
    def __getitem__(self, index: slice) -> "Records[R_co]": ...
    def __iter__(self) -> Iterator[R_co]: ...
    def __len__(self) -> int: ...


@cache
def dtype_of(layout: type) -> np.dtype[Any]:
    kinds = {float: np.float64, int: np.int64, bool: np.bool_}
    return np.dtype([(name, kinds[kind]) for name, kind in get_type_hints(layout).items()], align=True)


def _field(name: str) -> property:
    return property(itemgetter(name), lambda record, value: record.__setitem__(name, value))


@cache
def _with_attributes(layout: type) -> np.dtype[Any]:
    """NumPy's own record type has fields as attributes too, and takes ten times as long over them."""
    fields = {name: _field(name) for name in get_type_hints(layout)}
    return np.dtype((type(layout.__name__, (np.void,), fields | {"__slots__": ()}), dtype_of(layout)))


def records(layout: type[R], count: int) -> Records[R]:
    """`count` zeroed records with the fields of `layout`."""
    return cast(Records[R], np.zeros(count, _with_attributes(cast(type, layout))))
