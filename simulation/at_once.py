"""What a web process needs to simulate within a request, with no queue in between."""

import threading
from collections.abc import Callable
from functools import lru_cache

from hydrology.engine.faults import Fault, InputError
from simulation.engine.model import Model
from simulation.models import System
from simulation.systems import system_model

Tell = Callable[[str], None]

_compiling = threading.Lock()


class EngineNotReadyError(InputError):
    def __init__(self) -> None:
        super().__init__([Fault((), "The simulator is being compiled, which happens once and takes a minute or two.")])


def model_of(system: System) -> Model:
    """Without scenarios. Reading a model and gridding its hill charts takes far longer than a day's run."""
    return _model_of(system, system_stamp(system))


def system_stamp(system: System) -> tuple[object, ...]:
    """It changes with every edit of the system's elements."""
    return system.pk, system.created, system.revision, system.name, system.timezone, system.synthetic


@lru_cache(maxsize=32)
def _model_of(system: System, _stamp: object) -> Model:
    return system_model(system, {})


def require_compiled(load: Callable[[Tell], object]) -> None:
    """Load an engine, or raise `EngineNotReadyError`. A request must not wait for the compiler, so a thread does."""

    def refuse(_: str) -> None:
        if _compiling.acquire(blocking=False):
            threading.Thread(target=compile_engine, daemon=True).start()
        raise EngineNotReadyError

    def compile_engine() -> None:
        try:
            load(lambda _: None)
        finally:
            _compiling.release()

    load(refuse)
