"""Every compiled part of the engine. A run loads only those that it needs."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from simulation.engine.dispatch.packing import load_dispatcher
from simulation.engine.hydraulics.loading import load_rivers
from simulation.engine.optimise.machines import load_curves
from simulation.engine.simulate import load_engine

_LOADERS: list[Callable[[Callable[[str], None]], object]] = [
    load_engine,
    load_dispatcher,
    load_curves,
    partial(load_rivers, are_joined=False),
    partial(load_rivers, are_joined=True),
]


class _NotCompiledError(Exception):
    pass


def compile_all(tell: Callable[[str], None]) -> None:
    for load in _LOADERS:
        load(tell)


def load_compiled() -> None:
    """Those that are on disk; none is compiled for this."""

    def give_up(_: str) -> None:
        raise _NotCompiledError

    for load in _LOADERS:
        with suppress(_NotCompiledError):
            load(give_up)
