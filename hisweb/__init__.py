"""hisweb from Python: `hisweb.load("model.yaml").run().table`.

The modules of this package are the wiring: the command line, settings, URLs, processes and accounts.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hisweb.notebook import InputError, Model, Result, example, load

__all__ = ["InputError", "Model", "Result", "example", "load"]


def __getattr__(name: str) -> Any:
    """The engine is imported only when it is asked for, so that the commands start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'hisweb' has no attribute {name!r}")
    return getattr(import_module("hisweb.notebook"), name)


def __dir__() -> list[str]:
    return __all__
