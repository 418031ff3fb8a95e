"""How kernel functions are compiled, and where the compiled code is kept."""

import hashlib
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import UserProvidedCacheLocator
from numba.extending import register_jitable

from hydrology.engine.kernel.parts import PIPELINE

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so reference counting is off (_nrt): it would cost more than the physics.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_KERNEL_IMPORT = re.compile(rb"^from (\w+\.engine\.kernel\.[\w.]+) import", re.MULTILINE)


def compiled(function: F) -> F:
    """Mark a function as part of the kernel: it is compiled with the entry point that calls it."""
    return cast(F, register_jitable(pipeline_class=PIPELINE, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """As `compiled`, but written out in its caller.

    Numba builds machine code for each function with all that it calls, so a layer high in the kernel costs seconds of
    compiling; and a call copies every array of its `Network`.
    """
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def entry_point(function: F) -> F:
    """Compile a function that Python calls, and keep it on disk with all that it calls."""
    return _cached(function, _OPTIONS)


def entry_point_with_memory(function: F) -> F:
    """As `entry_point`, but it may allocate arrays for the functions that it calls to work in."""
    return _cached(function, _OPTIONS | {"_nrt": True})


class KeyedLocator(UserProvidedCacheLocator):  # type: ignore[misc]
    """The key alone names the folder, so that installs of the same sources share their compiled code."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


def _cached(function: F, options: dict[str, Any]) -> F:
    dispatcher, config = numba.njit(**options)(function), numba.config
    others = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR = str(_cache_home() / source_key(Path(__file__).parents[3], function.__module__))
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.{KeyedLocator.__name__}"
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        pass  # The folder is not writable: every process compiles for itself.
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = others
    return cast(F, dispatcher)


def source_key(root: Path, module: str) -> str:
    """A digest of a kernel module and all that it imports. Numba alone misses a change in a called function's file."""
    digest, modules = hashlib.sha256(numba.__version__.encode()), [module]
    for name in modules:
        source = root.joinpath(*name.split(".")).with_suffix(".py").read_bytes()
        digest.update(source)
        modules += sorted({found.decode() for found in _KERNEL_IMPORT.findall(source)} - set(modules))
    return digest.hexdigest()[:16]


def is_on_disk(function: Callable[..., Any]) -> bool:
    """Whether an entry point can be loaded rather than compiled."""
    folder = cast(Any, function).stats.cache_path
    return folder is not None and any(Path(folder).glob(f"*.{function.__name__}-*.nbc"))


def load(entry: Callable[..., Any], first_call: Callable[[], object], on_compile: Callable[[], None]) -> None:
    """Make an entry point ready, unless it is. Of several processes that need it, one compiles and the rest wait."""
    if getattr(entry, "signatures", True):
        return
    if not is_on_disk(entry):
        on_compile()
    with _turn_in(cast(Any, entry).stats.cache_path):
        first_call()


@contextmanager
def _turn_in(folder: str | None) -> Iterator[None]:
    if folder is None or sys.platform == "win32":
        yield
        return
    import fcntl

    with Path(folder, "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _cache_home() -> Path:
    return Path(os.environ.get("HISWEB_CACHE") or platformdirs.user_cache_path("hisweb"))
