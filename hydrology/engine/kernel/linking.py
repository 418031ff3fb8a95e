"""Calls from one entry point to another that is compiled and cached apart, and only when a model needs it."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.extending import intrinsic

UNLINKED = 0


def address_of(entry: Callable[..., None]) -> int:
    """Where a loaded entry point is, in this process. It must have been called with one kind of arguments only."""
    [compiled] = cast(Any, entry).overloads.values()
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


def _call_at(_: Any, address: Any, *arguments: Any) -> Any:
    """Nothing checks that the arguments are of the types that the entry point was compiled for."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        convention = context.call_conv
        function = builder.inttoptr(values[0], convention.get_function_type(types.none, arguments).as_pointer())
        parts = [builder.extract_value(values[1], place) for place in range(len(arguments))]
        status, _ = convention.call_function(builder, function, types.none, arguments, parts)
        with builder.if_then(status.is_error, likely=False):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.none(address, types.StarArgTuple.from_types(arguments)), generate


call_at = cast(Callable[..., None], intrinsic(_call_at))
"""In compiled code, `call_at(address, *arguments)` calls an entry point that returns nothing."""
